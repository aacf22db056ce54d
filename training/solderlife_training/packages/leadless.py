"""A leadless part: one solid body, or a moulded lead frame, on pads at its underside or edge."""

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.parts import Leadless
from solderlife.life.parts.leadless import FRAME_MM
from solderlife.life.parts.materials import BoardPlate
from solderlife_training.packages import lands
from solderlife_training.packages.blocks import (
    Block,
    Geometry,
    Names,
    PlanGrid,
    board,
    graded,
    grid,
    is_square,
    within,
)

#: How far the land on the board reaches beyond an edge that solder climbs.
_TOE_MM = 0.35
#: A pad that is wider than this many times its length gets more bricks across it.
_WIDE = 1.2


def geometry(part: Leadless, on: BoardPlate) -> Geometry:
    diagonal = is_square(part.body_mm, part.rows, part.exposed_pad_mm)
    long_mm, wide_mm = part.land_mm
    underside = on.copper_mm + part.standoff_mm
    levels_mm = on.copper_mm, underside
    wetted = underside + part.climb_mm * lands.UP
    faces = [lands.Wetted(0, _TOE_MM, wetted)] if part.climb_mm else []
    edge = np.array([0.6, 0.88, 1] if wide_mm > _WIDE * long_mm else [1]) * wide_mm / 2
    across = np.array([*-edge[::-1], 0, *edge])
    along = long_mm * (lands.ALONG - 1) - part.margin_mm
    plan = _plan(part, along, across)
    reach = grid([*plan[0], plan[0][-1] + _TOE_MM]), grid([*plan[1], plan[1][-1] + _TOE_MM])
    blocks = [
        *board(on, reach, reach, 0.4 * min(part.land_mm)),
        _body(part, plan, underside, wetted),
        *lands.middle_pad(plan, part.exposed_pad_mm, levels_mm),
    ]
    sites = lands.sites(part)
    for number, site in enumerate(sites):
        blocks += lands.soldered(number, site, (along, across), levels_mm, faces)
    return Geometry(blocks, np.array([site.position_mm for site in sites]), diagonal)


def _plan(part: Leadless, along: Floats, across: Floats) -> PlanGrid:
    """Lines through every pad. A long row has them only at the edges of its pads."""
    lines = []
    for axis in range(2):
        edge, row = part.body_mm[axis] / 2, part.row_mm(axis)
        pads = np.add.outer(row, across if len(row) < 2 else across[[0, -1]]).ravel()
        ends = edge + along[[0, 2, 4] if all(part.rows) else slice(None)]
        inner = [part.exposed_pad_mm[axis] / 2, *(ends if part.rows[1 - axis] else ())]
        lines.append(grid([*pads, *inner, edge], max(part.body_mm[:2]) / 5))
    return lines[0], lines[1]


def _body(part: Leadless, plan: PlanGrid, underside: float, wetted: Floats) -> Block:
    height = part.body_mm[2]
    if part.material != "lead-frame":
        levels = wetted - underside if part.climb_mm else graded(height, min(part.land_mm) / 3)
        return Block(part.material, (*plan, underside + grid([*levels, height])), host=True)

    def fill(x: Floats, y: Floats, z: Floats) -> Names:
        metal = within(x, y, part.exposed_pad_mm) | lands.on_lands(part, x, y, part.margin_mm)
        return np.where(metal & (z < underside + FRAME_MM), "copper", "mould")

    return Block(fill, (*plan, underside + grid([FRAME_MM, height])), host=True)
