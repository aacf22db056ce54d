"""A two-ended chip: one solid body, with a fillet up each end."""

import numpy as np
from numpy.random import Generator

from solderlife.life.parts import Chip
from solderlife.life.parts.materials import BoardPlate
from solderlife_training.packages import lands
from solderlife_training.packages.blocks import Block, Geometry, board, graded, grid
from solderlife_training.packages.draws import Keys, log_uniform, pick, some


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


def draw(random: Generator) -> Keys:
    length = log_uniform(random, 0.4, 11)
    width = length * (
        random.uniform(0.45, 0.65) if random.random() < 0.5 else log_uniform(random, 0.25, 2.2)
    )
    height = min(length, width) ** 0.6 * log_uniform(random, 0.2, 1.1)
    return {
        "body_mm": [length, width, height][: 2 + (random.random() < 0.6)],
        "kind": pick(random, {"resistor": 0.5, "capacitor": 0.32, "shunt": 0.18}),
    } | some(
        random,
        termination_mm=length * log_uniform(random, 0.06, 0.4),
        standoff_mm=log_uniform(random, 0.02, 0.08),
        fillet_height_mm=height * random.uniform(0.15, 1),
        toe_mm=log_uniform(random, 0.1, 1),
    )
