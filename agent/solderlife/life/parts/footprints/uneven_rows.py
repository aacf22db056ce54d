"""The even rows that are nearest to pads which make none, such as those of a dual-row QFN."""

from itertools import pairwise
from statistics import median

from solderlife.life.parts.footprints.pads import Pad, PadRows, around

#: A pad with this many times the usual area is for heat, and no pin.
_LARGE = 3.5
_FINEST_PITCH_MM = 0.35


def uneven_rows(pads: tuple[Pad, ...]) -> PadRows | None:
    """Each pin counts for the side that it is nearest to. Opposite rows are made equal."""
    usual_mm2 = median(pad.width * pad.height for pad in pads)
    pins = [pad for pad in pads if pad.width * pad.height < _LARGE * usual_mm2]
    if len(pins) < 3:
        return None
    xs, ys = [pad.x for pad in pins], [pad.y for pad in pins]
    span = max(xs) - min(xs), max(ys) - min(ys)
    length = median(max(pad.width, pad.height) for pad in pins)
    # Top, bottom, left and right. A pad in a corner goes to the side that it points to.
    sides: list[list[float]] = [[], [], [], []]
    for pad in pins:
        bias = 0.3 * (pad.width - pad.height) + 1e-3
        away = pad.y - min(ys), max(ys) - pad.y, pad.x - min(xs) - bias, max(xs) - pad.x - bias
        if min(away) < length:
            side = away.index(min(away))
            sides[side].append(pad.x if side < 2 else pad.y)
    gaps = [b - a for side in sides for a, b in pairwise(sorted(side)) if b - a > 0.1]
    if not gaps or min(span) < length / 2:
        return None
    pitch = round(max(median(gaps), _FINEST_PITCH_MM), 2)
    counts = [max(map(len, sides[:2])), max(map(len, sides[2:]))]
    counts[counts.index(min(counts))] *= min(counts) > 1
    # Four rows leave their corners free.
    room = [side - (2 * pitch if all(counts) else 0) for side in span]
    x, y = (min(count, round(side / pitch) + 1) for count, side in zip(counts, room, strict=True))
    if max(x, y) < 2 or min(x, y) < 0:
        return None
    large = [pad for pad in pads if pad not in pins]
    middle = around(large)[3:5] if large else (0.0, 0.0)
    exposed = round(min(middle[0], 0.7 * span[0]), 2), round(min(middle[1], 0.7 * span[1]), 2)
    return PadRows(2 * (x + y), pitch, (x, y), span, length, exposed, None)
