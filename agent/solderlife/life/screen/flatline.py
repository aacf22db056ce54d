"""Notices a sensor that has stopped at a plausible value. Nothing is rejected for that."""

import msgspec
import numpy as np
from numpy.typing import NDArray

from solderlife.core.series import DAY_S, Floats
from solderlife.life.screen.jumps import AMBIGUOUS_C, smallest_step

#: A run of equal readings is too long at this many samples, and this many times the longest
#: earlier one that was not, within these bounds.
LEAST_SAMPLES, FACTOR = 12, 8.0
FINE_S = (DAY_S / 2, 2 * DAY_S)
#: A sensor with steps this large can rest for days on a steady machine, and any sensor on a
#: thermostat's set point: a whole degree at the end of the range.
COARSE_K = 0.3
RESTING_S = 7 * DAY_S
#: A shorter run can neither be too long nor raise the limit for the next.
_NOTABLE_S = FINE_S[0] / FACTOR


class Flatline(msgspec.Struct):
    """The present run of equal readings, and the longest that a working sensor has made."""

    value: float | None = None
    #: These times are on a clock that stands still in gaps.
    start: float = 0.0
    end: float = 0.0
    samples: int = 0
    #: When the first run ended. Before that, nothing is known of the sensor.
    moved: float | None = None
    longest_s: float = 0.0
    #: Samples in earlier runs that were too long.
    stuck_samples: int = 0
    low_c: float = np.inf
    high_c: float = -np.inf
    fine: bool = False

    def feed(self, observed_s: Floats, values: Floats) -> None:
        """Take at least one accepted sample, each with the observed time since the one before."""
        times = observed_s.copy()
        times[0] += self.end
        times.cumsum(out=times)
        if self.value is None:
            self.value, self.start = float(values[0]), float(times[0])
            self.low_c = self.high_c = self.value
        changed = np.empty(len(values), bool)
        changed[0], changed[1:] = values[0] != self.value, values[1:] != values[:-1]
        changes = changed.nonzero()[0]
        done = 0
        for i in _notable_changes(changes, times):
            at = int(changes[i])
            if i == 0 or done == changes[i - 1]:
                self._extend(times[done:at])
                self._close(float(times[at]))
            self._learn(self.value, values[done : at + 1])
            self.value, self.start, self.samples = float(values[at]), float(times[at]), 0
            done = at
        self._extend(times[done:])

    @property
    def stuck(self) -> bool:
        return self.samples >= LEAST_SAMPLES and self.end - self.start >= self._limit_s()

    def _limit_s(self) -> float:
        whole = self.value is not None and self.value % 0.5 == 0
        if self.moved is None:
            return RESTING_S if whole and self.value not in AMBIGUOUS_C else DAY_S
        if whole and self.value in (self.low_c, self.high_c):
            return RESTING_S
        usual_s = FACTOR * self.longest_s
        if self.fine:
            return min(max(usual_s, FINE_S[0]), FINE_S[1])
        known = self.start - self.moved >= DAY_S
        return min(max(usual_s, FINE_S[1]), RESTING_S) if known else RESTING_S

    def _extend(self, times: Floats) -> None:
        if len(times):
            self.end, self.samples = float(times[-1]), self.samples + len(times)

    def _close(self, time: float) -> None:
        if self.stuck:
            self.stuck_samples += self.samples
        elif self.end - self.start > _NOTABLE_S:
            self.longest_s = max(self.longest_s, self.end - self.start)
        if self.moved is None:
            self.moved = time

    def _learn(self, last: float, values: Floats) -> None:
        self.fine = self.fine or smallest_step(last, values) < COARSE_K
        self.low_c = min(self.low_c, float(values.min()))
        self.high_c = max(self.high_c, float(values.max()))


def _notable_changes(changes: NDArray[np.intp], times: Floats) -> list[int]:
    """Which of the changes of value are the first, the last, or at either end of a long run."""
    if len(changes) < 2:
        return [0] * len(changes)
    runs = np.flatnonzero(changes[1:] - changes[:-1] > 1)
    long = runs[times[changes[runs + 1]] - times[changes[runs]] > _NOTABLE_S]
    return sorted({0, *long.tolist(), *(long + 1).tolist(), len(changes) - 1})
