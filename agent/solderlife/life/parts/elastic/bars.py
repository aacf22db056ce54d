"""Joints and leads as straight bars that stretch, shear, bend and twist."""

from collections.abc import Sequence

import numpy as np

from solderlife.core.series import Floats


def carried(arm_mm: Sequence[float] | Floats) -> Floats:
    """From a point's three displacements and three turns to those of one rigidly tied to it."""
    (x, y, z), matrix = arm_mm, np.eye(6)
    matrix[:3, 3:] = (0, z, -y), (-z, 0, x), (y, -x, 0)
    return matrix


def compliance(
    start_mm: Sequence[float],
    axis: int,
    length_mm: float,
    section_mm: Sequence[float],
    moduli_mpa: tuple[float, float],
) -> Floats:
    """How far the origin moves for each force and moment there, through one bar.

    `section_mm` are its sides along the other two axes, in order; the moduli are E and G.
    """
    (young, shear), (a, b) = moduli_mpa, section_mm
    area, others = a * b, [each for each in range(3) if each != axis]
    soft = np.full(6, 1.2 / (shear * area))
    soft[axis] = 1 / (young * area)
    soft[3 + axis] = 3.5 * (a**2 + b**2) / (shear * area**3)
    for across, side in zip(others, (b, a), strict=True):
        soft[3 + across] = 12 / (young * area * side**2)
    # About its middle the six act apart, and a force across it also bends it by L³ / 12 E I.
    for across, about in (others, others[::-1]):
        soft[across] += soft[3 + about] * length_mm**2 / 12
    middle_mm = np.array(start_mm, float)
    middle_mm[axis] += length_mm / 2
    arm = carried(-middle_mm)
    return np.asarray(abs(length_mm) * arm * soft @ arm.T)
