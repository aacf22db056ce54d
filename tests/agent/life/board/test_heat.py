"""Heated parts against single joints that are given their exact temperature."""

from itertools import pairwise

import numpy as np
import pytest

from solderlife.core.errors import InputError
from solderlife.core.state import pack
from solderlife.life.board.heating import merger
from solderlife.life.board.heating.rise import first_order
from solderlife.views.verdict import verdict
from support.assemblies import board_channel, by_ref
from support.loads import MOSFET, drive, exact_rise, feed, write_heated
from support.temperatures import channel

MODEL = "r1206-sac305"
TIMES, SENSOR, CURRENT = drive(4.2, step_s=60, bursts_a_day=15)
SINK = SENSOR + 12 * np.sin(np.arange(len(TIMES)) / 90) ** 2
HEAT = [{"refs": ["Q1"]} | MOSFET, {"refs": ["U1"], "sensor": "sink"}]


@pytest.fixture
def board(tmp_path):
    def make(heat=HEAT, **parts):
        parts = {"Q1": MODEL, "U1": MODEL, "R1": MODEL} | parts
        return board_channel(write_heated(tmp_path / "b.toml", heat, **parts))

    return make


def alone(times, celsius):
    return feed(channel(spikes=False), times, celsius).summary()


def parts(stage):
    return by_ref(stage.summary().plain())


@pytest.mark.parametrize("ambient_c", [-30, 60])
def test_each_part_wears_as_a_joint_at_its_exact_temperature(board, ambient_c):
    sensor, sink = SENSOR + ambient_c - 20, SINK + ambient_c - 20
    stage = board(Q1={"model": MODEL, "offset_k": 5})
    found = parts(feed(stage, TIMES, sensor, current=CURRENT, sink=sink))
    exact = {"Q1": sensor + 5 + exact_rise(TIMES, CURRENT), "U1": sink, "R1": sensor}
    for ref, celsius in exact.items():
        assert found[ref]["damage"] == pytest.approx(alone(TIMES, celsius).damage, rel=0.005)
    assert stage.summary().health == "ok" and found["Q1"]["heat"] == MOSFET
    # A part that heats itself has a gradient, which the twin has not.
    days, true = found["Q1"]["rul_days"], alone(TIMES, exact["Q1"]).rul_days
    assert days["p90"] / days["p10"] > 1.02 * true.p90 / true.p10


def test_a_burst_between_two_samples_of_the_sensor_counts(board):
    times, sensor, current = drive(1, step_s=5)
    exact = alone(times, sensor + exact_rise(times, current)).damage
    changes = np.diff(current, prepend=-1) != 0
    for rows in slice(None), changes:
        stage = board([HEAT[0] | {"stale_seconds": 86_400}])
        stage.add_signal("current", times[rows], current[rows])
        stage.feed(times[::120], sensor[::120])
        assert parts(stage)["Q1"]["damage"] == pytest.approx(exact, rel=0.1)
        assert stage.summary().health == "ok"


@pytest.mark.parametrize("seed", range(3))
def test_no_order_of_arrival_and_no_restore_changes_the_result(board, seed):
    random = np.random.default_rng(seed)
    current, sensor = CURRENT.copy(), SENSOR.copy()
    current[1000:1500], current[70], sensor[[50, 3000]] = np.nan, 65_535, (np.nan, 240)
    sink_rows = np.r_[0:2000:7, 2600 : len(TIMES) : 7]
    streams = {"current": (TIMES - 20, current), "sink": (TIMES[sink_rows], SINK[sink_rows])}
    whole = board()
    for name, stream in streams.items():
        whole.add_signal(name, *stream)
    whole.feed(TIMES, sensor)

    stage, given = board(), dict.fromkeys(streams, 0)
    for start, end in pairwise([0, *np.sort(random.integers(0, len(TIMES), 6)), len(TIMES)]):
        for name, (times, values) in streams.items():
            until = TIMES[end - 1] + random.uniform(-3e4, 3e4) if end < len(TIMES) else np.inf
            rows = slice(given[name], max(given[name], times.searchsorted(until)))
            stage.add_signal(name, times[rows], values[rows])
            given[name] = rows.stop
        stage.feed(TIMES[start:end], sensor[start:end])
        saved, stage = stage.save(), board()
        stage.restore(saved)
    assert stage.summary() == whole.summary() and stage.details()[:3] == whole.details()[:3]
    assert whole.summary().signals[0].rejected == {"impossible_value": 1}


def test_a_stale_load_is_a_fault_that_widens_the_bounds_and_is_not_zero(board, monkeypatch):
    monkeypatch.setattr(merger, "MOST_WAITING", 100)
    known = np.arange(len(TIMES)) < len(TIMES) // 2
    true, stale, zero = (
        feed(board(HEAT[:1]), TIMES, SENSOR, current=load).summary()
        for load in (CURRENT, np.where(known, CURRENT, np.nan), known * CURRENT)
    )
    assert (stale.health, verdict(stale).label) == ("losing", "Check sensor")
    assert (
        "'current' has stopped" in stale.health_cause and "Plan on" not in verdict(stale).headline
    )
    assert stale.signals[0].missing_share == pytest.approx(0.5, abs=0.01)
    assert stale.damage_per_day == pytest.approx(true.damage_per_day, rel=0.25)
    assert zero.damage_per_day < 0.7 * true.damage_per_day
    assert stale.rul_days.p90 / stale.rul_days.p10 > 1.1 * true.rul_days.p90 / true.rul_days.p10


def test_a_load_that_never_came_is_taken_at_its_rating_and_said_to_be_a_guess(board):
    stage = feed(board(HEAT[:1]), TIMES, SENSOR)
    assert parts(stage)["Q1"]["damage"] == pytest.approx(alone(TIMES, SENSOR + 40).damage, rel=1e-3)
    assert "never had a usable value" in stage.summary().health_cause


def test_samples_that_wait_for_a_load_still_count_when_the_heat_is_taken_away(board):
    plain = board([])
    plain.restore(feed(board(), TIMES[:900], SENSOR[:900]).save())
    assert parts(plain)["R1"]["damage"] == pytest.approx(alone(TIMES[:900], SENSOR[:900]).damage)


def test_a_load_that_came_only_once_is_missed_within_hours(board):
    stage = board(HEAT[:1])
    stage.add_signal("current", TIMES[:1], [0.0])
    assert feed(stage, TIMES[:1], SENSOR[:1]).summary().health == "ok"
    assert "has stopped" in feed(stage, TIMES[1:200], SENSOR[1:200]).summary().health_cause


@pytest.mark.parametrize("part", ["heat_merger", "heat_tracks"])
def test_heat_that_a_later_release_has_saved_is_refused(board, part):
    with pytest.raises(InputError, match="format 2; upgrade"):
        board().restore(board().save() | {part: pack({"format_version": 2})})


def test_the_lag_is_the_exponential_of_the_textbook():
    steps_s = np.random.default_rng(0).uniform(0, 0.2, 5000)
    found = first_order(steps_s, np.full(5000, 40.0), 100.0, 10.0)
    np.testing.assert_allclose(found, 40 - 30 * np.exp(-steps_s.cumsum() / 100), rtol=1e-12)


def test_a_gain_that_puts_a_joint_far_below_its_sensor_is_warned_of(board):
    for gain, warned in (3, True), (1.2, False):
        stage = feed(board([], R1={"model": MODEL, "gain": gain}), TIMES[:999], SENSOR[:999] - 20)
        assert any("`gain`" in each for each in verdict(stage.summary()).caveats) == warned


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"refs": ["Q11"]} | MOSFET, "no part 'Q11'; did you mean 'Q1'"),
        ({"refs": ["Q1", "Q1"]} | MOSFET, "a second time"),
        ({"refs": ["R1"]} | MOSFET, "also has a `gain`"),
        ({"refs": ["Q1"]}, "needs a `load` or a `sensor`"),
        ({"refs": ["Q1"], "load": "i", "rise_k": 9}, "`at_load`"),
        ({"refs": ["Q1"], "sensor": "t", "rise_k": 9}, "no effect without a `load`"),
        ({"refs": ["Q1"], "sensor": "current"} | MOSFET, "both as a `load` and as a `sensor`"),
        ({"refs": ["Q1"]} | MOSFET | {"time_constant": 3}, "did you mean 'time_constant_s'"),
    ],
)
def test_a_bad_table_is_refused(board, table, words):
    with pytest.raises(InputError, match=words):
        board([table], R1={"model": MODEL, "gain": 2})


def test_a_metal_shunt_that_heats_itself_is_not_trusted_to_match_its_board(board):
    shunt = {"family": "chip", "body_mm": [6.3, 3.2], "kind": "shunt"}
    heated = feed(board(HEAT[:1], Q1=shunt), TIMES, SENSOR, current=CURRENT)
    oven = feed(board([], Q1=shunt), TIMES, SENSOR + exact_rise(TIMES, CURRENT))
    own, uniform = parts(heated)["Q1"], parts(oven)["Q1"]
    assert own["damage"] == pytest.approx(uniform["damage"], rel=0.01)
    assert own["first_failure_share"] > 0.05 > 50 * uniform["first_failure_share"]
    assert ["hot_spot" in x.summary().forecast_caveats for x in (heated, oven)] == [True, False]
