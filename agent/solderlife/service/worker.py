"""Feeds, shows and saves one kind of channel, in steps short enough to keep the socket read."""

import time
from collections.abc import Iterator
from functools import partial

from solderlife.monitoring.kinds import KINDS
from solderlife.service.state_publisher import StatePublisher
from solderlife.service.store.write_retry import WriteRetry
from solderlife.service.tracking.journal_consumer import JournalConsumer
from solderlife.service.tracking.workload import WORKLOADS

#: States are saved at least this often.
SAVE_S = 3600.0
#: Nothing is read during a transaction, and the broker's queue fills meanwhile.
CHANNELS_PER_TRANSACTION = 10
#: While messages keep coming, showing rests this many times as long as it took, and this long.
REST_RATIO, LEAST_REST_S = 12.0, 0.25


class Worker:
    """The agent sets `quiet` while no messages come, and `save_now` to have everything saved."""

    def __init__(
        self, consumer: JournalConsumer, publisher: StatePublisher, storage: WriteRetry
    ) -> None:
        self.consumer = consumer
        self.quiet = self.save_now = self.stopping = False
        self._publisher, self._storage = publisher, storage
        # A start often meets a backlog, whose first few messages are not worth a round.
        self._show_at = time.monotonic() + LEAST_REST_S
        self._saved = time.monotonic()
        self._spent_s = 0.0
        #: The last run may have published this far beyond its save. Less would undo its alarms.
        self._shown_before = consumer.unread
        self._steps = self._work()

    def run(self, seconds: float) -> bool:
        """Work for about this long. Returns whether there is more to do."""
        now = time.monotonic()
        deadline = now + seconds
        while next(self._steps):
            before, now = now, time.monotonic()
            self._spent_s += now - before
            if now >= deadline:
                return True
        return False

    def _work(self) -> Iterator[bool]:
        consumer = self.consumer
        while True:
            round_size = consumer.round_size
            showing = self.quiet or self.save_now or time.monotonic() >= self._show_at
            # A stopping agent leaves a long queue of readings in the journal for the next start.
            leaving = self.stopping and KINDS[consumer.kind].slow and consumer.unread > round_size
            feeding = consumer.unread >= (1 if showing else round_size) and not leaving
            started_s = self._spent_s
            if feeding:
                yield from (True for _ in consumer.advance())
            behind = consumer.unread >= round_size and not leaving
            showing &= consumer.read >= self._shown_before or consumer.unread <= 0
            if showing and consumer.changed and (not behind or time.monotonic() >= self._show_at):
                if behind:
                    started_s = self._spent_s
                yield from self._show()
                rest_s = max(REST_RATIO * (self._spent_s - started_s), LEAST_REST_S)
                self._show_at = time.monotonic() + rest_s
            asked = self.save_now and not behind
            if asked or self._save_due():
                yield from self._save()
                self.save_now &= not asked
            yield feeding

    def _show(self) -> Iterator[bool]:
        while self.consumer.changed:
            stored = self.consumer.channels.get(self.consumer.changed.pop())
            if stored is not None:
                yield from self._publisher.show(stored)

    def _save_due(self) -> bool:
        consumer = self.consumer
        least, per_channel = WORKLOADS[consumer.kind].between_saves
        most = max(least, per_channel * len(consumer.unsaved))
        return consumer.read >= most or (
            consumer.read > 0 and time.monotonic() - self._saved >= SAVE_S
        )

    def _save(self) -> Iterator[bool]:
        unsaved = sorted(self.consumer.unsaved)
        for start in range(0, max(len(unsaved), self.consumer.read > 0), CHANNELS_PER_TRANSACTION):
            save = partial(self.consumer.save, unsaved[start : start + CHANNELS_PER_TRANSACTION])
            yield from self._storage.insist(f"states {self.consumer.kind}", save)
            yield True
        self._saved, self._shown_before = time.monotonic(), 0
