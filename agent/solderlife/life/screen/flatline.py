"""Notices a sensor that has stopped at a plausible value. Its time then counts as a gap."""

from bisect import bisect_left
from typing import NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray

from solderlife.core.series import DAY_S, Floats
from solderlife.life.screen.jumps import smallest_step
from solderlife.life.screen.placeholders import COMMON_PLACEHOLDERS_C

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


class HeldSpan(NamedTuple):
    """The samples of a batch, from `begin` up to `end`, that belong to a run that is too long."""

    begin: int
    end: int
    #: How long the run had counted as observed before it proved too long.
    counted_s: float
    #: Whether the sample at `end` is the first with a new value.
    over: bool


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
    #: The number and the length of those among them that were made gaps.
    held_runs: int = 0
    held_s: float = 0.0
    #: Whether the present run has been made a gap.
    held: bool = False
    low_c: float = np.inf
    high_c: float = -np.inf
    fine: bool = False

    def feed(self, observed_s: Floats, values: Floats) -> list[HeldSpan]:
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
        done, spans = 0, []
        for i in _notable_changes(changes, times):
            at = int(changes[i])
            if i == 0 or done == changes[i - 1]:
                spans += self._extend(times, done, at)
                self._close(float(times[at]))
            self._learn(self.value, values[done : at + 1])
            self.value, self.start, self.samples = float(values[at]), float(times[at]), 0
            done = at
        return spans + self._extend(times, done, len(times))

    @property
    def held_totals(self) -> tuple[int, float]:
        """How many runs have been made gaps, and their length, with the present one."""
        return self.held_runs + self.held, self.held_s + (self.end - self.start if self.held else 0)

    @property
    def stuck(self) -> bool:
        return self.samples >= LEAST_SAMPLES and self.end - self.start >= self._limit_s()

    def _limit_s(self) -> float:
        whole = self.value is not None and self.value % 0.5 == 0
        if self.moved is None:
            return RESTING_S if whole and self.value not in COMMON_PLACEHOLDERS_C else DAY_S
        if whole and self.value in (self.low_c, self.high_c):
            return RESTING_S
        usual_s = FACTOR * self.longest_s
        if self.fine:
            return min(max(usual_s, FINE_S[0]), FINE_S[1])
        known = self.start - self.moved >= DAY_S
        return min(max(usual_s, FINE_S[1]), RESTING_S) if known else RESTING_S

    def _extend(self, times: Floats, begin: int, end: int) -> list[HeldSpan]:
        """Add these samples of the batch to the present run."""
        earlier, last = self.samples, self.end
        if end > begin:
            self.end, self.samples = float(times[end - 1]), earlier + end - begin
        if self.held:
            return [HeldSpan(begin, end, 0.0, end < len(times))]
        # A record that has never moved stays observed until it does, or nothing would be left.
        if not self.stuck or (self.moved is None and end == len(times)):
            return []
        first = bisect_left(times, self._limit_s(), begin, end, key=lambda time: time - self.start)
        first = end if self.moved is None else max(first, begin + LEAST_SAMPLES - 1 - earlier)
        self.held, counted_s = True, (float(times[first - 1]) if first else last) - self.start
        return [HeldSpan(first, end, counted_s, end < len(times))]

    def _close(self, time: float) -> None:
        if self.held:
            self.held_runs, self.held_s = self.held_runs + 1, self.held_s + time - self.start
            self.held = False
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
