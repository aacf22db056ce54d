"""Committed figures for anyone but the agent: the saved states, plus the journal's tail."""

import math
import sqlite3
import time
from collections.abc import Iterator
from pathlib import Path

from msgspec.structs import replace

from solderlife.core.series import iso_time
from solderlife.life.channel import Trace
from solderlife.life.summary import Summary
from solderlife.monitoring.history import AnyView, ChannelView, PlotHistory
from solderlife.monitoring.judging import judged
from solderlife.monitoring.kinds import KINDS
from solderlife.monitoring.linking import informed, linked
from solderlife.service.store import catalog, history, journal
from solderlife.service.store.catalog import ChannelRow
from solderlife.service.store.database import reading
from solderlife.service.tracking.journal_consumer import JournalConsumer
from solderlife.service.tracking.settings import stored_alarm, stored_settings
from solderlife.service.tracking.stored_channel import StoredChannel


class Reader:
    """Each call reads one consistent view on a connection of its own, so any thread may call."""

    #: Samples of a slow kind that a call works through. An agent further behind than this shows
    #: the rest as `queued`.
    patience = 60_000

    def __init__(self, database: Path) -> None:
        self.database = database

    def summaries(self, *, retired: bool = False) -> Iterator[Summary]:
        """By name. With `retired`, the records that `reset` has kept."""
        with reading(self.database) as db:
            rows = catalog.channels(db, retired=retired)
            committed = _Reading(db, rows, self.patience)
            summaries = [committed.summary(row) for row in rows]
        return iter(summaries)

    def channel(self, name: str) -> AnyView | None:
        with reading(self.database) as db:
            row = catalog.named(db, name)
            return row and _Reading(db, [row], self.patience).view(row)

    def unrouted(self) -> dict[str, int]:
        """Rejected messages that belong to no channel, by reason."""
        with reading(self.database) as db:
            return catalog.get(db, "rejected", dict[str, int], {})


class _Reading:
    """Some channels, as one read transaction sees them."""

    def __init__(self, db: sqlite3.Connection, rows: list[ChannelRow], patience: int) -> None:
        self._db = db
        self._now = max(time.time(), journal.last_moment(db).clock)
        self._consumers = {}
        #: By the name of the temperature channel that they name.
        self._watchers: dict[str | None, list[ChannelRow]] = {}
        for row in catalog.channels(db):
            if name := stored_settings(row).temperature_channel:
                self._watchers.setdefault(name, []).append(row)
        wanted = [*rows, *filter(None, map(self._partner, rows))]
        wanted += [watcher for row in wanted for watcher in self._watchers.get(row.name, ())]
        for kind in KINDS:
            ids = {row.id for row in wanted if stored_settings(row).kind == kind}
            consumer = self._consumers[kind] = JournalConsumer(db, kind, ids)
            if ids:
                consumer.catch_up(patience if KINDS[kind].slow else math.inf)

    def summary(self, row: ChannelRow) -> Summary:
        settings = stored_settings(row)
        consumer = self._consumers[settings.kind]
        summary, heard = self._own(row)
        if row.retired is not None:
            return replace(summary, retired=iso_time(round(row.retired)))
        partner = self._partner(row)
        summary = linked(summary, partner and self.summary(partner))
        summary = replace(summary, queued=max(consumer.unread, 0))
        return judged(summary, settings, stored_alarm(row), heard, self._now)[0]

    def view(self, row: ChannelRow) -> AnyView:
        stored = self._stored(row)
        recent = history.thinned(stored.unsaved_trace, 16 * history.BUCKETS)
        points = Trace.joined([history.read(self._db, row.id), recent])
        pictured = PlotHistory()
        pictured.add(points)
        details = informed(stored.channel, self._seen_by(row)).details()
        return ChannelView(self.summary(row), details, pictured)

    def _own(self, row: ChannelRow) -> tuple[Summary, float]:
        """Its summary and when it was heard. The saved one knows nothing of watchers."""
        watchers = self._seen_by(row)
        moved = row.id in self._consumers[stored_settings(row).kind].channels
        saved = None if moved or watchers else catalog.summary(self._db, row.id)
        if saved is not None:
            return saved, row.heard
        stored = self._stored(row)
        return stored.summary(watchers), stored.heard

    def _seen_by(self, row: ChannelRow) -> list[Summary]:
        if row.retired is not None or not KINDS[stored_settings(row).kind].is_temperature:
            return []
        return [self._own(watcher)[0] for watcher in self._watchers.get(row.name, ())]

    def _stored(self, row: ChannelRow) -> StoredChannel:
        """With the samples that wait for their times counted, since those are committed too."""
        stored = self._consumers[stored_settings(row).kind].get(row.id)
        for _ in stored.tick(math.inf, stored.heard):
            pass
        return stored

    def _partner(self, row: ChannelRow) -> ChannelRow | None:
        name = stored_settings(row).temperature_channel
        partner = catalog.named(self._db, name) if name else None
        return partner if partner and KINDS[stored_settings(partner).kind].is_temperature else None
