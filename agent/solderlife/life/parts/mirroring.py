"""A part with a like one straight behind it cannot bend the board, so its joints take more."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

from solderlife.life.parts import Part
from solderlife.life.parts.mounting import Mounting

#: Life is divided by 2 to 3 (Coombs, Printed Circuits Handbook). This is the middle of that.
_DIVISOR = math.sqrt(2 * 3)
#: Assumed: its error in ln life, since it was measured on BGAs and CSPs only.
_ERROR = 0.3
#: A part hardly bends a board that is half as thick as it is long. From 4 thicknesses on, which the
#: measured parts have, the whole derating holds.
_SHORTEST, _LONG = 2.0, 4.0
#: Like parts differ in length by less than this factor, and their middles are no further apart than
#: this share of the shorter side.
_ALIKE, _APART = 1.3, 0.3


class Seat(NamedTuple):
    ref: str
    part: Part
    x_mm: float
    y_mm: float
    side: str


def derating(part: Part, mounting: Mounting) -> tuple[float, float]:
    """What multiplies the life of a mirrored part, and the error of its logarithm."""
    share = _share(part, mounting)
    return round(_DIVISOR**-share, 3), _ERROR * share


def mirrored_refs(seats: Iterable[Seat], mounting: Mounting) -> frozenset[str]:
    """Those of the parts that are large enough for it to matter."""
    large = [seat for seat in seats if _share(seat.part, mounting)]
    cell_mm = _APART * max((min(seat.part.body_mm[:2]) for seat in large), default=1)
    cells: dict[tuple[int, int, str], list[Seat]] = defaultdict(list)
    for seat in large:
        cells[int(seat.x_mm // cell_mm), int(seat.y_mm // cell_mm), seat.side].append(seat)
    found = set()
    for (x, y, side), here in cells.items():
        other = "top" if side == "bottom" else "bottom"
        near = product((x - 1, x, x + 1), (y - 1, y, y + 1), [other])
        behind = {seat._replace(ref="") for cell in near for seat in cells.get(cell, ())}
        found |= {seat.ref for seat in here if any(_faces(seat, each) for each in behind)}
    return frozenset(found)


def _share(part: Part, mounting: Mounting) -> float:
    thicknesses = max(part.body_mm[:2]) / mounting.thickness_mm
    return min(max((thicknesses - _SHORTEST) / (_LONG - _SHORTEST), 0.0), 1.0)


def _faces(one: Seat, other: Seat) -> bool:
    first, second = (sorted(seat.part.body_mm[:2]) for seat in (one, other))
    alike = all(1 / _ALIKE < a / b < _ALIKE for a, b in zip(first, second, strict=True))
    apart_mm = math.hypot(one.x_mm - other.x_mm, one.y_mm - other.y_mm)
    return one.part.family == other.part.family and alike and apart_mm <= _APART * first[0]
