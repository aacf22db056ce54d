"""Turns messages into journal entries. This runs once per message, so it does little."""

import math
import sqlite3
from array import array
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING
from zlib import crc32

import numpy as np

from solderlife.core.series import YEAR_S, iso_time
from solderlife.inputs.payloads import FromArrival, Metrics, Rejected
from solderlife.inputs.payloads.formats import MAX_BYTES
from solderlife.inputs.payloads.samples import Sample, quoted
from solderlife.life.screen.timeline import UNSET_CLOCK_BEFORE
from solderlife.life.screen.values import is_ignored
from solderlife.monitoring.config.topics import SPARKPLUG
from solderlife.monitoring.kinds import KINDS
from solderlife.service.clock import ArrivalClock
from solderlife.service.intake.overflow import OverflowCounter
from solderlife.service.intake.pacing import IdleClock
from solderlife.service.intake.routes import (
    ChannelSlot,
    NoSlotError,
    Route,
    Router,
    Routes,
    SignalEntry,
)
from solderlife.service.notices import Throttle
from solderlife.service.store import catalog, journal
from solderlife.service.store.database import transaction
from solderlife.service.store.journal import (
    PARTNER,
    REFERENCE,
    STAMPED,
    STAMPED_MORE,
    UNSTAMPED,
    UNSTAMPED_LATE,
)

if TYPE_CHECKING:
    from solderlife.service.intake.sparkplug import StoredBirths

_COLUMNS = journal.ENTRY.names or ()
_PACKET_IDS = 1 << 16
# Flags in the first byte of a message (MQTT 5, section 3.3.1).
DUP, RETAIN = 8, 1


class Intake:
    """Collects what has arrived since the last commit, and the acknowledgements owed for it."""

    def __init__(
        self,
        db: sqlite3.Connection,
        router: Router,
        clock: ArrivalClock,
        idle: IdleClock,
        throttle: Throttle,
    ) -> None:
        self._db, self._router, self._clock = db, router, clock
        self._idle, self._throttle = idle, throttle
        self.acks: list[int] = []
        self.overflow = OverflowCounter(throttle)
        #: Messages since the last commit; in all; and those among them that had been stored.
        self.messages = self.messages_total = self.redelivered_total = 0
        self.unrouted = Counter(catalog.get(db, "rejected", dict[str, int], {}))
        #: Topics that are no sensor's, and who wants their payloads.
        self.listeners: dict[str, Callable[[bytes], None]] = {}
        #: Asks a slot's channel whether it refuses the stamps that come, and until when.
        self.locked_until: Callable[[ChannelSlot], float | None] = lambda slot: None
        self.latest_time = clock.latest_believable()
        self.births: StoredBirths | None = None
        if any(topic.startswith(f"{SPARKPLUG}/") for topic in router.config.topics):
            from solderlife.service.intake import sparkplug  # only its users pay the memory

            self.births = sparkplug.StoredBirths(db, router)
        self._entries: list[float] = []
        self._rejections: Counter[tuple[ChannelSlot | None, str]] = Counter()
        self._receipts: list[tuple[int, int]] = []
        self._crcs = array("I", bytes(4 * _PACKET_IDS))
        for packet_id, crc in journal.recent_receipts(db).tolist():
            self._crcs[packet_id], self._crcs[packet_id - _PACKET_IDS // 2] = crc, 0

    @property
    def size(self) -> int:
        return len(self._entries) // len(_COLUMNS)

    def connected(self, session_present: bool) -> bool:
        """Start on a new connection. Returns whether the broker has lost a session in use."""
        self._idle.connected(session_present)
        self.overflow.connected()
        if self.births:
            self.births.connected(session_present)
        if session_present:
            return False
        # A new session has packet ids of its own.
        old, self._crcs = self._crcs, array("I", bytes(4 * _PACKET_IDS))
        return old != self._crcs

    def on_message(self, flags: int, packet_id: int, topic: bytes, payload: bytes | None) -> None:
        """`payload` is None where it was too large to be held."""
        self.messages_total += 1
        if packet_id:
            self.acks.append(packet_id)
            self.overflow.take(packet_id, bool(flags & DUP))
        try:
            self._take(flags, packet_id, topic.decode(), payload)
        except Exception as error:  # whatever a message holds, the next one must be read
            reason = "bad_topic" if isinstance(error, UnicodeDecodeError) else "internal_error"
            self._reject(None, reason, 1, "", f"{error!r:.200}")
            self.messages += 1

    def commit(self, holding: list[str]) -> dict[str, int]:
        """Write it all, and a row for each kind in `holding`. Returns the rows' sizes by kind."""
        table = np.array(self._entries).reshape(-1, len(_COLUMNS))
        entries = np.empty(len(table), journal.ENTRY)
        for column, name in enumerate(_COLUMNS):
            entries[name] = table[:, column]
        numbers, inverse = np.unique(entries["channel"], return_inverse=True)
        slots = [self._router.slots[number] for number in numbers.tolist()]
        kinds = np.array([list(KINDS).index(slot.settings.kind) for slot in slots], int)[inverse]
        unrouted = self.unrouted + Counter(
            {reason: count for (slot, reason), count in self._rejections.items() if slot is None}
        )
        moment = journal.Moment(self._clock.now(), self._idle.seconds)
        receipts = np.array(self._receipts, journal.RECEIPT).tobytes()
        sizes = {}
        with transaction(self._db):
            ids = self._channel_ids([*slots, *filter(None, (s for s, _ in self._rejections))])
            entries["channel"] = np.array([ids[slot] for slot in slots], int)[inverse]
            for position, kind in enumerate(KINDS):
                own = entries[kinds == position]
                rejections = [
                    (ids[slot], reason, count)
                    for (slot, reason), count in self._rejections.items()
                    if slot and slot.settings.kind == kind
                ]
                if len(own) or rejections or kind in holding or (receipts and not len(entries)):
                    journal.append(self._db, kind, moment, own, rejections, receipts)
                    sizes[kind], receipts = max(len(own), 1), b""
            if unrouted != self.unrouted:
                catalog.put(self._db, "rejected", unrouted)
            if self.births:
                self.births.store()
        if self.births:
            self.births.changed.clear()
        for slot, channel_id in ids.items():
            slot.channel_id = channel_id
        self.unrouted, self.messages = unrouted, 0
        self._entries, self._receipts, self._rejections = [], [], Counter()
        return sizes

    def _channel_ids(self, slots: list[ChannelSlot]) -> dict[ChannelSlot, int]:
        return {slot: slot.channel_id or self._create(slot) for slot in dict.fromkeys(slots)}

    def _create(self, slot: ChannelSlot) -> int:
        if row := catalog.named(self._db, slot.name):
            catalog.update(self._db, row.id, topic=slot.topic)
            return row.id
        settings = catalog.text(slot.settings)
        return catalog.create(self._db, slot.name, slot.topic, settings, self._clock.now())

    def _take(self, flags: int, packet_id: int, topic: str, payload: bytes | None) -> None:
        known = self._router.known.get(topic) or self._router.resolve(topic)
        topic_crc, routes, signals = known
        if topic in self.listeners:
            self.listeners[topic](payload or b"")
            return
        # A retained message is one that was sent before; MQTT 3.1.1 cannot be told to skip it.
        if flags & RETAIN or not (
            routes or signals or (self.births and topic.startswith(SPARKPLUG))
        ):
            return
        self.messages += 1
        if packet_id:
            crc, crcs = crc32(payload or b"", topic_crc) | 1, self._crcs
            self._receipts.append((packet_id, crc))
            if flags & DUP and crcs[packet_id] == crc:
                self.redelivered_total += 1
                return
            # Ids come round again, so each receipt erases the one half a round away.
            crcs[packet_id], crcs[packet_id - _PACKET_IDS // 2] = crc, 0
        if (
            not self.births
            or (messages := self.births.read(topic, payload, bool(packet_id))) is None
        ):
            self._decode(known, topic, payload)
        else:
            for data_topic, metrics in messages:
                self._decode(self._router.routes(data_topic), data_topic, metrics)

    def _decode(self, known: Routes, topic: str, payload: bytes | Metrics | None) -> None:
        now = self._clock.now()
        for route in known.routes:
            slot = route.slot
            last_time = slot.last_time if slot else None
            try:
                if payload is None:
                    raise Rejected("too_large", f"the limit is {MAX_BYTES} bytes")
                samples = route.source.decoder.decode(payload, now, last_time)
            except Rejected as refusal:
                self._reject(slot, refusal.reason, refusal.count, topic, str(refusal))
                samples = refusal.samples
            if samples and (slot := slot or self._new_slot(route, topic)):
                self._enter(slot, samples, now, topic)
        for signal in known.signals:
            if payload is not None and (slots := self._router.slots_for(signal)):
                self._enter_signal(signal.source, slots, topic, payload, now)

    def _enter_signal(
        self,
        signal: SignalEntry,
        slots: list[ChannelSlot],
        topic: str,
        payload: bytes | Metrics,
        now: float,
    ) -> None:
        """What cannot be read is only logged. The channel finds that the signal is missing."""
        why, late = None, self._idle.catching_up
        try:
            samples = signal.decoder.decode(payload, now, slots[0].last_time)
        except Rejected as refusal:
            why, samples = str(refusal), refusal.samples
        for time, value in samples:
            role, waited = STAMPED, 0.0
            if time is None or (type(time) is FromArrival and (late or time == now)):
                role, time, waited = UNSTAMPED_LATE if late else UNSTAMPED, now, self._idle.seconds
            elif not (UNSET_CLOCK_BEFORE <= time <= now or self._may_be_ahead(slots[0], time, now)):
                why = f"the stamp {iso_time(time)} cannot be right; check both clocks"
                continue
            for slot in slots:
                self._entries += (slot.number, signal.role + role, time, value, waited)
        if why:
            self._throttle.warn("signal", "no %r on %s: %s", signal.name, quoted(topic), why)

    def _new_slot(self, route: Route, topic: str) -> ChannelSlot | None:
        try:
            return self._router.slot(route, topic)
        except NoSlotError as refusal:
            self._reject(None, refusal.args[0], 1, topic, refusal.args[1])
            return None

    def _enter(self, slot: ChannelSlot, samples: list[Sample], now: float, topic: str) -> None:
        entries, role, late = self._entries, STAMPED, self._idle.catching_up
        for time, value in samples:
            # A time counted from the moment of arrival means nothing in a backlog.
            if time is None or (type(time) is FromArrival and (late or time == now)):
                if not math.isfinite(value) and KINDS[slot.settings.kind].is_temperature:
                    self._reject(slot, "not_a_number", 1, topic, "the sensor reports a fault")
                    continue
                unstamped = UNSTAMPED_LATE if late else UNSTAMPED
                entries += (slot.number, unstamped, now, value, self._idle.seconds)
                if late:
                    continue
                time = now
            elif UNSET_CLOCK_BEFORE <= time <= now or self._may_be_ahead(slot, time, now):
                slot.last_time, retiming = time, slot.retiming
                if time < retiming.furthest or retiming.anchor:
                    time = self._retimed(slot, time, now, topic)
                else:
                    retiming.furthest = time
                entries += (slot.number, role, time, value, 0.0)
                role = STAMPED_MORE
            else:
                why = f"the stamp {iso_time(time)} cannot be right; check both clocks"
                self._reject(slot, "bad_time", 1, topic, why)
                continue
            for follower in slot.followers:
                if slot.settings.ignore_values and is_ignored(value, slot.settings.ignore_values):
                    break
                shared = PARTNER if KINDS[slot.settings.kind].is_temperature else REFERENCE
                entries += (follower, shared, time, value, 0.0)

    def _retimed(self, slot: ChannelSlot, time: float, now: float, topic: str) -> float:
        moved = slot.retiming.moved(time, now, partial(self.locked_until, slot))
        if moved != time:
            words = "the clock on %s ran ahead: its samples count, but are dated %.1f h late"
            self._throttle.warn("retimed", words, quoted(topic), (moved - time) / 3600)
        return moved

    def _may_be_ahead(self, slot: ChannelSlot, time: float, now: float) -> bool:
        """A run of wrong stamps from the future would shut out every true one after it."""
        leaps = slot.last_time is not None and time > max(slot.last_time, now) + YEAR_S
        return now < time <= self.latest_time and not leaps

    def _reject(
        self, slot: ChannelSlot | None, reason: str, count: int, topic: str, why: str
    ) -> None:
        self._rejections[slot, reason] += count
        self._throttle.warn(reason, "rejected (%s) on %s: %s", reason, quoted(topic), why)
