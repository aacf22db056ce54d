"""The kept variants side by side, and what there is to download."""

from itertools import count

from solderlife.ui.designs import FILE_NAME
from solderlife.ui.downloads import COMPARISON, REPORT, compare_command, plan_command
from solderlife.ui.fields import Field
from solderlife.ui.page.controls import MESSAGE, button, control, form, link
from solderlife.ui.workbench import Variant, Work
from solderlife.views.html.markup import Content, Html, tag
from solderlife.views.plan import comparison, panels
from solderlife.views.plan.panels import block, note


def variants_block(work: Work) -> Html:
    names, designs = [each.name for each in work.kept], work.compared
    free = next(name for number in count(1) if (name := f"variant {number}") not in names)
    name = control(Field("name", "", free, str), aria_label="The variant's name")
    keep = form("keep", tag("div.buttons", name, button("Keep this design as a variant")), MESSAGE)
    shown: Content = note("Keep this design, change it, and see the two side by side.")
    if len(designs) > 1:
        shown = [
            tag("p.headline", comparison.headline(designs)),
            panels.comparison_table(designs),
            panels.bullets(comparison.unequal_scope(designs)),
        ]
    elif work.kept:
        needed = "change the design" if work.use else "drop a log or pick a mission profile"
        shown = note(f"To compare, {needed}.")
    return block("Variants", shown, [_kept(x, n) for n, x in enumerate(work.kept)], keep)


def _kept(variant: Variant, number: int) -> Html:
    def step(name: str, label: str) -> Html:
        named = {"name": "name", "value": variant.name, "aria_label": f"{label} {variant.name}"}
        return form(name, button(label, False, **named), MESSAGE, name=f"{name}-{number}")

    actions = step("open", "Open"), step("remove", "Remove"), link(variant.file_name)
    return tag("div.buttons.kept", tag("b", variant.name), actions, MESSAGE)


def downloads_block(work: Work) -> Html:
    links, commands = [link(FILE_NAME)], [f"solderlife board {FILE_NAME}"]
    if use := work.use:
        links = [link(REPORT, "The report to sign", main=True), *links]
        links += [link(use.files.main.name)] if use.files.is_made_here else []
        commands = [f"{plan_command(work, use)} --report {REPORT}"]
        if len(work.compared) > 1:
            links.append(link(COMPARISON, "The comparison"))
            commands.append(f"{compare_command(work, use)} --report {COMPARISON}")
    return block(
        "Download",
        tag("div.buttons", links, MESSAGE),
        note("With these files in one folder, the command line gives the same figures:"),
        (tag("p.command", tag("code", command)) for command in commands),
    )
