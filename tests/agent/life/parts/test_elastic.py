"""The elastic estimate against closed forms."""

import numpy as np
import pytest

from solderlife.life.parts import Bga, Chip, GullWing, Qfn
from solderlife.life.parts.elastic import joint_stresses
from solderlife.life.parts.elastic.bars import compliance
from solderlife.life.parts.elastic.solids import Box, Solid
from solderlife.life.parts.materials import BoardPlate, Material


def test_two_bonded_plates_curl_as_timoshenkos_bimetal():
    first, second = (
        Material(modulus_gpa=modulus, poisson=0.3, cte_ppm_per_k=ppm)
        for modulus, ppm in ((20, 17), (150, 3))
    )
    plan, knots = [(0, 20), (0, 20)], [0, 10, 17, 19, 20]
    boxes = [Box(first, [*plan, (0, 0.4)]), Box(second, [*plan, (0.4, 0.6)])]
    solid = Solid([knots, knots, np.linspace(0, 0.6, 7)], boxes)
    middle, out = solid.motions(np.array([[0.0, 0], [5, 0]]))[:, 2]
    moved = np.linalg.solve(solid.stiffness + np.outer(middle, middle), solid.loads[0])
    m, n = 0.4 / 0.2, 20 / 150
    curvature = 6 * 14 * (1 + m) ** 2 / 0.6
    curvature /= 3 * (1 + m) ** 2 + (1 + m * n) * (m**2 + 1 / (m * n))
    assert 2 * (out - middle) @ moved / 5**2 == pytest.approx(curvature, rel=0.02)


@pytest.mark.parametrize(("axis", "weak"), [(0, 1), (1, 0), (2, 0)])
def test_a_bar_is_a_cantilever(axis, weak):
    tip = compliance((0, 0, 0), axis, -10, (0.1, 0.3), (1000, 400))
    assert tip[axis, axis] == pytest.approx(10 / (1000 * 0.03))
    assert tip[weak, weak] == pytest.approx(10**3 / (3 * 1000 * 0.3 * 0.1**3 / 12), rel=1e-3)


def test_very_soft_solder_shears_by_the_mismatch_times_the_distance_from_the_middle():
    part = Bga(body_mm=(8, 8), pins=49, pitch_mm=1, substrate="ceramic")
    shear = joint_stresses(part, BoardPlate(), [0.01])[0, :, 0]
    balls = part.balls_mm()
    strains = (17.5 - 6.5) * 1e-6 * np.hypot(*balls[(balls >= 0).all(axis=1)].T) / part.standoff_mm
    # A stub that cannot turn at its ends also bends, which takes some of the slip.
    share = shear[1:] / (0.01 * strains[1:])
    assert share == pytest.approx(share[0], rel=1e-3)
    assert 0.65 < share[0] < 1


@pytest.mark.parametrize("family", [Qfn, GullWing])
def test_a_part_that_is_turned_a_quarter_has_the_same_stresses(family):
    found = [
        joint_stresses(family(body_mm=body, pins=24, pitch_mm=0.5), BoardPlate(), [2000])[0]
        for body in ((5, 4), (4, 5))
    ]
    np.testing.assert_allclose(*np.sort(found, axis=1), rtol=1e-4)


def test_stresses_are_the_same_at_any_scale_for_the_smallest_chip_on_the_thickest_board():
    def stresses(scale):
        sizes = {"termination_mm": 0.1, "standoff_mm": 0.02, "fillet_height_mm": 0.1}
        body = tuple(scale * side for side in (0.4, 0.1, 0.2))
        chip = Chip(body_mm=body, **{key: scale * size for key, size in sizes.items()})
        return joint_stresses(chip, BoardPlate(thickness_mm=3.2 * scale, modulus_gpa=22), [2000])

    np.testing.assert_allclose(stresses(1), stresses(3), rtol=1e-4)
