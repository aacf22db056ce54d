"""Whose failure is a board's first: a chance for each kind of part."""

from collections.abc import Sequence

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.forecast.errors import Scenarios
from solderlife.life.forecast.evidence import MOST_LOG, Member

#: From a damage at which nothing fails to one that nothing survives.
WHOLE_LIFE = np.append(0.0, np.geomspace(1e-4, 1e4, 97))


def steady_shares(members: Sequence[Member], rates: Sequence[float]) -> Floats:
    """For parts that wear at these steady rates, in any one unit."""
    fastest = max(*rates, 1e-300)
    return first_failure_shares(members, [WHOLE_LIFE * rate / fastest for rate in rates])


def first_failure_shares(
    members: Sequence[Member], paths: Sequence[Floats], known: Sequence[Floats] = ()
) -> Floats:
    """One share for each member and then for each of `known`. They sum to 1.

    `paths` are the members' damages at the same rising times. `known` are cumulative hazards at
    those times, of parts whose errors are already counted. The board works at the first time.
    """
    weights, factors, growth = np.ones(1), np.empty((0, 1)), np.empty((0, len((*paths, *known)[0])))
    if members:
        scenarios = Scenarios(members, paths)
        weights, factors, growth = scenarios.weights, scenarios.factors, scenarios.growth
    factors = np.vstack([factors, np.ones((len(known), len(weights)))])
    growth = np.maximum.accumulate(np.vstack([growth, *known]), axis=1)
    steps = np.diff(growth, axis=1)
    rises = steps.T @ factors
    before = np.cumsum(np.vstack([growth[:, 0] @ factors, rises[:-1]]), axis=0)
    alive = weights * np.exp(-np.minimum(before - before.min(), MOST_LOG))
    # Those that fail within a step are shared out in proportion to each part's hazard in it.
    per_hazard = alive * -np.expm1(-rises) / np.maximum(rises, 1e-300)
    shares: Floats = (steps * (factors @ per_hazard.T)).sum(axis=1)
    total = shares.sum()
    return shares / total if total > 0 else np.full(len(shares), 1 / len(shares))
