"""A leadless part: one solid body, or a moulded lead frame, on pads at its underside or edge."""

import math

import msgspec
import numpy as np
from numpy.random import Generator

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
from solderlife_training.packages.draws import Keys, log_uniform, pick, rounded, some

#: How often its board has a metal core. That of a power LED mostly has.
METAL_CORE_SHARE = 0.35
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
        return Block(part.solid, (*plan, underside + grid([*levels, height])), host=True)

    def fill(x: Floats, y: Floats, z: Floats) -> Names:
        metal = within(x, y, part.exposed_pad_mm) | lands.on_lands(
            part, part.land_mm, x, y, part.margin_mm
        )
        return np.where(metal & (z < underside + FRAME_MM), "copper", "mould")

    return Block(fill, (*plan, underside + grid([FRAME_MM, height])), host=True)


def draw(random: Generator) -> Keys:
    shares = {"aln": 0.14, "alumina": 0.26, "ferrite": 0.1, "iron-powder": 0.1, "laminate": 0.08}
    material = pick(random, shares | {"fr4": 0.08, "lead-frame": 0.19, "manganin": 0.05})
    lit = material in ("aln", "lead-frame")
    many = {2: 0.25, 3: 0.05, 4: 0.3, 6: 0.1, 8: 0.12, 9: 0.03, 12: 0.05, 20: 0.06, 28: 0.04}
    pins = pick(random, {2: 0.42, 3: 0.42, 4: 0.11, 5: 0.05} if lit else many)
    length = log_uniform(random, max(0.9, 0.25 * pins), 7 if lit else 16)
    if material in ("ferrite", "iron-powder", "manganin"):
        pins, length = pick(random, {2: 0.7, 4: 0.3}), log_uniform(random, 1.6, 18)
    elif material == "fr4":
        length = log_uniform(random, 8, 32)
        pins = 2 * round(length * random.uniform(0.3, 1.1))
    elif material == "lead-frame" and random.random() < 0.4:
        pins = pick(random, {2: 0.4, 4: 0.3, 6: 0.3})
    width = length * min(1, random.uniform(0.4, 1.15))
    keys = {"material": material, "pins": pins, "body_mm": [length, width]} | some(
        random,
        body_mm=[length, width, math.sqrt(width) * log_uniform(random, 0.2, 1.6)],
        standoff_mm=log_uniform(random, 0.02, 0.08),
    )
    if material == "fr4":
        keys["body_mm"] = [length, width, random.uniform(0.6, 1.6)]
    if random.random() < 0.3:
        keys["inset_mm"] = length * random.uniform(0.01, 0.2 if lit else 0.06)
    elif random.random() < (0.6 if material == "lead-frame" else 0.2):
        keys["fillet_height_mm"] = log_uniform(random, 0.08, 1) * (random.random() < 0.7)
    usual = msgspec.convert(rounded(keys) | {"family": "leadless"}, Leadless)
    return keys | some(random, land_mm=usual.land_mm * random.uniform(0.55, [1.25, 1.1]))
