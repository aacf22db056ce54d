import json
import runpy
from datetime import UTC, datetime
from pathlib import Path

import msgspec
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solderlife.core.series import DAY_S
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.forecast import CAVEATS, FirstFailure, Member, Usage, span_words
from solderlife.life.forecast.damage_rate import DRIFT_SPREAD, block_variance
from solderlife.life.forecast.scatter import scatter
from solderlife.life.temperature.model_folder import load_model

START = 1.7e9


def ask(daily, online=None, initial=0.0, shape=4.0, error=0.4, fan=False, horizon_days=365):
    """One sample and one closed half-cycle a day."""
    daily = np.append(0.0, daily)
    online = np.append(True, np.ones(len(daily) - 1, bool) if online is None else online)
    days = np.flatnonzero(online)
    times, damage = START + days * DAY_S, daily[online].cumsum()
    usage = Usage()
    usage.feed(times, (np.diff(days, prepend=0) == 1) * DAY_S, times, damage)
    joint = Member(usage, initial + max(damage[-1], 0), initial, shape, error, "chip", 1)
    forecast = FirstFailure([joint], times[-1])
    if fan:
        return (curves := forecast.fan(alone=0)) and curves._asdict()
    return msgspec.to_builtins(forecast.outlook(horizon_days))


def quantiles(keys):
    return np.array([keys["rul_days"][name] for name in ("p10", "p50", "p90")])


@pytest.mark.parametrize("shape", [0.5, 4, 200])
def test_without_model_error_the_scatter_is_weibull(shape):
    damage = np.array([0.01, 0.7, 5]) ** (1 / shape)
    np.testing.assert_allclose(scatter(shape, 0).hazard(damage), damage**shape, rtol=1e-6)


@pytest.mark.parametrize(
    ("shape", "error", "initial"), [(4, 0.4, 0), (4, 0.4, 1.5), (8, 0, 0.7), (1, 1, 0), (200, 0, 0)]
)
def test_steady_usage_agrees_with_drawing_joints(shape, error, initial):
    keys = ask(np.full(730, 1e-4), initial=initial, shape=shape, error=error, horizon_days=3000)
    random = np.random.default_rng(1)
    failure = random.weibull(shape, 400_000) * random.lognormal(0, error, 400_000)
    days = (failure - initial - 0.073) / 1e-4 / random.lognormal(0, DRIFT_SPREAD, 400_000)
    left = days[days > 0]
    np.testing.assert_allclose(quantiles(keys), np.quantile(left, [0.1, 0.5, 0.9]), rtol=0.03)
    assert keys["failure_probability"] == pytest.approx(np.mean(left < 3000), abs=0.01)
    b10_days = np.quantile(days, 0.1)
    assert ("past_b10" in keys["forecast_caveats"]) == (b10_days < 0) == (not keys["b10_date"])
    if b10_days > 0:
        date = datetime.fromisoformat(keys["b10_date"]).replace(tzinfo=UTC)
        assert (date.timestamp() - START) / DAY_S - 730 == pytest.approx(b10_days, rel=0.04)


def test_block_variance_is_the_limit_of_resampling():
    random = np.random.default_rng(2)
    daily = np.convolve(random.normal(size=94), np.ones(11), "valid")
    starts = random.integers(0, 84, (50_000, 6, 1))
    means = daily[(starts + np.arange(14)) % 84].mean(axis=(1, 2))
    assert block_variance(daily) == pytest.approx(means.var() * 84 * 6 / 5, rel=0.03)


@pytest.mark.parametrize(
    ("days", "caveats"),
    [
        (0, ["too_short"]),
        (2, ["too_short"]),
        (3, ["short_history", "few_half_cycles", "under_a_year"]),
        (28, ["under_a_year"]),
        (350, ["under_a_year"]),
        (365, []),
    ],
)
def test_it_says_what_the_history_lacks(days, caveats):
    keys = ask(np.full(days, 1e-4))
    assert keys["forecast_caveats"] == caveats
    assert (keys["rul_days"] is None) == (ask(np.full(days, 1e-4), fan=True) is None) == (days < 3)


def test_two_summers_are_not_a_years_seasons():
    summers = np.arange(500) % 365 < 135
    assert "under_a_year" in ask(np.full(500, 1e-4), summers)["forecast_caveats"]


def test_settling_creep_sets_no_pace():
    settling = 1e-5 + 1e-3 * np.exp(-np.arange(30.0) * 2)
    assert ask(settling)["damage_per_day"] == pytest.approx(1e-5, rel=0.01)


def test_an_outage_does_not_lengthen_the_life():
    online = (np.arange(200) < 50) | (np.arange(200) >= 150)
    with_gap, without = ask(np.full(200, 1e-4), online), ask(np.full(200, 1e-4))
    assert with_gap["damage_per_day"] == pytest.approx(without["damage_per_day"], rel=0.02)
    assert with_gap["rul_days"]["p50"] == pytest.approx(without["rul_days"]["p50"], rel=0.03)


def test_weekends_offline_may_be_rests_or_work():
    weekdays = np.arange(730) % 7 < 5
    low, _, high = quantiles(ask(np.full(730, 1e-4), weekdays, shape=200, error=0))
    assert low < (1 - 0.073) / 1e-4 < (1 - 0.052) / (1e-4 * 5 / 7) < high


def test_rough_usage_and_short_histories_widen_the_bounds():
    def width(daily):
        low, _, high = quantiles(ask(daily, shape=50, error=0))
        return high / low

    rough = np.random.default_rng(3).lognormal(-12, 2, 400)
    assert width(np.full(400, 1e-4)) < width(np.full(90, 1e-4)) < width(np.full(5, 1e-4))
    assert width(np.full(400, 1e-4)) * 1.2 < width(rough)


@pytest.mark.parametrize("phase", [0, 0.25, 0.5, 0.75])
def test_known_seasons_shape_the_coming_months(phase):
    daily = 1e-3 * (1 + 0.8 * np.cos(2 * np.pi * (np.arange(1000) / 365.25 + phase)))
    keys = ask(daily[:548], initial=0.9 - daily[:548].sum(), shape=200, error=0)
    assert keys["damage_per_day"] == pytest.approx(1e-3, rel=0.02)
    assert keys["rul_days"]["p50"] == pytest.approx((daily[548:].cumsum() < 0.1).sum(), rel=0.08)
    assert "usage_changed" not in keys["forecast_caveats"]


def test_a_rise_in_usage_is_followed_and_a_holiday_is_not():
    steady = np.full(700, 1e-5)
    risen, idle = ask(np.append(steady, [2e-4] * 28)), ask(np.append(steady, [0] * 21))
    assert "usage_changed" in risen["forecast_caveats"]
    assert risen["rul_days"]["p50"] < 1.3 * 0.9 / 2e-4
    assert idle["rul_days"]["p50"] < 1.3 * ask(steady)["rul_days"]["p50"]


def test_no_usage_is_over_a_century_and_a_spent_joint_has_no_days():
    idle = ask(np.zeros(100))
    assert span_words(idle["rul_days"]["p10"]) == "over 100 years"
    assert (idle["failure_probability"], idle["b10_date"], idle["damage_per_day"]) == (0, None, 0)
    spent = ask(np.full(100, 1e-3), initial=90, shape=8, error=0.1)
    assert (spent["rul_days"]["p90"], spent["failure_probability"]) == (0, 1)


@given(
    st.integers(3, 800),
    st.sampled_from([0, 1e-20, 1e-7, 1e-3, 10]),
    st.sampled_from([0, 0.5, 1, 3, 30, 100]),
    st.sampled_from([(0.2, 3), (0.2, 0), (4, 0.4), (200, 0), (200, 3)]),
)
@pytest.mark.filterwarnings("error")
def test_every_forecast_is_finite_and_in_order(days, scale, initial, card):
    random = np.random.default_rng(days)
    daily = scale * (random.lognormal(0, 2, days) - 0.3) * (random.random(days) < random.random())
    keys = ask(daily, None, initial, *card)
    curves = ask(daily, None, initial, *card, fan=True)
    json.dumps([keys, curves], allow_nan=False)
    low, middle, high = quantiles(keys)
    assert 0 <= low <= middle <= high
    assert 0 <= keys["failure_probability"] <= 1
    assert set(keys["forecast_caveats"]) <= set(CAVEATS)
    assert np.all(np.diff([curves[name] for name in ("p10", "p50", "p90")], axis=0) >= 0)
    assert np.all(np.diff(curves["failed"]) >= 0)


@pytest.mark.parametrize("period_days", [0.1, 1, 9])
def test_a_channel_foresees_the_damage_that_it_goes_on_to_count(period_days):
    times = np.arange(0, 40 * max(period_days, 0.5), period_days / 24) * DAY_S
    values = 70 + 25 * np.cos(2 * np.pi * times / DAY_S / period_days)
    channel, cut = TemperatureChannel("hot", load_model()), len(times) // 96 * 24
    channel.feed(times[:cut], values[:cut])
    early = channel.summary().plain()
    channel.feed(times[cut:], values[cut:])
    rate = (channel.summary().damage - early["damage"]) / (times[-1] - times[cut - 1]) * DAY_S
    assert early["damage_per_day"] == pytest.approx(rate, rel=0.25)


def test_the_fan_agrees_with_the_outlook():
    daily = np.full(400, 1e-4)
    keys, curves = ask(daily), ask(daily, fan=True)
    failed = np.interp(quantiles(keys), curves["days"], curves["failed"])
    np.testing.assert_allclose(failed, [0.1, 0.5, 0.9], atol=0.005)
    np.testing.assert_allclose(curves["p50"], 0.04 + 1e-4 * np.array(curves["days"]), rtol=0.01)


def test_the_bounds_hold_four_generated_lives_in_five():
    benchmark = runpy.run_path(Path(__file__).parents[4] / "benchmarks" / "forecast.py")
    assert 0.75 <= benchmark["coverage"](benchmark["SETTINGS"][0], 700, seed=1)["held"] <= 0.85


@pytest.mark.parametrize(
    ("days", "words"),
    [
        (0, "under a day"),
        (1.2, "1 day"),
        (45.4, "45 days"),
        (200, "7 months"),
        (725, "2.0 years"),
        (3650, "10 years"),
        (36_526, "over 100 years"),
    ],
)
def test_spans_in_words(days, words):
    assert span_words(days) == words
