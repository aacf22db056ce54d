"""Plays a log through one channel for each of its series."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Protocol

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.channel import Channel, Trace
from solderlife.life.charge_time import Baseline, ChargeTimeChannel
from solderlife.life.charge_time.features.periods import PERIOD
from solderlife.life.charge_time.stages.learning import PERIODS_RANGE
from solderlife.life.summary import Summary
from solderlife.monitoring.history import AnyView, ChannelView, PlotHistory
from solderlife.monitoring.linking import informed, linked_together, watched_summary

#: Gives a new channel from its name and kind.
ChannelMaker = Callable[[str, str], Channel]


class OpenLog(Protocol):
    """What `inputs.logs.open_log` gives."""

    @property
    def notes(self) -> list[str]: ...

    def rows(self) -> Iterator[tuple[str, Floats, Floats, Mapping[str, Floats]]]: ...

    def readings(self, times: Floats, values: Floats) -> tuple[Floats, Floats]: ...


class Player:
    """With `pictures`, traces are recorded. `on_trace` gets each of them whole."""

    def __init__(
        self,
        make: ChannelMaker,
        pictures: bool = False,
        on_trace: Callable[[Trace], None] | None = None,
    ) -> None:
        self._on_trace = on_trace
        self.channels: dict[str, Channel] = {}
        #: What the reader chose and skipped.
        self.notes: list[str] = []
        self._make = make
        self._followers: dict[str | None, list[Channel]] = {}
        self._histories: dict[str, PlotHistory] | None = {} if pictures else None

    def play(
        self,
        log: OpenLog,
        file: str,
        kind: str,
        partner: str | None = None,
        reference: str | None = None,
    ) -> None:
        """`partner` is a column of temperatures and `reference` one of a reference circuit."""
        for name, times, values, extras in log.rows():
            channel = self._channel(name, kind)
            if partner or reference:
                self._require_one_series(name, partner, reference)
            twin = self._channel(reference, kind) if reference else None
            if partner is not None:
                thermometer = self._channel(partner, "temperature")
                _add_signals(thermometer, times, extras)
                self._pass_on(thermometer, thermometer.feed(times, extras[partner]))
            if twin:
                self._pass_on(twin, twin.feed(*log.readings(times, extras[twin.name])))
            _add_signals(channel, times, extras)
            self._record(channel, channel.feed(*log.readings(times, values)))
        # Last come those that wait for the final samples of another.
        for channel in sorted(
            self.channels.values(),
            key=lambda c: (c.reference_channel is not None, c.temperature_channel is not None),
        ):
            self._pass_on(channel, channel.finish())
        self._require_readings(file)
        self.notes = [*log.notes, *self._baseline_notes()]

    def summaries(self) -> list[Summary]:
        channels = self.channels.values()
        return linked_together(watched_summary(c, self._watchers(c)) for c in channels)

    def views(self) -> list[AnyView]:
        return [
            ChannelView(
                summary,
                informed(channel, self._watchers(channel)).details(),
                (self._histories or {}).get(channel.name, PlotHistory()),
            )
            for channel, summary in zip(self.channels.values(), self.summaries(), strict=True)
        ]

    def learnt_baseline(self) -> Baseline:
        found = [c for c in self.channels.values() if isinstance(c, ChargeTimeChannel)]
        found = [channel for channel in found if not channel.reference]
        if len(found) != 1:
            raise InputError("--save-baseline needs a single series; choose one by --column")
        if found[0].baseline is None:
            raise InputError(
                f"--save-baseline: {found[0].coverage.samples:,} readings are too few for "
                f"{found[0].baseline_periods} periods of 10; lower --baseline-periods"
            )
        return found[0].baseline

    def _watchers(self, channel: Channel) -> list[Summary]:
        followers = self._followers.get(channel.name, ())
        return [each.summary() for each in followers if each.temperature_channel == channel.name]

    def _channel(self, name: str, kind: str) -> Channel:
        if name not in self.channels:
            channel = self.channels[name] = self._make(name, kind)
            for partner in (channel.temperature_channel, channel.reference_channel):
                self._followers.setdefault(partner, []).append(channel)
        return self.channels[name]

    def _require_one_series(self, name: str, partner: str | None, reference: str | None) -> None:
        if self.channels.keys() - {name, partner, reference} or name in (partner, reference):
            flag = "--temperature-column" if partner and name != reference else "--reference-column"
            raise InputError(f"{flag} goes with one other column; choose it by --column")

    def _pass_on(self, source: Channel, trace: Trace) -> None:
        self._record(source, trace)
        for channel in self._followers.get(source.name, ()):
            is_reference = source.name == channel.reference_channel
            feed = channel.feed_reference if is_reference else channel.feed_temperature
            self._record(channel, feed(trace.times, trace.values))

    def _record(self, channel: Channel, trace: Trace) -> None:
        if self._on_trace:
            self._on_trace(trace)
        if self._histories is not None:
            self._histories.setdefault(channel.name, PlotHistory()).add(trace)

    def _baseline_notes(self) -> list[str]:
        """For a log that ends while a baseline is being learnt."""
        for channel in self.channels.values():
            if isinstance(channel, ChargeTimeChannel) and channel.stage == "learning":
                count, wanted = channel.coverage.samples, channel.baseline_periods
                if count < wanted * PERIOD:
                    periods = max(count // PERIOD // 4, PERIODS_RANGE[0])
                    return [
                        f"Baseline: it takes {wanted * PERIOD:,} readings, and the log has "
                        f"{count:,}. --baseline-periods {periods} learns from the first "
                        f"{periods * PERIOD:,}, which must be healthy; --baseline uses a saved one."
                    ]
        return []

    def _require_readings(self, file: str) -> None:
        if any(channel.coverage.samples for channel in self.channels.values()):
            return
        reasons = sum((Counter(c.rejected.counts) for c in self.channels.values()), Counter[str]())
        listed = ", ".join(f"{count:,} {why.replace('_', ' ')}" for why, count in reasons.items())
        hint = "; is --unit right?" if "impossible_value" in reasons else ""
        if any(channel.rejected.wraps for channel in self.channels.values()):
            hint = "; a signed 16-bit register was read as unsigned"
        raise InputError(f"{file}: no usable readings ({listed or 'it is empty'}){hint}")


def _add_signals(channel: Channel, times: Floats, columns: Mapping[str, Floats]) -> None:
    if isinstance(channel, TemperatureChannel):
        for name in channel.signals:
            channel.add_signal(name, times, columns[name])
