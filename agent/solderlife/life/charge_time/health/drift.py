"""Drift of the sensor. A crack only lengthens the charging time, so a fall is followed, not feared.

The follower keeps a ceiling: the highest level that a sound joint can still have. It starts at the
baseline's level and comes down as the readings prove a lower one. What lies under the ceiling is
drift and is removed; what lies above it is left for the watches. All sizes are in scatters.
"""

import math

import msgspec
import numpy as np

from solderlife.core.series import Floats
from solderlife.life.charge_time.features.periods import PERIOD
from solderlife.life.charge_time.features.quantiles import of_sorted

#: Running means over about this many periods each bound the level from above: the short one keeps
#: up with a quick fall, and the long one closes in on a steady level.
_SPANS = (3, 12, 48)
#: A bound lies this many standard errors above its mean.
_ERRORS = 4.0
#: The level that is removed is a running mean too, until a period is `_ERRORS` away from it.
_LEVEL_SPAN = 8
#: The means start again this many periods after a sudden change, which may straddle two.
_SETTLING = 3
#: A sudden rise by this share of the sudden falls before it is the sensor's recovery.
_RECOVERY = 0.4
#: A ceiling this low turns the removal on, so that a steady sensor's readings stay untouched.
_FOLLOWED_FROM = -0.1
#: A level this low may be the start of a drift.
_SUSPECT_FROM = -0.4


class DriftTracker(msgspec.Struct):
    """The sensor's level, followed period by period."""

    level: float | None = None
    ceiling: float = 0.0
    means: list[float] = msgspec.field(default_factory=lambda: [0.0] * len(_SPANS))
    variances: list[float] = msgspec.field(default_factory=lambda: [0.0] * len(_SPANS))
    #: Periods since the last sudden change.
    calm: int = 0
    #: The sudden falls that have not recovered, and the ceiling before the first of them.
    fallen: float = 0.0
    earlier_ceiling: float = 0.0

    def follow(
        self, sizes: Floats, doubts: Floats, spread: float, variance: float, healthy: int
    ) -> tuple[Floats, Floats]:
        """The drift to remove from each period, and 1 where the sensor is or may be drifting.

        `sizes` has a row for each period, NaN where a reading says nothing of the level. `doubts`
        is how far each period could be off for another reason. Over `healthy` periods, their
        means had this `spread` and this long-run `variance`.
        """
        result = np.zeros((2, len(sizes)))
        columns = (*_means_and_errors(sizes), doubts)
        for number, (mean, error, doubt) in enumerate(np.column_stack(columns).tolist()):
            if not math.isnan(mean):
                self._move(mean, _ERRORS * max(spread, error), 2 * _ERRORS * spread + doubt)
                self._lower_ceiling(mean + doubt, max(variance, error**2), variance / healthy)
            level = self.level or 0.0
            followed = self.ceiling < _FOLLOWED_FROM or level < -_ERRORS * spread
            result[:, number] = (
                min(level, self.ceiling) * followed,
                followed or level < _SUSPECT_FROM,
            )
        return result[0], result[1]

    def _move(self, mean: float, reach: float, sudden: float) -> None:
        level = mean if self.level is None else self.level
        change = mean - level
        if abs(change) <= reach:
            self.level = level + change / _LEVEL_SPAN
            return
        self.level = mean
        if abs(change) > sudden:
            self.calm = 0
        if (fall := min(level, self.ceiling) - mean) > sudden:
            if not self.fallen:
                self.earlier_ceiling = self.ceiling
            self.fallen += fall
        elif self.fallen and change > _RECOVERY * self.fallen:
            self.ceiling, self.fallen, self.calm = self.earlier_ceiling, 0.0, 0

    def _lower_ceiling(self, highest: float, variance: float, baseline_variance: float) -> None:
        self.calm += 1
        if self.calm <= _SETTLING:
            return
        for number, span in enumerate(_SPANS):
            weight = 1 / min(self.calm - _SETTLING, span)
            self.means[number] += weight * (highest - self.means[number])
            own = (1 - weight) ** 2 * self.variances[number] + weight**2 * variance
            self.variances[number] = own
            bound = self.means[number] + _ERRORS * math.sqrt(own + baseline_variance)
            self.ceiling = min(self.ceiling, bound)


def _means_and_errors(sizes: Floats) -> tuple[Floats, Floats]:
    """Each period's mean, wild readings pulled in, and its standard error by its own quartiles."""
    ordered = np.sort(sizes, axis=1).T  # NaN sorts last, so from three on it reaches the quartile
    middle = of_sorted(ordered, 0.5)[:, None]
    errors = (of_sorted(ordered, 0.75) - of_sorted(ordered, 0.25)) / (1.349 * PERIOD**0.5)
    means = middle[:, 0] + np.clip(np.nan_to_num(sizes - middle), -4, 4).mean(axis=1)
    return np.where(np.isnan(errors), np.nan, means), errors
