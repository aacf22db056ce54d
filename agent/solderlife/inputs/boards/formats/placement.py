"""Pick-and-place tables of KiCad, Altium, Allegro, PADS, Proteus, EasyEDA and JLCPCB."""

import re

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import Component, Design, Footprint, number
from solderlife.inputs.boards.formats.table import (
    NumberedLines,
    PartTable,
    Row,
    find_table,
    has_headings,
)
from solderlife.inputs.boards.formats.unheaded import is_unheaded, with_headings
from solderlife.life.parts.board import Side

_UNITS_MM = {"mm": 1.0, "millimet": 1.0, "mil": 0.0254, "thou": 0.0254, "in": 25.4}
_UNITS_MM |= {"micron": 0.001, "centimet": 10.0}
_UNIT = rf"({'|'.join(_UNITS_MM)})(?:s|ch|ches|ers?|res?)?"
_SIDES: dict[str, Side] = {
    **dict.fromkeys(("", "t", "top", "toplayer", "topside", "f", "front", "fcu", "顶层"), "top"),
    **dict.fromkeys(("b", "bot", "bottom", "bottomlayer", "bottomside"), "bottom"),
    **dict.fromkeys(("back", "bcu", "底层"), "bottom"),
}
_MIRRORED: dict[str, Side] = {
    **dict.fromkeys(("", "n", "no", "false", "0"), "top"),
    **dict.fromkeys(("m", "y", "yes", "true", "1", "mirror", "mirrored"), "bottom"),
}
_NEEDED = ("ref", "x", "y")
#: Allegro and PADS write the design's unit, and do not name it. Few boards are this long in mm,
#: and few are this short in mils.
_LONGEST_BOARD_MM = 600


def is_placement(start: str) -> bool:
    return is_unheaded(start) or has_headings(start, _NEEDED)


def read_placement(contents: str | NumberedLines) -> Design | None:
    """None if there is no such table."""
    if isinstance(contents, str) and is_unheaded(contents):
        contents = with_headings(contents)
    table = find_table(contents, _NEEDED)
    if table is None:
        return None
    # KiCad's text form is the only one that marks its end.
    kicad = re.match(r"### \w+ positions - created on", table.preamble)
    if kicad and isinstance(contents, str) and "## End" not in contents:
        raise InputError("it lacks KiCad's last line, '## End': the file is cut off")
    _check_decimal_marks(table)
    scale, notes = _scale(table)
    return Design([_component(row, scale) for row in table.rows], notes=notes)


def _check_decimal_marks(table: PartTable) -> None:
    """Among numbers such as 393.7, a 1,000 is a thousand, and would be read as one."""
    first = {
        mark: next((r.line for r in table.rows if mark in r.cells["x"] + r.cells["y"]), None)
        for mark in ".,"
    }
    if first["."] and first[","]:
        raise InputError(
            f"a position has a point in line {first['.']}, and a comma in line {first[',']}; "
            "write the numbers without separators of thousands"
        )


def _scale(table: PartTable) -> tuple[float, tuple[str, ...]]:
    """With a note if it is a guess. Positions without a unit are in mm, but for two tools."""
    unit = re.search(rf"[\W_]{_UNIT}\b", table.headings["x"].lower()) or re.search(
        rf"units?(?: used)?\s*[=:]\s*{_UNIT}\b", table.preamble.lower()
    )
    if unit:
        return _UNITS_MM[unit[1]], ()
    if not re.search("(?i)sym.?x|decal", " ".join(table.headings.values())):
        return 1.0, ()
    farthest = max((abs(_cell(row, axis)) for row in table.rows for axis in "xy"), default=0)
    guess = "mil" if farthest > _LONGEST_BOARD_MM else "mm"
    return _UNITS_MM[guess], (
        f"The file names no unit, so its positions are taken to be in {guess}. "
        'A first line such as "Units: mm" or "Units: mil" sets it.',
    )


def _cell(row: Row, column: str, scale: float = 1.0) -> float:
    text = row.cells.get(column, "").lower().replace(",", ".").replace("−", "-")
    if unit := re.search(rf"{_UNIT}$", text):
        text, scale = text[: unit.start()], _UNITS_MM[unit[1]]
    text = text.removesuffix("°") or ("0" if column == "rotation" else "")
    return scale * number(text, f"in line {row.line}, {column}")


def _side(row: Row) -> Side:
    column = "mirror" if "side" not in row.cells and "mirror" in row.cells else "side"
    text = row.cells.get(column, "")
    known = _MIRRORED if column == "mirror" else _SIDES
    if (side := known.get(re.sub(r"[\W_]", "", text.lower()))) is None:
        choice = "yes or no" if column == "mirror" else "top or bottom"
        raise InputError(f"in line {row.line}, the {column} must be {choice}, not {text[:40]!r}")
    return side


def _component(row: Row, scale: float) -> Component:
    ref = row.cells["ref"]
    return Component(
        ref,
        row.cells.get("value", ""),
        Footprint(row.cells.get("footprint", "")),
        _cell(row, "x", scale),
        _cell(row, "y", scale),
        _cell(row, "rotation"),
        _side(row),
        row.fits(ref),
        description=row.description,
        through_hole=row.cells.get("smd", "").lower() == "no",
    )
