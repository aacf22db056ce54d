"""A gull-wing lead with square bends, its joint, and the fillet at its heel."""

from typing import NamedTuple

import numpy as np

from solderlife_training.packages import lands
from solderlife_training.packages.blocks import Block, graded

#: The heel's fillet reaches this far at most, and climbs this many lead thicknesses.
_HEEL_MM, _HEEL_THICKNESSES = 0.3, 1.6


class LeadSize(NamedTuple):
    #: From the body's side to the tip, and the soldered part of that.
    length_mm: float
    foot_mm: float
    width_mm: float
    thickness_mm: float


def gull_wing_lead(
    metal: str,
    size: LeadSize,
    number: int,
    site: lands.Site,
    levels_mm: tuple[float, float],
    shoulder: float,
) -> list[Block]:
    """`shoulder` is the level of its underside where it leaves the body."""
    thick, sole = size.thickness_mm, levels_mm[1]
    heel = size.length_mm - size.foot_mm
    t = size.width_mm * np.array([-0.5, 0, 0.5])
    bend = heel + thick * np.array([0, 0.35, 1])
    foot = np.append(bend, bend[-1] + (size.foot_mm - thick) * np.array([0.65, 1]))
    wetted = sole + thick * np.array(
        [0, 0.4, 1, min(_HEEL_THICKNESSES, (shoulder - sole) / thick - 0.05)]
    )
    leg = np.append(wetted[2:], wetted[-1] + graded(shoulder - wetted[-1], thick)[1:])
    top = shoulder, shoulder + thick
    fillet = lands.Wetted(heel, -min(_HEEL_MM, heel), wetted)
    return [
        Block(metal, ([0, heel / 2, *bend], t, top), site.place),
        Block(metal, (bend, t, leg), site.place),
        Block(metal, (foot, t, wetted[:3]), site.place),
        *lands.soldered(number, site, (foot, t), levels_mm, [fillet]),
    ]
