"""Which readings a baseline may be learnt from."""

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.charge_time.features.normalisation import fit_scale, tick_of
from solderlife.life.charge_time.stages.latch import FAILURE_PERIODS, SHARP_READINGS

DEFAULT_PERIODS = 200
PERIODS_RANGE = (10, 5000)
#: No timer counts this far in any unit, or its inverse; squares of their ratio still fit a float.
_LARGEST = 1e30


def without_timeouts(values: Floats, timeout: float | None) -> Floats:
    """The values, with NaN for those that are not finite or have reached the timeout."""
    values = np.where(np.abs(values) < 1 / _LARGEST, 0.0, values)
    return np.where((values > -_LARGEST) & (values < (timeout or _LARGEST)), values, np.nan)


def dead_start(periods: Floats) -> int:
    """How many of the first periods show no working circuit: opens, or a constant zero or below."""
    stuck = (periods[:, 0] <= 0) & (periods == periods[:, :1]).all(axis=1)
    alive = np.flatnonzero((np.isnan(periods).sum(axis=1) < 3) & ~stuck)
    return int(alive[0]) if len(alive) else len(periods)


def opens_while_learning(periods: Floats) -> Floats:
    """The opens in each period, judged by the first few periods since no baseline exists yet."""
    if len(periods) > FAILURE_PERIODS:
        start, rest = periods[:FAILURE_PERIODS], periods[FAILURE_PERIODS:]
        periods = np.concatenate([start, fit_scale(start, tick_of(start)).mark_opens(rest)])
    return np.asarray(np.isnan(periods).sum(axis=1), np.float64)


def early_break(opens: Floats) -> tuple[int, int] | None:
    """The periods in which lasting opens began and were recognised, if there are any."""
    recent = np.convolve(opens, np.ones(FAILURE_PERIODS))[: len(opens)]
    broken = np.flatnonzero(recent >= SHARP_READINGS)
    if not len(broken):
        return None
    first = max(int(broken[0]) + 1 - FAILURE_PERIODS, 0)
    return first + int(np.argmax(opens[first:] >= 3)), int(broken[0])
