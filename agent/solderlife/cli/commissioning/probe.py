"""A short connection to the broker that leaves no session behind and never disturbs the agent's."""

import secrets
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple, Self

from solderlife.core.errors import SolderlifeError
from solderlife.inputs.payloads.formats import MAX_BYTES
from solderlife.monitoring.config import Mqtt
from solderlife.service.mqtt import answers, explanations
from solderlife.service.mqtt.answers import Limits, Reason
from solderlife.service.mqtt.connection import ANSWER_S, FAILURES, Connection
from solderlife.service.mqtt.negotiation import establish
from solderlife.service.mqtt.requests import OVERHEAD_BYTES, ConnectRequest, Publication


class BrokerError(SolderlifeError):
    """The broker is absent, or refused something; the message says what to do."""


class LoginError(BrokerError):
    """The broker answered, and did not let us in."""


class Received(NamedTuple):
    topic: str
    payload: bytes
    qos: int
    retain: bool


class ProbeConnection:
    """A context manager. It runs in the caller's thread, so it only receives inside its methods."""

    def __init__(self, mqtt: Mqtt, on_message: Callable[[Received], None] | None = None) -> None:
        self.mqtt = mqtt
        self.acknowledged = 0
        #: Messages that the broker had nobody to give to. Only MQTT 5 tells.
        self.unheard = 0
        self._on_message = on_message
        self._refusal: tuple[str, Reason] | None = None
        self._acks: list[int] = []
        self._connection: Connection

    def __enter__(self) -> Self:
        # At most 23 characters, which every broker must accept.
        request = ConnectRequest(f"solderlife-{secrets.token_hex(6)}")
        try:
            self._connection = establish(self.mqtt, request, self._take)
        except FAILURES as failure:
            kind = LoginError if explanations.refuses_login(failure) else BrokerError
            raise kind(explanations.why_not_connected(failure, self.mqtt)) from None
        return self

    def __exit__(self, *_: object) -> None:
        self._connection.close(in_order=True)

    @property
    def version(self) -> int:
        return self._connection.request.version

    @property
    def limits(self) -> Limits:
        return self._connection.limits

    def payload_room(self, topic: str) -> int:
        """The bytes that a message on this topic may hold."""
        return self.limits.packet_bytes - OVERHEAD_BYTES - len(topic.encode())

    def subscribe(self, filters: Iterable[str]) -> dict[str, Reason]:
        """The broker's answer for each filter: the QoS that it grants, or a failure."""
        names = list(dict.fromkeys(filters))
        self._connection.subscribe(names)
        self._await(lambda: not self._connection.unanswered)
        return {name: self._connection.subscribed[name] for name in names}

    def send(self, topic: str, payload: bytes, qos: int = 1) -> None:
        """Publish at this QoS if the broker allows it, first waiting until it takes more."""
        self._await_answers(lambda: self._connection.has_room)
        self._connection.publish(Publication(topic, payload, most_qos=qos))
        self._connection.flush()
        self._take_answers()

    def flush(self) -> None:
        """Wait until the broker has everything that was sent. A refusal raises, once."""
        self._await_answers(lambda: not self._connection.in_flight)

    def listen(self, seconds: float, until: Callable[[], object] = lambda: False) -> bool:
        """Receive for this long, or until the condition holds; says whether it does."""
        connection, deadline = self._connection, time.monotonic() + seconds
        while not until():
            left_s = deadline - time.monotonic()
            if left_s <= 0:
                return False
            try:
                if connection.wait(min(left_s, 0.2)):
                    connection.read()
                connection.keep_alive()
            except FAILURES as failure:
                self._take_answers()
                if not until():
                    raise BrokerError(explanations.why_lost(failure, self.mqtt)) from None
            connection.acknowledge(self._acks)
            self._acks.clear()
            self._take_answers()
        return True

    def _take(self, flags: int, packet_id: int, topic: bytes, payload: bytes | None) -> None:
        if packet_id:
            self._acks.append(packet_id)
        if self._on_message:
            content = bytes(MAX_BYTES + 1) if payload is None else payload  # too large, as it was
            name = topic.decode(errors="replace")
            self._on_message(Received(name, content, flags >> 1 & 3, bool(flags & 1)))

    def _take_answers(self) -> None:
        while self._connection.published:
            topic, reason = self._connection.published.popleft()
            if reason.is_failure:
                self._refusal = self._refusal or (topic, reason)
            elif self._refusal is None:
                self.acknowledged += 1
                self.unheard += reason.code == answers.NO_MATCHING_SUBSCRIBERS

    def _await_answers(self, condition: Callable[[], object]) -> None:
        self._await(lambda: self._refusal or condition())
        if refusal := self._refusal:
            self._refusal = None
            raise BrokerError(
                f"the broker at {self.mqtt.address} refused a message on {refusal[0]!r} "
                f"{explanations.with_advice(refusal[1])}"
            )

    def _await(self, condition: Callable[[], object]) -> None:
        """Give up on a broker that keeps sending messages but never answers the request."""
        if not self.listen(10 * ANSWER_S, condition):
            raise BrokerError(explanations.why_lost(TimeoutError(), self.mqtt))
