"""Joints on rectangular lands, which all families but the BGA share.

Each is drawn in its own frame: s runs outward from the body's edge, t across the land, and z up.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solderlife.core.series import Floats
from solderlife.life.parts.bga import NECK_MM
from solderlife.life.parts.outline import PinRows
from solderlife_training.packages.blocks import SOLDER, Block, Lines, Place, PlanGrid

#: A fillet ends in a blunt tip, this share of its reach thick.
_TIP = 0.04
#: Bricks shrink toward the ends of a joint and the foot of a fillet, where the strain gathers.
ALONG = np.array([0, 0.15, 0.5, 0.85, 1])
UP = np.array([0, 0.3, 1])
_OUT = np.array([0, 0.35, 1])


class Site(NamedTuple):
    """Where a land meets the body's edge. A `turned` one points along y, a `backward` −x."""

    edge_mm: float
    across_mm: float
    turned: bool = False
    backward: bool = False

    def place(self, s: Floats, t: Floats, z: Floats) -> tuple[Floats, Floats, Floats]:
        if self.turned:
            return self.across_mm - t, self.edge_mm + s, z
        if self.backward:
            return self.edge_mm - s, self.across_mm - t, z
        return self.edge_mm + s, self.across_mm + t, z

    @property
    def position_mm(self) -> tuple[float, float]:
        return (self.across_mm, self.edge_mm) if self.turned else (self.edge_mm, self.across_mm)


class Wetted(NamedTuple):
    """An upright face at `s_mm` that solder climbs; the fillet's `reach_mm` is negative inward."""

    s_mm: float
    reach_mm: float
    #: The levels of the wetted part of the face, from the terminal's underside.
    z: Floats


def sites(part: PinRows) -> list[Site]:
    found = [Site(part.body_mm[0] / 2, y) for y in part.row_mm(1)]
    return found + [Site(part.body_mm[1] / 2, x, True) for x in part.row_mm(0)]


def on_lands(
    part: PinRows, land_mm: Sequence[float], x: Floats, y: Floats, inset_mm: float = 0
) -> NDArray[np.bool_]:
    """Which points of the part's plan lie over one of its lands."""

    def in_row(along: Floats, out: Floats, axis: int) -> NDArray[np.bool_]:
        beside = abs(np.subtract.outer(along, part.row_mm(axis))) < land_mm[1] / 2
        inward = part.body_mm[1 - axis] / 2 - inset_mm - out
        return np.asarray(beside.any(axis=1) & (inward > 0) & (inward < land_mm[0]))

    return in_row(x, y, 0) | in_row(y, x, 1)


def middle_pad(
    plan: PlanGrid, size_mm: Sequence[float], levels_mm: tuple[float, float]
) -> list[Block]:
    """A land and its solder under the part's middle. It carries load, but is not judged."""
    if not all(size_mm):
        return []
    x, y = (lines[lines < side / 2 + 0.005] for lines, side in zip(plan, size_mm, strict=True))
    return [Block("copper", (x, y, (0, levels_mm[0]))), Block(SOLDER, (x, y, levels_mm))]


def soldered(
    number: int,
    site: Site,
    under: tuple[Lines, Lines],
    levels_mm: tuple[float, float],
    faces: Sequence[Wetted] = (),
) -> list[Block]:
    """A copper land and its solder, under a terminal whose underside has the grid `under`.

    `levels_mm` are the land's top and that underside. The crack runs in the solder next to the
    terminal, along all that is wetted.
    """
    (s, t), (land, underside) = under, levels_mm
    skin = min(NECK_MM, 0.6 * (underside - land))
    gap = land, underside - skin, underside
    blocks = [
        Block("copper", (s, t, (0, land)), site.place),
        Block(SOLDER, (s, t, gap[:2]), site.place),
        Block(SOLDER, (s, t, gap[1:]), site.place, joint=number, cracks=True),
    ]
    for face in faces:
        way = np.sign(face.reach_mm)
        beside = np.sort(face.s_mm + way * np.array([0, skin]))
        out = np.sort(face.s_mm + way * (skin + _OUT * max(abs(face.reach_mm) - skin, skin)))
        flat = np.union1d(beside, out)
        leaning = _leaning(site, face.s_mm + way * skin, face.z)
        blocks += [
            Block("copper", (flat, t, (0, land)), site.place),
            Block(SOLDER, (flat, t, gap), site.place),
            Block(SOLDER, (beside, t, face.z), site.place, joint=number, cracks=True),
            Block(SOLDER, (out, t, face.z), leaning),
        ]
    return blocks


def _leaning(site: Site, back_mm: float, levels: Floats) -> Place:
    """Draws a block in toward its back as it rises, into a straight fillet."""

    def place(s: Floats, t: Floats, z: Floats) -> tuple[Floats, Floats, Floats]:
        kept = np.interp(z, levels[[0, -1]], [1, _TIP])
        return site.place(back_mm + (s - back_mm) * kept, t, z)

    return place
