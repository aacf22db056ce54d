import numpy as np
import pytest

from solderlife.life.charge_time import ChargeTimeChannel
from solderlife.life.charge_time.pairing import LEAD_SAMPLES, Pairing
from support.charging import healthy, ramp, seconds, stamps, warned, watch

COUNT = 3000
CYCLING_C = 40 + 30 * np.sin(np.arange(COUNT) / 60)


def at(celsius):
    return healthy(len(celsius)) + 1.5 * (celsius - 40) - 0.004 * (celsius - 40) ** 2


def paired():
    return ChargeTimeChannel("joint", baseline_periods=60, temperature_channel="board")


def test_the_dependence_is_learnt_and_removed():
    channel = watch(at(CYCLING_C), CYCLING_C)
    summary = channel.summary().plain()
    assert (summary["stage"], summary["compensated"]) == ("strain_accumulation", True)
    assert summary["baseline"]["scatter"] == pytest.approx(2, rel=0.1)
    assert channel.details().compensation.coefficients[0] == pytest.approx(1.5, rel=0.05)


def test_a_crack_far_smaller_than_the_temperature_effect_shows_only_when_compensated():
    values = at(CYCLING_C) + 8 * ramp(COUNT, 1500, 3000)
    assert watch(values).stage == "strain_accumulation"
    summary = watch(values, CYCLING_C).summary().plain()
    assert 1500 < seconds(summary["crack_detected_time"]) < 2400


@pytest.mark.parametrize("swing_k", [0, 1, 10])
def test_the_first_hot_day_is_no_crack(swing_k):
    celsius = 25 + swing_k * np.sin(np.arange(COUNT) / 60) + 60 * ramp(COUNT, 1000, 1400)
    assert watch(at(celsius)).stage != "strain_accumulation"
    channel = watch(at(celsius), celsius)
    assert channel.stage == "strain_accumulation"
    assert warned(channel, "outside the")


def test_a_dead_sensor_causes_no_crack_and_hides_no_open():
    values = at(CYCLING_C)
    channel = watch(values, CYCLING_C[:1000])
    assert channel.stage == "strain_accumulation"
    assert warned(channel, "no temperature")
    values[2500:] = np.nan
    assert watch(values, CYCLING_C[:1000]).stage == "failure"


def test_a_baseline_without_its_temperature_says_so():
    channel = watch(healthy(800), np.empty(0))
    assert not channel.summary().compensated
    assert warned(channel, "learnt without temperature")


@pytest.mark.parametrize("seed", range(3))
def test_any_interleaving_with_restarts_gives_the_same_bits(seed):
    times, values = stamps(COUNT, 10), at(CYCLING_C) + 20 * ramp(COUNT, 1500, 3000)
    sensor = np.flatnonzero((np.arange(COUNT) % 3 == 1) & (abs(np.arange(COUNT) - 1000) > 50))
    whole = paired()
    whole.feed_temperature(times[sensor], CYCLING_C[sensor])
    expected = np.append(whole.feed(times, values).index, whole.finish().index)

    random = np.random.default_rng(seed)
    streams = [
        np.split(rows, np.sort(random.integers(0, len(rows), 15)))
        for rows in (np.arange(COUNT), sensor)
    ]
    order = [0] * 16 + [1] * 16
    channel, found = paired(), []
    for stream in random.permutation(order) if seed else order:
        rows = streams[stream].pop(0)
        feed = channel.feed_temperature if stream else channel.feed
        found.append(feed(times[rows], (CYCLING_C if stream else values)[rows]).index)
        channel.summary().plain()
        parts, channel = channel.save(), paired()
        channel.restore(parts)
    np.testing.assert_array_equal(np.concatenate([*found, channel.finish().index]), expected)
    assert channel.summary() == whole.summary()
    assert channel.stage == "crack_propagation"


def test_temperature_is_interpolated_but_not_across_an_outage():
    pairing = Pairing()
    sensor = np.append(np.arange(0, 1000, 100.0), 5000)
    pairing.add_samples(sensor, sensor / 100)
    pairing.readings.add(
        np.column_stack([np.array([-500.0, 50, 875, 3000, 5000, 5001]), np.ones(6)])
    )
    np.testing.assert_array_equal(pairing.release()[:, 2], [np.nan, 0.5, 8.75, np.nan, 50])
    assert len(pairing.readings) == 1


def test_neither_stream_piles_up_when_the_other_stops():
    times = np.arange(LEAD_SAMPLES + 500.0)
    pairing = Pairing()
    pairing.add_samples(times, times)
    pairing.release()
    assert len(pairing.samples) < LEAD_SAMPLES + 20
    pairing = Pairing()
    pairing.readings.add(np.column_stack([times, times]))
    assert len(pairing.release()) == len(times)
    pairing.readings.add(np.column_stack([times[-1:] + 1, times[-1:]]))
    assert len(pairing.release()) == 1


@pytest.fixture
def short_lead(monkeypatch):
    monkeypatch.setattr("solderlife.life.charge_time.pairing.LEAD_SAMPLES", 500)


def test_a_crack_hidden_by_temperatures_far_ahead_is_not_dated_late_in_silence(short_lead):
    times, values = stamps(COUNT), at(CYCLING_C) + 12 * ramp(COUNT, 1200, 1400)
    summaries = []
    for size in (2400, 70):
        channel = paired()
        for start in (0, 300):
            channel.feed_temperature(times[start:][:300], CYCLING_C[start:][:300])
            channel.feed(times[start:][:300], values[start:][:300])
        channel.feed_temperature(times[600:], CYCLING_C[600:])
        for start in range(600, COUNT, size):
            channel.feed(times[start:][:size], values[start:][:size])
            channel.restore(channel.save())
        summaries.append(channel.summary().plain())
    assert seconds(summaries[0]["crack_initiation_time"]) > 2000
    assert warned(channel, "may have begun earlier")
    assert summaries[0] == summaries[1]


@pytest.mark.parametrize("readings_first", [True, False])
def test_one_whole_log_after_the_other_gets_a_warning(short_lead, readings_first):
    channel = paired()
    steps = [(channel.feed_temperature, CYCLING_C), (channel.feed, at(CYCLING_C))]
    for feed, values in steps[::-1] if readings_first else steps:
        feed(stamps(COUNT), values)
    assert warned(channel, "not one after the other")


def test_an_outage_long_before_a_crack_does_not_put_its_date_in_doubt():
    celsius = CYCLING_C.copy()
    celsius[800:1100] = np.nan
    channel = watch(at(CYCLING_C) + 12 * ramp(COUNT, 2200, 2300), celsius)
    assert seconds(channel.summary().crack_initiation_time) == pytest.approx(2200, abs=100)
    assert warned(channel, "300 readings had no temperature")
    assert not warned(channel, "may have begun earlier")
