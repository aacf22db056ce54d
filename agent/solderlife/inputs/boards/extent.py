"""How large a part is and where its middle lies, for a footprint of any kind."""

import re

from solderlife.inputs.boards.design import Footprint, box_around, outline_of
from solderlife.life.parts.board import Point
from solderlife.life.parts.footprints.pads import Pad

_MM = r"(\d{1,3}(?:\.\d+)?)"
_PIN_HEADER = re.compile(rf"(?<![\d.])(\d)X(\d{{1,2}})_P{_MM}MM")
#: How libraries write a body's two sides, and the mm in one of their units.
_SIZES_IN_NAMES = (
    (re.compile(rf"(?<![\d.]){_MM}(?:MM)?X{_MM}(?:X{_MM})?MM"), 1.0),
    (re.compile(rf"L{_MM}[-_]W{_MM}"), 1.0),
    (re.compile(r"(?<![\d.])(\d\d)(\d\d)METRIC"), 0.1),
    (re.compile(r"EIA[-_]?(\d\d)(\d\d)"), 0.1),
    (re.compile(r"^[A-Z]{3,6}(\d\d)(\d\d)X\d"), 0.1),
    (re.compile(r"\dP(\d{3,4})X(\d{3,4})X\d"), 0.01),
    (re.compile(r"(?<![\d.])(\d{1,2}\.\d+)X(\d{1,2}(?:\.\d+)?)(?![\d.])"), 1.0),
    (re.compile(r"(?<!\d)(0[2468]|1[28]|2[05])(0[1-6]|1[02])(?!\d)"), 0.254),
)


def extent(footprint: Footprint) -> Pad | None:
    """The box around its pads and drawing, in its own frame. Without pads, its name may tell."""
    points = [point for pad in footprint.pads or () for point in outline_of(pad)[::2]]
    points += (point for line in (*footprint.drawing, footprint.bounds) for point in line)
    if points:
        return box_around(points)
    size = size_in_name(footprint.name)
    return Pad("", 0.0, 0.0, *size) if size else None


def size_in_name(name: str) -> Point | None:
    plain = name.rpartition(":")[2][:200].upper()
    if header := _PIN_HEADER.search(plain):
        columns, rows, pitch = map(float, header.groups())
        return round(columns * pitch, 2), round(rows * pitch, 2)
    for pattern, scale in _SIZES_IN_NAMES:
        if found := pattern.search(plain):
            return round(scale * float(found[1]), 2), round(scale * float(found[2]), 2)
    return None
