"""The pads of a power part: one large one, and a row of small ones beside it."""

from typing import NamedTuple

from solderlife.life.parts.footprints.pads import Pad, Size, around, envelope

#: A tab has at least this many times the area of the smallest pad, and this share of all copper.
_LEAST_RATIO, _LEAST_SHARE = 2.2, 0.4
_MOST_PADS, _SMALLEST_MM = 24, 2.5


class Tabbed(NamedTuple):
    #: Degrees from the x axis to the direction from the tab to the leads.
    turn: float
    leads: int
    #: Of all pads, in that direction and across it.
    span_mm: Size
    #: From the tab's pad to those of the leads.
    gap_mm: float
    tab_width_mm: float


def tabbed(pads: tuple[Pad, ...]) -> Tabbed | None:
    """Small pads on the tab's far side are part of it, if they touch it or have its number."""
    if not 3 <= len(pads) <= _MOST_PADS or max(envelope(pads)) < _SMALLEST_MM:
        return None
    tab, *others = sorted(pads, key=lambda pad: -pad.width * pad.height)
    areas = [pad.width * pad.height for pad in (tab, *others)]
    if areas[0] < max(_LEAST_RATIO * areas[-1], _LEAST_SHARE * sum(areas)):
        return None
    found = []
    for turn in 0.0, 90.0, 180.0, 270.0:
        own, *rest = (_seen(pad, turn) for pad in (tab, *others))
        front, back = own.x + own.width / 2, own.x - own.width / 2
        leads = [pad for pad in rest if pad.x > front]
        behind = [pad for pad in rest if pad.x <= front]
        joined = all(pad.number == tab.number or pad.x + pad.width / 2 >= back for pad in behind)
        if leads and joined and all(pad.x < own.x or pad.number == tab.number for pad in behind):
            row, whole = around(leads), around([own, *rest])
            if row.width <= 1.5 * max(pad.width for pad in leads):
                gap_mm = row.x - row.width / 2 - front
                found.append(Tabbed(turn, len(leads), whole[3:5], gap_mm, own.height))
    return max(found, key=lambda each: each.leads, default=None)


def _seen(pad: Pad, turn: float) -> Pad:
    """With x along that direction."""
    if turn % 180:
        pad = Pad(pad.number, pad.y, -pad.x, pad.height, pad.width)
    return pad._replace(x=-pad.x, y=-pad.y) if turn >= 180 else pad
