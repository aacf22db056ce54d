"""How much of the elapsed time the accepted samples cover."""

import msgspec
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from solderlife.core.series import DAY_S, Floats
from solderlife.life.screen.pauses import SHORTEST_PAUSE_S, Pauses

#: An interval is a gap when it is this many times the usual one, and over `SHORTEST_GAP_S`.
GAP_FACTOR = 5.0
SHORTEST_GAP_S = 60.0
#: Past this length the smaller factor applies, so that a night shows in a coarse log too.
LONG_GAP_S, LONG_GAP_FACTOR = 3 * 3600.0, 2.5
#: A sensor that reports only on change ends its silence within this of its last reading.
UNCHANGED_K = 1.0
#: The usual interval is the upper quartile of this many before it, so that it follows a change
#: of rate and tolerates sources that report only on change.
WINDOW = 15
#: The first interval has nothing to be compared with.
FIRST_GAP_S = 2 * DAY_S
GAPS_KEPT = 10

Flags = NDArray[np.bool_]


class Coverage(msgspec.Struct):
    """Counts samples and gaps, and remembers the longest gaps as (start, end)."""

    samples: int = 0
    first_time: float | None = None
    last_time: float | None = None
    intervals_s: list[float] = []
    gaps: int = 0
    gap_s: float = 0.0
    longest: list[tuple[float, float]] = []
    pauses: Pauses = msgspec.field(default_factory=Pauses)
    #: The number and the length of the runs in which a stopped sensor repeated one value.
    held: tuple[int, float] = (0, 0.0)
    #: For `find_losses`: some stamps after the last accepted one.
    later_stamps: list[float] = []

    def find_losses(self, stamps: Floats, accepted: Floats, waiting: list[float]) -> Flags:
        """For each accepted sample, whether a reading was rejected since the one before.

        `stamps` are those that went into the screen, and `waiting` those that it still holds.
        """
        stamps = np.concatenate([self.later_stamps, stamps])
        edges = np.append(-np.inf if self.last_time is None else self.last_time, accepted)
        firsts = stamps.searchsorted([edges[-1], *waiting], "right")
        self.later_stamps = sorted({*waiting, *stamps[firsts[firsts < len(stamps)]].tolist()})
        return stamps.searchsorted(edges[1:]) > stamps.searchsorted(edges[:-1], "right")

    def feed(
        self,
        times: Floats,
        gap_seconds: float | None = None,
        celsius: Floats | None = None,
        after_loss: Flags | None = None,
    ) -> Floats:
        """For each sample, the observed seconds since the one before: 0 across a gap.

        With `celsius`, long silences are counted as `pauses`, whatever `gap_seconds` is. That
        setting then keeps one from being a gap only if the temperature came back unchanged.
        It excuses no silence in which readings were rejected, since the sensor was not at rest.
        """
        if not len(times):
            return times
        if self.last_time is None:
            self.first_time = self.last_time = float(times[0])
        observed = np.diff(times, prepend=self.last_time)
        if observed.min() > 0 and observed.max() <= SHORTEST_GAP_S:
            stepped = np.arange(len(times))[-WINDOW:]  # none is a gap, so only the last matter
        else:
            stepped = np.flatnonzero(observed > 0)
        intervals = np.concatenate([self.intervals_s, observed[stepped]])
        gaps = unusual = stepped[unusual_intervals(intervals, known=len(self.intervals_s))]
        if gap_seconds is not None:
            gaps = np.flatnonzero(observed > gap_seconds)
        if after_loss is not None:
            gaps = _either(gaps, unusual[after_loss[unusual]])
        if celsius is not None:
            silences = gaps if gaps is unusual else _either(gaps, unusual)
            paused = silences[observed[silences] > SHORTEST_PAUSE_S]
            steps_k = self.pauses.feed(times, observed, celsius, paused)
            gaps = _either(gaps, paused[steps_k > UNCHANGED_K])
        for i in gaps.tolist():
            self._record(float(times[i - 1]) if i else self.last_time, float(times[i]))
        observed[gaps] = 0.0
        self.intervals_s = intervals[-WINDOW:].tolist()
        self.samples += len(times)
        self.last_time = float(times[-1])
        return observed

    @property
    def all_gaps(self) -> int:
        return self.gaps + self.held[0]

    @property
    def unobserved_s(self) -> float:
        return self.gap_s + self.held[1]

    @property
    def share(self) -> float:
        """Observed time over elapsed time; 1 before any time has passed."""
        if self.first_time is None or self.last_time is None or not self.all_gaps:
            return 1.0
        return max(0.0, 1.0 - self.unobserved_s / (self.last_time - self.first_time))

    def _record(self, start: float, end: float) -> None:
        self.gaps += 1
        self.gap_s += end - start
        self.longest.append((start, end))
        self.longest.sort(key=lambda gap: gap[0] - gap[1])
        del self.longest[GAPS_KEPT:]


def _either(some: NDArray[np.intp], more: NDArray[np.intp]) -> NDArray[np.intp]:
    return np.array(sorted({*some.tolist(), *more.tolist()}), np.intp) if len(more) else some


def unusual_intervals(intervals: Floats, known: int) -> list[int]:
    """Which of the intervals after the first `known` are gaps."""
    if len(intervals) == known:
        return []
    floor = max(SHORTEST_GAP_S, min(float(_limit(intervals.min())), FIRST_GAP_S))
    suspects = known + np.flatnonzero(intervals[known:] > floor)
    early, late = suspects[suspects < WINDOW], suspects[suspects >= WINDOW]
    gaps = [
        i
        for i in early.tolist()
        if intervals[i] > (_limit(_usual(intervals[:i])) if i else FIRST_GAP_S)
    ]
    if len(late):
        usual = _usual(sliding_window_view(intervals, WINDOW)[late - WINDOW])
        gaps += late[intervals[late] > _limit(usual)].tolist()
    return [i - known for i in gaps]


def _limit(usual: Floats) -> Floats:
    return np.minimum(GAP_FACTOR * usual, np.maximum(LONG_GAP_FACTOR * usual, LONG_GAP_S))


def _usual(windows: Floats) -> Floats:
    return np.sort(windows, axis=-1)[..., 3 * windows.shape[-1] // 4]
