"""A clock that ran ahead, against outages, backlogs and repeats that look like one."""

import numpy as np
import pytest

from solderlife.life.charge_time import ChargeTimeChannel
from solderlife.monitoring.history import PlotHistory
from support.contract import check_contract
from support.temperatures import channel, noisy_days, summary

DAY = 86_400


def but_rejected(found):
    return {key: value for key, value in found.items() if not key.startswith(("rej", "health"))}


@pytest.mark.parametrize(
    ("start", "count", "ahead_s"),
    [(300, 9, 30 * DAY), (300, 12, 3600), (300, 2160, 300 * DAY), (0, 9, 30 * DAY), (0, 90, DAY)],
)
def test_the_channel_goes_on_as_if_those_samples_were_lost(start, count, ahead_s):
    times, values = noisy_days(4)
    wrong = np.isin(np.arange(len(times)), np.arange(start, start + count))
    found = check_contract(channel, times + ahead_s * wrong, values, rounds=1)
    assert found["rejected"] == {"clock_ahead": count}
    assert but_rejected(found) == but_rejected(summary(values[~wrong], times[~wrong]))


def test_a_clock_that_leaps_twice_and_then_comes_back():
    times, values = noisy_days(1)
    times[300:500] += 5 * DAY
    times[400:500] += 90 * DAY
    found = summary(values, times)
    assert (found["samples"], found["rejected"]) == (520, {"clock_ahead": 200})


def test_a_late_backlog_does_not_undo_what_came_since():
    times, values = noisy_days(4)
    order = np.r_[0:300, 1500:2500, 300:1500, 2500 : len(times)]
    assert summary(values[order], times[order])["rejected"] == {"out_of_order": 1200}


def test_a_repeat_across_an_outage_undoes_nothing():
    times, values = noisy_days(1)
    times[700:] += DAY
    twice = summary(np.tile(values, 2), np.tile(times, 2))
    assert but_rejected(twice) == but_rejected(summary(values, times))


def test_a_clock_that_falls_behind_undoes_nothing():
    times, values = noisy_days(1)
    times[500:600] -= 30 * DAY
    assert summary(values, times)["rejected"] == {"out_of_order": 100}


def test_the_picture_drops_what_was_taken_back():
    times, values = noisy_days(1)
    times[300:320] += 30 * DAY
    history = PlotHistory()
    history.add(channel().feed(times, values))
    assert history.values.points()[0].tolist() == np.delete(times, range(300, 320)).tolist()


def test_charging_times_come_back_too():
    times, _ = noisy_days(1)
    ticks = np.random.default_rng(0).normal(1000, 2, len(times)).round()
    wrong = np.isin(np.arange(len(times)), np.arange(300, 340))
    found, clean = (ChargeTimeChannel("rc", baseline_periods=20) for _ in range(2))
    found.feed(times + 30 * DAY * wrong, ticks)
    clean.feed(times[~wrong], ticks[~wrong])
    assert but_rejected(found.summary().plain()) == but_rejected(clean.summary().plain())
