import numpy as np
import pytest
from msgspec.structs import asdict

from solderlife.core.series import DAY_S
from solderlife.life.forecast import Usage
from solderlife.life.forecast.errors import board_hazard
from solderlife.life.forecast.evidence import Member, OtherKind
from solderlife.life.forecast.first_failure import FirstFailure
from solderlife.life.forecast.shares import steady_shares

DAYS = 200
TIMES = 1.7e9 + DAY_S / 4 * np.arange(4 * DAYS + 1)


def member(damage, shape=4.0, error=0.5, family="chip", parts=1):
    usage = Usage()
    damages = np.linspace(0, damage, len(TIMES))
    usage.feed(TIMES, np.diff(TIMES, prepend=TIMES[0]), TIMES, damages)
    return Member(usage, damage, 0.0, shape, error, family, parts)


def days(*members):
    return asdict(FirstFailure(members, TIMES[-1]).outlook(365).rul_days)


def test_a_family_s_hazard_is_that_of_drawn_boards():
    members = [member(0.3, 4, 0.8, parts=5), member(0.5, 8, 0.4), member(0.1, 2, 0.6, parts=20)]
    random = np.random.default_rng(0)
    normal, first = random.normal(size=(100_000, 1)), np.inf
    for m in members:
        lives = random.weibull(m.weibull_shape, (100_000, m.parts)) * np.exp(m.model_error * normal)
        first = np.minimum(first, lives.min(axis=1) / m.damage)
    multiples = np.array([0.2, 0.5, 1, 2, 4])
    hazard = board_hazard(members, [m.damage * multiples for m in members])
    drawn = (first[:, None] < multiples).mean(axis=0)
    np.testing.assert_allclose(-np.expm1(-hazard), drawn, atol=0.005)


def test_hazard_and_shares_are_those_of_boards_drawn_with_shared_errors():
    flat = ("board", -0.4), ("flat", 0.4)
    members = [
        member(0.5, 6, 0.8, parts=2)._replace(kind="a", shared=flat, alternative=OtherKind(0.3, 9)),
        member(0.2, 6, 0.7, parts=40)._replace(kind="b", shared=flat),
        member(0.4, 9, 0.8, "bga")._replace(kind="c", shared=(("board", -0.7),)),
    ]
    random, count = np.random.default_rng(1), 100_000
    sources, lives = dict(zip(("board", "flat"), random.normal(size=(2, count)), strict=True)), []
    for m in members:
        error = sum(size * sources[name] for name, size in m.shared)
        error += random.normal(0, np.sqrt(m.model_error**2 - np.var(error)), count)
        error += np.log(9) * (random.random(count) < 0.3) if m.alternative else 0
        first = random.weibull(m.weibull_shape, (count, m.parts)).min(axis=1)
        lives.append(first * np.exp(error) / m.damage)
    multiples = np.array([0.3, 0.5, 1, 2, 4])
    hazard = board_hazard(members, [m.damage * multiples for m in members])
    drawn = (np.min(lives, axis=0)[:, None] < multiples).mean(axis=0)
    np.testing.assert_allclose(-np.expm1(-hazard), drawn, atol=0.015)
    shares = np.bincount(np.argmin(lives, axis=0)) / count
    np.testing.assert_allclose(FirstFailure(members, TIMES[-1]).shares([]), shares, atol=0.02)


def test_with_one_shared_error_the_shares_are_those_of_weibull_s_closed_form():
    members, rates = [member(0, parts=parts) for parts in (1, 30, 2)], np.array([1, 0.5, 0.8])
    hazards = np.array([1, 30, 2]) * rates**4
    np.testing.assert_allclose(steady_shares(members, rates), hazards / hazards.sum(), rtol=1e-6)


def test_like_parts_shorten_life_by_the_weakest_link_and_do_not_narrow_it():
    one, many = days(member(1e-3)), days(member(1e-3, parts=81))
    assert many == pytest.approx({key: value / 3 for key, value in one.items()}, rel=0.02)


def test_the_error_is_shared_by_kinds_of_a_family_and_not_by_families():
    together = days(member(1e-3, parts=4))
    assert days(*[member(1e-3)] * 4) == pytest.approx(together, rel=2e-3)
    apart = days(*(member(1e-3, family=family) for family in "abcd"))
    assert apart["p90"] < 0.7 * together["p90"]


def test_a_part_that_hardly_wears_changes_nothing():
    worst = member(0.05)
    assert days(worst, member(1e-9)) == pytest.approx(days(worst), rel=2e-3)


@pytest.mark.parametrize(("shape", "error"), [(4, 0.8), (200, 0), (200, 3), (0.2, 3)])
@pytest.mark.parametrize("damage", [0, 3, 1e4])
@pytest.mark.filterwarnings("error")
def test_extremes_stay_finite_and_in_order(shape, error, damage):
    found = days(member(damage, shape, error), member(damage / 2, shape, error, parts=900))
    members = member(damage, shape, error), member(damage / 2, shape, error, parts=900)
    assert sum(FirstFailure(members, TIMES[-1]).shares([1, 1])) == pytest.approx(1)
    assert 0 <= found["p10"] <= found["p50"] <= found["p90"] <= 1e9
