import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.contract import check_contract
from support.temperatures import START, channel, noisy_days, stamps, summary

YEAR_2099 = 4_070_908_800.0
FIGURES = ("samples", "half_cycles", "damage", "creep_strain", "min", "max", "last_time")


def figures(result):
    return {key: result[key] for key in FIGURES}


@pytest.mark.parametrize(
    ("value", "reason"),
    [
        (np.nan, "not_a_number"),
        (np.inf, "not_a_number"),
        (-127, "fault_value"),
        ((-196.6 - 32) / 1.8, "fault_value"),
        (-252, "fault_value"),
        (-99.9, "fault_value"),
        ((-99 - 32) / 1.8, "fault_value"),
        (999, "fault_value"),
        (1023.75, "fault_value"),
        (1e300, "impossible_value"),
        (-150, "impossible_value"),
        (85.0, "spike"),
        (0.0, "spike"),
        (131.0, "spike"),
    ],
)
@pytest.mark.parametrize("place", [1, 2, 200])
def test_a_bad_value_leaves_no_mark(value, reason, place):
    times, values = noisy_days(0.5, step_s=10)
    values[:400] = 40 + 0.01 * np.arange(400)
    dirty = summary(np.insert(values, place, value), np.insert(times, place, times[place] - 5))
    assert dirty["rejected"] == {reason: 1}
    assert figures(dirty) == figures(summary(values, times))


def test_the_power_up_value_is_dropped_at_the_start_and_after_an_outage():
    assert summary([85.0, 22, 22.1, 22])["max"] == 22.1
    times = np.append(stamps(5), stamps(4) + 86_400)
    assert summary([40, 40, 40.1, 40, 40, 85.0, 22, 22, 22], times)["rejected"] == {"spike": 1}


@pytest.mark.parametrize(
    ("values", "step_s"),
    [
        ([20, 20, 20, 120, 120, 120, 20, 20], 1),  # a real step
        ([20, 20, 50, 85, 120, 120], 1),  # a ramp through 85
        ([84.8, 84.9, 85.0, 84.9, 84.8], 1),
        ([-70, -73, -80, -89], 3600),
        ([-40, 125] * 6, 60),  # every sample a turning point
        ([20, 20, 20, 60, 20, 20], 3600),  # on for an hour
        ([85.0, -40, -40, 85.0, 85.0, -40], 900),
        ([2.2, 2.2, 2.2, 0.0, 2.2], 3600),
    ],
)
def test_real_changes_pass(values, step_s):
    result = summary(values, stamps(len(values), step_s))
    assert (result["samples"], result["rejected"]) == (len(values), {})


def test_a_jump_at_the_very_end_is_pending_until_the_next_sample():
    stage = channel()
    stage.feed(stamps(4, 1), [20, 20, 20, 90])
    assert (stage.summary().pending, stage.summary().max) == (1, 20)
    stage.feed([START + 4], [90])
    assert (stage.summary().pending, stage.summary().max) == (0, 90)


def test_spikes_can_be_kept():
    assert summary([20, 20, 20, 90, 20, 20], spikes=False)["max"] == 90


@pytest.mark.parametrize("stamp", [0.0, 12.0, YEAR_2099, START + 30 * 86_400, np.nan, 1e18])
@pytest.mark.parametrize("place", [0, 1, 3, 100])
def test_one_wrong_stamp_does_not_poison_a_channel(stamp, place):
    times, values = noisy_days(0.3)
    dirty = summary(np.insert(values, place, 50), np.insert(times, place, stamp))
    assert sum(dirty["rejected"].values()) == 1
    assert figures(dirty) == figures(summary(values, times))


def test_a_far_stamp_at_the_end_is_not_believed():
    times, values = noisy_days(0.3)
    dirty = summary(np.append(values, 50), np.append(times, YEAR_2099))
    assert figures(dirty) == figures(summary(values, times))


def test_shared_stamps_count_but_a_stream_sent_twice_counts_once():
    times, values = noisy_days(0.3)
    times = np.repeat(times[::3], 3)
    once = summary(values, times)
    twice = summary(np.tile(values, 2), np.tile(times, 2))
    assert once["samples"] == len(values)
    assert twice["rejected"] == {"out_of_order": len(values)}
    assert figures(twice) == figures(once)


def test_coverage_is_the_observed_share_of_the_time():
    times = stamps(1001)
    kept = (times <= times[300]) | (times >= times[550])
    result = summary(np.full(kept.sum(), 30.0), times[kept])
    assert (result["gaps"], result["coverage"]) == (1, pytest.approx(0.75))
    disconnected = summary(np.where(kept, 30.0, -127), times)
    assert disconnected["coverage"] == result["coverage"]
    assert summary(np.full(kept.sum(), 30.0), times[kept], gap_seconds=1e5)["coverage"] == 1


def test_a_slower_rate_is_soon_no_longer_a_gap():
    times = np.append(stamps(100, 1), stamps(1000, 600) + 700)
    assert summary(np.full(len(times), 30.0), times)["gaps"] <= 4


steps = st.sampled_from([0, 1, 1, 60, 60, 60, 900, -120, 1e4, 1e6, -1e6, 3e9, -START])
readings = st.sampled_from([20, 20, 20.5, 21, 22, 40, 85, 0, 120, -127, np.nan])


@settings(max_examples=60)
@given(st.lists(st.tuples(steps, readings), max_size=30))
def test_every_sample_is_accounted_for_however_it_is_batched(samples):
    moves, values = np.array(samples).reshape(-1, 2).T
    lasting = np.where(np.abs(moves) < 1e9, moves, 0)
    times = START + np.cumsum(lasting) + (moves - lasting)
    result = check_contract(channel, times, values, rounds=1, cuts=8)
    assert result["samples"] + sum(result["rejected"].values()) + result["pending"] == len(samples)
    assert 0 <= result["coverage"] <= 1
    assert 0 <= result["damage"] < 1
