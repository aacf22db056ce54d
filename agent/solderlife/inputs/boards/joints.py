"""Which pads of a footprint are joints. Fiducials and marks are copper too, but get no paste."""

from collections.abc import Sequence

from solderlife.life.parts.footprints.pads import Pad

#: Comparing more pairs of a pad and an opening takes too long. Such a footprint keeps every pad.
_MOST_PAIRS = 250_000


def joints(
    pasted: Sequence[Pad], plain: Sequence[Pad], openings: Sequence[Pad] = ()
) -> tuple[Pad, ...]:
    """`plain` pads have no paste of their own. `openings` are drawn in the stencil apart from pads.

    A plain pad is a joint if it is a through hole, lies under an opening, or has the number of a
    pad with paste. Some libraries leave the paste to the factory. So all pads count if most of the
    pins have no paste.
    """
    flat = [pad for pad in plain if not pad.drilled]
    if not flat or len(flat) * len(openings) > _MOST_PAIRS:
        return (*pasted, *plain)
    covered = {pad for pad in flat if any(overlap(pad, each) for each in openings)}
    soldered = [pad for pad in (*pasted, *covered) if not pad.drilled]
    numbers = {pad.number for pad in soldered} - {""}
    dry = {pad for pad in flat if pad not in covered and pad.number not in numbers}
    pins = len(numbers) or len(soldered)
    if pins < max(2, len({pad.number for pad in dry} - {""})):
        return (*pasted, *plain)
    return (*pasted, *(pad for pad in plain if pad not in dry))


def overlap(a: Pad, b: Pad) -> bool:
    return 2 * abs(a.x - b.x) < a.width + b.width and 2 * abs(a.y - b.y) < a.height + b.height
