"""Faults of more than one sample, and the honest records that look like them."""

import re

import numpy as np
import pytest

from support.contract import check_contract
from support.sensor_cases import FAULTS, HONEST, screened
from support.temperatures import channel, stamps, summary


def room(count, step_s=300.0, mean=22.0):
    times = stamps(count, step_s)
    return times, np.round(mean + 4 * np.sin(2 * np.pi * (times - times[0]) / 86_400), 1)


@pytest.mark.parametrize("step_s", [10, 300, 1800])
@pytest.mark.parametrize("count", [3, 20, 900])
@pytest.mark.parametrize(
    ("wrong", "reason"),
    [
        (lambda true: 85.0, "stuck_value"),
        (lambda true: 0.0, "stuck_value"),
        (lambda true: 127.9375, "stuck_value"),
        (lambda true: 1.8 * true + 32, "other_unit"),
        (lambda true: (true - 32) / 1.8, "other_unit"),
    ],
)
def test_a_lasting_fault_counts_as_if_it_had_not_been_sent(wrong, reason, count, step_s):
    times, values = room(1200, step_s)
    faulty = np.isin(np.arange(1200), np.arange(100, 100 + count))
    found = summary(np.where(faulty, wrong(values), values), times)
    clean = summary(values[~faulty], times[~faulty])
    assert found["rejected"] == {reason: count}
    assert (found["damage"], found["samples"]) == (clean["damage"], clean["samples"])


@pytest.mark.parametrize("value", [85.0, 0.0])
@pytest.mark.parametrize("count", [3, 500])
def test_a_record_that_opens_with_a_fault(value, count):
    times, values = room(600)
    values[:count] = value
    assert summary(values, times)["rejected"] == {"stuck_value": count}


@pytest.mark.parametrize("levels", [(-40, 85), (0, 100), (-40, 125), (25, 125)])
def test_a_chamber_programme_without_noise_counts(levels):
    found = summary(np.tile(np.repeat(levels, 15), 6))
    assert (found["samples"], found["rejected"]) == (180, {})


def test_a_value_counts_for_days_once_it_has_flickered():
    times, values = room(400)
    values[50:100] = values[200:250] = 85.0
    values[70] = 85.1
    found = summary(values, times)
    assert (found["rejected"], found["max"]) == ({}, 85.1)


def test_keeping_spikes_keeps_these_too():
    times, values = room(100)
    values[50:60] = 85.0
    assert summary(values, times, spikes=False)["rejected"] == {}


@pytest.mark.parametrize(
    "kind", [kind for kind in FAULTS if "open" not in kind and "°F, " not in kind]
)
def test_generated_faults_are_mostly_caught_whole(kind):
    cases = [FAULTS[kind](np.random.default_rng(seed)) for seed in range(12)]
    assert sum(np.array_equal(screened(case)[0], ~case.wrong) for case in cases) >= 10


@pytest.mark.parametrize(
    "kind", [kind for kind in HONEST if not re.search("30 or 60|processor", kind)]
)
def test_generated_honest_records_mostly_lose_nothing(kind):
    results = [screened(HONEST[kind](np.random.default_rng(seed))) for seed in range(12)]
    assert sum(kept.all() and found["health"] == "ok" for kept, found in results) >= 11


@pytest.mark.parametrize("seed", range(12))
def test_batching_and_restoring_change_nothing(seed):
    """Short pieces of every kind, with steps in time both ways between them."""
    random = np.random.default_rng(seed)
    kinds = list((FAULTS | HONEST).values())
    steps, values = [], []
    for kind in random.permutation(len(kinds))[:6]:
        case = kinds[kind](random)
        start = max(int(np.abs(np.diff(case.values)).argmax()) - 20, 0)
        values += case.values[start : start + 40].tolist()
        steps += [random.choice([60, 9e4, 3e6, -5e4, -2e6])]
        steps += np.diff(case.times[start : start + 40]).tolist()
    times = stamps(1) + np.cumsum(steps)
    found = check_contract(channel, times, values, seed=seed, rounds=2, cuts=60)
    assert found["samples"] + sum(found["rejected"].values()) + found["pending"] == len(times)
