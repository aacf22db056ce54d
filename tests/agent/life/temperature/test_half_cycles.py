from collections import Counter

import numpy as np
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import simpson

from solderlife.life.temperature.cycles.features import features
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter
from solderlife.life.temperature.cycles.integrals import WIDTHS_K
from solderlife.life.temperature.fatigue.rainflow import DEEPEST, Rainflow
from support.contract import check_contract
from support.legs import count_legs, legs_between
from support.temperatures import channel, noisy_days, stamps, summary


def counted_ranges(values, gate_k=0.5):
    """Cycles by range, with the open half-cycle and the residue as halves."""
    cutter, residue, counts = HalfCycleCounter(), Rainflow(), Counter()
    closed = cutter.feed(stamps(len(values)), np.array(values, float), gate_k).closed
    for cycles in (each for each in (closed, cutter.open()) if each.size):
        for leg, halves in count_legs(residue, cycles, np.ones(cycles.size)).counted():
            counts[leg.range_k] += halves / 2
    for leg in residue.stack:
        counts[leg.range_k] += 0.5
    return dict(counts)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([-2, 1, -3, 5, -1, 3, -4, 4, -2], {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}),  # ASTM E1049
        ([1, 2, 3, 4, 5], {4: 0.5}),
        ([0, 0, 8, 8, 8, 0, 0, 8, 8, 0, 0], {8: 2}),
    ],
)
def test_known_counts(values, expected):
    assert counted_ranges(values) == expected
    result = summary(values, gate_k=0.5)
    assert result["samples"] == len(values)
    assert result["half_cycles"] == 2 * sum(expected.values()) - 1


@pytest.mark.parametrize("values", [[], [3], [0] * 5, [3] * 5, [1, 2, 3, 4, 5], [3, 3, 1, 1, 2]])
def test_nothing_closes(values):
    result = check_contract(channel, stamps(len(values)), values, every_cut=True)
    assert (result["samples"], result["half_cycles"]) == (len(values), 0)


def test_the_peak_before_a_missing_sample_survives():
    values = [0, 5, 10, np.nan, 5, 0, 5, 0]
    result = check_contract(channel, stamps(8), values, every_cut=True)
    assert (result["max"], result["rejected"]) == (10, {"not_a_number": 1})
    assert result["half_cycles"] == 3


@given(st.lists(st.integers(-30, 30), min_size=3, max_size=60).filter(lambda v: len(set(v)) > 2))
def test_pairing_agrees_with_the_rainflow_package(values):
    assert counted_ranges(values) == {r: n for r, n in rainflow.count_cycles(values) if r}


def turning_points(values, gate_k):
    """The hysteresis rule, one sample at a time."""
    low = high = values[0]
    direction, turns = 0, []
    for value in values:
        low, high = min(low, value), max(high, value)
        if direction >= 0 and high - value > gate_k:
            turns += [high] * (direction > 0)
            direction, low = -1, value
        elif direction <= 0 and value - low > gate_k:
            turns += [low] * (direction < 0)
            direction, high = 1, value
    return turns


@pytest.mark.parametrize("gate_k", [0.5, 1.0, 5.0])
def test_the_cutter_finds_what_a_plain_loop_finds(gate_k):
    times, values = noisy_days(1, step_s=2, noise_k=0.15)
    closed = HalfCycleCounter().feed(times, values, gate_k).closed
    assert closed.to_c.tolist() == turning_points(values.tolist(), gate_k)
    np.testing.assert_allclose(np.interp(closed.end_time, times, values), closed.end_c, atol=1e-6)
    np.testing.assert_allclose(np.abs(closed.to_c - closed.end_c), gate_k)


def test_a_flicker_of_exactly_the_gate_is_no_cycle():
    assert summary([20.3, 21.3, 20.3, 21.3, 20.3, 21.3] * 5)["half_cycles"] == 0


def test_integrals_match_quadrature():
    times, values = np.array([0, 50, 400, 900, 1000.0]), np.array([20, 60, 60, 75, 30.0])
    closed = HalfCycleCounter().feed(times, values, 1.0).closed
    fine = np.linspace(0, closed.end_time[0], 200_001)
    path = np.interp(fine, times, values)
    exponentials = [np.exp(sign * path / width) for width in WIDTHS_K for sign in (1, -1)]
    expected = [simpson(y, x=fine) for y in (path, fine * path, fine**2 * path, *exponentials)]
    np.testing.assert_allclose(closed.integrals[0], expected, rtol=1e-6)


def test_features_do_not_depend_on_how_densely_a_path_is_sampled():
    times, values = noisy_days(2, step_s=3600)
    dense = np.arange(times[0], times[-1] + 1, 2.0)
    sparse_rows = features(HalfCycleCounter().feed(times, values, 1.0).closed)
    dense_rows = features(
        HalfCycleCounter().feed(dense, np.interp(dense, times, values), 1.0).closed
    )
    np.testing.assert_allclose(dense_rows, sparse_rows, atol=1e-4)


def test_a_swing_that_keeps_shrinking_does_not_grow_the_stack():
    stack = Rainflow()
    turns = (-1.0) ** np.arange(1001) * np.arange(1001, 0, -1)
    count_legs(stack, legs_between(turns), np.full(1000, 1e-3))
    assert len(stack.stack) == DEEPEST
    assert stack.damage == pytest.approx(1.0)
