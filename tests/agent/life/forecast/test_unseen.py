"""Equipment whose readings stop at night."""

import numpy as np
import pytest
from msgspec.structs import replace

from solderlife.core.series import DAY_S
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.temperature.model.network import Model
from solderlife.life.temperature.model_folder import load_model
from support.contract import check_contract
from support.temperatures import channel, summary

TIMES = 19_000 * DAY_S + np.arange(0, 40 * DAY_S, 900.0)
HOUR = TIMES % DAY_S / 3600
#: On from 6 to 20 h, in a cool hall. By day its load ripples.
CELSIUS = 15 + np.interp(HOUR, [6, 7, 20, 22], [0, 1, 1, 0]) * (45 + 3 * np.sin(TIMES / 2000))
DAYTIME = (HOUR >= 8) & (HOUR <= 18)


def sharp(rows, **options):
    """With no scatter and no model error, only the usage is left to make the bounds."""
    model = load_model()
    model = Model(replace(model.card, weibull_shape=200.0, model_error=0.0), model.onnx)
    stage = TemperatureChannel("cabinet", model, **options)
    stage.feed(TIMES[rows], CELSIUS[rows])
    return stage.summary().plain()


@pytest.mark.parametrize("gap_seconds", [None, 3600, DAY_S])
def test_the_nights_are_reported_and_the_whole_log_s_answer_is_inside_the_bounds(gap_seconds):
    whole, seen = sharp(slice(None)), sharp(DAYTIME, gap_seconds=gap_seconds)
    assert seen["damage"] < whole["damage"] / 3
    assert seen["rul_days"]["p10"] < whole["rul_days"]["p50"] < seen["rul_days"]["p90"]
    assert seen["pauses"] == 39 and (seen["gaps"] == 39 or gap_seconds == DAY_S)
    assert "unseen_cold" in seen["forecast_caveats"]


@pytest.mark.parametrize("hours", [1, 3])
def test_a_coarse_log_has_no_gaps_but_its_missing_nights_show(hours):
    coarse = HOUR % hours == 0
    late = np.random.default_rng(0).uniform(0, 90, coarse.sum())
    found = summary(CELSIUS[coarse], TIMES[coarse] + late)
    assert (found["gaps"], found["pauses"]) == (0, 0)
    assert "unseen_cold" not in found["forecast_caveats"]
    assert sharp(coarse & (HOUR >= 6) & (HOUR <= 21))["pauses"] == 39


def test_gap_seconds_excuses_a_silence_only_if_the_reading_came_back_unchanged():
    assert summary(40 + HOUR[DAYTIME], TIMES[DAYTIME], gap_seconds=DAY_S)["gaps"] == 39
    steady = 40 + 0.5 * (np.arange(DAYTIME.sum()) % 2)
    found = summary(steady, TIMES[DAYTIME], gap_seconds=DAY_S)
    assert (found["coverage"], found["pauses"]) == (1, 39)


def test_any_batches_and_restores_give_the_same_forecast():
    rows = np.flatnonzero(DAYTIME)[:500]
    found = check_contract(lambda: channel(gap_seconds=DAY_S), TIMES[rows], CELSIUS[rows], rounds=2)
    assert "unseen_cold" in found["forecast_caveats"]
