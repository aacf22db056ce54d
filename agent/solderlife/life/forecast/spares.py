"""How many units of a fleet fail within a year, from each unit's own forecast.

Units do not fail independently. If a model is too hopeful for one board, it is too hopeful for
every board of that design. So the model's error is drawn once for each design, and only then does
each unit fail or not.

A unit's own forecast takes its survival as a sign that the model is not far too hopeful. A fleet's
must not: its failed units have been replaced, so only survivors are ever seen. That step is undone.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import NormalDist
from typing import NamedTuple

import msgspec
import numpy as np

from solderlife.core.series import Floats
from solderlife.life.forecast.remaining import Percentiles
from solderlife.life.forecast.scatter import scatter

YEAR_DAYS = 365.0
DRAWS = 4000
#: The bounds are to hold this often, and the spares to be enough that often.
WITHIN, ENOUGH = 0.8, 0.9
#: Assumed: the correlation of two designs' errors. They share the life law, and often a family.
DESIGN_CORRELATION = 0.5
#: Units are drawn together if they are this close in the ln of their hazard.
_HAZARD_STEP = 0.1
#: If more than this share of such units has failed by now, only a unit's own chance is known.
_SPENT = 0.999
_NORMAL = np.array([NormalDist().inv_cdf((k + 0.5) / DRAWS) for k in range(DRAWS)])


class Risk(NamedTuple):
    """Of one unit."""

    #: That it fails within a year, if it works now.
    chance: float
    #: The rest are the summary's keys. Without an error, it fails independently of the others.
    failed_so_far: float = 0.0
    weibull_shape: float = 1.0
    model_error: float = 0.0

    @property
    def is_possible(self) -> bool:
        """Within the limits of a model's card, with room for the errors that a use adds."""
        shares = 0 <= self.chance <= 1 and 0 <= self.failed_so_far <= 1
        return shares and 0.2 <= self.weibull_shape <= 200 and 0 <= self.model_error <= 20


class Failures(msgspec.Struct, frozen=True):
    """How many of so many units fail within a year."""

    units: int
    median: int
    #: Both included. Counts are whole numbers, so `chance_within` can only come near `WITHIN`.
    low: int
    high: int
    chance_within: float
    #: This many are enough with the chance `ENOUGH`.
    spares: int


def chance_in_a_year(days: Percentiles, horizon_days: float, chance: float) -> float:
    """From a forecast's quantiles, and its `chance` of failure within its own horizon."""
    if abs(horizon_days - YEAR_DAYS) <= 1:
        return chance
    points = [(days.p10, 0.1), (days.p50, 0.5), (days.p90, 0.9)]
    if 0 < chance < 1 and all(abs(horizon_days - each) > 0.05 * each for each, _ in points):
        points.append((horizon_days, chance))
    # The model's error dominates, so the life is about lognormal between the points and beyond.
    log_days = np.log(np.sort([max(each, 1e-3) for each, _ in points]))
    normal = np.sort([NormalDist().inv_cdf(share) for _, share in points])
    at = int(np.clip(log_days.searchsorted(math.log(YEAR_DAYS)), 1, len(points) - 1))
    slope = (normal[at] - normal[at - 1]) / max(log_days[at] - log_days[at - 1], 1e-9)
    return NormalDist().cdf(float(normal[at] + slope * (math.log(YEAR_DAYS) - log_days[at])))


def fleet_failures(designs: Mapping[str, Sequence[Risk]]) -> tuple[Failures, dict[str, Failures]]:
    """For all units, and for each design's. The same units in any order give the same result."""
    random = np.random.default_rng(0)
    each, total = {}, np.zeros(DRAWS)
    for name, risks in sorted(designs.items()):
        own = math.sqrt(1 - DESIGN_CORRELATION) * random.standard_normal(DRAWS)
        ranks = (math.sqrt(DESIGN_CORRELATION) * _NORMAL + own).argsort().argsort()
        counts = _drawn(risks, _NORMAL[ranks], random)
        each[name] = _failures(len(risks), counts)
        total += counts
    return _failures(sum(map(len, designs.values())), total), each


def _drawn(risks: Sequence[Risk], errors: Floats, random: np.random.Generator) -> Floats:
    """The number of failures under each of these standard errors of the design's model."""
    by_law = defaultdict[tuple[float, float], list[tuple[float, float]]](list)
    for risk in risks:
        if risk.failed_so_far > _SPENT or not risk.model_error:
            by_law[1.0, 0.0].append((0.0, risk.chance))
        else:
            law = float(f"{risk.weibull_shape:.2g}"), round(20 * risk.model_error) / 20
            by_law[law].append((risk.failed_so_far, risk.chance))
    counts = np.zeros(DRAWS)
    for (shape, error), chances in sorted(by_law.items()):
        steps = np.round(_log_hazards(np.array(chances), shape, error) / _HAZARD_STEP)
        for step, size in zip(*np.unique(steps, return_counts=True), strict=True):
            log_hazard = np.minimum(_HAZARD_STEP * step + shape * error * errors, 10.0)
            counts += random.binomial(size, -np.expm1(-np.exp(log_hazard)))
    return counts


def _log_hazards(chances: Floats, shape: float, error: float) -> Floats:
    """Each unit's ln hazard of the year if the model is right. Its chances allow for the error."""
    hazards = -np.log1p(-chances.clip(1e-30, 1 - 1e-9))
    law, log_hazards = scatter(shape, error), np.log(hazards.cumsum(axis=1))
    now, then = np.exp(shape * np.interp(log_hazards, law.log_hazard, law.log_damage)).T
    return np.asarray(np.log(np.maximum(then - now, 1e-300)))


def _failures(units: int, counts: Floats) -> Failures:
    low, median, spares = np.quantile(counts, [(1 - WITHIN) / 2, 0.5, ENOUGH], method="lower")
    # If the lowest count is common, less than a tenth lies below it, and more may lie above.
    highs = np.unique(counts[counts >= median])
    within = np.sort(counts).searchsorted(highs, "right") / DRAWS - (counts < low).mean()
    best = int(np.abs(within - WITHIN).argmin())
    return Failures(
        units=units,
        median=int(median),
        low=int(low),
        high=int(highs[best]),
        chance_within=round(float(within[best]), 2),
        spares=int(spares),
    )
