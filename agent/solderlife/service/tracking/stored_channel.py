"""One channel with all that the service adds to it: repeats, arrival times, partner and alarm."""

import sqlite3
from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import msgspec
import numpy as np
from numpy.typing import ArrayLike

from solderlife.core.series import Floats
from solderlife.core.state import pack, unpack
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.channel import NOTHING, Channel, Trace
from solderlife.life.screen import Tally, TemperatureScreen, Timeline
from solderlife.life.summary import Summary
from solderlife.monitoring.kinds import KINDS, Settings, build
from solderlife.monitoring.linking import watched_summary
from solderlife.service.store import catalog, history, journal
from solderlife.service.store.catalog import ChannelRow
from solderlife.service.store.journal import Entries
from solderlife.service.tracking.arrivals import Arrivals, Stamped
from solderlife.service.tracking.freshness import heard_time
from solderlife.service.tracking.repeats import Repeats
from solderlife.service.tracking.settings import stored_alarm, stored_settings
from solderlife.service.tracking.workload import WORKLOADS


class InputFilters(msgspec.Struct):
    """The state of what stands before the channel."""

    repeats: Repeats
    arrivals: Arrivals = msgspec.field(default_factory=Arrivals)
    partner_timeline: Timeline = msgspec.field(default_factory=Timeline)
    partner_screen: TemperatureScreen = msgspec.field(default_factory=TemperatureScreen)
    reference_timeline: Timeline | None = None
    #: By name, for the signals that have come without stamps.
    signal_arrivals: dict[str, Arrivals] = {}


class _Shared(NamedTuple):
    """Samples of another channel, and the method that takes them."""

    feed: Callable[[Floats, Floats], Trace]
    times: Floats
    values: Floats


class StoredChannel:
    """Restored from its row and parts. Methods that yield do so wherever they may be paused."""

    def __init__(self, db: sqlite3.Connection, row: ChannelRow) -> None:
        self.id, self.name = row.id, row.name
        self.retired = row.retired is not None
        self.settings = stored_settings(row)
        self.alarm = stored_alarm(row)
        self._db = db
        self.load(row)

    def load(self, row: ChannelRow) -> None:
        """Go on from the saved state, whatever has been taken so far."""
        self.applied, self.heard = row.applied, row.heard
        #: The channel, or while it rests its saved parts.
        self._state: Channel | dict[str, bytes] = self._build(self.settings)
        self._filters = InputFilters(Repeats(quantised=KINDS[self.settings.kind].quantised))
        self._unsaved = [array("d") for _ in Trace._fields]
        if parts := catalog.parts(self._db, row.id):
            self._filters = unpack(parts, "door", InputFilters)
            self.channel.restore(parts)

    @property
    def channel(self) -> Channel:
        self._state = self._awake()
        return self._state

    @property
    def latest_time(self) -> float | None:
        return self._awake().latest_time

    @property
    def locked_until(self) -> float | None:
        return self._awake().locked_until

    @property
    def holding(self) -> bool:
        """Whether unstamped samples still wait for their times."""
        filters = self._filters
        return any(each.held for each in (filters.arrivals, *filters.signal_arrivals.values()))

    @property
    def unsaved_trace(self) -> Trace:
        return Trace(*(np.array(series) for series in self._unsaved))

    def summary(self, watchers: Sequence[Summary] = ()) -> Summary:
        """`watchers` are the summaries of the charge-time channels that name this one."""
        return watched_summary(self._awake(), watchers)

    def rest(self) -> None:
        """Keep only the saved parts, a fifth of the memory, until `channel` is next used."""
        if isinstance(self._state, Channel):
            parts = self._state.suspend()
            self._state = {name: bytes(memoryview(part)) for name, part in parts.items()}

    def take(self, entries: Entries, clock: float) -> Iterator[None]:
        orders = np.flatnonzero(entries["role"] == journal.RELEARN).tolist()
        for start, end in zip([-1, *orders], [*orders, len(entries)], strict=True):
            if start >= 0:
                self.channel.relearn()
            part = entries[start + 1 : end]
            own = part["role"] <= journal.UNSTAMPED_LATE
            signals = part[part["role"] >= journal.SIGNAL]
            if len(signals):
                self._add_signals(signals)
            yield from self._feed(*self._timed(part[own]), clock, self._screened(part[~own]))
            if len(signals):
                self._count_waiting()

    def tick(self, waited: float, clock: float) -> Iterator[None]:
        out: Stamped = ([], [])
        self._filters.arrivals.tick(waited, out)
        timed = [name for name, each in self._filters.signal_arrivals.items() if each.held]
        for name in timed:
            own: Stamped = ([], [])
            self._filters.signal_arrivals[name].tick(waited, own)
            self._add_signal(name, *own)
        yield from self._feed(np.array(out[0]), np.array(out[1]), clock)
        if timed:
            self._count_waiting()

    def change_settings(self, settings: Settings) -> None:
        """Carry on under other settings. The channel itself records a change of model."""
        channel = self._build(settings)
        channel.restore(self._awake().save())
        self._state, self.settings = channel, settings

    def adopt(self, channel: Channel, last: tuple[Floats, Floats] | None) -> None:
        """Go on with a channel whose history is written by other means.

        `last` is the sample that it now ends with, if that is new: the sensor may send it again.
        """
        self._state = channel
        self.written(self.applied)
        if last is not None:
            self.heard = float(last[0][0])
            self._filters.repeats.feed(*last, np.ones(1, bool), Tally())

    def write(self, applied: int) -> None:
        """Inside a transaction; call `written` once that is committed."""
        db, channel = self._db, self._awake()
        catalog.write_parts(db, self.id, {**channel.save(), "door": pack(self._filters)})
        history.append(db, self.id, self.unsaved_trace)
        catalog.update(
            db,
            self.id,
            settings=catalog.text(self.settings),
            applied=applied,
            heard=self.heard,
            summary=None if self.holding else catalog.summary_text(channel.summary()),
        )

    def written(self, applied: int) -> None:
        self.applied = applied
        self._unsaved = [array("d") for _ in Trace._fields]

    def _build(self, settings: Settings) -> Channel:
        return build(self.name, settings, partial(catalog.asset, self._db))

    def _awake(self) -> Channel:
        if isinstance(self._state, Channel):
            return self._state
        channel = self._build(self.settings)
        channel.restore(self._state)
        return channel

    def _timed(self, entries: Entries) -> tuple[Floats, Floats]:
        """The samples that are new, each with a time."""
        if not len(entries):
            return NOTHING, NOTHING
        stamped = entries["role"] <= journal.STAMPED_MORE
        if stamped.all():
            return self._stamped(entries)
        runs = np.split(entries, np.flatnonzero(stamped[1:] != stamped[:-1]) + 1)
        parts = [
            self._stamped(run) if run["role"][0] <= journal.STAMPED_MORE else self._unstamped(run)
            for run in runs
        ]
        return np.concatenate([t for t, _ in parts]), np.concatenate([v for _, v in parts])

    def _stamped(self, entries: Entries) -> tuple[Floats, Floats]:
        earlier: Stamped = ([], [])
        self._filters.arrivals.release(earlier)
        self._filters.arrivals.follow(float(entries["time"][-1]))
        times, values = self._filters.repeats.feed(
            entries["time"].copy(),
            entries["value"].copy(),
            entries["role"] == journal.STAMPED,
            self.channel.rejected,
        )
        return np.append(earlier[0], times), np.append(earlier[1], values)

    def _unstamped(self, entries: Entries) -> tuple[Floats, Floats]:
        out: Stamped = ([], [])
        for _, role, arrival, value, waited in entries.tolist():
            self._filters.arrivals.add(arrival, waited, value, role == journal.UNSTAMPED_LATE, out)
        return np.array(out[0]), np.array(out[1])

    def _add_signals(self, entries: Entries) -> None:
        channel = self.channel
        assert isinstance(channel, TemperatureChannel)
        places, roles = np.divmod(entries["role"] - journal.SIGNAL, journal.SIGNAL_ROLES)
        for place, name in enumerate(channel.signals):
            own, own_roles = entries[places == place], roles[places == place]
            if name not in self._filters.signal_arrivals and not own_roles.any():
                self._add_signal(name, own["time"], own["value"])
                continue
            arrivals = self._filters.signal_arrivals.setdefault(name, Arrivals())
            out: Stamped = ([], [])
            for role, (_, _, time, value, waited) in zip(own_roles, own.tolist(), strict=True):
                if role == journal.STAMPED:
                    arrivals.release(out)
                    arrivals.follow(time)
                    out[0].append(time)
                    out[1].append(value)
                else:
                    arrivals.add(time, waited, value, bool(role == journal.UNSTAMPED_LATE), out)
            self._add_signal(name, *out)

    def _add_signal(self, name: str, times: ArrayLike, values: ArrayLike) -> None:
        """An edit of the board may have made it useless since it arrived."""
        channel = self.channel
        if isinstance(channel, TemperatureChannel) and name in channel.signals:
            channel.add_signal(name, times, values)

    def _count_waiting(self) -> None:
        """The temperatures that were waiting for the signals."""
        self._record(self.channel.feed(NOTHING, NOTHING))

    def _screened(self, entries: Entries) -> list[_Shared]:
        """Temperatures and reference readings, as their own channels' screens leave them."""
        filters, uncounted, shared = self._filters, Tally(), []
        partner, twin = (
            entries[entries["role"] == r] for r in (journal.PARTNER, journal.REFERENCE)
        )
        if len(partner) and self.settings.temperature_channel is not None:
            ordered = filters.partner_timeline.feed(partner["time"], partner["value"], uncounted)
            screened = filters.partner_screen.feed(*ordered, uncounted, spikes=True)
            shared.append(_Shared(self.channel.feed_temperature, *screened))
        if len(twin) and self.settings.reference_channel is not None:
            timeline = filters.reference_timeline = filters.reference_timeline or Timeline()
            ordered = timeline.feed(twin["time"], twin["value"], uncounted)
            shared.append(_Shared(self.channel.feed_reference, *ordered))
        return shared

    def _feed(
        self, times: Floats, values: Floats, clock: float, shared: Sequence[_Shared] = ()
    ) -> Iterator[None]:
        if not (len(times) or shared):
            return
        channel = self.channel
        step = WORKLOADS[channel.kind].step
        given = [0] * len(shared)
        for start in range(0, len(times), step):
            part = slice(start, start + step)
            for number, other in enumerate(shared):
                needed = int(other.times.searchsorted(times[part][-1])) + 1
                yield from self._feed_shared(other, slice(given[number], needed))
                given[number] = max(given[number], needed)
            previous, held = channel.latest_time, channel.undecided_samples
            trace = channel.feed(times[part], values[part])
            if len(trace.times) or channel.undecided_samples > held or not channel.coverage.samples:
                self._hear(clock, previous, float(times[start]))
            self._record(trace)
            yield
        for other, first in zip(shared, given, strict=True):
            yield from self._feed_shared(other, slice(first, None))

    def _hear(self, clock: float, previous: float | None, first: float) -> None:
        last, stale_s = self.channel.latest_time, self.settings.stale_seconds
        if last is None:
            self.heard = max(self.heard, clock)
        else:
            self.heard = heard_time(self.heard, clock, previous, first, last, stale_s)

    def _feed_shared(self, other: _Shared, which: slice) -> Iterator[None]:
        """In steps as well, since each sample can release readings that waited for it."""
        step = WORKLOADS[self.settings.kind].step
        times, values = other.times[which], other.values[which]
        for start in range(0, len(times), step):
            part = slice(start, start + step)
            self._record(other.feed(times[part], values[part]))
            yield

    def _record(self, trace: Trace) -> None:
        for series, more in zip(self._unsaved, trace, strict=True):
            series.frombytes(more.tobytes())
