"""Repeats, arrival times and alarms, without a broker."""

import math

import msgspec
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from solderlife.life.charge_time import ChargeTimeChannel
from solderlife.life.forecast.remaining import Percentiles
from solderlife.life.screen import Tally, Timeline
from solderlife.monitoring.config.schema import Alarms
from solderlife.monitoring.kinds import KINDS
from solderlife.service.tracking import arrivals
from solderlife.service.tracking.arrivals import Arrivals
from solderlife.service.tracking.repeats import Repeats
from support import temperatures

NOON = "2026-03-01T12:00:00Z"
T = 1_700_000_000.0


def restored(stage):
    return msgspec.msgpack.decode(msgspec.msgpack.encode(stage), type=type(stage))


def counted(messages, quantised=False, batch=1):
    """The (seconds, value) pairs that pass the repeats and the timeline, and the rejections."""
    repeats, timeline, rejected, passed = Repeats(quantised), Timeline(), Tally(), []
    for start in range(0, len(messages), batch):
        group = messages[start : start + batch]
        times, values = np.array([sample for message in group for sample in message], float).T
        opens = np.array([not place for message in group for place in range(len(message))])
        fresh = repeats.feed(T + times, values.copy(), opens, rejected)
        last = start + batch >= len(messages)
        times, values = timeline.feed(*fresh, rejected, final=last)
        passed += zip((times - T).tolist(), values.tolist(), strict=True)
        repeats = restored(repeats)
    return passed, rejected.counts


def singly(samples):
    return [[sample] for sample in samples]


def test_samples_that_share_a_stamp_count_and_their_repeats_do_not():
    messages = [[(0, 20)], [(0, 21)], [(1, 22), (1, 22)], [(1, 23)]]
    samples = [sample for message in messages for sample in message]
    assert counted(messages) == (samples, {})
    assert counted(messages * 2) == (samples, {"duplicate": 5})
    assert counted([m for message in messages for m in (message, message)])[0] == samples


def test_equal_quantised_readings_in_one_second_all_count():
    samples = [(number // 50, 100 + (number % 7 == 5)) for number in range(1000)]
    assert counted(singly(samples), quantised=True) == (samples, {})
    assert counted(singly(samples * 2), quantised=True)[0] == samples


def test_a_slow_quantised_source_sent_double_counts_once():
    samples = [(second, 100) for second in range(40)]
    doubled = [sample for sample in samples for _ in range(2)]
    assert counted(singly(doubled), quantised=True)[0] == samples


def test_wild_stamps_do_not_blind_it():
    samples = [(second, 20) for second in range(400)]
    wild = [[(1e8 + second, 0)] * (second % 10 == 9) + [(second, 20)] for second, _ in samples]
    assert counted([*wild, [samples[-1]]]) == (samples, {"time_outlier": 40, "duplicate": 1})


@given(
    st.lists(st.sampled_from([1, 10, 86_400]), min_size=1, max_size=60),
    st.lists(st.tuples(st.integers(1, 60), st.integers(1, 60)), max_size=4),
    st.integers(1, 30),
    st.booleans(),
)
def test_any_resending_in_any_batches_changes_nothing(steps, resends, batch, quantised):
    samples = [(int(time), number % 3) for number, time in enumerate(np.cumsum(steps))]
    sent = []
    for number, sample in enumerate(samples, 1):
        sent.append(sample)
        for at, back in resends:
            sent += samples[max(number - back, 0) : number] if at == number else []
    once = counted(singly(sent), quantised, 1)
    assert counted(singly(sent), quantised, batch) == once
    if len(sent) - len(samples) < 2 or not quantised:  # three equal readings are believed
        assert once[0] == samples


class Feed:
    """An unstamped source, first heard once a minute for half an hour."""

    def __init__(self, live=30):
        self.stage, self.out, self.now, self.waited = Arrivals(), ([], []), T, 0.0
        self.send(live, every_s=60)

    def send(self, count, every_s, late=False):
        for _ in range(count):
            self.wait(every_s, connected=not late)
            self.stage.add(self.now, self.waited, 20.0, late, self.out)

    def wait(self, seconds, connected=True):
        self.now += seconds
        self.waited += seconds * connected

    def steps(self):
        self.stage.tick(math.inf, self.out)
        return np.diff(self.out[0])


def test_live_samples_take_their_time_of_arrival():
    feed = Feed()
    feed.wait(7200)
    feed.send(3, every_s=60)
    assert feed.steps().tolist() == [60] * 29 + [7260, 60, 60]


@pytest.mark.parametrize("late, every_s", [(True, 1e-4), (False, 1e-4), (False, 0.02)])
def test_a_backlog_is_spread_over_the_outage(late, every_s):
    """From the broker's queue after the agent was away, or from a bridge while it was there."""
    feed = Feed()
    feed.wait(1)
    feed.wait(600 * 60, connected=not late)
    feed.send(600, every_s, late)
    feed.send(3, every_s=60)
    assert feed.steps() == pytest.approx(60, rel=0.01)
    assert feed.out[0][-1] == feed.now


def test_what_the_queue_dropped_is_a_gap():
    feed = Feed()
    feed.wait(1)
    feed.wait(86_400, connected=False)
    feed.send(100, 1e-4, late=True)
    assert sorted(feed.steps())[-2:] == pytest.approx([60, 86_400 - 99 * 60], abs=2)


def test_a_backlog_keeps_its_pace_when_the_clock_missed_the_outage():
    feed = Feed()
    feed.wait(1)
    feed.send(100, 1e-4, late=True)
    feed.send(1500, every_s=60)
    assert 53 < feed.steps().min() <= feed.steps().max() < 61
    assert feed.out[0][-1] == feed.now


def test_a_backlog_of_unknown_pace_is_no_shock():
    feed = Feed(live=0)
    feed.send(100, 1e-4, late=True)
    assert feed.steps() == pytest.approx(1)


def test_a_source_that_speeds_up_is_followed():
    feed = Feed()
    feed.send(3000, every_s=0.01)
    assert len(feed.stage.held) < 100
    assert feed.steps()[-100:] == pytest.approx(0.01, rel=0.1)


def test_an_endless_backlog_is_held_in_bounded_memory(monkeypatch):
    monkeypatch.setattr(arrivals, "MOST_HELD", 100)
    feed = Feed()
    feed.wait(1)
    feed.wait(1050 * 60, connected=False)
    feed.send(1050, 1e-4, late=True)
    assert len(feed.stage.held) == 50
    assert 40 < feed.steps().min() <= feed.steps().max() < 120


@given(st.lists(st.tuples(st.sampled_from([0, 0.01, 0.2, 5, 4000]), st.booleans()), max_size=80))
def test_ticks_and_restores_change_no_stamp(events):
    plain, disturbed = Feed(3), Feed(3)
    for pause_s, late in events:
        plain.send(1, pause_s, late)
        disturbed.stage.tick(disturbed.waited + pause_s / 2 * (not late), disturbed.out)
        disturbed.stage = restored(disturbed.stage)
        disturbed.send(1, pause_s, late)
    assert (plain.steps() > 0).all()
    assert disturbed.steps().tolist() == plain.steps().tolist()
    assert len(plain.out[0]) == len(events) + 3


def test_alarms_rise_at_the_threshold_and_clear_only_well_above_it():
    changes = KINDS["temperature"].alarm_changes
    limits, alarm, levels = (
        Alarms(0.5, 0.2, warning_days=100, critical_days=10),
        KINDS["temperature"].first_alarm,
        [],
    )
    new = temperatures.channel().summary()
    for p10 in (None, 101, 100, 119, None, 121, 110, 10, 11.9, 12.1):
        summary = replace(new, rul=0.9, rul_days=p10 and Percentiles(p10, 900, 900))
        alarm = [alarm, *changes(alarm, summary, limits, NOON)][-1]
        levels.append(alarm.level[0])
    assert "".join(levels) == "oowwwooccw"
    [worn] = changes(
        alarm, replace(new, rul=0.2, rul_days=Percentiles(500, 900, 900)), limits, NOON
    )
    assert (worn.level, worn.reasons) == ("critical", ("critical_rul", "warning_rul"))


def test_no_stage_is_skipped_when_one_batch_passes_several():
    changes = KINDS["charge-time"].alarm_changes
    failed = replace(ChargeTimeChannel("rc").summary(), stage="failure")
    alarms = changes(KINDS["charge-time"].first_alarm, failed, Alarms(), NOON)
    assert [alarm.level for alarm in alarms] == ["ok", "warning", "critical"]
    assert changes(alarms[-1], failed, Alarms(), NOON) == []
