"""Pick-and-place files, as KiCad, Altium, EasyEDA and JLCPCB's tools write them."""

import re

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import Component, Design, Footprint, number
from solderlife.inputs.boards.formats.table import NumberedLines, PartTable, Row, find_table
from solderlife.life.parts.board import Side

_UNITS_MM = {"mm": 1.0, "mil": 0.0254, "in": 25.4}
_UNIT = r"(mm|mil|in)(?:s|ch|ches)?"
_SIDES: dict[str, Side] = {
    **dict.fromkeys(("", "t", "top", "toplayer", "topside", "f", "front", "fcu", "顶层"), "top"),
    **dict.fromkeys(("b", "bot", "bottom", "bottomlayer", "bottomside"), "bottom"),
    **dict.fromkeys(("back", "bcu", "底层"), "bottom"),
}


def read_placement(contents: str | NumberedLines) -> Design | None:
    """None if there is no such table. Positions without a unit are in mm."""
    table = find_table(contents, ("ref", "x", "y"))
    if table is None:
        return None
    # KiCad's text form is the only one that marks its end.
    kicad = re.match(r"### \w+ positions - created on", table.preamble)
    if kicad and isinstance(contents, str) and "## End" not in contents:
        raise InputError("it lacks KiCad's last line, '## End': the file is cut off")
    scale = _scale(table)
    return Design([_component(row, scale) for row in table.rows])


def _scale(table: PartTable) -> float:
    unit = re.search(rf"[\W_]{_UNIT}\b", table.headings["x"].lower()) or re.search(
        rf"units?(?: used)?\s*[=:]\s*{_UNIT}\b", table.preamble.lower()
    )
    return _UNITS_MM[unit[1]] if unit else 1.0


def _component(row: Row, scale: float) -> Component:
    def cell(column: str, scale: float = 1.0) -> float:
        text = row.cells.get(column, "").lower().replace(",", ".").replace("−", "-")
        if unit := re.search(rf"{_UNIT}$", text):
            text, scale = text[: unit.start()], _UNITS_MM[unit[1]]
        text = text.removesuffix("°") or ("0" if column == "rotation" else "")
        return scale * number(text, f"in line {row.line}, {column}")

    side = row.cells.get("side", "")
    if (known := _SIDES.get(re.sub(r"[\W_]", "", side.lower()))) is None:
        raise InputError(f"in line {row.line}, the side must be top or bottom, not {side[:40]!r}")
    return Component(
        row.cells["ref"],
        row.cells.get("value", ""),
        Footprint(row.cells.get("footprint", "")),
        cell("x", scale),
        cell("y", scale),
        cell("rotation"),
        known,
        row.fitted,
        description=row.description,
    )
