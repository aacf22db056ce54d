"""A whole plan: the life under the logged use, its tests, and the effect of design changes."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import DAY_S, Floats
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.board.heat import PIVOT_C, Heat
from solderlife.life.forecast.remaining import LEAST_DAYS
from solderlife.life.plan.demonstration import Demonstration, Goal, demonstration
from solderlife.life.plan.lifetimes import Lifetimes
from solderlife.life.plan.profiles import USUAL, ChamberProfile
from solderlife.life.summary import TemperatureSummary

Batches = Sequence[tuple[Floats, Floats]]

#: A log that is too short for a forecast is repeated, up to so many readings and times.
MOST_REPEATED, MOST_REPEATS = 5_000_000, 2000


class Change(NamedTuple):
    """The sensor would read `pivot_c` + `gain` × (reading − `pivot_c`) + `offset_k`."""

    name: str
    offset_k: float = 0.0
    gain: float = 1.0
    pivot_c: float = PIVOT_C

    def of(self, heat: Heat) -> Heat:
        shift_k = (self.pivot_c - PIVOT_C) * (1 - self.gain) + self.offset_k
        return Heat(heat.offset_k + heat.gain * shift_k, heat.gain * self.gain)


class WhatIf(NamedTuple):
    change: Change
    #: At the goal's years.
    reliability: float
    #: Until the reliability has fallen to the goal's.
    days: float


class Plan(NamedTuple):
    goal: Goal
    #: What `replay` gives for the log.
    summary: TemperatureSummary
    #: Whether the log was too short for a forecast, so that all figures are of it repeated.
    repeated: bool
    lifetimes: Lifetimes
    test: Demonstration
    usual_tests: list[Demonstration]
    what_ifs: list[WhatIf]


def study(
    played: TemperatureChannel, batches: Batches, goal: Goal, profile: ChamberProfile
) -> Plan:
    """`played` has been fed `batches`."""
    summary, assembly = played.summary(), played.state.assembly
    repeated = summary.rul_days is None
    again = list(_repeated(played, batches)) if repeated else batches

    def lifetimes(change: Change) -> Lifetimes:
        kinds = tuple(kind._replace(heat=change.of(kind.heat)) for kind in assembly.kinds)
        channel = played.for_board(assembly._replace(kinds=kinds))
        for times, values in again:
            channel.feed(times, values)
        channel.finish()
        if not channel.report().forecast.futures:
            raise InputError("the log is too short to plan from, even if it is repeated")
        return Lifetimes(channel, goal.days)

    as_logged = lifetimes(Change("as logged")) if repeated else Lifetimes(played, goal.days)
    test, *usual = (
        demonstration(as_logged.loads, goal, each, played.gate_k) for each in (profile, *USUAL)
    )
    what_ifs = []
    for change in _changes(batches, summary.min or 0.0, summary.max or 0.0):
        found = lifetimes(change)
        what_ifs.append(WhatIf(change, found.reliability, found.days_at(goal.reliability)))
    return Plan(goal, summary, repeated, as_logged, test, usual, what_ifs)


def _changes(batches: Batches, low_c: float, high_c: float) -> list[Change]:
    believed = (values[(values >= low_c) & (values <= high_c)] for _, values in batches)
    total_c, count = np.sum([(each.sum(), len(each)) for each in believed], axis=0).tolist()
    changes = [Change(f"{k} K cooler throughout", offset_k=-k) for k in (5, 10)]
    changes += [
        Change(f"peaks {k} K lower, lows as they are", 0.0, 1 - k / (high_c - low_c), low_c)
        for k in (5, 10)
        if high_c - low_c > 2 * k
    ]
    return changes + [
        Change(f"swings {less} % smaller", 0.0, 1 - less / 100, total_c / count)
        for less in (10, 25)
    ]


def _repeated(played: TemperatureChannel, batches: Batches) -> Iterator[tuple[Floats, Floats]]:
    """End to end, until a day more has been observed than a forecast needs."""
    coverage = played.coverage
    first, last = coverage.first_time or 0.0, coverage.last_time or 0.0
    times, values = np.hstack(batches)
    kept = (times >= first) & (times <= last)
    observed_s = last - first - coverage.unobserved_s
    count = math.ceil((LEAST_DAYS + 1) * DAY_S / max(observed_s, 1.0))
    if count > MOST_REPEATS or count * kept.sum() > MOST_REPEATED:
        raise InputError(
            f"the log shows only {observed_s / 60:.3g} minutes, which is too short to plan from; "
            f"give {LEAST_DAYS} days or more"
        )
    period_s = last - first + float(np.median(np.diff(np.unique(times[kept]))))
    yield (
        np.add.outer(period_s * np.arange(count), times[kept]).ravel(),
        np.tile(values[kept], count),
    )
