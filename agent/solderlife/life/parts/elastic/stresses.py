"""Ties a part to its board by its joints, and solves for the stress in each."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, Protocol

import msgspec
import numpy as np

from solderlife.core.series import Floats
from solderlife.life.parts.elastic.bars import carried, compliance
from solderlife.life.parts.elastic.layouts import Joints, Layout, give
from solderlife.life.parts.elastic.solids import Box, Solid, solid
from solderlife.life.parts.materials import BoardPlate, Materials

#: Between those of SAC305 and SnPb.
SOLDER_PPM, _BULK_MPA = 21.0, 50_000.0
_DIELECTRIC = Materials().dielectric
#: Mirrors a joint's displacements and turns about x = y.
_SWAP = np.eye(6)[[1, 0, 2, 4, 3, 5]] * [1, 1, 1, -1, -1, -1]


class _Part(Protocol):
    def __hash__(self) -> int: ...
    def layout(self) -> Layout: ...


class _Ties(NamedTuple):
    """Like joints as springs."""

    joints: Joints
    #: (joints, 6, unknowns): how far each is strained, in its own frame.
    motion: Floats
    #: (6, 2): how far a kelvin would strain it freely on a board that does not expand, and what
    #: each ppm/K of the board adds to that.
    free: Floats
    #: The compliance of all that is in series with the solder.
    others: Floats


def joint_stresses(part: _Part, plate: BoardPlate, shear_moduli_mpa: Sequence[float]) -> Floats:
    """(moduli, joints, 3): MPa for each kelvin, from shear, from tension and from bending.

    Each is the shear stress that would store as much energy in the solder.
    """
    unit_plate = msgspec.structs.replace(plate, cte_ppm_per_k=1)
    squares = (_stresses(part, unit_plate, tuple(shear_moduli_mpa)) @ (1, plate.cte_ppm_per_k)) ** 2
    kinds = [squares[..., forces].sum(axis=-1) for forces in ([0, 1, 5], [2], [3, 4])]
    return np.asarray(np.sqrt(np.stack(kinds, axis=-1)))


@lru_cache(maxsize=2)
def _stresses(part: _Part, plate: BoardPlate, shear_moduli_mpa: tuple[float, ...]) -> Floats:
    """(moduli, joints, 6 forces, 2). They are linear in the board's expansion, as `free` is."""
    body, rows = part.layout()
    ends_mm = tuple(edge - rows[0].reach_mm[0] for edge in body.edges_mm)
    board = _board(plate, ends_mm)
    count = len(board.stiffness)
    load = np.vstack([np.zeros((count, 2)), body.loads.T * (1, -1)])
    solids = np.zeros((len(load), len(load)))
    # A spring under the middle, as nothing else says how high the whole assembly floats.
    middle = board.motions(np.zeros((1, 2)))[0, 2]
    solids[:count, :count] = board.stiffness + 1e3 * np.outer(middle, middle)
    solids[count:, count:] = body.stiffness
    ties = [_ties(joints, plate, board, body) for joints in rows]
    return np.array([_solved(solids, load, ties, modulus) for modulus in shear_moduli_mpa])


def _solved(solids: Floats, load: Floats, ties: list[_Ties], shear_mpa: float) -> Floats:
    springs = [np.linalg.inv(_solder(tie.joints, shear_mpa) + tie.others) for tie in ties]
    for (joints, motion, free, _), spring in zip(ties, springs, strict=True):
        # A joint on a plane of symmetry is half in this quarter.
        shares = np.where(joints.places_mm > 1e-6, 1, 0.5).prod(axis=1)
        pulls = (shares[:, None, None] * spring @ motion).reshape(-1, len(load))
        solids = solids + motion.reshape(pulls.shape).T @ pulls
        load = load + pulls.T @ np.tile(free, (len(shares), 1))
    moved = np.linalg.solve(solids, load)
    found = []
    for (joints, motion, free, _), spring in zip(ties, springs, strict=True):
        if not joints.pad_mm:
            # About the solder's middle, the six forces store their energies apart.
            middle = carried((0, 0, joints.height_mm / 2))
            forces = 1e-6 * np.linalg.solve(middle.T, spring) @ (motion @ moved - free)
            energies = (middle @ _solder(joints, shear_mpa) @ middle.T).diagonal()
            volume_mm3 = math.prod(joints.section_mm) * joints.height_mm
            found.append(forces * np.sqrt(energies * shear_mpa / volume_mm3)[:, None])
    return np.vstack(found)


def _board(plate: BoardPlate, ends_mm: tuple[float, ...]) -> Solid:
    """Under joints that reach to `ends_mm`, and far enough beyond for its edge not to matter."""
    thick = plate.thickness_mm
    x, y = (
        (*end * np.array([0, 0.55, 0.8, 1]), *end + (thick + end) * np.array([0.25, 1, 3]))
        for end in ends_mm
    )
    first = min(thick, *ends_mm) / 4
    plan, skin = ((0, x[-1]), (0, y[-1])), plate.dielectric_mm
    boxes = [Box(plate, (*plan, (-thick, 0)))]
    if skin:
        # The dielectric is too thin and soft to strain the metal, so it is given no mismatch.
        boxes.append(Box(_DIELECTRIC, (*plan, (-skin, 0)), plate))
    levels = -thick, -math.sqrt(first * thick), -(skin or first), 0
    return solid((x, y, levels), tuple(boxes))


def _ties(joints: Joints, plate: BoardPlate, board: Solid, body: Solid) -> _Ties:
    order, frame = ([1, 0], _SWAP) if joints.turned else ([0, 1], np.eye(6))
    reach, gap = np.array(joints.reach_mm), np.array([0, 0, joints.height_mm])
    lower = frame @ board.motions(joints.places_mm[:, order])
    upper = carried(-reach) @ frame @ body.motions((joints.places_mm + reach[:2])[:, order])
    grown = joints.lead_ppm * (reach - gap) + SOLDER_PPM * gap
    free = np.vstack([np.column_stack([grown, -reach]), np.zeros((3, 2))])
    others = joints.lead + give(plate, joints.section_mm, 0, -1)
    return _Ties(joints, np.concatenate([-lower, upper], axis=2), free, others)


def _solder(joints: Joints, shear_mpa: float) -> Floats:
    """A thin layer cannot contract sideways, and so is far stiffer in tension than a rod."""
    width_mm = joints.pad_mm or min(joints.section_mm)
    young = 1 / (1 / _BULK_MPA + 1 / (shear_mpa * (3 + (width_mm / joints.height_mm) ** 2 / 2)))
    return compliance((0, 0, 0), 2, joints.height_mm, joints.section_mm, (young, shear_mpa))
