"""A ball grid array: every ball, between the board and a plate or a moulded stack of dies."""

import numpy as np
from numpy.random import Generator

from solderlife.core.series import Floats
from solderlife.life.parts import Bga
from solderlife.life.parts.bga import NECK_MM
from solderlife.life.parts.materials import BoardPlate
from solderlife.life.parts.sizes import DIE_ATTACH_MM
from solderlife_training.packages.blocks import (
    SOLDER,
    Block,
    Geometry,
    Names,
    PlanGrid,
    board,
    graded,
    grid,
    is_square,
    plate,
    within,
)
from solderlife_training.packages.draws import Keys, log_uniform, pick, some

#: The copper under a ball, on the part.
_PAD_MM = 0.02
_ACROSS = (-1.0, 0.0, 1.0)
_UP = np.array([0, 0.25, 0.75, 1])
#: How often a random part on laminate has over 26 balls a side. Such a run takes minutes.
_LARGE_SHARE = 0.1


def geometry(part: Bga, on: BoardPlate) -> Geometry:
    diagonal = is_square(part.body_mm, part.pitches_mm, part.grid, part.die_mm, part.top_die_mm)
    balls = part.balls_mm()
    diagonal &= set(map(tuple, balls)) == set(map(tuple, balls[:, ::-1]))
    balls = balls[(balls >= 0).all(axis=1)]
    balls = balls[np.argsort(diagonal * (balls[:, 1] > balls[:, 0]), kind="stable")]
    fine, coarse = _plans(part)
    underside = on.copper_mm + part.standoff_mm + _PAD_MM
    blocks = [
        *board(on, fine, coarse, part.pad_mm / 2),
        *_body(part, fine, coarse, underside),
    ]
    for number, centre in enumerate(balls):
        blocks += _ball(part, number, centre, on.copper_mm)
    return Geometry(blocks, balls, diagonal, whole_joints=True)


def _plans(part: Bga) -> tuple[PlanGrid, PlanGrid]:
    """A fine grid with two bricks under each pad and one between, and a coarse one."""
    fine, coarse = [], []
    for axis, places in enumerate(part.balls_mm().T):
        centres = np.unique(places)
        edges = [size[axis] / 2 for size in (part.body_mm, part.die_mm, part.top_die_mm) if size]
        pads = np.add.outer(centres, part.pad_mm / 2 * np.array(_ACROSS)).ravel()
        fine.append(grid([*pads, *edges], part.spacing_mm))
        coarse.append(grid(edges, 0.6 * part.spacing_mm))
    return (fine[0], fine[1]), (coarse[0], coarse[1])


def _body(part: Bga, fine: PlanGrid, coarse: PlanGrid, underside: float) -> list[Block]:
    levels = [*graded(part.substrate_mm, part.pad_mm / 2)]
    layers = []
    for die in filter(None, (part.die_mm, part.top_die_mm)):
        for material, thickness_mm in (("die_attach", DIE_ATTACH_MM), ("silicon", die[2])):
            layers.append((material, die, levels[-1], levels[-1] + thickness_mm))
            levels.append(levels[-1] + thickness_mm)
    heights = grid([*levels, part.body_mm[2]])

    def fill(x: Floats, y: Floats, z: Floats) -> Names:
        up = z - underside
        inside = [within(x, y, die) & (low < up) & (up < high) for _, die, low, high in layers]
        names = [part.material, *(material for material, *_ in layers)]
        return np.select([up < part.substrate_mm, *inside], names, "bga_mould")

    near = int(np.searchsorted(heights, 0.35 * part.pad_mm))
    return plate(fill, fine, coarse, underside + heights, near)


def _ball(part: Bga, number: int, centre: Floats, land_mm: float) -> list[Block]:
    """A slice of a sphere between two pads, with a straight neck in the mask's opening."""
    bulge_mm = part.standoff_mm - NECK_MM
    neck, top = land_mm + bulge_mm, land_mm + part.standoff_mm

    def place(u: Floats, v: Floats, z: Floats) -> tuple[Floats, Floats, Floats]:
        above = np.clip(z - land_mm, 0, bulge_mm)
        radius = np.sqrt(part.pad_mm**2 / 4 + above * (bulge_mm - above))
        x, y = u * np.sqrt(1 - v**2 / 2), v * np.sqrt(1 - u**2 / 2)
        return centre[0] + radius * x, centre[1] + radius * y, z

    return [
        Block("copper", (_ACROSS, _ACROSS, (0, land_mm)), place),
        Block(SOLDER, (_ACROSS, _ACROSS, land_mm + bulge_mm * _UP), place, joint=number),
        Block(SOLDER, (_ACROSS, _ACROSS, (neck, top)), place, joint=number, cracks=True),
        Block("copper", (_ACROSS, _ACROSS, (top, top + _PAD_MM)), place),
    ]


def draw(random: Generator) -> Keys:
    substrate = pick(random, {"laminate": 0.56, "tape": 0.16, "ceramic": 0.12, "silicon": 0.16})
    wafer = substrate == "silicon"
    pitch = random.choice([0.35, 0.4, 0.5, 0.65] if wafer else [0.4, 0.5, 0.65, 0.8, 0.8, 1, 1.27])
    side = round(log_uniform(random, 2, 14) if wafer else log_uniform(random, 4, 26))
    if substrate == "laminate" and random.random() < _LARGE_SHARE:
        side, pitch = round(log_uniform(random, 26, 45)), random.choice([0.8, 1, 1])
    keys = _grid(random, side, pitch, wafer) | {"substrate": substrate}
    body = keys["body_mm"]
    keys |= some(
        random,
        ball_mm=pitch * random.uniform(0.45, 0.68),
        pad_mm=pitch * random.uniform(0.33, 0.62),
    )
    if substrate in ("ceramic", "silicon"):
        return keys | some(
            random, substrate_mm=log_uniform(random, *((0.2, 0.7) if wafer else (0.4, 2)))
        )
    keys |= some(random, body_mm=[*body, log_uniform(random, 0.5, 2) * max(1, body.max() / 28)])
    die = [*body * random.uniform(0.25, 0.92), random.uniform(0.12, 0.36)]
    return keys | ({"die_mm": die[: random.integers(2, 4)]} if random.random() < 0.7 else {})


def _grid(random: Generator, side: int, pitch: float, wafer: bool) -> Keys:
    """Rings of balls. A part of middling size may also be laid out as memory chips are."""
    memory = not wafer and 8 <= side <= 22 and random.random() < 0.5
    square = random.random() < (0.4 if memory else 0.85)
    shape = np.array([side, side if square else max(2, round(side / random.uniform(1.1, 1.9)))])
    pitches = pitch * np.array(
        [1, random.uniform(1, 1.7) if memory and random.random() < 0.4 else 1]
    )
    margins = np.full(2, random.uniform(0.4, 1) if wafer else log_uniform(random, 0.6, 3))
    if memory:
        margins = np.array([log_uniform(random, 0.7, 8), log_uniform(random, 0.7, 8)])
    keys = {
        "pitch_mm": pitch,
        "grid": shape,
        "body_mm": pitches * (shape - 1) + 2 * pitch * margins,
    }
    rows = side if random.random() < 0.65 else random.integers(2, 7)
    if not memory:
        return keys | {"pins": shape.prod() - np.maximum(shape - 2 * rows, 0).prod()}
    x, y = abs(np.indices(shape.tolist()) - (shape[:, None, None] - 1) / 2)
    ring = np.minimum(x.max() - x, y.max() - y)
    corner = x.max() - x + y.max() - y
    balls = (ring < rows) | (ring == rows + 1)
    balls &= (y >= random.choice([0, 1, 1.5])) & (corner >= random.choice([0, 0, 1, 2]))
    balls &= (corner % 2 == 0) | (random.random() < 0.85)
    ball_map = ["".join(np.where(row, "o", ".")) for row in balls.T]
    return keys | {"pins": balls.sum(), "row_pitch_mm": pitches[1], "ball_map": ball_map}
