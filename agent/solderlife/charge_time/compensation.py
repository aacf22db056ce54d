"""How the healthy charging time moves with temperature, and how well that is known."""

import msgspec
import numpy as np

from solderlife.charge_time.features import PERIOD, medians
from solderlife.charge_time.wander import long_run_variance
from solderlife.series import Floats

#: The steepest dependence allowed for until one is measured, as a share of the level per kelvin.
#: It is an assumption, several times that of an X7R capacitor (15 % over 100 K).
_STEEPEST_PER_K = 0.01
#: The share by which the slope may differ outside the range that was seen.
_SLOPE_CHANGE = 0.25
#: Narrower ranges are fitted with a straight line, wider ones with a cubic.
_CURVED_FROM_K = 10.0
#: A reading with no temperature may have been taken this far outside the range.
_UNKNOWN_K = 20.0


class Compensation(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A polynomial in `T - middle_c` from `low_c` to `high_c`, carried on straight beyond."""

    low_c: float
    high_c: float
    middle_c: float
    #: Of the first, second and third power, in the readings' unit.
    coefficients: tuple[float, float, float]
    #: How wrong the slope could be outside the range, in the readings' unit per kelvin.
    doubt_per_k: float

    def effect(self, temperatures_c: Floats) -> Floats:
        """What each temperature adds to a reading; nothing where it is NaN."""
        known = np.where(np.isnan(temperatures_c), self.middle_c, temperatures_c)
        inside = np.clip(known, self.low_c, self.high_c)
        x = inside - self.middle_c
        a, b, c = self.coefficients
        result: Floats = x * (a + x * (b + x * c)) + (known - inside) * (
            a + x * (2 * b + 3 * c * x)
        )
        return result

    def doubt(self, temperatures_c: Floats) -> Floats:
        """How far off `effect` could be; zero inside the range."""
        outside = np.abs(temperatures_c - np.clip(temperatures_c, self.low_c, self.high_c))
        ends = np.array([self.low_c - _UNKNOWN_K, self.high_c + _UNKNOWN_K])
        unknown = float(np.abs(self.effect(ends)).max()) + _UNKNOWN_K * self.doubt_per_k
        return np.where(np.isnan(outside), unknown, outside * self.doubt_per_k)

    def remove(self, periods: Floats, temperatures_c: Floats, level: float) -> Floats:
        """Periods of readings as they would be at `middle_c`.

        A departure from `level` that an unseen temperature could explain is removed too, so that
        the first hot day is not taken for a crack.
        """
        corrected = periods - self.effect(temperatures_c)
        doubt = self.doubt(temperatures_c)
        departure = medians(np.where(np.isnan(corrected), level, corrected)) - level
        excused = np.clip(departure[:, None], -doubt, doubt)
        # Where temperature moves fast, the error changes within the period as well.
        within = doubt.max(axis=1, keepdims=True) - doubt.min(axis=1, keepdims=True)
        result: Floats = corrected - excused - np.clip(corrected - excused - level, -within, within)
        return result


def fit_compensation(values: Floats, temperatures_c: Floats, tick: float) -> Compensation | None:
    """Robust least squares. None when fewer than half of the readings have a temperature."""
    known = ~np.isnan(values) & ~np.isnan(temperatures_c)
    if known.sum() < len(values) / 2:
        return None
    celsius, level = temperatures_c[known], float(np.median(values[known]))
    unit = max(float(np.quantile(np.abs(values[known] - level), 0.9)), tick)
    y = (values[known] - level) / unit
    low, high, middle = float(celsius.min()), float(celsius.max()), float(celsius.mean())
    x = celsius - middle
    # A curve is only fitted where the readings fill the range, not to two or three set points.
    filled = np.histogram(x, bins=8)[0] >= PERIOD if high - low >= _CURVED_FROM_K else np.zeros(1)
    degree = 3 if filled.sum() >= 6 else 1
    steepest = _STEEPEST_PER_K * max(abs(level) / unit, 10.0)

    powers = np.vander(x, degree + 1, increasing=True)
    residuals = y - np.median(y)
    weights, variance = np.ones(len(y)), 0.0
    for _ in range(6):
        prior = np.zeros(degree + 1)
        prior[1] = max(variance, 1e-9) * (3 / steepest) ** 2
        normal = (powers.T * weights) @ powers + np.diag(prior)
        fitted = np.linalg.solve(normal, (powers.T * weights) @ y)
        residuals = y - powers @ fitted
        limit = max(1.5 * float(np.quantile(np.abs(residuals), 0.9)), tick / unit)
        weights = limit / np.maximum(np.abs(residuals), limit)
        whole = len(y) // PERIOD * PERIOD
        means = (weights * residuals)[:whole].reshape(-1, PERIOD).mean(axis=1)
        # Rounding errors follow the temperature and so do not average out.
        variance = max(PERIOD * long_run_variance(means), len(y) * (tick / unit) ** 2 / 200)

    a, b, c = (float(value) for value in np.pad(fitted[1:], (0, 3 - degree)))
    covariance = variance * np.linalg.inv(normal)
    doubt = 0.0
    for end in (low - middle, high - middle):
        gradient = np.array([0, 1, 2 * end, 3 * end**2])[: degree + 1]
        error = float(gradient @ covariance @ gradient) ** 0.5
        doubt = max(doubt, 4 * error + _SLOPE_CHANGE * abs(float(gradient @ fitted)))
    return Compensation(low, high, middle, (a * unit, b * unit, c * unit), doubt * unit)
