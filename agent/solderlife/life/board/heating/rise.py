"""The temperature of the parts that one source heats, from the sensor and the source's signals.

A load holds from its sample until the next one. A missing load keeps its last value, and a missing
second sensor its last distance from the board's sensor. So a gap makes no swing of its own.
"""

from collections.abc import Mapping
from functools import reduce

import msgspec
import numpy as np

from solderlife.core.series import Floats
from solderlife.life.board.heat import LIMITS_C
from solderlife.life.board.heating.signal import FIRST_REACHES_S, Readings
from solderlife.life.screen.coverage import Flags
from solderlife.life.temperature.heat_source import HeatedPath, HeatSource

#: The rise is rounded to this, so that no result depends on the last bits of a long recurrence.
_STEP_K = 2.0**-10
#: Up to this many steps a plain loop is the faster. More are taken in runs of that many.
_FEW, _RUN = 128, 16
#: A step this many times as long as the one before it gets a point where the rise has settled.
_LONGER = 4.0
#: That is after so many time constants.
_SETTLED = 3.0


class Rise(msgspec.Struct):
    """Where the path of one source stands."""

    last_time: float | None = None
    sensor_c: float = 0.0
    #: The second sensor, less the board's.
    apart_k: float = 0.0
    rise_k: float = 0.0
    #: What the rise is tending to.
    target_k: float = 0.0
    step_s: float = 0.0

    def path(
        self, source: HeatSource, times: Floats, celsius: Floats, signals: Mapping[str, Readings]
    ) -> HeatedPath:
        """Along at least one sample of the sensor, and the samples of the signals among them."""
        own = [signals[name] for name in source.signals]
        missing = reduce(np.logical_or, (each.missing_at(times) for each in own))
        is_new = self.last_time is None
        if self.last_time is None:
            self.last_time, self.sensor_c = float(times[0]), float(celsius[0])
        times, sensor_c = np.append(self.last_time, times), np.append(self.sensor_c, celsius)
        for each in own:
            times, sensor_c = _with_points(times, sensor_c, _between(each.times, times))
        if source.load:
            times, sensor_c = _with_points(times, sensor_c, self._settling_times(source, times))
        base_c, rise_k, target_k = sensor_c[1:], *np.zeros((2, len(times) - 1))
        if source.sensor:
            base_c = base_c + self._apart_k(times[1:], base_c, signals[source.sensor])
        if source.load:
            rise_k, target_k = self._lagged(source, times, signals[source.load], is_new)
        self.last_time, self.sensor_c = float(times[-1]), float(sensor_c[-1])
        return HeatedPath(times[1:], (base_c + rise_k).clip(*LIMITS_C), rise_k, target_k, missing)

    def _settling_times(self, source: HeatSource, times: Floats) -> Floats:
        """A logger that writes only changes leaves long steps, which are no slow ramps."""
        steps_s = np.diff(times)
        if 0 < steps_s.max() <= _LONGER * min(steps_s.min(), self.step_s):
            self.step_s = float(steps_s[-1])
            return steps_s[:0]
        starts, steps_s = times[:-1][steps_s > 0], steps_s[steps_s > 0]
        if not len(steps_s):
            return steps_s
        before_s = np.append(self.step_s or steps_s[0], steps_s[:-1])
        self.step_s, lag_s = float(steps_s[-1]), _SETTLED * source.time_constant_s
        at = np.flatnonzero(steps_s > np.maximum(_LONGER * before_s, 2 * lag_s))
        return starts[at] + (lag_s or steps_s[at] - before_s[at])

    def _apart_k(self, times: Floats, sensor_c: Floats, second: Readings) -> Floats:
        if not len(second.times):
            return np.full(len(times), self.apart_k)
        apart_k = np.append(self.apart_k, np.interp(times, *second[:2]) - sensor_c)
        unknown: Flags = second.missing_at(times)
        if unknown.any():
            at = np.minimum(second.times.searchsorted(times), len(second.times) - 1)
            known = np.append(True, ~unknown | (second.times[at] == times))
            apart_k = apart_k[np.maximum.accumulate(np.where(known, np.arange(len(known)), 0))]
        self.apart_k = float(apart_k[-1])
        return apart_k[1:]

    def _lagged(
        self, source: HeatSource, times: Floats, load: Readings, is_new: bool
    ) -> tuple[Floats, Floats]:
        """At all times but the first: the rise, and what it was tending to."""
        targets_k = _targets_k(source, times[1:], load)
        if is_new:
            self.rise_k = self.target_k = float(targets_k[0])
        held_k, self.target_k = np.append(self.target_k, targets_k[:-1]), float(targets_k[-1])
        rise_k = targets_k
        if source.time_constant_s:
            rise_k = first_order(np.diff(times), held_k, source.time_constant_s, self.rise_k)
            targets_k = held_k
        self.rise_k = float(rise_k[-1])
        return np.rint(rise_k * (1 / _STEP_K)) * _STEP_K, targets_k


def first_order(steps_s: Floats, targets: Floats, time_constant_s: float, start: float) -> Floats:
    """After each step, during which the value tends to that step's target."""
    kept = np.exp(steps_s * (-1 / time_constant_s))
    return _recurrence(kept, targets - kept * targets, start)


def _recurrence(kept: Floats, added: Floats, start: float) -> Floats:
    """x[n] = kept[n] × x[n − 1] + added[n]. A run of such steps is one such step."""
    whole = len(kept) // _RUN * _RUN if len(kept) > _FEW else 0
    values = np.empty(len(kept))
    if whole:
        factors, sums = (each[:whole].reshape(-1, _RUN).T.copy() for each in (kept, added))
        for row in range(1, _RUN):
            sums[row] += factors[row] * sums[row - 1]
            factors[row] *= factors[row - 1]
        ends = _recurrence(factors[-1], sums[-1], start)
        factors *= np.append(start, ends[:-1])
        values[:whole].reshape(-1, _RUN)[:] = (factors + sums).T
        start = float(ends[-1])
    rest = zip(kept[whole:].tolist(), added[whole:].tolist(), strict=True)
    values[whole:] = [start := factor * start + term for factor, term in rest]
    return values


def _targets_k(source: HeatSource, times: Floats, load: Readings) -> Floats:
    """Before the load has ever been seen, it is taken to be `at_load`."""
    if not len(load.times):
        return np.full(len(times), source.rise_k)
    if (rows := _same_stamps(load.times, times)) is not None:
        return source.steady_k(load.values[rows])
    latest = load.times.searchsorted(times, "right") - 1
    targets_k = source.steady_k(load.values[np.maximum(latest, 0)])
    targets_k[: times.searchsorted(load.times[0] - FIRST_REACHES_S)] = source.rise_k
    return targets_k


def _same_stamps(stamps: Floats, times: Floats) -> slice | None:
    """The rows of `stamps` that are just these times, as in a log with a column for each."""
    first = int(stamps.searchsorted(times[0]))
    rows = slice(first, first + len(times))
    return rows if np.array_equal(stamps[rows], times) else None


def _between(stamps: Floats, times: Floats) -> Floats:
    """Those of the stamps that lie strictly between two of the times."""
    within = stamps[stamps.searchsorted(times[0], "right") : stamps.searchsorted(times[-1])]
    if np.array_equal(within, times[1 + int(times[0] == times[1]) : -1]):
        return within[:0]
    between: Floats = within[times[times.searchsorted(within)] != within]
    return between


def _with_points(times: Floats, celsius: Floats, more: Floats) -> tuple[Floats, Floats]:
    """The same straight path with more points."""
    if not len(more):
        return times, celsius
    at = times.searchsorted(more)
    shares = (more - times[at - 1]) / (times[at] - times[at - 1])
    more_c = celsius[at - 1] + shares * (celsius[at] - celsius[at - 1])
    return np.insert(times, at, more), np.insert(celsius, at, more_c)
