"""What counts as a lasting fluctuation: cumulative sums with limits set by the baseline.

Three indicators are watched in each period: the first component, the distance that it misses, and
whether a spike or an open occurred. One period can add only so much to a sum, so no lone glitch
reaches a limit however wild it is.
"""

import math

import msgspec
import numpy as np
from numpy.typing import NDArray

from solderlife.core.series import Floats
from solderlife.life.charge_time.features.quantiles import median, quantile
from solderlife.life.charge_time.health.long_run_variance import long_run_variance

#: Scores are cut off here.
CLIP = 3.0
#: No sum reaches its limit in fewer periods; one glitch reaches into three, a short burst into ten.
_LEAST_PERIODS = 12
#: The natural log of the odds against one healthy excursion reaching a limit, roughly.
_LOG_ODDS = 20.0
#: The allowance is at least this many standard errors of the healthy mean.
_MEAN_ERRORS = 4.5

_SPIKE_ODDS_RATIO = 6.0
_SPIKE_LOG_ODDS = 11.0


class Cusum(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Page's CUSUM: scores above `allowance` add up, and a sum above `limit` is a change."""

    centre: float
    spread: float
    #: Long-run variance of the healthy scores.
    variance: float
    allowance: float
    limit: float

    def scores(self, values: Floats) -> Floats:
        return np.clip((values - self.centre) / self.spread, -CLIP, CLIP)


def fit_watch(healthy: Floats, allowance: float, spread: float | None = None) -> Cusum:
    """For a continuous indicator. `allowance` is the least shift that counts, in spreads."""
    middle = median(healthy)
    spread = spread or max(quantile(np.abs(healthy - middle), 0.9) / 1.645, 0.01)
    scores = np.clip((healthy - middle) / spread, -CLIP, CLIP)
    variance = max(long_run_variance(scores), 0.01)
    # A memory that spans a good part of the baseline is always measured too short.
    memory = variance / max(float(scores.var()), 0.01)
    variance *= 1 + 16 * max(memory - 4, 0) / len(scores)
    error = (variance / len(scores)) ** 0.5
    allowance = min(max(allowance, _MEAN_ERRORS * error), CLIP - 0.75)
    limit = max(_LOG_ODDS * variance / (2 * allowance), _LEAST_PERIODS * (CLIP - allowance))
    return Cusum(middle + spread * float(scores.mean()), spread, variance, allowance, limit)


def fit_spike_watch(healthy: Floats, near: NDArray[np.bool_]) -> Cusum:
    """Watch an indicator that is 0 or 1, by the likelihood ratio for six times the healthy odds.

    Heavy tails can show few spikes in a baseline by luck, so `near` misses count as half a one.
    """
    seen = float(healthy.sum())
    likely = max(seen, np.count_nonzero(near) / 2)
    rate = min((likely + 2 + 2 * likely**0.5) / len(healthy), 0.9)
    step = math.log(_SPIKE_ODDS_RATIO)
    allowance = math.log1p(rate * (_SPIKE_ODDS_RATIO - 1)) / step
    return Cusum(0.0, 1.0, (seen + 0.5) / len(healthy), allowance, _SPIKE_LOG_ODDS / step)
