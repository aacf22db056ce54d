import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from solderlife.core.errors import InputError
from solderlife.life.charge_time import (
    STAGES,
    ChargeTimeChannel,
    read_baseline,
    write_baseline,
)
from solderlife.life.charge_time.generator import Scenario, simulate
from solderlife.life.charge_time.health.baseline import learn
from solderlife.life.charge_time.saving import Queue
from solderlife.life.charge_time.stages.onset import CusumCheckpoint, thin
from solderlife.monitoring.linking import linked
from support import temperatures
from support.charging import healthy, ramp, seconds, stamps, warned, watch
from support.contract import check_contract


def short(**options):
    return ChargeTimeChannel("joint", baseline_periods=20, **options)


@pytest.mark.parametrize("tick_s", [0, 7e-7])
def test_batches_and_restarts_change_nothing(tick_s):
    run = simulate(Scenario(readings=1500, crack_at=0.3, rise_at=0.7, tick_s=tick_s), seed=1)
    summary = check_contract(short, run.times, run.values, rounds=2, cuts=40)
    assert summary["stage"] == "failure"


def test_a_failure_while_learning_is_the_same_at_every_cut():
    values = np.concatenate([np.full(15, np.nan), healthy(70), np.zeros(45)])
    assert check_contract(short, stamps(130), values, every_cut=True)["stage"] == "failure"


@pytest.mark.parametrize("circuit", [{}, {"tick_s": 7e-7}, {"noise": 0}])
def test_seconds_microseconds_and_ticks_agree(circuit):
    scenario = Scenario(readings=2000, crack_size=0.06, **circuit)
    values = simulate(scenario, seed=2).values
    reference = watch(values).summary().plain()
    assert reference["stage"] == "failure"
    for other in (values * 1e6, np.round(values / scenario.tick_s)):
        summary = watch(other).summary().plain()
        assert summary["pcmd"] == pytest.approx(reference["pcmd"], rel=1e-6)
        for key in ("stage", "crack_initiation_time", "crack_detected_time", "failure_time"):
            assert summary[key] == reference[key]


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.floats(), st.sampled_from([0, 1e-3, 1]), st.integers(1, 90)), max_size=8)
)
@pytest.mark.filterwarnings("error")
def test_any_readings_give_a_finite_index_and_stages_in_order(pieces):
    channel, reached = ChargeTimeChannel("joint", baseline_periods=10), 0
    times = iter(stamps(2000))
    for level, noise, count in [*pieces, *pieces]:
        with np.errstate(all="ignore"):
            values = level * (1 + noise * (healthy(count) - 1000))
        trace = channel.feed([next(times) for _ in values], values)
        assert np.isfinite(trace.index).all()
        assert STAGES.index(channel.stage) >= reached
        reached = STAGES.index(channel.stage)
    json.dumps([channel.summary().plain(), channel.details()[:3]], allow_nan=False)


def test_the_state_stays_small_and_the_baseline_is_written_once():
    channel = watch(healthy(700))
    before = channel.save()
    channel.feed(stamps(5000)[700:], healthy(4300, seed=1))
    after = channel.save()
    assert after["baseline"] == before["baseline"]
    assert sum(len(part) for name, part in after.items() if part != before[name]) < 5000


def test_the_record_for_dating_a_crack_is_bounded():
    marks = []
    for period in range(40_000):
        marks.append(CusumCheckpoint(period, 0.0, []))
        marks = thin(marks) if period % 64 == 0 else marks
    periods = np.array([mark.period for mark in thin(marks)])
    assert len(periods) < 115
    assert periods[0] == 0
    assert (np.diff(periods) <= np.maximum((periods[-1] - periods[:-1]) / 4, 1)).all()


def test_a_long_queue_rewrites_only_its_ends():
    queue, rows = Queue("q", 1), np.arange(80_000.0)[:, None]
    queue.add(rows[:5000])
    for first in range(5000, 80_000, 250):
        before = queue.save()
        queue.add(rows[first : first + 250])
        queue.take(250)
        parts = queue.save()
        assert sum(part != before.get(name) for name, part in parts.items()) <= 4
        queue = queue.restored(parts)
    np.testing.assert_array_equal(queue.rows, rows[-5000:])


def test_rows_saved_without_a_reference_column_are_widened():
    old = Queue("healthy", 3)
    old.add(np.ones((300, 3)))
    rows = Queue("healthy", 4).restored(old.save()).rows
    np.testing.assert_array_equal(rows, [[1, 1, 1, np.nan]] * 300)


def test_relearning_takes_the_new_level_as_healthy_and_keeps_the_record():
    channel = watch(healthy(1200) + 30 * ramp(1200, 800, 801))
    cracked = channel.summary().plain()
    channel.relearn()
    assert (channel.stage, channel.summary().pcmd) == ("learning", None)
    channel.feed(stamps(2400)[1200:], healthy(1200, seed=1) + 30)
    summary = channel.summary().plain()
    assert (summary["stage"], summary["crack_initiation_time"]) == ("strain_accumulation", None)
    assert summary["relearnt"][0]["crack_initiation_time"] == cracked["crack_initiation_time"]


@pytest.fixture(scope="module")
def baseline():
    return learn(healthy(1000, seed=1))


def test_a_baseline_file_judges_from_the_first_period(baseline, tmp_path):
    write_baseline(tmp_path / "b.json", baseline)
    values = healthy(600) + 20 * ramp(600, 300, 301)
    summary = watch(values, baseline=read_baseline(tmp_path / "b.json")).summary().plain()
    assert summary == watch(values, baseline=baseline).summary().plain()
    assert (summary["baseline"]["source"], summary["baseline"]["periods"]) == ("file", 100)
    assert seconds(summary["crack_initiation_time"]) == pytest.approx(300, abs=15)
    assert summary["warnings"] == []


def test_a_baseline_of_another_circuit_or_unit_is_pointed_out(baseline):
    assert warned(watch(healthy(600) * 1.05, baseline=baseline), "another circuit")
    assert warned(watch(healthy(900) * 1e3, baseline=baseline), "another unit")


def test_only_a_changed_baseline_file_replaces_the_saved_baseline(baseline):
    channel = watch(healthy(200), baseline=baseline)
    channel.relearn()
    same = short(baseline=baseline)
    same.restore(channel.save())
    assert same.stage == "learning"
    changed = short(baseline=learn(healthy(100) + 50))
    changed.restore(channel.save())
    assert changed.summary().plain()["baseline"]["level"] == pytest.approx(1050, abs=1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 2', "upgrade solderlife"),
        ("solderlife baseline", "something else", "not a solderlife baseline"),
        ("{", "", "not a solderlife baseline"),
        ('"scatter": ', '"scatter": -', "not above 0"),
        ('"spread": [', '"spread": [1, ', "incomplete"),
        ('"axes": [', '"axes": ["x", ', "damaged"),
        ('"axes": [', '"axes": [' + "[" * 200_000, "solderlife baseline"),
    ],
    ids=range(7),
)
def test_a_bad_baseline_file_is_refused(baseline, tmp_path, old, new, message):
    path = tmp_path / "b.json"
    write_baseline(path, baseline)
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        read_baseline(path)


@pytest.mark.parametrize(
    ("stage", "left", "words"),
    [
        ("crack_propagation", 0.8, "still sees 80% of the life"),
        ("failure", 0.3, "has failed"),
        ("crack_propagation", 0.2, None),
        ("strain_accumulation", 0.9, None),
    ],
)
def test_a_joint_warns_when_the_two_streams_disagree(stage, left, words):
    temperature = replace(temperatures.channel().summary(), damage=1 - left)
    joint = linked(
        replace(short().summary(), stage=stage, temperature_channel="board"), temperature
    ).joint
    assert (joint.stage, joint.rul) == (stage, pytest.approx(left))
    assert words in joint.warning if words else joint.warning is None
