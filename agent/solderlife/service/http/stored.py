"""The agent's channels, as the live page and its API read them."""

import time
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakSet

import msgspec

from solderlife.life.summary import Summary
from solderlife.monitoring.alarms import SEVERITIES
from solderlife.monitoring.history import AnyView
from solderlife.monitoring.judging import Urgency, urgency
from solderlife.monitoring.linking import WorstJoints
from solderlife.service.tracking.reader import Reader
from solderlife.views.metrics import channel_metrics

#: An answer holds its snapshot until the client has taken it. Behind slow clients, the last of
#: this many is reused, so that they cannot fill the memory.
MOST_SNAPSHOTS = 3


class Entry(NamedTuple):
    urgency: Urgency
    summary: Summary

    @property
    def severity(self) -> str:
        return SEVERITIES[self.urgency[0]]

    @property
    def name(self) -> str:
        return self.urgency[-1]


class Snapshot:
    """Every channel's summary at one moment, most urgent first."""

    def __init__(self, reader: Reader) -> None:
        self.taken = time.monotonic()
        summaries = list(reader.summaries())
        self.joints = WorstJoints(summaries)
        entries = (Entry(urgency(self.joints.added_to(each)), each) for each in summaries)
        self.entries = sorted(entries, key=lambda entry: entry.urgency)

    def summary(self, entry: Entry) -> Summary:
        return self.joints.added_to(entry.summary)

    def json(self) -> Iterator[bytes]:
        """The document of `/api/channels`, in pieces."""
        yield b'{"channels":['
        for first in range(0, len(self.entries), 32):
            entries = self.entries[first : first + 32]
            piece = b",".join(msgspec.json.encode(entry.summary) for entry in entries)
            yield b"," + piece if first else piece
        yield b"]}"

    def metrics(self) -> Iterator[bytearray]:
        """The channels' part of `/metrics`, in pieces."""
        yield from self._metrics

    @cached_property
    def _metrics(self) -> list[bytearray]:
        return channel_metrics(map(self.summary, self.entries))


class StoredChannels:
    """Only `health` may be called from more than one thread."""

    #: Requests within this many seconds share one snapshot.
    fresh_s = 1.0

    def __init__(self, reader: Reader, health: Callable[[], dict[str, Any]] = dict) -> None:
        self.health = health
        self._reader = reader
        self._snapshot: Snapshot | None = None
        self._in_use: WeakSet[Snapshot] = WeakSet()

    def snapshot(self) -> Snapshot:
        due = self._snapshot is None or time.monotonic() - self._snapshot.taken >= self.fresh_s
        if self._snapshot is None or (due and len(self._in_use) < MOST_SNAPSHOTS):
            self._snapshot = None  # frees it before the next is made
            self._snapshot = Snapshot(self._reader)
            self._in_use.add(self._snapshot)
        return self._snapshot

    def view(self, name: str) -> AnyView | None:
        return self._reader.channel(name)
