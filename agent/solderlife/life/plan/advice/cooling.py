"""What a milder use would buy."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from solderlife.life.plan.assessment import Assessment, periods_for, played_year
from solderlife.life.plan.lifetimes import Lifetimes
from solderlife.life.plan.periods import Change, Period
from solderlife.life.plan.year import ROUGH


class WhatIf(NamedTuple):
    change: Change
    #: At the goal's years.
    reliability: float
    #: Until the reliability has fallen to the goal's.
    days: float


def what_ifs(assessed: Assessment, done: Callable[[float], None]) -> list[WhatIf]:
    """Each change is played roughly, and so is the use itself. Their ratio scales its life."""
    goal, periods = assessed.goal, periods_for(assessed.new, assessed.use)

    def days(change: Change) -> float:
        changed = [each._replace(stretch=each.stretch.changed(change)) for each in periods]
        year = played_year(assessed.new, changed, ROUGH)
        return Lifetimes(year.channel, goal.days).days_at(goal.reliability)

    unchanged, changes, found = days(Change("none")), _changes(periods), list[WhatIf]()
    for change in changes:
        done(len(found) / len(changes))
        factor = days(change) / unchanged
        reliability = assessed.lifetimes.reliability_at(goal.days / factor)
        found.append(WhatIf(change, reliability, assessed.life_days * factor))
    return found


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
