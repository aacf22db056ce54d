"""The pattern that a footprint's pads make, and the body that its drawing shows."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from solderlife.life.parts.footprints import NotRecognisedError
from solderlife.life.parts.footprints.grids import Grid, grid_of, is_lettered

#: The largest sockets of processors have about 7,500.
MOST_PADS = 10_000
#: Along x and along y, in mm.
Size = tuple[float, float]
#: Two pads of one part differ in neither side by more than this factor.
_ALIKE = 1.75


class Pad(NamedTuple):
    """Copper, in the frame of its unrotated footprint."""

    number: str
    x: float
    y: float
    width: float
    height: float
    round: bool = False
    drilled: bool = False


class Pair(NamedTuple):
    """Two like pads that face each other."""

    gap_mm: float
    #: From one's outer edge to the other's.
    span_mm: float
    width_mm: float
    along_y: bool


class PadRows(NamedTuple):
    """Rows of like pads on two opposite sides, or on four."""

    pins: int
    pitch_mm: float
    #: The places in the longer of the rows along x, and of those along y.
    rows: tuple[int, int]
    #: Between the outermost pads' centres.
    span_mm: Size
    length_mm: float
    exposed_pad_mm: Size
    #: The pads in each row along x and along y, if opposite rows have as many.
    counts: tuple[int, int] | None

    @property
    def across(self) -> list[int]:
        """The axes that cross a pair of rows."""
        return [axis for axis in (0, 1) if self.rows[1 - axis]]

    @property
    def apart_mm(self) -> float:
        """The least distance between opposite rows."""
        return min(self.span_mm[axis] for axis in self.across)

    @property
    def corner_mm(self) -> float:
        """For four rows: how far a row ends before the row that crosses it."""
        return min((self.span_mm[n] - (self.rows[n] - 1) * self.pitch_mm) / 2 for n in (0, 1))


def measure(joints: tuple[Pad, ...]) -> Pair | Grid | PadRows | None:
    """None if they are no like pair, even rows or grid."""
    if len(joints) == 2:
        return _pair(*joints)
    return (_grid(joints) or _rows(list(joints))) if len(joints) > 2 else None


def envelope(pads: Sequence[Pad]) -> Size:
    """The sides of the rectangle around them."""
    return around(pads)[3:5]


def joints_of(pads: tuple[Pad, ...]) -> tuple[Pad, ...]:
    """One pad for each joint: without thermal vias, and with pads that overlap as one."""
    if len(pads) > MOST_PADS:
        raise NotRecognisedError(f"it has more than the limit of {MOST_PADS:,} pads")
    flat = [pad for pad in pads if not pad.drilled]
    numbers = {pad.number for pad in flat}
    holes = [pad for pad in pads if pad.drilled and pad.number not in numbers]
    if not flat or len(holes) > 200 or not all(any(_touch(a, b) for b in flat) for a in holes):
        raise NotRecognisedError("there is no model of a through-hole part", out_of_scope=True)
    joints: dict[str, list[Pad]] = {}
    for pad in sorted(flat, key=lambda pad: -pad.width * pad.height):
        same = joints.setdefault(pad.number, [])
        at = next((at for at, each in enumerate(same[:50]) if _touch(pad, each)), None)
        if at is None:
            same.append(pad)
        else:
            same[at] = around([pad, same[at]])
    kept = [pad for same in joints.values() for pad in same if min(pad.width, pad.height) > 0]
    # A pad without a number is an unused pin if it looks like one, and else a heat spreader.
    sizes = {(pad.width, pad.height) for pad in kept if pad.number}
    return tuple(pad for pad in kept if (pad.width, pad.height) in sizes or not sizes)


def _touch(a: Pad, b: Pad) -> bool:
    return (
        2 * abs(a.x - b.x) <= a.width + b.width + 1e-3
        and 2 * abs(a.y - b.y) <= a.height + b.height + 1e-3
    )


def around(pads: Sequence[Pad]) -> Pad:
    xs = [pad.x + side * pad.width / 2 for pad in pads for side in (-1, 1)]
    ys = [pad.y + side * pad.height / 2 for pad in pads for side in (-1, 1)]
    middle = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
    return Pad(pads[0].number, *middle, max(xs) - min(xs), max(ys) - min(ys))


def _alike(pad: Pad, short: float, long: float) -> bool:
    sides = zip(sorted((pad.width, pad.height)), (short, long), strict=True)
    return all(1 / _ALIKE <= side / usual <= _ALIKE for side, usual in sides)


def _pair(a: Pad, b: Pad) -> Pair | None:
    along_y = abs(a.y - b.y) > abs(a.x - b.x)
    if along_y:
        a, b = (Pad("", pad.y, pad.x, pad.height, pad.width) for pad in (a, b))
    if abs(a.y - b.y) > 0.2 * a.height or not _alike(a, *sorted((b.width, b.height))):
        return None
    apart, length = abs(a.x - b.x), (a.width + b.width) / 2
    return Pair(apart - length, apart + length, min(a.height, b.height), along_y)


def _pitch(lines: list[list[float]]) -> float | None:
    """The step of which every distance within each line is a multiple."""
    gaps = [b - a for line in lines for a, b in pairwise(sorted(line))]
    if not gaps or min(gaps) < 0.1:
        return None
    steps = [round(gap / median(g for g in gaps if g < 1.3 * min(gaps))) for gap in gaps]
    pitch = sum(gaps) / sum(steps)
    even = all(abs(gap - n * pitch) <= 0.12 * pitch for gap, n in zip(gaps, steps, strict=True))
    return round(pitch, 3) if even else None


def _grid(pads: tuple[Pad, ...]) -> Grid | None:
    """Ball pads are round, or numbered like A1. Some are trimmed, and those at corners long."""
    round_ = [pad for pad in pads if pad.round]
    lettered = is_lettered([pad.number for pad in pads])
    usual = median(max(pad.width, pad.height) for pad in pads)
    squat = median(min(pad.width, pad.height) for pad in pads) > 0.8 * usual
    if len(pads) < 4 or not (2 * len(round_) > len(pads) or (lettered and squat)):
        return None
    if any(min(pad.width, pad.height) > 2.5 * usual for pad in pads):
        return None
    even = len(round_) == len(pads) and all(abs(pad.width - usual) < 0.01 for pad in pads)
    centres = np.array([(pad.x, pad.y) for pad in pads])
    return grid_of(centres, usual, round(usual, 3) if even else None)


def _rows(pads: list[Pad]) -> PadRows | None:
    whole = around(pads)
    short = median(min(pad.width, pad.height) for pad in pads)
    long = median(max(pad.width, pad.height) for pad in pads)
    central = {p for p in pads if max(abs(p.x - whole.x), abs(p.y - whole.y)) < short / 2}
    pins = [pad for pad in pads if _alike(pad, short, long) and pad not in central]
    if len(pins) < 3:
        return None
    xs, ys = [pad.x for pad in pins], [pad.y for pad in pins]
    near = 0.6 * short
    beside = [[pad for pad in pins if abs(pad.x - x) < near] for x in (min(xs), max(xs))]
    above = [[pad for pad in pins if abs(pad.y - y) < near] for y in (min(ys), max(ys))]
    beside, above = _without_shared(beside, above, len(pins))
    lines = [[pad.x for pad in row] for row in above] + [[pad.y for pad in row] for row in beside]
    span = max(xs) - min(xs), max(ys) - min(ys)
    pitch = _pitch(lines)
    if sum(map(len, lines)) != len(pins) or not pitch or min(span) < near:
        return None
    places = [round((max(line) - min(line)) / pitch) + 1 if line else 0 for line in lines]
    rows = max(places[:2]), max(places[2:])
    exposed = _exposed(list(set(pads) - set(pins)), around(pins), span)
    top, bottom, left, right = map(len, lines)
    counts = (top, left) if (top, left) == (bottom, right) else None
    if exposed is None or not 0.75 * 2 * sum(rows) <= len(pins) <= 2 * sum(rows):
        return None
    length = median([p.width for row in beside for p in row] + [p.height for r in above for p in r])
    return PadRows(len(pins), pitch, rows, span, length, exposed, counts)


def _without_shared(
    beside: list[list[Pad]], above: list[list[Pad]], pins: int
) -> tuple[list[list[Pad]], list[list[Pad]]]:
    """Give each pad in a corner to one row: a pad's long side points out of its row."""
    left_right, top_bottom = ({pad for row in rows for pad in row} for rows in (beside, above))
    if len(left_right) == pins == len(top_bottom):
        pad, whole = beside[0][0], around(list(left_right))
        oblong = max(pad.width, pad.height) > 1.25 * min(pad.width, pad.height)
        wide = (
            pad.width - pad.height
            if oblong
            else whole.width - pad.width - whole.height + pad.height
        )
        return (beside, [[], []]) if wide > 0 else ([[], []], above)
    if pins in (len(left_right), len(top_bottom)):
        return (beside, [[], []]) if len(left_right) == pins else ([[], []], above)
    return (
        [[p for p in row if p not in top_bottom or p.width >= p.height] for row in beside],
        [[p for p in row if p not in left_right or p.width < p.height] for row in above],
    )


def _exposed(rest: list[Pad], pins: Pad, span: Size) -> Size | None:
    """The pads that are no pins must make one in the middle; else they are a tab."""
    if not rest:
        return 0.0, 0.0
    pad = around(rest)
    centred = abs(pad.x - pins.x) <= 0.15 * span[0] and abs(pad.y - pins.y) <= 0.15 * span[1]
    filled = sum(each.width * each.height for each in rest) >= 0.5 * pad.width * pad.height
    inside = pad.width < span[0] or pad.height < span[1]
    return (round(pad.width, 3), round(pad.height, 3)) if centred and filled and inside else None


def drawn_body(drawing: tuple[tuple[Size, ...], ...]) -> Size | None:
    """The rectangle between the outermost long strokes; leads are drawn with short ones."""
    strokes = [stroke for line in drawing for stroke in pairwise(line)]
    size = []
    for axis in (0, 1):
        across = [
            (a[axis], abs(a[1 - axis] - b[1 - axis]))
            for a, b in strokes
            if abs(a[axis] - b[axis]) < 0.02
        ]
        longest = max((length for _, length in across), default=0)
        places = [place for place, length in across if length >= 0.45 * longest]
        size.append(round(max(places, default=0) - min(places, default=0), 2))
    return (size[0], size[1]) if min(size) > 0.3 else None
