"""A two-ended chip: one solid body, with a fillet up each end."""

import numpy as np

from solderlife.life.parts import Chip
from solderlife.life.parts.materials import BoardPlate
from solderlife_training.packages import lands
from solderlife_training.packages.blocks import Block, Geometry, board, graded, grid


def geometry(part: Chip, on: BoardPlate) -> Geometry:
    length, width, height = part.body_mm
    site, metal_mm = lands.Site(length / 2, 0.0), part.termination_mm
    underside = on.copper_mm + part.standoff_mm
    s = metal_mm * (lands.ALONG - 1)
    t = width / 2 - graded(width / 2, 0.2 * metal_mm)[::-1]
    wetted = underside + part.fillet_height_mm * lands.UP
    x = grid(
        [*(site.edge_mm + s), *(site.edge_mm + s[0] - graded(length / 2 - metal_mm, metal_mm / 4))]
    )
    z = underside + grid([*(wetted - underside), height])
    under = grid([*x, *(site.edge_mm + part.toe_mm * np.array([0.35, 1]))]), t
    blocks = [
        *board(on, under, under, metal_mm / 4),
        Block(part.material, (x, t, z), host=True),
        *lands.soldered(
            0, site, (s, t), (on.copper_mm, underside), [lands.Wetted(0, part.toe_mm, wetted)]
        ),
    ]
    return Geometry(blocks, np.array([site.position_mm]))
