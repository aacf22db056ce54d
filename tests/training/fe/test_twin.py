"""The reduced twin: agreement with the full model, invariants, trends and refusals."""

import json
from itertools import pairwise

import numba
import numpy as np
import pytest
from msgspec.structs import replace

from solderlife.core.errors import InputError
from solderlife.life.temperature.fatigue.chamber import chamber_cycles
from solderlife_training.fe import compiled
from solderlife_training.fe import twin as twins
from solderlife_training.fe.equilibrium import ConvergenceError
from solderlife_training.fe.reduced import reduction
from solderlife_training.fe.reduced.solver import Solver
from solderlife_training.fe.twin import Twin, full_model
from solderlife_training.packages.alloys import ALLOYS
from solderlife_training.packages.joint import load_joint
from support.joints import SMALL, TEXTS

JOINT = load_joint("r1206-sac305")
CHAMBER = chamber_cycles(3)
DAYS = chamber_cycles(3, 10, 35, 30_000, 13_200)


@pytest.fixture(scope="module")
def built():
    return Twin(JOINT)


@pytest.fixture
def twin(built):
    built.reset()
    return built


def per_cycle(twin, path=CHAMBER):
    twin.reset()
    creep = twin.advance(*path).creep
    return creep[-1] - creep[-5]


def wandering(seed, points=60):
    """Steps of up to 20 K that last from a second to a month."""
    random = np.random.default_rng(seed)
    times = np.cumsum(10 ** random.uniform(0, 6.4, points))
    return times, np.clip(50 + np.cumsum(random.uniform(-20, 20, points)), -55, 150)


@pytest.mark.parametrize("family", SMALL)
def test_the_reduced_twin_follows_the_full_one_on_a_path_it_never_met(family):
    path = wandering(11, 5)
    full = full_model(SMALL[family]).run(*path, 0.06)
    errors = reduction.errors_of(Twin(SMALL[family]).advance(*path), full)
    assert errors == pytest.approx([0, 0], abs=0.05)


def test_a_reduction_that_stays_off_is_refused(monkeypatch):
    monkeypatch.setattr(reduction, "SIZES", ((2, 8),))
    monkeypatch.setattr(reduction, "CHECK_TOLERANCE", 0.3)
    with pytest.raises(reduction.ReductionError, match=r"cannot be reduced: on a \w+ path"):
        reduction.reduce(full_model(SMALL["qfn"]))


def test_a_twin_is_made_once_and_again_if_its_file_is_damaged(twin, monkeypatch, tmp_path):
    made = []
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(twins, "full_model", lambda joint: joint.board.thickness_mm)
    monkeypatch.setattr(twins, "reduce", lambda model: made.append(model) or twin.reduction)
    Twin(JOINT)
    assert per_cycle(Twin(replace(JOINT, name="other"))) == per_cycle(twin)
    (file,) = tmp_path.glob("solderlife/*")
    file.write_bytes(file.read_bytes()[:9000])
    Twin(JOINT)
    Twin(replace(JOINT, board=replace(JOINT.board, thickness_mm=1.0)))
    assert made == [1.6, 1.6, 1.0]


def test_halving_every_brick_moves_a_chip_by_under_8_percent():
    path = [0, 600], [25, 125]
    coarse, fine = (full_model(SMALL["chip"], refine).run(*path, 0.3) for refine in (1, 2))
    assert coarse.work_mpa[-1] == pytest.approx(fine.work_mpa[-1], rel=0.08)


def test_halving_the_time_step_hardly_moves_creep(twin):
    default = per_cycle(twin)
    steps = twin.effort.accepted_steps
    halved = Twin(JOINT, tolerance=0.01 / 8, max_step_s=CHAMBER[0][-1] / steps / 2)
    assert default == pytest.approx(per_cycle(halved), rel=0.002)
    assert halved.effort.accepted_steps >= 2 * steps


@pytest.mark.parametrize("seed", range(3))
def test_how_densely_a_path_is_sampled_does_not_matter(twin, seed):
    times, temperatures = wandering(seed, 25)
    sparse = twin.advance(times, temperatures)
    places = np.arange(24 * 100 + 1) / 100
    twin.reset()
    dense = twin.advance(*(np.interp(places, range(25), v) for v in (times, temperatures)))
    increments = np.diff(dense.creep[::100])
    np.testing.assert_allclose(np.diff(sparse.creep), increments, rtol=0.01, atol=1e-13)
    assert (abs(np.diff(sparse.net - dense.net[::100])) <= 0.01 * increments + 1e-13).all()
    np.testing.assert_allclose(sparse.shear_mpa, dense.shear_mpa[::100], atol=0.02)


def test_any_split_into_calls_gives_the_same_bits(twin):
    times, temperatures = wandering(7)
    times[20] = times[19]
    whole = np.array(twin.advance(times, temperatures))
    twin.reset()
    cuts = pairwise([0, 0, 1, 2, 20, 20, 41, 60])
    parts = [twin.advance(times[a:b], temperatures[a:b]) for a, b in cuts]
    np.testing.assert_array_equal(np.hstack(parts), whole)


@pytest.mark.parametrize("alloy", ALLOYS)
def test_creep_only_grows_and_bounds_net_creep_even_across_jumps(twin, alloy):
    times, temperatures = wandering(3, 20)
    times[10], temperatures[9:11] = times[9], (180, -190)
    response = Solver(twin.reduction.system, ALLOYS[alloy]).advance(times, temperatures)
    increments = np.diff(response.creep)
    assert np.isfinite(response).all()
    assert response.creep[0] == increments[9] == 0
    assert (abs(np.diff(response.net)) <= increments + 1e-16).all()
    assert response.creep[-1] > 1e-3


@pytest.mark.parametrize(("to_c", "sign"), [(100, 1), (-30, -1)])
def test_heating_is_positive(twin, to_c, sign):
    response = twin.advance([0, 1000], [25, to_c])
    assert sign * response.shear_mpa[-1] > 1
    assert response.net[-1] == pytest.approx(sign * response.creep[-1])


def test_a_step_that_is_too_long_is_cut(twin):
    twin.advance([0, 1e7, 1e7 + 60], [25, 25, 125])
    assert twin.effort.cut_steps > 0
    fresh = Twin(JOINT, tolerance=1e-3).advance([0, 60], [25, 125])
    assert twin.advance([1e7 + 60], [125]).creep[0] == pytest.approx(fresh.creep[-1], rel=2e-3)


def test_a_path_that_does_not_converge_is_reported_until_a_reset(twin):
    starved = Solver(twin.reduction.system, JOINT.solder, max_trials=5)
    with pytest.raises(ConvergenceError, match="125 °C at time 1200 s"):
        starved.advance(*CHAMBER)
    with pytest.raises(ConvergenceError):
        starved.advance([1e9], [25])
    starved.reset()
    assert starved.advance([0], [30]).shear_mpa[0] > 0


@pytest.mark.parametrize(
    ("times", "temperatures", "message"),
    [
        ([20, 30], [40], "same length"),
        ([20, np.nan], [40, 40], "Time number 2"),
        ([20, 15], [40, 40], "backwards at 15"),
        ([5], [40], "backwards at 5"),
        ([20, 30], [40, np.nan], "time 30 s is nan"),
        ([20, 30], [40, 298.15], "melting point"),
        ([20], [-250], "from -200"),
    ],
)
def test_a_bad_path_is_refused_before_anything_changes(twin, times, temperatures, message):
    before = twin.advance([0, 10], [25, 80]).creep[-1]
    with pytest.raises(InputError, match=message):
        twin.advance(times, temperatures)
    assert twin.advance([10], [80]).creep[0] == before


def test_life_falls_as_the_mismatch_grows(twin):
    usual, board, *absent = twin.reduction.loads_mpa[:, 0]
    assert 1.1 < board / usual < 1.35  # a tenth more mismatch, to a power of 1 to 3
    assert absent == pytest.approx([usual] * len(absent))


def test_the_vector_exp_and_log_agree_with_numpy():
    both = numba.njit(lambda x: (compiled.exp(x), compiled.log(np.exp(x))))
    x = np.random.default_rng(0).uniform(-690, 690, 2000)
    grown, logged = np.array([both(value) for value in x]).T
    np.testing.assert_allclose(grown, np.exp(x), rtol=1e-11)
    np.testing.assert_allclose(logged, x, rtol=0, atol=1e-11)


@pytest.mark.parametrize("family", SMALL)
def test_the_joint_command_plots_every_family_and_says_what_its_life_rests_on(
    solderlife_train, tmp_path, family
):
    (tmp_path / "part.toml").write_text(TEXTS[family])
    done = solderlife_train(
        "joint", "part.toml", "--plots", "new", "--life", "--json", cwd=tmp_path
    )
    result = json.loads(done.stdout)
    assert result["files"] == ["new/mesh.png", "new/creep.png", "new/hysteresis.png"]
    assert all((tmp_path / name).read_bytes().startswith(b"\x89PNG") for name in result["files"])
    assert result["basis"] == ("measured-lives" if family == "bga" else "simulation")
    assert result["unknowns"]["board"] > 0
