"""All channels of one kind, and how far into the journal they have come."""

import logging
import math
import sqlite3
from collections.abc import Iterator, Sequence

import numpy as np

from solderlife.monitoring.kinds import KINDS
from solderlife.service.store import catalog, journal
from solderlife.service.store.database import journal_held, transaction
from solderlife.service.tracking.stored_channel import StoredChannel
from solderlife.service.tracking.workload import WORKLOADS

log = logging.getLogger("solderlife")

LARGEST_ROUND = 200_000
#: Beyond this many, channels rest between rounds, unless their kind is slow to wake.
MOST_AWAKE = 100


class JournalConsumer:
    """Loads a channel when the journal first names it. `only` narrows that to some ids."""

    def __init__(self, db: sqlite3.Connection, kind: str, only: set[int] | None = None) -> None:
        self.kind = kind
        self.channels: dict[int, StoredChannel] = {}
        #: Ids of the channels that have moved since they were last shown, and last saved.
        self.changed: set[int] = set()
        self.unsaved: set[int] = set()
        self.holding: set[int] = set()
        self._db, self._only = db, only
        self.cursor = catalog.get(db, f"applied {kind}", int, 0)
        #: Journal entries after the cursor, and between the last save and the cursor.
        self.unread = journal.size_after(db, kind, self.cursor)
        self.read = 0
        #: How many channels the journal may name, loaded or not.
        self.expected = 0

    def get(self, channel_id: int) -> StoredChannel:
        if channel_id not in self.channels:
            self.channels[channel_id] = StoredChannel(
                self._db, catalog.channel(self._db, channel_id)
            )
            self._release(self.channels[channel_id])
        return self.channels[channel_id]

    @property
    def round_size(self) -> int:
        least, per_channel = WORKLOADS[self.kind].round
        return min(max(least, per_channel * max(len(self.channels), self.expected)), LARGEST_ROUND)

    def advance(self) -> Iterator[None]:
        """Take one round of entries. Nothing may be saved until the generator has ended."""
        rows = journal.rows_after(self._db, self.kind, self.cursor, self.round_size)
        if rows is None:
            self.unread = 0
            return
        yield from self._take_entries(rows)
        for row_id, (channel_id, reason, count) in rows.rejections:
            if self._wanted(channel_id) and row_id > self.get(channel_id).applied:
                self.get(channel_id).channel.reject(reason, count)
                self._moved(channel_id)
        clock, waited = rows.last_moment
        for channel_id in list(self.holding):
            stored = self.channels[channel_id]
            yield from _guarded(stored, stored.tick(waited, clock), 1)
            self._moved(channel_id)
        self.cursor = int(rows.ids[-1])
        self.unread -= rows.size
        self.read += rows.size

    def catch_up(self, most: float = math.inf) -> None:
        """Take all entries without a pause, or stop soon after `most` of them."""
        while self.unread > 0 and self.read < most:
            for _ in self.advance():
                pass

    def save(self, channel_ids: Sequence[int]) -> None:
        """Write these channels in one transaction; with the last of them, trim the journal."""
        channels = [self.channels[channel_id] for channel_id in channel_ids]
        last = self.unsaved <= set(channel_ids)
        with transaction(self._db):
            # One that `import` has written meanwhile is loaded when the cursor gets there.
            current = [
                s for s in channels if catalog.channel(self._db, s.id).applied <= self.cursor
            ]
            for stored in current:
                stored.write(self.cursor)
            if last:
                catalog.put(self._db, f"applied {self.kind}", self.cursor)
                if not journal_held(self._db):
                    journal.trim(self._db, self.kind, self.cursor)
        for stored in current:
            stored.written(self.cursor)
        for stored in channels:
            self.unsaved.discard(stored.id)
            if stored.retired and not stored.holding:
                del self.channels[stored.id]
                self.changed.discard(stored.id)
        if last:
            self.read = 0

    def _take_entries(self, rows: journal.JournalRows) -> Iterator[None]:
        entries = rows.entries
        order = np.argsort(entries["channel"], kind="stable")
        for own in np.split(order, np.flatnonzero(np.diff(entries["channel"][order])) + 1):
            if not (len(own) and self._wanted(channel_id := int(entries["channel"][own[0]]))):
                continue
            stored = self.get(channel_id)
            origins = rows.ends.searchsorted(own, "right")
            new = own[rows.ids[origins] > stored.applied]
            if journal.IMPORTED in entries["role"][new]:
                stored.load(catalog.channel(self._db, channel_id))
                self._moved(channel_id)
                new = own[rows.ids[origins] > stored.applied]
            if len(new):
                clock = float(rows.clocks[origins[-1]])
                yield from _guarded(stored, stored.take(entries[new], clock), len(new))
                self._moved(channel_id)

    def _wanted(self, channel_id: int) -> bool:
        return self._only is None or channel_id in self._only

    def _moved(self, channel_id: int) -> None:
        self.changed.add(channel_id)
        self.unsaved.add(channel_id)
        self._release(self.channels[channel_id])

    def _release(self, stored: StoredChannel) -> None:
        (self.holding.add if stored.holding else self.holding.discard)(stored.id)
        if not KINDS[self.kind].slow and len(self.channels) > MOST_AWAKE:
            stored.rest()


def _guarded(stored: StoredChannel, steps: Iterator[None], count: int) -> Iterator[None]:
    """Committed samples come back at every start, so a fault they cause must not end the agent."""
    try:
        yield from steps
    except Exception:
        if "internal_error" not in stored.channel.rejected.counts:
            log.exception("channel %r lost samples to a fault in solderlife", stored.name)
        stored.channel.reject("internal_error", count)
