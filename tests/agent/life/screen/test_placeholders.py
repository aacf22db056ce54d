"""Placeholders of any value, the records that look like them, and time that was not observed."""

import msgspec
import numpy as np
import pytest

from solderlife.life.screen import Tally, TemperatureScreen
from support.contract import check_contract
from support.sensor_cases import FAULTS, HONEST
from support.temperatures import channel, stamps, summary

DAY = 86_400
FIGURES = ("samples", "damage", "min", "max", "coverage", "observed_days", "rul_days")


def days(count, step_s=300.0, mean=35.0):
    times = stamps(int(count * DAY / step_s), step_s)
    return times, np.round(mean + 9 * np.sin(2 * np.pi * (times - times[0]) / DAY), 1)


def figures(found):
    return {key: found[key] for key in FIGURES}


@pytest.mark.parametrize("seed", range(8))
def test_any_value_that_recurs_by_jumps_counts_as_if_it_had_not_been_sent(seed):
    random = np.random.default_rng(seed)
    times, values = days(2)
    value = round(35 + random.choice([-1, 1]) * random.uniform(14, 70), 2)
    wrong = random.random(len(times)) < random.uniform(0.15, 0.5)
    found = summary(np.where(wrong, value, values), times)
    assert figures(found) == figures(summary(values[~wrong], times[~wrong]))
    assert f"ignore_values = [{value:g}]" in found["health_cause"] or "spike" in found["rejected"]


def test_a_placeholder_within_the_true_range_is_dropped_only_where_it_is_jumped_to():
    times, values = days(2, mean=5.0)
    wrong = (np.arange(len(times)) % 7 >= 5) & (values > 4)
    found = summary(np.where(wrong, 0.0, values), times)
    assert 0.0 in values and figures(found) == figures(summary(values[~wrong], times[~wrong]))


@pytest.mark.parametrize("step_s", [1, 60, 1800])
@pytest.mark.parametrize("levels", [(25, 85), (85, 25), (0, 60), (20, 22, 60, 22), (4, 0)])
def test_a_typed_wave_stays_whole(levels, step_s):
    values = np.tile(np.repeat(levels, 100), 12)
    found = summary(values, stamps(len(values), step_s))
    assert (found["samples"], found["rejected"]) == (len(values), {})
    assert found["damage"] == summary(values, stamps(len(values), step_s), spikes=False)["damage"]
    assert found["health"] == "ok" or step_s == 1800  # days at one value look like a stuck sensor


def test_typed_corners_that_share_a_stamp_stay_whole():
    values, times = np.tile([25, 25, 85, 85], 10), np.repeat(stamps(21, 1800), 2)[1:-1]
    assert summary(values, times)["rejected"] == {}


def test_a_ramp_into_a_sensors_limit_stays_whole():
    times, values = days(1, 60)
    ramps = np.tile(np.r_[np.zeros(60), 0:130:5, 130:0:-5], 13)[: len(times)]
    assert summary(np.minimum(values + ramps, 125), times)["rejected"] == {}


def test_where_it_is_unsure_it_keeps_the_samples_and_names_the_value_and_the_setting():
    """A timed oven that is read each hour looks just like a placeholder."""
    times, values = days(6, 3600)
    oven = np.arange(len(times)) % 24 >= 16
    values[oven] = 70.0
    found = summary(values, times)
    assert (found["rejected"], found["health"]) == ({}, "doubtful")
    assert "`ignore_values = [70]` or give --ignore-value 70." in found["health_cause"]
    assert summary(values, times, spikes=False)["health"] == "ok"
    ignored = summary(values, times, ignore_values=[70], spikes=False)
    assert ignored["rejected"] == {"ignored_value": oven.sum()}
    assert figures(ignored) == figures(summary(values[~oven], times[~oven]))


def test_a_rest_at_an_exact_room_temperature_is_kept():
    times, values = days(6, 3600, mean=60)
    values[np.arange(len(times)) % 24 > 13] = 20.0
    assert summary(values, times)["rejected"] == {}


def test_naming_the_value_ends_the_warning_of_a_running_channel():
    times, values = days(6, 3600)
    values[np.arange(len(times)) % 24 < 8] = 70.0
    before, after = channel(), channel(ignore_values=[70])
    before.feed(times[:120], values[:120])
    after.restore(before.save())
    after.feed(times[120:], values[120:])
    assert (before.summary().health, after.summary().health) == ("doubtful", "ok")


@pytest.mark.parametrize("step_s", [60, 3600])
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("twin", [lambda c: 10 * c, lambda c: 1.8 * c + 32])
def test_of_two_readings_at_one_stamp_the_scaled_one_is_dropped(twin, order, first, step_s):
    times, values = stamps(200, step_s), np.round(14 + 9 * np.sin(np.arange(200) / 15), 1)
    pairs = np.column_stack([values, twin(values)])[:, ::order].ravel()
    ends = slice(first, -1 if order == 1 else None)  # the very last has nothing to return to
    found = summary(pairs[ends], np.repeat(times, 2)[ends])
    assert (found["min"], found["max"], found["health"]) == (5, 23, "losing")
    assert "two scales" in found["health_cause"]


@pytest.mark.parametrize("dead_days", [1.5, 8.7])
def test_the_time_of_a_stopped_sensor_is_a_gap(dead_days):
    times, values = days(20, 900)
    start, count = 500, int(dead_days * 96)
    values[start : start + count] = values[start]
    found = check_contract(channel, times, values, rounds=2, cuts=25)
    live = np.r_[: start + 1, start + count : len(times)]
    clean = summary(values[live], times[live])
    for key in ("gaps", "gap_seconds", "coverage", "observed_days"):
        assert found[key] == pytest.approx(clean[key])
    assert found["damage_per_day"] == pytest.approx(clean["damage_per_day"], rel=0.1)


def test_a_record_that_opens_stopped_has_a_gap_once_it_moves():
    times, values = days(6, 900)
    values[:288] = 34.8
    found = check_contract(channel, times, values, rounds=2, cuts=10)
    assert (found["gaps"], found["gap_seconds"]) == (1, 3 * DAY)
    assert found["observed_days"] == pytest.approx(3, abs=0.02)


def test_a_sensor_that_stops_after_two_years_can_be_saved():
    times, values = days(760, 3 * 3600)
    values[-100:-20] = values[-100]
    found = check_contract(channel, times, values, rounds=1, cuts=3)
    assert found["observed_days"] == pytest.approx(760 - 82 / 8)


def test_gap_seconds_excuses_silence_but_not_rejected_readings():
    times, values = days(1, 60)
    values[600:660] = np.nan
    found = check_contract(lambda: channel(gap_seconds=DAY), times, values, rounds=2, cuts=80)
    assert (found["gaps"], found["gap_seconds"]) == (1, 61 * 60)
    silent = np.isfinite(values)
    assert summary(values[silent], times[silent], gap_seconds=DAY)["gaps"] == 0


def screened_in_pieces(times, values, cuts):
    screen, rejected, accepted = TemperatureScreen(), Tally(), []
    for piece in zip(np.split(times, cuts), np.split(values, cuts), strict=True):
        accepted += screen.feed(*piece, rejected, spikes=True)[0].tolist()
        screen = msgspec.msgpack.decode(msgspec.msgpack.encode(screen), type=TemperatureScreen)
    return accepted, rejected, screen


@pytest.mark.parametrize("kind", FAULTS | HONEST)
def test_any_split_leaves_the_screen_in_one_state(kind, seed=0):
    random = np.random.default_rng(seed)
    times, values, _ = (FAULTS | HONEST)[kind](random)
    jump = int(np.abs(np.diff(values)).argmax())
    cuts = np.r_[random.integers(0, len(times), 30), max(jump - 3, 0) : jump + 12]
    assert screened_in_pieces(times, values, np.sort(cuts)) == screened_in_pieces(times, values, [])
