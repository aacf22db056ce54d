"""Brings the sensor's samples in step with the signals, in whatever order they arrive."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import DAY_S, Floats
from solderlife.core.state import Versioned, pack, unpack
from solderlife.life.board.heating.rise import Rise
from solderlife.life.board.heating.signal import Signal, SignalState
from solderlife.life.temperature.heat_source import HeatedPath, HeatSource, signals_of

FORMAT_VERSION = 1
#: A sample waits for the signals until the sensor is this far ahead, in time or in samples.
LONGEST_WAIT_S, MOST_WAITING = DAY_S, 10_000


class Released(NamedTuple):
    """Samples of the sensor, and the path of each source along them."""

    times: Floats
    celsius: Floats
    observed_s: Floats
    heated: dict[HeatSource, HeatedPath]


class _Saved(Versioned):
    waiting: bytes
    rises: list[tuple[HeatSource, Rise]]
    missing_now: list[str]


def waiting_samples(parts: Mapping[str, bytes]) -> Floats:
    """Rows of the times, temperatures and observed seconds that a saved merger still holds."""
    waiting = unpack(parts, "heat_merger", _Saved).waiting if "heat_merger" in parts else b""
    if len(waiting) % 24:
        raise InputError("the saved state is damaged: its waiting samples do not add up")
    return np.frombuffer(waiting, "<f8").reshape(3, -1)


class Merger:
    """A sample of the sensor waits until every signal has reached its time."""

    def __init__(self, sources: Sequence[HeatSource], spikes: bool) -> None:
        self._sources, self._spikes = sources, spikes
        self.signals: dict[str, Signal] = {}
        #: The signals that were missing at the last sample.
        self.missing_now: list[str] = []
        self._waiting: Floats = np.empty((3, 0))
        self._rises = {source: Rise() for source in sources}
        self.restore_signals({})

    @property
    def waiting(self) -> int:
        return len(self._waiting[0])

    def feed_signal(self, name: str, times: Floats, values: Floats) -> None:
        self.signals[name].feed(times, values)

    def add(self, times: Floats, celsius: Floats, observed_s: Floats) -> None:
        """Take screened samples of the sensor."""
        self._waiting = np.hstack((self._waiting, (times, celsius, observed_s)))

    def release(self, final: bool) -> Released | None:
        """With `final`, nothing is left waiting."""
        times, signals = self._waiting[0], self.signals
        if final:
            for signal in signals.values():
                signal.feed(times[:0], times[:0], final=True)
        count, released = self.waiting, None
        if count and not final:
            reached = max(min(s.last_time for s in signals.values()), times[-1] - LONGEST_WAIT_S)
            count = max(int(times.searchsorted(reached, "right")), count - MOST_WAITING)
        if count:
            (times, celsius, observed_s), now = self._waiting[:, :count], float(times[-1])
            self._waiting = self._waiting[:, count:].copy()
            known = {name: each.readings(float(times[-1]), now) for name, each in signals.items()}
            heated = {s: rise.path(s, times, celsius, known) for s, rise in self._rises.items()}
            # A sample at that very time ends a gap.
            after = np.nextafter(times[-1:], np.inf)
            self.missing_now = [n for n, each in known.items() if each.missing_at(after)[0]]
            released = Released(times, celsius, observed_s, heated)
        return released

    def paths(
        self, times: Floats, celsius: Floats, signals: Iterable[tuple[str, Floats, Floats]]
    ) -> dict[HeatSource, HeatedPath]:
        """For screened samples whose signals are all at hand, so that none needs to wait."""
        for name, stamps, values in signals:
            self.feed_signal(name, stamps, values)
        self.add(times, celsius, np.zeros(len(times)))
        released = self.release(final=True)
        self.forget()
        assert released
        return released.heated

    def forget(self) -> None:
        """Drop the samples of the signals that the sensor has passed."""
        known = [rise.last_time for rise in self._rises.values() if rise.last_time is not None]
        for signal in self.signals.values():
            signal.forget(min(known, default=-np.inf))

    def steady(self, times: Floats, celsius: Floats) -> dict[HeatSource, HeatedPath]:
        """For samples without signals: each source stays as far from the sensor as it is now."""
        paths, known = {}, np.zeros(len(times), bool)
        for source, rise in self._rises.items():
            rise_k = np.full(len(times), rise.rise_k)
            paths[source] = HeatedPath(
                times, celsius + rise.apart_k + rise_k, rise_k, rise_k, known
            )
        return paths

    def save(self) -> dict[str, bytes]:
        waiting, rises = self._waiting.astype("<f8").tobytes(), [*self._rises.items()]
        return {"heat_merger": pack(_Saved(FORMAT_VERSION, waiting, rises, self.missing_now))}

    def restore(self, parts: Mapping[str, bytes]) -> None:
        """An edited source starts from the steady state of its next load."""
        saved = _Saved(FORMAT_VERSION, b"", [], [])
        if "heat_merger" in parts:
            if (version := unpack(parts, "heat_merger", Versioned).format_version) > FORMAT_VERSION:
                raise InputError(f"the saved heat has format {version}; upgrade solderlife")
            saved = unpack(parts, "heat_merger", _Saved)
        self._waiting = waiting_samples(parts)
        rises = dict(saved.rises)
        self._rises = {source: rises.get(source) or Rise() for source in self._sources}
        self.missing_now = [name for name in saved.missing_now if name in self.signals]

    def save_signals(self) -> dict[str, bytes]:
        """They have their own clocks, so they stay when the sensor's samples are taken back."""
        return {"heat_signals": pack({name: each.saved() for name, each in self.signals.items()})}

    def restore_signals(self, parts: Mapping[str, bytes]) -> None:
        saved: dict[str, SignalState] = {}
        if "heat_signals" in parts:
            saved = unpack(parts, "heat_signals", dict[str, SignalState])
        if any(not len(s.times) == len(s.values) == 8 * len(s.after_gap) for s in saved.values()):
            raise InputError("the saved state is damaged: its signals do not add up")
        self.signals = {
            name: Signal(name, self._sources, saved.get(name), self._spikes)
            for name in signals_of(self._sources)
        }
