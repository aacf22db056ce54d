"""The vocabulary of a geometry: structured blocks of bricks, and the assembly that they make.

x and y run from the part's middle, and z up from the board's top. Only the quarter with x and y
above zero is solved, so a block that crosses either plane must have a grid line on it. Blocks need
not match each other's grids: nodes that coincide are one, and a node in or on an earlier `host`
moves with it.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solderlife.core.series import Floats
from solderlife.life.parts.materials import BoardPlate

#: The material that creeps.
SOLDER = "solder"
NO_JOINT = -1
#: Grid lines closer than this are one.
_CLOSEST_MM = 0.004

Names = NDArray[np.str_]
#: From the x, y and z of bricks' centres to their materials.
Fill = Callable[[Floats, Floats, Floats], Names]
#: From a block's own three coordinates to x, y and z. It must not mirror.
Place = Callable[[Floats, Floats, Floats], tuple[Floats, Floats, Floats]]
Lines = Sequence[float] | Floats
PlanGrid = tuple[Floats, Floats]


class Block(NamedTuple):
    material: str | Fill
    lines: tuple[Lines, Lines, Lines]
    place: Place | None = None
    #: A host has no `place`.
    host: bool = False
    #: For solder whose fatigue counts: its joint's number, and whether it is the thin layer next
    #: to the part, in which the crack runs.
    joint: int = NO_JOINT
    cracks: bool = False


class Geometry(NamedTuple):
    blocks: list[Block]
    #: (joints, 2): where each joint of the quarter is. Those that `diagonal` leaves out come last.
    joints_mm: Floats
    #: Whether x and y can be swapped, so that the half of the quarter with x ≥ y is enough.
    diagonal: bool = False
    #: Whether fatigue is averaged over each whole joint, or only over the layer that cracks.
    whole_joints: bool = False


def grid(breaks: Iterable[float], longest_mm: float = math.inf) -> Floats:
    """Lines from 0 through every break, with more between them where they are far apart."""
    kept: list[float] = []
    for line in sorted([0.0, *(each for each in breaks if each > _CLOSEST_MM)], reverse=True):
        if not kept or kept[-1] - line > _CLOSEST_MM:
            kept.append(line)
    pieces = [
        np.linspace(near, far, math.ceil((far - near) / longest_mm - 0.01 or 1) + 1)[1:]
        if far - near > longest_mm
        else [far]
        for near, far in pairwise(kept[::-1])
    ]
    return np.concatenate([[0.0], *pieces])


def graded(length_mm: float, first_mm: float, growth: float = 3.0) -> Floats:
    """Distances from 0 to `length_mm`, in steps that start near `first_mm` and grow."""
    count = max(1, round(math.log1p(length_mm / first_mm * (growth - 1)) / math.log(growth)))
    ends = growth ** np.arange(count + 1.0) - 1
    return np.asarray(length_mm * ends / ends[-1])


def plate(
    fill: str | Fill, fine: PlanGrid, coarse: PlanGrid, z: Lines, fine_layers: int = 1
) -> list[Block]:
    """Layers between the levels `z`, listed from the joints away. Only the nearest are fine."""
    parts = ((coarse, z[fine_layers:]), (fine, z[: fine_layers + 1]))
    return [Block(fill, (*plan, np.sort(z)), host=True) for plan, z in parts if len(z) > 1]


def board(on: BoardPlate, fine: PlanGrid, coarse: PlanGrid, first_mm: float) -> list[Block]:
    """The board under these grids, and far enough beyond them for its edge not to matter."""
    ends = [lines[-1] for lines in fine]
    beyond = graded(3 * (on.thickness_mm + max(ends)), 3 * first_mm, 4.0)

    def widened(plan: PlanGrid) -> PlanGrid:
        x, y = (grid([*lines, *(end + beyond)]) for lines, end in zip(plan, ends, strict=True))
        return x, y

    def fill(x: Floats, y: Floats, z: Floats) -> Names:
        return np.where(z > -on.dielectric_mm, "dielectric", "board")

    depths = graded(on.thickness_mm - on.dielectric_mm, first_mm) + on.dielectric_mm
    return plate(fill, widened(fine), widened(coarse), -np.union1d([0], depths))


def within(x: Floats, y: Floats, size_mm: Sequence[float]) -> NDArray[np.bool_]:
    """Which points lie in a centred rectangle."""
    return (x < size_mm[0] / 2) & (y < size_mm[1] / 2)


def is_square(*sizes: Sequence[float]) -> bool:
    return all(size[0] == size[1] for size in sizes if size)
