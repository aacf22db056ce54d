"""A moulded body on gull-wing leads, each with square bends and a fillet at its heel."""

import math

import numpy as np
from numpy.random import Generator

from solderlife.core.series import Floats
from solderlife.life.parts import GullWing
from solderlife.life.parts.gull_wing import CLEARANCE_MM
from solderlife.life.parts.materials import BoardPlate
from solderlife.life.parts.sizes import DIE_ATTACH_MM
from solderlife_training.packages import lands
from solderlife_training.packages.blocks import (
    Block,
    Geometry,
    Names,
    board,
    graded,
    grid,
    is_square,
    within,
)
from solderlife_training.packages.draws import Keys, draw_rows, log_uniform, pick, some

#: The heel's fillet reaches this far at most, and climbs this many lead thicknesses.
_HEEL_MM, _HEEL_THICKNESSES = 0.3, 1.6


def geometry(part: GullWing, on: BoardPlate) -> Geometry:
    diagonal = is_square(part.body_mm, part.rows, part.die_mm)
    sole = on.copper_mm + part.standoff_mm
    underside = sole + CLEARANCE_MM
    shoulder = underside + (part.body_mm[2] - part.lead_thickness_mm) / 2
    longest_mm = max(part.body_mm[:2]) / 6
    heel_mm = part.lead_length_mm - part.foot_mm
    x, y = (
        grid([side / 2 + out for out in (0, heel_mm, part.lead_length_mm)], longest_mm)
        for side in part.body_mm[:2]
    )
    blocks = [
        *board(on, (x, y), (x, y), 0.4),
        _body(part, underside, shoulder, longest_mm),
    ]
    sites = lands.sites(part)
    for number, site in enumerate(sites):
        blocks += _lead(part, number, site, (on.copper_mm, sole), shoulder)
    return Geometry(blocks, np.array([site.position_mm for site in sites]), diagonal)


def _body(part: GullWing, underside: float, frame: float, longest_mm: float) -> Block:
    """The die sits on a paddle of the leads' metal; around it, inner leads fill half the frame."""
    levels = frame + np.cumsum([0, part.lead_thickness_mm, DIE_ATTACH_MM, part.die_mm[2]])
    metal = part.material

    def fill(x: Floats, y: Floats, z: Floats) -> Names:
        layer, die = np.searchsorted(levels, z), within(x, y, part.die_mm)
        return np.select(
            [(layer == 1) & die, layer == 1, (layer == 2) & die, (layer == 3) & die],
            [metal, f"{metal}+mould", "die_attach", "silicon"],
            "mould",
        )

    x, y = (
        grid([die / 2, max(die / 2, side / 2 - 0.3), side / 2], longest_mm)
        for die, side in zip(part.die_mm[:2], part.body_mm, strict=False)
    )
    return Block(fill, (x, y, [underside, *levels, underside + part.body_mm[2]]), host=True)


def _lead(
    part: GullWing, number: int, site: lands.Site, levels_mm: tuple[float, float], shoulder: float
) -> list[Block]:
    thick, sole = part.lead_thickness_mm, levels_mm[1]
    heel = part.lead_length_mm - part.foot_mm
    t = part.lead_width_mm * np.array([-0.5, 0, 0.5])
    bend = heel + thick * np.array([0, 0.35, 1])
    foot = np.append(bend, bend[-1] + (part.foot_mm - thick) * np.array([0.65, 1]))
    wetted = sole + thick * np.array(
        [0, 0.4, 1, min(_HEEL_THICKNESSES, (shoulder - sole) / thick - 0.05)]
    )
    leg = np.append(wetted[2:], wetted[-1] + graded(shoulder - wetted[-1], thick)[1:])
    top = shoulder, shoulder + thick
    metal = part.material
    fillet = lands.Wetted(heel, -min(_HEEL_MM, heel), wetted)
    return [
        Block(metal, ([0, heel / 2, *bend], t, top), site.place),
        Block(metal, (bend, t, leg), site.place),
        Block(metal, (foot, t, wetted[:3]), site.place),
        *lands.soldered(number, site, (foot, t), levels_mm, [fillet]),
    ]


def draw(random: Generator) -> Keys:
    four = random.random() < 0.35
    side = log_uniform(random, *((5, 28) if four else (1.5, 22)))
    pitch = random.choice(
        [0.4, 0.5, 0.5, 0.65, 0.8, *([] if four else [0.65, 0.95, 1.27, 1.27, 1.9])]
    )
    keys = draw_rows(random, side, pitch, 0.6, four)
    body, reach = keys["body_mm"], log_uniform(random, 0.3, 2)
    keys["lead"] = pick(random, {"copper": 0.72, "alloy-42": 0.28})
    if random.random() < 0.5:
        keys |= {"lead_length_mm": reach} | some(random, foot_mm=reach * random.uniform(0.4, 0.8))
    return keys | some(
        random,
        body_mm=[*body, math.sqrt(body.min()) * log_uniform(random, 0.25, 1)],
        lead_width_mm=pitch * random.uniform(0.15, 0.6),
        lead_thickness_mm=random.uniform(0.1, 0.27),
        die_mm=body * random.uniform(0.2, 0.85),
        standoff_mm=log_uniform(random, 0.02, 0.06),
    )
