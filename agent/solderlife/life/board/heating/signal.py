"""A load or a second temperature: the samples that are still needed, and where some are missing."""

from collections.abc import Sequence
from typing import NamedTuple

import msgspec
import numpy as np

from solderlife.core.series import Floats
from solderlife.life.screen import Tally, TemperatureScreen, Timeline
from solderlife.life.screen.coverage import SHORTEST_GAP_S, WINDOW, Flags, unusual_intervals
from solderlife.life.temperature.heat_source import HeatSource

#: So many samples are kept while the sensor is silent. Beyond that, the oldest are dropped.
MOST_AHEAD = 100_000
#: A signal's first sample also stands for this long before it.
FIRST_REACHES_S = 900.0
#: Its first interval has nothing to be compared with, and is a gap from this length on.
_FIRST_GAP_S = 7200.0
#: No load gives a steady rise of this much, not even a short circuit.
_IMPOSSIBLE_K = 5000.0
#: What devices send for "no reading". They count as that if they would give more than this rise.
CODES, _CODE_K = (999.0, 9999.0, 99_999.0, 32_767.0, 32_768.0, 65_535.0), 250.0


class Readings(NamedTuple):
    """Rising stamps, and a value for each."""

    times: Floats
    values: Floats
    #: Whether the signal was missing before each sample, and last whether it is missing since.
    missing: Flags

    def missing_at(self, times: Floats) -> Flags:
        if not len(self.times):
            return np.ones(len(times), bool)
        if times[0] >= self.times[0] and not self.missing[1:].any():
            return np.zeros(len(times), bool)
        after = self.times.searchsorted(times)
        return np.where(after > 0, self.missing[after], times < self.times[0] - FIRST_REACHES_S)


class SignalState(msgspec.Struct):
    timeline: Timeline = msgspec.field(default_factory=Timeline)
    #: Only a temperature has one.
    screen: TemperatureScreen | None = None
    rejected: Tally = msgspec.field(default_factory=Tally)
    samples: int = 0
    intervals_s: list[float] = []
    #: The arrays of `Signal`, while it is saved.
    times: bytes = b""
    values: bytes = b""
    after_gap: bytes = b""


class Signal:
    """Of several samples with one stamp, the first counts. `sources` are those that use it."""

    def __init__(
        self, name: str, sources: Sequence[HeatSource], state: SignalState | None, spikes: bool
    ) -> None:
        self.state = state or SignalState()
        self._loaded = [source for source in sources if source.load == name]
        if self._loaded:
            self.state.screen = None
        else:
            self.state.screen = self.state.screen or TemperatureScreen()
        limits = [s.stale_seconds for s in sources if name in s.signals and s.stale_seconds]
        self._stale_s, self._spikes = max(limits, default=None), spikes
        self._times: Floats = np.frombuffer(self.state.times, "<f8")
        self._values: Floats = np.frombuffer(self.state.values, "<f8")
        self._after_gap: Flags = np.frombuffer(self.state.after_gap, bool)

    @property
    def last_time(self) -> float:
        return float(self._times[-1]) if len(self._times) else -np.inf

    def feed(self, times: Floats, values: Floats, final: bool = False) -> None:
        """An empty value is no sample. So a sparse column is no fault."""
        state = self.state
        if (empty := np.isnan(values)).any():
            times, values = times[~empty], values[~empty]
        while True:
            times, values = state.timeline.feed(times, values, state.rejected, final)
            back = state.timeline.taken_back
            self._append(*self._believed(times, values, final and not back))
            if not back:
                return
            self._keep(slice(int(self._times.searchsorted(back.start, "right"))))
            times = values = times[:0]

    def readings(self, until: float, now: float) -> Readings:
        """Those that decide it up to `until`. `now` is the sensor's latest stamp."""
        end = int(self._times.searchsorted(until)) + 1
        is_last = end > len(self._times)
        silent = is_last and now > self.last_time > -np.inf
        since = silent and bool(self._gaps(np.array([now - self.last_time]))[0])
        missing = np.append(self._after_gap[:end], since)
        return Readings(self._times[:end], self._values[:end], missing)

    def forget(self, until: float) -> None:
        """Keep only what later times need."""
        first = int(self._times.searchsorted(until, "right")) - 1
        self._keep(slice(max(first, len(self._times) - MOST_AHEAD, 0), None))

    def saved(self) -> SignalState:
        arrays = (each.tobytes() for each in (self._times, self._values, self._after_gap))
        times, values, after_gap = arrays
        return msgspec.structs.replace(self.state, times=times, values=values, after_gap=after_gap)

    def _believed(self, times: Floats, values: Floats, final: bool) -> tuple[Floats, Floats]:
        if screen := self.state.screen:
            return screen.feed(times, values, self.state.rejected, self._spikes, final)
        sizes = np.abs(values)
        if not len(sizes) or sizes.max() <= self._load_for(_CODE_K):
            return times, values
        coded = np.isin(sizes, CODES) & (sizes > self._load_for(_CODE_K))
        impossible = coded | (sizes > self._load_for(_IMPOSSIBLE_K))
        self.state.rejected.add("impossible_value", int(impossible.sum()))
        return times[~impossible], values[~impossible]

    def _load_for(self, rise_k: float) -> float:
        return min(source.load_for(rise_k) for source in self._loaded)

    def _append(self, times: Floats, values: Floats) -> None:
        steps_s = np.diff(times, prepend=self.last_time)
        if not (new := steps_s > 0).all():
            times, values, steps_s = times[new], values[new], steps_s[new]
        if not len(times):
            return
        first = int(not len(self._times))
        after_gap = np.append(np.zeros(first, bool), self._gaps(steps_s[first:]))
        state = self.state
        state.intervals_s = [*state.intervals_s, *steps_s[first:][-WINDOW:].tolist()][-WINDOW:]
        state.samples += len(times)
        self._times, self._values = np.append(self._times, times), np.append(self._values, values)
        self._after_gap = np.append(self._after_gap, after_gap)

    def _gaps(self, steps_s: Floats) -> Flags:
        """By the rule for the sensor's own gaps, unless `stale_seconds` is given."""
        if self._stale_s is not None:
            return steps_s > self._stale_s
        gaps, known = np.zeros(len(steps_s), bool), self.state.intervals_s
        if len(steps_s) and steps_s.max() > SHORTEST_GAP_S:
            gaps[unusual_intervals(np.append(known, steps_s), len(known))] = True
        if not known:
            gaps[:1] = steps_s[:1] > _FIRST_GAP_S
        return gaps

    def _keep(self, rows: slice) -> None:
        self._times, self._values = self._times[rows].copy(), self._values[rows].copy()
        self._after_gap = self._after_gap[rows].copy()
