"""All channels of one kind, and how far into the journal they have come."""

import logging
import sqlite3
from collections.abc import Iterator, Sequence

import numpy as np

from solderlife.service.tracking.tracked import Tracked
from solderlife.store import catalog, journal
from solderlife.store.database import transaction

log = logging.getLogger("solderlife")


class Lane:
    """Loads a channel when the journal first names it. `only` narrows that to some ids."""

    def __init__(self, db: sqlite3.Connection, kind: str, only: set[int] | None = None) -> None:
        self.kind = kind
        self.tracked: dict[int, Tracked] = {}
        #: Ids of the channels that have moved since they were last shown, and last saved.
        self.changed: set[int] = set()
        self.unsaved: set[int] = set()
        self.holding: set[int] = set()
        self._db, self._only = db, only
        self.cursor = catalog.get(db, f"applied {kind}", int, 0)
        #: Journal entries after the cursor, and between the last save and the cursor.
        self.unread = journal.size_after(db, kind, self.cursor)
        self.read = 0

    def get(self, channel_id: int) -> Tracked:
        if channel_id not in self.tracked:
            tracked = Tracked(self._db, catalog.channel(self._db, channel_id))
            self.tracked[channel_id] = tracked
            if tracked.holding:
                self.holding.add(channel_id)
        return self.tracked[channel_id]

    def advance(self, entries: int) -> Iterator[None]:
        """Take about this many entries. Nothing may be saved until the generator has ended."""
        rows = journal.rows_after(self._db, self.kind, self.cursor, entries)
        if not rows:
            self.unread = 0
            return
        yield from self._take_entries(rows)
        for row in rows:
            for channel_id, reason, count in row.rejections:
                if self._wanted(channel_id) and row.id > self.get(channel_id).applied:
                    self.get(channel_id).channel.reject(reason, count)
                    self._moved(channel_id)
        clock, waited = rows[-1].moment
        for channel_id in list(self.holding):
            tracked = self.tracked[channel_id]
            yield from _guarded(tracked, tracked.tick(waited, clock), 1)
            self._moved(channel_id)
        size = sum(max(len(row.entries), 1) for row in rows)
        self.cursor, self.unread, self.read = rows[-1].id, self.unread - size, self.read + size

    def save(self, channel_ids: Sequence[int]) -> None:
        """Write these channels in one transaction; with the last of them, trim the journal."""
        channels = [self.tracked[channel_id] for channel_id in channel_ids]
        last = self.unsaved <= set(channel_ids)
        with transaction(self._db):
            for tracked in channels:
                summary = None if tracked.holding else tracked.channel.summary()
                tracked.write(self._db, self.cursor, summary)
            if last:
                catalog.put(self._db, f"applied {self.kind}", self.cursor)
                journal.trim(self._db, self.kind, self.cursor)
        for tracked in channels:
            tracked.written(self.cursor)
            self.unsaved.discard(tracked.id)
            if tracked.retired and not tracked.holding:
                del self.tracked[tracked.id]
                self.changed.discard(tracked.id)
        if last:
            self.read = 0

    def _take_entries(self, rows: list[journal.Row]) -> Iterator[None]:
        entries = np.concatenate([row.entries for row in rows])
        origin = np.repeat(np.arange(len(rows)), [len(row.entries) for row in rows])
        row_ids = np.array([row.id for row in rows])
        order = np.argsort(entries["channel"], kind="stable")
        owners = entries["channel"][order]
        for own in np.split(order, np.flatnonzero(owners[1:] != owners[:-1]) + 1):
            if not (len(own) and self._wanted(channel_id := int(entries["channel"][own[0]]))):
                continue
            tracked = self.get(channel_id)
            new = own[row_ids[origin[own]] > tracked.applied]
            if len(new):
                clock = rows[origin[new[-1]]].moment.clock
                yield from _guarded(tracked, tracked.take(entries[new], clock), len(new))
                self._moved(channel_id)

    def _wanted(self, channel_id: int) -> bool:
        return self._only is None or channel_id in self._only

    def _moved(self, channel_id: int) -> None:
        self.changed.add(channel_id)
        self.unsaved.add(channel_id)
        if self.tracked[channel_id].holding:
            self.holding.add(channel_id)
        else:
            self.holding.discard(channel_id)


def _guarded(tracked: Tracked, steps: Iterator[None], count: int) -> Iterator[None]:
    """Committed samples come back at every start, so a fault they cause must not end the agent."""
    try:
        yield from steps
    except Exception:
        if "internal_error" not in tracked.channel.rejected.counts:
            log.exception("channel %r lost samples to a fault in solderlife", tracked.name)
        tracked.channel.reject("internal_error", count)
