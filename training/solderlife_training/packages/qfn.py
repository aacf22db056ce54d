"""A QFN, DFN or LGA: lands and an exposed pad in the underside of a moulded body."""

import numpy as np
from numpy.random import Generator

from solderlife.core.series import Floats
from solderlife.life.parts import Qfn
from solderlife.life.parts.materials import BoardPlate
from solderlife.life.parts.sizes import DIE_ATTACH_MM
from solderlife_training.packages import lands
from solderlife_training.packages.blocks import (
    Block,
    Geometry,
    Names,
    PlanGrid,
    board,
    grid,
    is_square,
    plate,
    within,
)
from solderlife_training.packages.draws import Keys, draw_rows, log_uniform, pick, some

#: How far the land on the board reaches beyond a wettable flank.
_TOE_MM = 0.3
_ALONG = np.array([-1, -0.75, -0.25, 0])


def geometry(part: Qfn, on: BoardPlate) -> Geometry:
    diagonal = is_square(part.body_mm, part.rows, part.exposed_pad_mm, part.die_mm)
    fine, coarse = _plans(part)
    long_mm, wide_mm = part.land_mm
    underside = on.copper_mm + part.standoff_mm
    levels_mm = on.copper_mm, underside
    flank = lands.Wetted(0, _TOE_MM, underside + part.fillet_height_mm * lands.UP)
    faces = [flank] if part.fillet_height_mm else []
    reach = grid([*fine[0], fine[0][-1] + _TOE_MM]), grid([*fine[1], fine[1][-1] + _TOE_MM])
    blocks = [
        *board(on, reach, coarse, 0.6 * wide_mm),
        *_body(part, fine, coarse, underside),
        *lands.middle_pad(fine, part.exposed_pad_mm, levels_mm),
    ]
    sites = lands.sites(part)
    under = long_mm * _ALONG, wide_mm * np.array([-0.5, 0, 0.5])
    for number, site in enumerate(sites):
        blocks += lands.soldered(number, site, under, levels_mm, faces)
    return Geometry(blocks, np.array([site.position_mm for site in sites]), diagonal)


def _plans(part: Qfn) -> tuple[PlanGrid, PlanGrid]:
    """A fine grid through the edges of every land, and a coarse one."""
    fine, coarse = [], []
    long_mm, wide_mm = part.land_mm
    for axis in range(2):
        edge = part.body_mm[axis] / 2
        pins = np.add.outer(part.row_mm(axis), [-wide_mm / 2, wide_mm / 2]).ravel()
        inner = [part.exposed_pad_mm[axis] / 2, edge - long_mm, edge - long_mm / 2, edge]
        fine.append(grid([*pins, *inner], 2 * part.pitch_mm))
        coarse.append(grid([part.die_mm[axis] / 2, edge - long_mm, edge], 1.5 * part.pitch_mm))
    return (fine[0], fine[1]), (coarse[0], coarse[1])


def _body(part: Qfn, fine: PlanGrid, coarse: PlanGrid, underside: float) -> list[Block]:
    heights = np.cumsum([0, part.substrate_mm, DIE_ATTACH_MM, part.die_mm[2]])
    framed = part.substrate == "lead-frame"

    def fill(x: Floats, y: Floats, z: Floats) -> Names:
        layer = np.searchsorted(heights, z - underside)
        metal = within(x, y, part.exposed_pad_mm) | lands.on_lands(part, part.land_mm, x, y)
        die = within(x, y, part.die_mm)
        return np.select(
            [
                (layer == 1) & (not framed),
                (layer == 1) & metal,
                (layer == 2) & die,
                (layer == 3) & die,
            ],
            ["laminate", "copper", "die_attach", "silicon"],
            "mould",
        )

    return plate(fill, fine, coarse, underside + np.append(heights, part.body_mm[2]))


def draw(random: Generator) -> Keys:
    four = random.random() < 0.6
    side = log_uniform(random, *((2, 12) if four else (0.9, 8)))
    pitch = random.choice([0.35, 0.4, 0.5, 0.5, 0.5, 0.65, 0.8, *([] if four else [1, 1.27, 2])])
    keys = draw_rows(random, side, pitch, 0.55, four)
    body = keys["body_mm"]
    keys["substrate"] = pick(random, {"lead-frame": 0.82, "laminate": 0.18})
    if random.random() < 0.25:
        keys["fillet_height_mm"] = random.uniform(0.05, 0.2)
    pad = (body - 1) * random.uniform(0.35, 1) * (random.random() < 0.75)
    return keys | some(
        random,
        body_mm=[*body, random.uniform(0.35, 1.3)],
        land_mm=[log_uniform(random, 0.2, 0.8), pitch * random.uniform(0.28, 0.65)],
        exposed_pad_mm=pad,
        die_mm=body * random.uniform(0.2, 0.85),
        standoff_mm=log_uniform(random, 0.03, 0.08),
    )
