"""What the agent shows: each channel's state and alarm, from committed samples only."""

import logging
import sqlite3
from collections.abc import Iterator
from functools import partial

import msgspec
from msgspec.structs import replace

from solderlife.life.summary import Summary, TemperatureSummary
from solderlife.monitoring.alarms import Alarm
from solderlife.monitoring.config.schema import Config
from solderlife.monitoring.judging import is_stale, is_starting, judged
from solderlife.monitoring.linking import linked
from solderlife.service.clock import ArrivalClock
from solderlife.service.mqtt import discovery
from solderlife.service.mqtt.outbox import Outbox
from solderlife.service.notices import Throttle
from solderlife.service.partners import Partners
from solderlife.service.store import catalog
from solderlife.service.store.write_retry import WriteRetry
from solderlife.service.tracking.reader import Reader
from solderlife.service.tracking.stored_channel import StoredChannel

log = logging.getLogger("solderlife")

#: A state message lists so many of a board's kinds of part, and so many references of each.
MOST_PARTS, MOST_REFS = 5, 8


class _Shown(msgspec.Struct):
    stored: StoredChannel
    summary: Summary
    starting: bool


class StatePublisher:
    def __init__(
        self,
        db: sqlite3.Connection,
        config: Config,
        outbox: Outbox,
        storage: WriteRetry,
        clock: ArrivalClock,
        throttle: Throttle,
        partners: Partners,
    ) -> None:
        self._db, self._config, self._outbox = db, config, outbox
        self._storage, self._clock, self._throttle = storage, clock, throttle
        self.shown: dict[str, _Shown] = {}
        self._partners = partners

    def show(self, stored: StoredChannel) -> Iterator[bool]:
        """Publish the channel. A changed alarm is stored first, which may have to wait."""
        if stored.retired:
            return
        try:
            summary, settings = self._linked(stored), stored.settings
        except (ArithmeticError, ValueError) as error:  # the other channels must go on
            self._throttle.warn("summary", "channel %r cannot be shown: %r", stored.name, error)
            self._partners.forget(stored.name)
            return
        if summary is None:
            return
        now = self._clock.now()
        starting = is_starting(summary, settings, stored.heard, now)
        summary, alarms = judged(summary, settings, stored.alarm, stored.heard, now)
        if alarms:
            store = partial(catalog.update, self._db, stored.id, alarm=catalog.text(alarms[-1]))
            yield from self._storage.insist(f"alarm {settings.kind}", store)
        before = self.shown.get(stored.name)
        if before is None or before.stored.id != stored.id:
            before = None
            self._announce(stored.name, settings.kind, "board" in settings.files)
            alarms = alarms or [stored.alarm]
        for alarm in alarms:
            self._raise(stored, alarm)
        if summary.stale and not (before and before.summary.stale):
            self._throttle.warn("stale", "channel %r is stale: no good sample comes", stored.name)
        if before:
            self._log_rejections(stored.name, before.summary.rejected, summary.rejected)
        payload = bytes(memoryview(msgspec.json.encode(_brief(summary))))  # without the slack
        self.shown[stored.name] = _Shown(stored, summary, starting)
        self._outbox.put(self._topic(stored.name, "state"), payload)
        yield True

    def gone_stale(self) -> list[StoredChannel]:
        """The channels whose state or alarm has changed by the passing of time alone."""
        return [s.stored for s in self.shown.values() if self._is_outdated(s)]

    def withdraw(self, name: str, kind: str) -> None:
        """Clear the retained topics of a channel that has been put away."""
        self.shown.pop(name, None)
        self._partners.forget(name)
        for leaf in ("state", "alarm"):
            self._outbox.put(self._topic(name, leaf), b"")
        if self._config.home_assistant:
            self._outbox.put(discovery.announcement(self._config, name, kind)[0], b"")

    def _linked(self, stored: StoredChannel) -> Summary | None:
        """Its partners count as they were last published. None while it waits for one."""
        if not (name := stored.settings.temperature_channel):
            watchers = self._partners.watchers(stored)
            return None if watchers is None else stored.summary(watchers)
        summary, partner = stored.summary(), self.shown.get(name)
        self._partners.note(name, stored, summary)
        if name in self._partners.waiting:
            return None
        return linked(summary, partner.summary if partner else None)

    def _is_outdated(self, shown: _Shown) -> bool:
        clocks = shown.stored.settings, shown.stored.heard, self._clock.now()
        started = shown.starting and not is_starting(shown.summary, *clocks)
        return started or shown.summary.stale != is_stale(*clocks)

    def _raise(self, stored: StoredChannel, alarm: Alarm) -> None:
        if alarm != stored.alarm:
            level = logging.INFO if alarm.level == "ok" else logging.WARNING
            log.log(level, "channel %r is %s: %s", stored.name, alarm.level, alarm.message)
        stored.alarm = alarm
        payload = msgspec.json.encode({"channel": stored.name, **msgspec.structs.asdict(alarm)})
        self._outbox.put(self._topic(stored.name, "alarm"), payload, qos=1, each=True)

    def _announce(self, name: str, kind: str, board: bool) -> None:
        if self._config.home_assistant:
            announcement = partial(discovery.announcement, self._config, name, kind, board)
            self._outbox.put(announcement()[0], lambda: announcement()[1])

    def _log_rejections(self, name: str, before: dict[str, int], now: dict[str, int]) -> None:
        for reason, count in now.items():
            if (more := count - before.get(reason, 0)) > 0:
                self._throttle.warn(reason, "rejected (%s) in channel %r: %d", reason, name, more)

    def _topic(self, name: str, leaf: str) -> str:
        return f"{self._config.mqtt.prefix}/{name}/{leaf}"


def _brief(summary: Summary) -> Summary:
    if not isinstance(summary, TemperatureSummary):
        return summary
    worst = summary.parts[:MOST_PARTS]
    later = summary.parts[MOST_PARTS:]
    worst += [part for part in later if part.refs[0] == summary.likeliest_part]
    return replace(
        summary,
        parts=[replace(part, refs=part.refs[:MOST_REFS]) for part in worst],
        absent_parts=[
            replace(p, refs=p.refs[:MOST_REFS]) for p in summary.absent_parts[:MOST_PARTS]
        ],
    )


class PublishedReader(Reader):
    """For the agent's other threads: the list of channels comes from memory."""

    patience = 8000

    def __init__(self, config: Config, publisher: StatePublisher) -> None:
        super().__init__(config.database)
        self._publisher = publisher

    def summaries(self, *, retired: bool = False) -> Iterator[Summary]:
        if retired:
            return super().summaries(retired=True)
        shown = self._publisher.shown.copy()
        return (shown[name].summary for name in sorted(shown))
