"""The three things that the page asks for: a board, its use, and a goal."""

from collections.abc import Iterator

from solderlife.inputs.logs import LogOptions
from solderlife.inputs.options import ModelOptions
from solderlife.life.plan.use import CycleLine
from solderlife.ui import fields
from solderlife.ui.page.controls import MESSAGE, button, control, drop_zone, fold, form, grid
from solderlife.ui.uses import examples, signals_of
from solderlife.ui.workbench import Work
from solderlife.views.html.markup import Content, Html, table, tag
from solderlife.views.plan.panels import block, note
from solderlife.views.plan.use import use_words
from solderlife.views.words import counted

_DESIGNS = "KiCad, Altium, Eagle, ODB++, IPC-2581, pick-and-place, or board.toml"
_USES = "CSV, workbook or JSON Lines; or a profile.toml or a table of cycles"
_EMPTY_ROWS = 2


def design_card(work: Work) -> Html:
    design = work.current.design if work.current else None
    variant = fields.Field("variant", "--variant", design and design.board.variant, str)
    bom = tag(
        "div.field", tag("label", tag("span", "--bom"), tag("input", type="file", name="bom"))
    )
    more = fold("design", "BOM and variant", bom, grid([variant]), button("Read again"))
    if not design:
        zone = drop_zone("Drop a design file, or choose one", _DESIGNS)
        return block("1. The board", form("design", zone, MESSAGE, more))
    assessed = sum(len(kind.refs) for kind in design.assembly.kinds)
    whole = counted(assessed + len(design.assembly.not_assessed), "part")
    read = f"{assessed:,} of {whole} assessed. Drop another file to replace it."
    keys = [*fields.board_fields(design.board), fields.HOTTER]
    laminate = form("board", grid(keys), MESSAGE, button("Apply"))
    return block(
        "1. The board",
        form("design", drop_zone(design.origin[0].name, read), MESSAGE, more),
        fold("laminate", "Laminate, alloy and housing", laminate),
    )


def use_card(work: Work) -> Html:
    zone = drop_zone("Drop a temperature log, or choose one", _USES, several=True)
    flags = fields.flag_fields(LogOptions(), ModelOptions())
    if loaded := work.use:
        read = use_words(loaded.use)
        zone = drop_zone(loaded.files.main.name, f"{read[0].upper()}{read[1:]}.", several=True)
        flags = fields.flag_fields(loaded.options, loaded.settings)
    notes = note(*loaded.use.notes) if loaded and loaded.use.notes else None
    given = [field for field in flags if field.value is not None]
    first = [field for field in flags if field in given or field.key == "column"]
    others = fold("all-flags", "All flags", grid(field for field in flags if field not in first))
    title = "How to read the log" + (f" ({counted(len(given), 'flag')})" if given else "")
    more = fold("flags", title, grid(first), button("Read again"), others)
    return block("2. Its use", form("use", zone, MESSAGE, notes, more))


def goal_card(work: Work) -> Html:
    shown = fields.goal_fields(work.goal, work.cycle)
    test = fold("test", "The chamber test", grid(shown[2:]))
    return block(
        "3. The goal", form("goal", grid(shown[:2]), test, MESSAGE, button("Set the goal"))
    )


def profile_card(work: Work) -> Html:
    columns = fields.cycle_fields(signals_of(work.boards))
    lines = work.use.use.lines if work.use else ()
    cycles = [line for line in lines if isinstance(line, CycleLine)]
    cycles = cycles if len(cycles) == len(lines) else []
    rows = [
        [*_cells(columns, line)] for line in (*cycles, *[None] * (1 if cycles else _EMPTY_ROWS))
    ]
    name = work.use.use.name if work.use and cycles else None
    picked = form(
        "example",
        tag("div.buttons", "Examples:", (button(x, name="name", value=x) for x in examples())),
        MESSAGE,
        note("The examples are illustrations with invented figures. They come from no standard."),
    )
    typed = form(
        "profile",
        grid([fields.Field("title", "The profile's name", name, str)]),
        tag("div.cycles", table([column.label for column in columns], rows, stacks=True)),
        MESSAGE,
        tag(
            "div.buttons",
            button("Use this profile", main=True),
            button("Add a line", type="button", data_adds_row=""),
        ),
        note("Each cycle ramps up, dwells at its high, ramps down, and rests at its low."),
    )
    title = "No log? Pick or type a mission profile"
    return tag("section.block.slim", fold("profile", title, picked, typed))


def _cells(columns: list[fields.Field], line: CycleLine | None) -> Iterator[Content]:
    own = line._asdict() | {f"signal:{k}": x for k, x in line.signals.items()} if line else {}
    return (control(x._replace(value=own.get(x.key)), aria_label=x.label) for x in columns)
