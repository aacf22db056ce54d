"""A fleet's failures, against closed forms and a direct simulation."""

import numpy as np
import pytest
from scipy import stats

from solderlife.life.forecast.remaining import Percentiles
from solderlife.life.forecast.spares import Risk, chance_in_a_year, fleet_failures


def test_without_a_shared_error_the_count_is_binomial():
    said, law = fleet_failures({"a": [Risk(0.2)] * 500})[0], stats.binom(500, 0.2)
    assert (said.low, said.median, said.spares) == pytest.approx(law.ppf([0.1, 0.5, 0.9]), rel=0.04)
    assert law.cdf(said.high) - law.cdf(said.low - 1) == pytest.approx(0.8, abs=0.05)


@pytest.mark.parametrize(("shape", "error"), [(6, 1.0), (8, 0.15), (2, 0.5)])
def test_the_bounds_hold_for_survivors_that_share_an_error(shape, error):
    random = np.random.default_rng(shape)
    now = random.uniform(0.2, 0.9, 200)
    damages = np.column_stack((now, now + 0.1))
    errors = np.exp(error * stats.norm.ppf((np.arange(2000) + 0.5) / 2000))[:, None, None]
    hazards = (damages / errors) ** shape
    alive = np.exp(-hazards).mean(axis=0)
    risks = [Risk(1 - later / first, 1 - first, shape, error) for first, later in alive]
    counts = (random.exponential(size=(2000, 200)) < np.diff(hazards)[..., 0]).sum(axis=1)
    said = fleet_failures({"a": risks})[0]
    assert ((said.low <= counts) & (counts <= said.high)).mean() == pytest.approx(0.8, abs=0.04)
    assert (counts <= said.spares).mean() >= 0.88 and (counts < said.spares).mean() <= 0.92
    assert fleet_failures({"a": risks[::-1]})[0] == said


def test_sure_failures_are_counted_and_an_empty_fleet_has_none():
    risks = [Risk(1.0)] * 3 + [Risk(1.0, 1.0, 6, 1), Risk(0.0, 0.0, 6, 1)]
    said, designs = fleet_failures({"a": risks, "b": [Risk(0.0)]})
    assert (said.units, said.low, said.high, said.spares, designs["b"].spares) == (6, 4, 4, 4, 0)
    assert fleet_failures({})[0].spares == 0


@pytest.mark.parametrize("horizon_days", [30, 365, 3650])
@pytest.mark.parametrize("median_days", [200, 1500, 6000])
def test_another_horizon_is_carried_over_to_a_year(horizon_days, median_days):
    life = stats.lognorm(1.0, scale=median_days)
    days = Percentiles(*life.ppf([0.1, 0.5, 0.9]))
    found = chance_in_a_year(days, horizon_days, life.cdf(horizon_days))
    assert found == pytest.approx(life.cdf(365), rel=1e-6)
