"""The loop of `solderlife run`: read, commit, acknowledge, count, publish.

It all runs in one thread, so the watchdog is fed only while each of those still happens.
"""

import logging
import signal
import threading
import time
from contextlib import ExitStack, closing
from functools import partial

import msgspec

from solderlife.monitoring.config.schema import Config
from solderlife.monitoring.kinds import KINDS
from solderlife.service.intake.messages import Intake
from solderlife.service.intake.pacing import PAUSED_S, IdleClock, Pacer
from solderlife.service.intake.routes import Router
from solderlife.service.mqtt import discovery, transport
from solderlife.service.mqtt.outbox import Outbox
from solderlife.service.mqtt.session import BrokerSession
from solderlife.service.notices import Throttle, ask_for_time, notify, watchdog_interval_s
from solderlife.service.partners import Partners
from solderlife.service.startup import Opened, start
from solderlife.service.state_publisher import PublishedReader, StatePublisher
from solderlife.service.store import catalog, journal
from solderlife.service.store.database import owning, transaction
from solderlife.service.store.soundness import verify_figures
from solderlife.service.store.write_retry import RETRY_S, WriteRetry
from solderlife.service.tracking.arrivals import CLUMP_S
from solderlife.service.tracking.settings import stored_settings
from solderlife.service.tracking.workload import WORKLOADS
from solderlife.service.worker import Worker

log = logging.getLogger("solderlife")

IDLE_S, CHORES_S = 0.1, 0.5
#: Behind a small window, reading goes first for as long as other work has just taken, or this long.
DEFER_WORK_S = 0.05
#: While nothing can be stored, the agent leaves the broker once it holds this much.
MOST_UNSTORED = 50_000
STUCK_S = 180.0
LONG_QUEUE = 1_000_000
#: Rows can be corrupted while the agent runs, and the next start may be years away.
VERIFY_S = 3600.0


def run(config: Config) -> None:
    """Serve until SIGTERM or SIGINT. Whatever is wrong with the config shows before any write."""
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    router, throttle = Router(config), Throttle()
    transport.check_files(config.mqtt)
    storage = WriteRetry(config.database, throttle)
    with owning(config.database, router.files), ExitStack() as stack:
        opened: list[Opened] = []
        for _ in storage.insist("start", lambda: opened.append(start(config, router))):
            notify("STATUS=cannot write the database")
            ask_for_time()
            time.sleep(RETRY_S)
            if stop.is_set():
                return
        stack.enter_context(closing(opened[0].db))
        agent = Agent(config, router, opened[0], storage, throttle)
        if config.http:
            from solderlife.service.http.server import serve
            from solderlife.service.http.stored import StoredChannels

            source = StoredChannels(PublishedReader(config, agent.publisher), agent.health)
            host, port = stack.enter_context(
                serve(source, config.http.host, config.http.port, config.http.allowed_hosts)
            )
            log.info("serving the page at http://%s:%d/", host, port)
        notify("READY=1")
        while not stop.is_set():
            agent.turn()
        notify("STOPPING=1")
        agent.finish()


class Agent:
    def __init__(
        self,
        config: Config,
        router: Router,
        opened: Opened,
        storage: WriteRetry,
        throttle: Throttle,
    ) -> None:
        self._config, self._router = config, router
        self._storage, self._throttle = storage, throttle
        self._db, self._clock, self._consumers, client_id, self._filters, obsolete = opened
        self._outbox = Outbox()
        self._committed_wait_s = journal.last_moment(self._db).waited
        waiting = self._waiting = IdleClock(self._committed_wait_s)
        self._intake = Intake(self._db, router, self._clock, waiting, throttle)
        self._intake.locked_until = opened.locked_until
        self._pacer = Pacer(config.commit_seconds, time.monotonic())
        self._session = BrokerSession(
            config, client_id, self._filters, obsolete,
            self._intake, self._outbox, waiting, self._pacer, throttle,
        )  # fmt: skip
        self.publisher = StatePublisher(
            self._db,
            config,
            self._outbox,
            storage,
            self._clock,
            throttle,
            Partners(self._consumers),
        )
        self._workers = [
            Worker(consumer, self.publisher, storage) for consumer in self._consumers.values()
        ]
        self._turned = time.monotonic()
        self._busy, self._filters_stored = True, not obsolete
        self._chores_at = self._watchdog_at = self._work_at = 0.0
        self._verify_at = self._turned + VERIFY_S
        self._commits = self._data_version = 0
        if config.home_assistant:
            self._intake.listeners[discovery.birth_topic(config.home_assistant)] = self._on_birth

    def turn(self) -> None:
        session, intake = self._session, self._intake
        timeout_s = 0.0 if self._busy else min(IDLE_S, self._config.commit_seconds)
        if self._storage.ok or max(intake.size, intake.messages) < MOST_UNSTORED:
            session.turn(timeout_s)
        else:
            session.close()
            time.sleep(IDLE_S)
        now = self._turned = time.monotonic()
        quiet_s = now - session.heard
        acks = len(intake.acks)
        self._pacer.window.observe(now, acks)
        pending = intake.messages or acks or self._tick_wanted()
        if pending and self._pacer.due(now, quiet_s, intake.messages, acks, intake.size):
            self._commit()
        if now >= self._chores_at:
            self._chores(now)
        self._busy = False
        if self._pacer.window_was_full and quiet_s < IDLE_S and now < self._work_at:
            return
        for worker in self._workers:
            worker.quiet = quiet_s >= PAUSED_S
            self._busy |= worker.run(WORKLOADS[worker.consumer.kind].slice_s)
        worked = time.monotonic()
        self._work_at = worked + max(worked - now, DEFER_WORK_S) if self._busy else 0.0

    def finish(self) -> None:
        """Store and save everything, so that the next start has nothing to replay."""
        self._commit(at_once=True)
        for worker in self._workers:
            worker.save_now = worker.stopping = True
            while worker.run(1.0) or (worker.save_now and self._storage.ok):
                ask_for_time()
        self._session.leave()
        if self._intake.messages:  # the broker will not send QoS 0 messages again
            self._commit(at_once=True)
        self._session.close(in_order=True)
        log.info("stopped")

    def health(self) -> dict[str, object]:
        """Safe to call from any thread."""
        session, turning = self._session, time.monotonic() - self._turned < STUCK_S
        unpublished = len(self._outbox.refused_results())
        return {
            "ok": turning and session.online and self._is_ok(),
            "broker_faults": session.faults(),
            "refused_messages": unpublished,
            "connected": session.online,
            "storage_ok": self._storage.ok,
            "channels": len(self.publisher.shown),
            "queued_samples": sum(consumer.unread for consumer in self._consumers.values()),
            "messages_total": self._intake.messages_total,
            "redelivered_total": self._intake.redelivered_total,
            "dropped_messages": self._intake.overflow.dropped,
            "unrouted_total": self._intake.unrouted.total(),
            "commits_total": self._commits,
        }

    def _is_ok(self) -> bool:
        refused = self._session.refused or self._outbox.refused_results()
        return self._storage.ok and not (refused or self._intake.overflow.fault())

    def _tick_wanted(self) -> bool:
        """Held samples need a commit that tells how long the agent has waited since."""
        holding = any(
            consumer.holding and not consumer.unread for consumer in self._consumers.values()
        )
        return holding and self._waiting.seconds >= self._committed_wait_s + CLUMP_S

    def _commit(self, *, at_once: bool = False) -> bool:
        if not self._storage.attempt("journal", self._write_journal, at_once=at_once):
            return False
        acks, self._intake.acks = self._intake.acks, []
        self._session.acknowledge(acks)
        self._pacer.committed(time.monotonic())
        return True

    def _write_journal(self) -> None:
        holding = [kind for kind, consumer in self._consumers.items() if consumer.holding]
        sizes = self._intake.commit(holding)
        for kind, size in sizes.items():
            self._consumers[kind].unread += size
            self._consumers[kind].expected = len(self._router.named)
        self._commits += bool(sizes)
        self._committed_wait_s = self._waiting.seconds

    def _chores(self, now: float) -> None:
        self._chores_at = now + min(CHORES_S, watchdog_interval_s())
        self._clock.check()
        self._intake.latest_time = self._clock.latest_believable()
        version = self._db.execute("PRAGMA data_version").fetchone()[0]
        # What arrived before a reset belongs to the old board, so it is committed first.
        ready = version != self._data_version and (not self._intake.messages or self._commit())
        if ready and self._storage.attempt("orders", self._follow_orders):
            self._data_version = version
        if now >= self._verify_at and self._storage.attempt("check", self._verify):
            self._verify_at = now + VERIFY_S
        if not (self._filters_stored or self._session.obsolete):
            store = partial(catalog.put, self._db, "filters", self._filters)
            self._filters_stored = self._storage.attempt("filters", store)
        for stored in self.publisher.gone_stale():
            self._consumers[stored.settings.kind].changed.add(stored.id)
        for kind, consumer in self._consumers.items():
            if KINDS[kind].slow and consumer.unread > LONG_QUEUE:
                self._throttle.warn("queue", "%s readings come faster than they are analysed", kind)
        for topic, payload in self._intake.births.requests() if self._intake.births else ():
            self._outbox.request(topic, payload, most_qos=0)  # as Sparkplug requires
        self._publish_health()
        if now >= self._watchdog_at:
            self._watchdog_at = now + watchdog_interval_s()
            state = "online" if self._session.online else "waiting for the broker"
            state = "the broker refuses results" if self._outbox.refused_results() else state
            state = state if self._storage.ok else "cannot write the database"
            notify(f"WATCHDOG=1\nSTATUS={state}, {len(self.publisher.shown)} channels")

    def _verify(self) -> None:
        self._db.execute("PRAGMA shrink_memory")  # so that the file is read, not the cache
        with transaction(self._db):
            verify_figures(self._db)

    def _follow_orders(self) -> None:
        """Take in what `reset` has written beside the agent."""
        orders = catalog.get(self._db, "orders", int, 0)
        rows = catalog.channels(self._db)
        self._router.adopt(rows)
        live = {row.name for row in rows}
        for row in catalog.channels(self._db, retired=True):
            kind = stored_settings(row).kind
            if stored := self._consumers[kind].channels.get(row.id):
                stored.retired = True
            if row.name not in live:
                self.publisher.withdraw(row.name, kind)
        for row in rows:
            consumer = self._consumers[stored_settings(row).kind]
            if row.id not in consumer.channels:
                consumer.changed.add(consumer.get(row.id).id)
        for consumer in self._consumers.values():
            consumer.unread = journal.size_after(self._db, consumer.kind, consumer.cursor)
        catalog.put(self._db, "orders followed", orders)

    def _publish_health(self) -> None:
        unpublished = len(self._outbox.refused_results())
        health = {
            "ok": self._is_ok(),
            "storage": "ok" if self._storage.ok else "failing",
            "channels": len(self.publisher.shown),
            "refused_topics": list(self._session.refused),
            "refused_messages": unpublished,
            "dropped_messages": self._intake.overflow.dropped,
            "rejected": self._intake.unrouted,
        }
        self._outbox.put(f"{self._config.mqtt.prefix}/health", msgspec.json.encode(health))

    def _on_birth(self, payload: bytes) -> None:
        if payload == b"online":
            self._outbox.repeat_all()
