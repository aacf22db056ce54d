"""The verdict, the board, and what would help. Without a use, parts are ranked in a chamber."""

from collections.abc import Sequence

from solderlife.life.plan.assessment import Assessment
from solderlife.life.plan.lifetimes import PartLoad
from solderlife.life.plan.study import Plan
from solderlife.ui.page.controls import MESSAGE, button, fold, form, part_button
from solderlife.ui.workbench import Variant, Work
from solderlife.views import part_lives
from solderlife.views.html.markup import Content, Html, table, tag
from solderlife.views.html.part_lives import chamber_picture
from solderlife.views.parts import refs_words
from solderlife.views.plan import panels, words
from solderlife.views.plan.advice import checks_section, help_section, helps, next_steps
from solderlife.views.plan.panels import block, bullets, note
from solderlife.views.words import counted, cycle_words, share_words

_ROWS_SHOWN = 6
_CLICK = "Click a part to see why it is weak, and to correct it."


def verdict(work: Work, assessed: Assessment | None) -> Content:
    if assessed:
        return panels.verdict_card(assessed, _last_change(work, assessed))
    if not work.current:
        wanted = "a board" if work.use else "a board and a log"
        return tag("p.empty", f"Drop {wanted} to see which solder joints crack first, and when.")
    lives = work.current.design.in_chamber
    return tag(
        "section.verdict.unknown",
        tag("header", tag("h2", lives.board.name), tag("span.badge.unknown", "No use yet")),
        tag("p.headline", f"In cycles of −40/125 °C: {part_lives.headline(lives)}"),
        note("Drop a log, or pick a mission profile, to get the life in years."),
        _last_change(work, None),
    )


def _last_change(work: Work, assessed: Assessment | None) -> Html | None:
    said = None
    if assessed and (before := work.days_before):
        was, now = (words.life_words(days, work.goal) for days in (before, assessed.life_days))
        factor = words.factor_words(assessed.life_days / before)
        said = tag("p", f"The last change took the life from {was} to {now} ({factor}).")
    if not (said or work.earlier):
        return None
    undo = button("Undo") if work.earlier else None
    return form("undo", tag("div.buttons.changed", said, undo), MESSAGE)


def picture(current: Variant) -> Html:
    if current.assessment:
        return panels.picture_block(current.assessment)
    return block("Cycles of −40/125 °C to failure", chamber_picture(current.design.in_chamber))


def ranking(current: Variant) -> Html:
    kinds = len(current.design.assembly.kinds)
    first, rest = (
        _ranked(current, rows) for rows in (slice(_ROWS_SHOWN), slice(_ROWS_SHOWN, None))
    )
    more = f"{counted(kinds - _ROWS_SHOWN, 'more kind')} of part"
    missing = current.design.assembly.not_assessed
    buttons = tag("div.buttons", (part_button(ref, ref) for ref in missing))
    return block(
        "Likely first failures",
        first,
        fold("kinds", more, rest) if kinds > _ROWS_SHOWN else None,
        fold("missing", f"Not assessed ({len(missing):,})", buttons) if missing else None,
        note(_CLICK),
        panels.PARTS_NOTE if current.assessment else None,
    )


def _ranked(current: Variant, rows: slice) -> Html:
    def name(load: PartLoad) -> Html:
        return _name(load.refs)

    if assessed := current.assessment:
        return panels.parts_table(assessed, assessed.likeliest_first[rows], name)
    kinds = sorted(current.design.in_chamber.kinds, key=lambda life: -life.first_failure_share)
    cells: list[list[Content]] = [
        [
            [_name(life.refs), tag("small", part_lives.part_words(life.parts[0], life.card))],
            share_words(life.first_failure_share),
            cycle_words(life.cycles),
        ]
        for life in kinds[rows]
    ]
    return table(["Part", "Fails first", "Cycles"], cells)


def _name(refs: Sequence[str]) -> Html:
    return part_button(refs[0], refs_words([*refs]))


def advice(plan: Plan | None) -> Content:
    if not plan:
        waiting = tag("div.waiting", tag("span", "Working"), tag("progress"), role="status")
        return block("What to do, and what would help", form("advice", waiting, MESSAGE))
    title, sentences, (head, now, *rows) = help_section(plan)
    cells: list[Sequence[Content]] = [[*now, None]]
    for row, each in zip(rows, helps(plan), strict=True):
        named = {"name": "name", "value": each.name, "aria_label": f"Try {each.name}"}
        cells.append([*row, button("Try", False, **named) if each.redesign else None])
    listed = form("try", tag("div.helps", table([*head, ""], cells)), MESSAGE)
    checks = checks_section(plan)
    steps = block("What to do", bullets(next_steps(plan), "ol"))
    return tag(
        "div.pair",
        block(title, listed, note(*sentences) if sentences else None),
        tag("div.column", steps, panels.section_block(checks) if checks else None),
    )


def doubts(current: Variant, assessed: Assessment | None) -> Html:
    said = words.caveats(assessed) if assessed else part_lives.notes(current.design.in_chamber)
    return block("What to doubt", bullets([*said, words.SCOPE]))
