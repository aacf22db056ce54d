"""Cuts a temperature path into half-cycles, in fixed memory."""

from typing import NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray

from solderlife.core.series import Floats
from solderlife.life.temperature.cycles.backlash import backlash
from solderlife.life.temperature.cycles.integrals import INTEGRALS, integrate

#: Added to the gate, so that 21.3 − 20.3 and 22.3 − 21.3 fall on the same side of it.
ROUNDING_K = 1e-9

Indices = NDArray[np.intp]


class HalfCycles(NamedTuple):
    """Half-cycles as columns. Each runs from one gate crossing to the next."""

    start_time: Floats
    end_time: Floats
    #: When `to_c` was first reached.
    turn_time: Floats
    #: The turning temperatures before and within the half-cycle.
    from_c: Floats
    to_c: Floats
    #: The temperatures at `start_time` and `end_time`.
    start_c: Floats
    end_c: Floats
    #: 1 for the half-cycle that begins the channel, else 0.
    first: Floats
    #: One row each; see `integrals`.
    integrals: Floats

    @property
    def size(self) -> int:
        return len(self.start_time)


_NONE = HalfCycles._make([*np.empty((8, 0)), np.empty((0, INTEGRALS))])


class Cut(NamedTuple):
    """The half-cycles that a batch closed, and its path with the gate crossings put in.

    The path begins with the last point of the batch before; `ends` indexes the crossings.
    """

    closed: HalfCycles
    times: Floats
    temperatures_c: Floats
    ends: Indices


class HalfCycleCounter(msgspec.Struct):
    """A half-cycle ends when the temperature has come back from its extreme by more than the gate.

    The dwell so belongs to the swing that led to it, and neither a plateau nor noise on it can
    move the cut. A return of exactly the gate does not count: a sensor that flickers by one step
    of that size would make cycles out of nothing. Until the path has spanned the gate, `direction`
    is 0 and `from_c` and `to_c` hold its lowest and highest value.
    """

    last_time: float | None = None
    last_c: float = 0.0
    direction: int = 0
    start_time: float = 0.0
    turn_time: float = 0.0
    from_c: float = 0.0
    to_c: float = 0.0
    start_c: float = 0.0
    first: bool = True
    integrals: list[float] = msgspec.field(default_factory=lambda: [0.0] * INTEGRALS)

    def feed(self, times: Floats, temperatures_c: Floats, gate_k: float) -> Cut:
        """Take at least one sample; the path between samples is straight."""
        if self.last_time is None:
            self.last_time = self.start_time = self.turn_time = float(times[0])
            self.last_c = self.start_c = self.from_c = self.to_c = float(temperatures_c[0])
        times = np.concatenate([[self.last_time], times])
        path_c = np.concatenate([[self.last_c], temperatures_c])
        self.last_time, self.last_c = float(times[-1]), float(path_c[-1])

        closed, crossed = self._close(times, path_c, gate_k)
        ends = crossed + np.arange(closed.size)
        if closed.size:
            sampled = np.ones(len(times) + closed.size, bool)
            sampled[ends] = False
            times = _merged(sampled, times, ends, closed.end_time)
            path_c = _merged(sampled, path_c, ends, closed.end_c)
        starts = np.append(closed.start_time, self.start_time)
        integrals = integrate(times, path_c, ends, starts, self.integrals)
        self.integrals = integrals[-1].tolist()
        return Cut(closed._replace(integrals=integrals[:-1]), times, path_c, ends)

    def open(self) -> HalfCycles | None:
        """The half-cycle in progress as it stands, or None before the first sample."""
        if self.last_time is None:
            return None
        times = (self.start_time, self.last_time, self.turn_time)
        row = np.array([(*times, self.from_c, self.to_c, self.start_c, self.last_c, self.first)])
        return HalfCycles._make([*row.T, np.array([self.integrals])])

    def begun(self) -> HalfCycles | None:
        """The half-cycle in progress, once it has a direction or a length."""
        return self.open() if self.direction or self.last_time != self.start_time else None

    def _close(self, times: Floats, path_c: Floats, gate_k: float) -> tuple[HalfCycles, Indices]:
        """The closed half-cycles, and for each the index of the first sample past its end."""
        first = 1 if self.direction else self._find_direction(times, path_c, gate_k)
        # This follower stands at the peak while the path rises, and a gate above the trough while
        # it falls. So it moves at each new extreme, and turns back where a half-cycle has closed.
        play_k = gate_k + ROUNDING_K
        follower = backlash(self.to_c + play_k * (self.direction < 0), path_c[first:], play_k)
        moves = (follower[1:] != follower[:-1]).nonzero()[0]
        if not len(moves):
            return _NONE, moves
        rising = np.append(self.direction > 0, (follower[1:] > follower[:-1])[moves])
        turns = (rising[1:] != rising[:-1]).nonzero()[0]
        moves += first
        closed, crossed = _NONE, moves[turns]
        if len(turns):
            extremes = moves[turns - 1]
            turn_time, to_c = times[extremes], path_c[extremes]
            if turns[0] == 0:
                turn_time[0], to_c[0] = self.turn_time, self.to_c
            direction = np.where(rising[turns], 1.0, -1.0)
            end_time, end_c = _crossings(times, path_c, crossed, to_c, direction, gate_k)
            closed = self._rows(end_time, turn_time, to_c, end_c)
        self.direction = 1 if rising[-1] else -1
        self.turn_time, self.to_c = float(times[moves[-1]]), float(path_c[moves[-1]])
        return closed, crossed

    def _rows(self, end_time: Floats, turn_time: Floats, to_c: Floats, end_c: Floats) -> HalfCycles:
        """Each half-cycle begins as the one before it ended, and so does the open one."""
        begun = np.empty((4, len(end_time) + 1))
        begun[:, 0] = self.start_time, self.from_c, self.start_c, self.first
        begun[0, 1:], begun[1, 1:], begun[2, 1:], begun[3, 1:] = end_time, to_c, end_c, 0.0
        self.start_time, self.from_c, self.start_c = begun[:3, -1].tolist()
        self.first = False
        start_time, from_c, start_c, first = begun[:, :-1]
        return HalfCycles(
            start_time, end_time, turn_time, from_c, to_c, start_c, end_c, first, _NONE.integrals
        )

    def _find_direction(self, times: Floats, path_c: Floats, gate_k: float) -> int:
        lows = np.minimum(np.minimum.accumulate(path_c), self.from_c)
        highs = np.maximum(np.maximum.accumulate(path_c), self.to_c)
        spanned = highs - lows > gate_k + ROUNDING_K
        if not spanned.any():
            self.from_c, self.to_c = float(lows[-1]), float(highs[-1])
            return len(times)
        k = int(spanned.argmax())
        low, high = float(lows[k]), float(highs[k])
        self.direction = 1 if path_c[k] == high else -1
        self.from_c, self.to_c = (low, high) if self.direction > 0 else (high, low)
        self.turn_time = float(times[k])
        return k + 1


def _crossings(
    times: Floats, path_c: Floats, past: Indices, to_c: Floats, direction: Floats, gate_k: float
) -> tuple[Floats, Floats]:
    """When, and at what temperature, the path came back by the gate before each sample `past`."""
    before, after, before_c, after_c = times[past - 1], times[past], path_c[past - 1], path_c[past]
    end_c = to_c - direction * gate_k
    # Otherwise the sample before lies on the gate, or past one that has since been narrowed.
    between = (before_c - end_c) * direction > 0
    step_k = np.where(between, after_c - before_c, 1.0)
    end_time = np.minimum(before + (after - before) * (end_c - before_c) / step_k, after)
    return np.where(between, end_time, before), np.where(between, end_c, before_c)


def _merged(sampled: NDArray[np.bool_], samples: Floats, ends: Indices, at_ends: Floats) -> Floats:
    merged = np.empty(len(sampled))
    merged[sampled], merged[ends] = samples, at_ends
    return merged
