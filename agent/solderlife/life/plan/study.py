"""A whole plan: the life under a use, its tests, and the effect of cooling."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solderlife.core.errors import InputError
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.forecast.damage_rate import SEASON_SPREAD, YEAR_DAYS
from solderlife.life.forecast.errors import MISSING_LOAD, SELF_HEATING
from solderlife.life.forecast.remaining import LEAST_DAYS
from solderlife.life.plan.demonstration import Demonstration, Goal, demonstration
from solderlife.life.plan.lifetimes import Lifetimes, PartLoad
from solderlife.life.plan.periods import Change, Period, periods_of
from solderlife.life.plan.profiles import USUAL, ChamberProfile
from solderlife.life.plan.use import CycleLine, Use
from solderlife.life.plan.year import FULL, ROUGH, Effort, Year, play_year
from solderlife.life.summary import TemperatureSummary


class WhatIf(NamedTuple):
    change: Change
    #: At the goal's years.
    reliability: float
    #: Until the reliability has fallen to the goal's.
    days: float


class Plan(NamedTuple):
    goal: Goal
    use: Use
    #: What `replay` gives for a log; for any other use, the board after its first year.
    summary: TemperatureSummary
    lifetimes: Lifetimes
    #: For each of the use's lines: its share of the damage of the part that likeliest fails first.
    line_shares: list[float]
    test: Demonstration
    usual_tests: list[Demonstration]
    what_ifs: list[WhatIf]
    #: The loads and second sensors that some of the use's cycles do not state.
    assumed_signals: list[str]

    @property
    def repeated(self) -> bool:
        """Whether the use is a log that is too short even for a forecast."""
        return self.use.kind == "log" and self.summary.observed_days < LEAST_DAYS

    @property
    def assumes_seasons(self) -> bool:
        """Whether the goal reaches into days of the year of which nothing is known."""
        return self.use.unknown_days > 0 and self.goal.days > YEAR_DAYS - self.use.unknown_days


def study(new: TemperatureChannel, use: Use, goal: Goal, profile: ChamberProfile) -> Plan:
    """`new` has seen nothing, and is left as it is."""
    periods = periods_of(use, new.state.assembly.sources, new.spikes)
    year = _year(new, periods)
    shown = _replayed(new, use) if use.kind == "log" else year.channel
    lifetimes = Lifetimes(year.channel, goal.days)
    lifetimes.take_shares(shown.report())
    likeliest = max(lifetimes.loads, key=lambda load: load.first_failure_share)
    seasons = SEASON_SPREAD * use.unknown_days / YEAR_DAYS
    loads = [_with_spread(load, seasons) for load in lifetimes.loads]
    test, *usual = (demonstration(loads, goal, each, new.gate_k) for each in (profile, *USUAL))
    what_ifs = _what_ifs(new, periods, goal, lifetimes)
    line_shares = year.shares[likeliest.refs]
    cycles = [line for line in use.lines if isinstance(line, CycleLine)]
    assumed = [name for name in new.signals if any(name not in each.signals for each in cycles)]
    summary = shown.summary() if use.kind == "log" else shown.summary_without_signals()
    return Plan(goal, use, summary, lifetimes, line_shares, test, usual, what_ifs, assumed)


def lifetimes_of(new: TemperatureChannel, use: Use, goal: Goal, effort: Effort) -> Lifetimes:
    """The life alone. `new` is left as it is."""
    return Lifetimes(
        _year(new, periods_of(use, new.state.assembly.sources, new.spikes), effort).channel,
        goal.days,
    )


def _with_spread(load: PartLoad, seasons: float) -> PartLoad:
    """The errors that service has and a chamber has not, so that a test cannot cancel them."""
    heat = (size for source, size in load.member.shared if source in (SELF_HEATING, MISSING_LOAD))
    return load._replace(spread=math.hypot(load.spread, seasons, *heat))


def _what_ifs(
    new: TemperatureChannel, periods: Sequence[Period], goal: Goal, lifetimes: Lifetimes
) -> list[WhatIf]:
    """Each change is played roughly, and so is the use itself. Their ratio scales its life."""

    def days(change: Change) -> float:
        changed = [each._replace(stretch=each.stretch.changed(change)) for each in periods]
        return Lifetimes(_year(new, changed, ROUGH).channel, goal.days).days_at(goal.reliability)

    unchanged, life_days = days(Change("none")), lifetimes.days_at(goal.reliability)
    factors = {change: days(change) / unchanged for change in _changes(periods)}
    return [
        WhatIf(change, lifetimes.reliability_at(goal.days / factor), life_days * factor)
        for change, factor in factors.items()
    ]


def _year(new: TemperatureChannel, periods: Sequence[Period], effort: Effort = FULL) -> Year:
    year = play_year(new.for_board(new.state.assembly), periods, effort)
    if year.channel.state.joints[0].usage.observed_days < LEAST_DAYS:
        raise InputError("the log is nearly all gaps, so it shows too little to plan from")
    return year


def _replayed(new: TemperatureChannel, use: Use) -> TemperatureChannel:
    channel = new.for_board(new.state.assembly)
    for batch in use.recordings[0].batches:
        for name in channel.signals:
            channel.add_signal(name, batch.times, batch.signals[name])
        channel.feed(batch.times[batch.sensed], batch.celsius[batch.sensed])
    channel.finish()
    return channel


def _changes(periods: Sequence[Period]) -> list[Change]:
    low_c = min(float(each.stretch.celsius.min()) for each in periods)
    high_c = max(float(each.stretch.celsius.max()) for each in periods)
    changes = [Change(f"{k} K cooler throughout", offset_k=-k) for k in (5, 10)]
    changes += [
        Change(f"peaks {k} K lower, lows as they are", 0.0, 1 - k / (high_c - low_c), low_c)
        for k in (5, 10)
        if high_c - low_c > 2 * k
    ]
    means_c = [each.stretch.celsius.mean() for each in periods]
    times_s = [each.per_year * each.stretch.length_s for each in periods]
    mean_c = float(np.average(means_c, weights=times_s))
    return changes + [
        Change(f"swings {less} % smaller", 0.0, 1 - less / 100, mean_c) for less in (10, 25)
    ]
