"""The agent's lasting session at the broker: connecting, subscribing, and starting over."""

import logging
import time
from collections import deque
from collections.abc import Iterable
from itertools import islice

from solderlife.core.errors import InputError
from solderlife.monitoring.config.schema import Config
from solderlife.service.intake.messages import Intake
from solderlife.service.intake.pacing import MOST_ENTRIES, WINDOW, IdleClock, Pacer
from solderlife.service.mqtt import answers, explanations, old_sessions, victron
from solderlife.service.mqtt.answers import ReasonError
from solderlife.service.mqtt.connection import FAILURES, Connection
from solderlife.service.mqtt.delivery import Delivery, refusal_message
from solderlife.service.mqtt.negotiation import fallback, is_hang_up
from solderlife.service.mqtt.outbox import Outbox
from solderlife.service.mqtt.requests import ConnectRequest, Will
from solderlife.service.notices import Throttle

log = logging.getLogger("solderlife")

FIRST_RETRY_S, LAST_RETRY_S = 0.25, 5.0
#: This many lost connections within this time suggest a second client with our id.
CLONE_LOSSES, CLONE_WITHIN_S = 5, 120.0
READ_SLICE_S = 0.04
#: Work between two looks at an empty socket counts as waiting, up to this much.
IDLE_WORK_S = 0.05
#: Longer than the five minutes at which many devices report.
SILENCE_S = 400.0
MOST_FAULTS = 5
_NOT_CONNECTED = "not connected to the broker"


class BrokerSession:
    """Every attempt is a new connection, so nothing queued for one reaches the next."""

    def __init__(
        self,
        config: Config,
        client_id: str,
        filters: list[str],
        obsolete: list[str],
        intake: Intake,
        outbox: Outbox,
        idle: IdleClock,
        pacer: Pacer,
        throttle: Throttle,
    ) -> None:
        self._mqtt, self._database, self._filters = config.mqtt, config.database, filters
        self._intake, self._outbox = intake, outbox
        self._idle, self._pacer, self._throttle = idle, pacer, throttle
        #: Filters of an earlier config that the broker may still hold.
        self.obsolete = obsolete
        #: The filters that the broker has refused, each with its reason in words.
        self.refused: dict[str, str] = {}
        self.online = False
        self.heard = self._looked = time.monotonic()
        self._status_topic = f"{config.mqtt.prefix}/status"
        will = Will(self._status_topic, b"offline")
        self._wanted = self._asked = ConnectRequest(
            client_id, 5, config.mqtt.session_s, WINDOW, will
        )
        self._connection: Connection | None = None
        self._delivery = Delivery(outbox, throttle)
        self._requests = victron.keepalive_topics(config.topics)
        self._was_empty = self._session_present = False
        self._opened = self._retry_at = self._requests_at = 0.0
        self._retry_s = FIRST_RETRY_S
        self._losses: deque[float] = deque(maxlen=CLONE_LOSSES)
        self._why_offline = _NOT_CONNECTED

    def turn(self, timeout_s: float) -> None:
        """Connect if need be, write what waits, and read for a short while."""
        try:
            if self._connection is None and time.monotonic() >= self._retry_at:
                self._opened = self._looked = time.monotonic()
                self._connection = Connection(
                    self._mqtt, self._asked, self._intake.on_message, self._on_accepted
                )
            if self._connection is None:
                time.sleep(timeout_s)
            else:
                self._exchange(self._connection, timeout_s)
        except (*FAILURES, InputError) as failure:
            self._lose(failure)

    def faults(self) -> list[str]:
        """The first few reasons why readings or results do not get through. For any thread."""
        refusals = self._outbox.refused_results()
        tried = (topic for topic, refusal in refusals.items() if not refusal.untried)
        topics = sorted(tried, key=lambda topic: not topic.endswith("/alarm"))
        found = [*([] if self.online else [self._why_offline]), *self.refused.copy().values()]
        found += filter(None, [self._intake.overflow.fault()])
        found += (refusal_message(topic, refusals[topic]) for topic in islice(topics, MOST_FAULTS))
        return found[:MOST_FAULTS]

    def acknowledge(self, packet_ids: Iterable[int]) -> None:
        if self._connection is not None:
            self._connection.acknowledge(packet_ids)
            self._connection.flush()

    def leave(self) -> None:
        """Say `offline`, and wait a moment for the broker to have everything."""
        self._outbox.put(self._status_topic, b"offline", qos=1)
        deadline = time.monotonic() + 5.0
        while self.online and not self._delivered() and time.monotonic() < deadline:
            self.turn(0.05)

    def close(self, *, in_order: bool = False) -> None:
        """Unless it is `in_order` and `leave` got through, the broker publishes the will."""
        if self._connection is not None:
            self._connection.close(in_order=in_order and self.online and self._delivered())
        self._connection, self.online = None, False
        # Acknowledgements are for one connection: after a lost session they would delete others.
        self._intake.acks.clear()

    def _delivered(self) -> bool:
        return not (self._outbox or (self._connection and self._connection.in_flight))

    def _exchange(self, connection: Connection, timeout_s: float) -> None:
        if self.online:
            self._delivery.send(connection)
        hurry = self.online and self._delivery.can_send(connection)
        started = time.monotonic()
        readable = connection.wait(0 if hurry else timeout_s)
        woken = time.monotonic()
        idle_s = min(woken - started, timeout_s + IDLE_WORK_S)
        if self._was_empty and not readable:
            idle_s += min(started - self._looked, IDLE_WORK_S)
        if self.online:
            self._idle.passed(idle_s, 0.0)
        self._was_empty = not readable
        if readable:
            self._read(connection, woken + READ_SLICE_S)
            self._idle.passed(0.0, time.monotonic() - woken)
        connection.keep_alive()
        self._delivery.take_answers(connection)
        if self.online:
            self._request_readings(woken)
        elif connection.accepted and not connection.unanswered:
            self._go_online(connection)
        self._looked = time.monotonic()

    def _read(self, connection: Connection, deadline: float) -> None:
        intake, before = self._intake, self._intake.messages_total
        while connection.read():
            full = len(intake.acks) >= WINDOW // 2 or intake.size >= MOST_ENTRIES
            if full or time.monotonic() > deadline:
                break
        if intake.messages_total > before:
            self.heard = time.monotonic()

    def _request_readings(self, now: float) -> None:
        if now >= self._requests_at:
            self._requests_at = now + victron.REQUEST_EVERY_S
            for topic in self._requests:
                self._outbox.request(topic)
        if not self._intake.messages_total and SILENCE_S < now - self._opened < SILENCE_S + 10:
            self._throttle.warn(
                "silence",
                "nothing has come yet; check the topics, and the broker's access rules: it may "
                "grant a subscription that it never serves",
            )

    def _on_accepted(self, session_present: bool) -> None:
        assert self._connection is not None
        self._session_present = session_present
        now = time.monotonic()
        self._pacer.connected(now, handshake_s=now - self._opened)
        if self._intake.connected(session_present):
            self._throttle.warn("session", "the broker has lost our session and what it had queued")
        self._connection.subscribe(self._filters, live_only=True)
        self._connection.unsubscribe(self.obsolete)

    def _go_online(self, connection: Connection) -> None:
        self._take_filters(connection)
        if len(self.refused) == len(self._filters):
            raise InputError(f"no topic can be read: {next(iter(self.refused.values()))}")
        request = connection.request
        for words in explanations.limit_warnings(connection.limits, self._mqtt):
            self._throttle.warn(words, "%s", words)
        if request.will is None:
            self._throttle.warn(
                "will", (
"the broker refuses a last-will message, so %r will still say online "
"if the agent dies"
),
                self._status_topic,
            )  # fmt: skip
        old_sessions.end_previous(
            self._database, self._mqtt, request.client_id, self._session_present
        )
        self.online, self._requests_at, self._why_offline = True, 0.0, _NOT_CONNECTED
        self._outbox.put(self._status_topic, b"online", qos=1)
        self._outbox.repeat_all()
        protocol = "5" if request.version == 5 else "3.1.1"
        log.info("online at %s (MQTT %s) as %r", self._mqtt.address, protocol, request.client_id)

    def _take_filters(self, connection: Connection) -> None:
        self.refused = {
            name: f"the broker refuses the topic {name!r} {explanations.with_advice(reason)}"
            for name, reason in connection.subscribed.items()
            if reason.is_failure
        }
        for words in self.refused.values():
            self._throttle.warn("refused", "%s", words)
        for name, reason in connection.subscribed.items():
            if reason.code == 0 and connection.limits.qos:
                words = "the broker grants only QoS 0 on %r: outages lose data"
                self._throttle.warn("qos", words, name)
        self.obsolete = [name for name, said in connection.unsubscribed.items() if said.is_failure]
        for name in self.obsolete:
            words = "the broker will not end the old subscription %r (%s)"
            self._throttle.warn("obsolete", words, name, connection.unsubscribed[name])

    def _lose(self, failure: BaseException) -> None:
        now, was_online, connection = time.monotonic(), self.online, self._connection
        self.close()
        tried, self._asked = self._asked, self._wanted
        if connection and not connection.accepted:
            # A broker that is starting may hang up too, so that counts only once it has gone on.
            less = fallback(tried, failure)
            if less and (self._retry_s > 1 or not is_hang_up(failure)):
                self._asked = less
                return
        explained = bool(connection and self._delivery.lost(connection, failure))
        if explained or (was_online and now - self._opened > 2 * LAST_RETRY_S):
            self._retry_s = FIRST_RETRY_S
        if explained:
            self._asked = tried
        self._retry_at, self._retry_s = now + self._retry_s, min(2 * self._retry_s, LAST_RETRY_S)
        if isinstance(failure, InputError):
            self._why_offline = str(failure)
        elif connection and connection.accepted:
            self._why_offline = explanations.why_lost(failure, self._mqtt)
            self._warn_of_clone(failure, now, unprovoked=not (explained or connection.in_flight))
        else:
            self._why_offline = explanations.why_not_connected(failure, self._mqtt)
        key = str(failure.reason.code) if isinstance(failure, ReasonError) else self._why_offline
        self._throttle.warn(f"offline {key}", "%s. Retrying", self._why_offline)

    def _warn_of_clone(self, failure: BaseException, now: float, *, unprovoked: bool) -> None:
        """Not every broker says that another client has taken the session over."""
        told = isinstance(failure, ReasonError) and failure.reason.code == answers.TAKEN_OVER
        if unprovoked and is_hang_up(failure):
            self._losses.append(now)
        elif not told:
            return
        if told or (len(self._losses) == CLONE_LOSSES and now - self._losses[0] < CLONE_WITHIN_S):
            self._throttle.warn(
                "flapping",
                "is another agent using the client id %r? That happens with a cloned SD card; "
                "start the clone without its database, or set another client_id on it",
                self._wanted.client_id,
            )
