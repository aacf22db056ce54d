"""The contract of every stage: batching, and saving and restoring, never change the result."""

from itertools import pairwise

import numpy as np


def run_in_pieces(make, times, values, cuts):
    """Feed a channel piece by piece, through a new channel at every cut."""
    channel, traces = make(), []
    for start, end in pairwise([0, *cuts, len(times)]):
        traces.append(channel.feed(times[start:end], values[start:end]))
        channel.summary()  # looking must not disturb it
        parts = channel.save()
        assert all(type(part) is bytes for part in parts.values())
        channel = make()
        channel.restore(parts)
    trace = [np.concatenate(column) for column in zip(*traces, strict=True)]
    return channel, trace


def check_contract(make, times, values, *, seed=0, rounds=3, cuts=12, every_cut=False):
    """`make` builds a fresh channel. Returns the summary on which all splits agreed."""
    times, values = np.asarray(times, float), np.asarray(values, float)
    whole = make()
    expected_trace = whole.feed(times, values)
    random = np.random.default_rng(seed)
    splits = [np.sort(random.integers(0, len(times) + 1, cuts)) for _ in range(rounds)]
    if every_cut:
        splits += [[cut] for cut in range(len(times) + 1)] + [range(len(times))]
    for split in splits:
        channel, trace = run_in_pieces(make, times, values, split)
        assert channel.summary() == whole.summary(), split
        assert channel.details() == whole.details(), split
        for column, expected in zip(trace, expected_trace, strict=True):
            np.testing.assert_array_equal(column, expected)
    return whole.summary().plain()
