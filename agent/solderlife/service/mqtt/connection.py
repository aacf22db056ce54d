"""One connection to a broker, for every command. It sends nothing that the broker has ruled out."""

import select
import ssl
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial

from paho.mqtt.packettypes import PacketTypes

from solderlife.monitoring.config.schema import Mqtt
from solderlife.service.mqtt import answers, requests, transport
from solderlife.service.mqtt.answers import Limits, Reason, ReasonError
from solderlife.service.mqtt.packets import OnMessage, PacketReader, variable_integer
from solderlife.service.mqtt.requests import OVERHEAD_BYTES, ConnectRequest, Publication

#: What ends a connection. `TimeoutError` and `ConnectionError` come without a reason.
FAILURES = (ReasonError, OSError)
CHUNK_BYTES = 16_384
#: The longest wait for an answer that the broker owes, while nothing else comes either.
ANSWER_S = 30.0
#: Publications without an answer, if the broker allows as many. It is Mosquitto's default, and
#: all that is safe to assume of MQTT 3.1.1.
MOST_IN_FLIGHT = 20
#: Some hosted brokers take no more in one SUBSCRIBE.
FILTERS_PER_PACKET = 8
_PINGRESP = b"\xd0\0"


class Connection:
    """The owner calls `wait`, `read` and `keep_alive` in a loop. There is no thread."""

    def __init__(
        self,
        mqtt: Mqtt,
        request: ConnectRequest,
        on_message: OnMessage,
        on_accepted: Callable[[bool], None] = lambda _: None,
    ) -> None:
        """Send CONNECT. `on_accepted` learns, before any message, if the session lived on."""
        self.request, self.accepted = request, False
        # MQTT 3.1.1 states no limits. They show only in the will that the broker accepts.
        will = request.will
        self.limits = Limits(qos=will.qos, retain=will.retain) if will else Limits()
        #: Topics by packet id, oldest first; then with their answers, for the owner to take.
        self.in_flight: dict[int, str] = {}
        self.published: deque[tuple[str, Reason]] = deque()
        #: The answer for each filter. For a subscription it is the QoS granted, or a failure.
        self.subscribed: dict[str, Reason] = {}
        self.unsubscribed: dict[str, Reason] = {}
        self.unanswered: dict[int, list[str]] = {}
        #: The broker's last answer to a publication, if that was a refusal, and when it came.
        self.last_refusal: tuple[str, Reason, float] | None = None
        #: For each unanswered ping, the packet id that it stands in for, or 0.
        self._pings: deque[int] = deque()
        self._packet_id = 0
        self._on_accepted, self._keepalive_s = on_accepted, mqtt.keepalive_seconds
        self._reader = PacketReader(request.version, on_message, self._on_answer)
        login = mqtt.username, transport.password(mqtt)
        self._unsent = bytearray(requests.connect(request, self._keepalive_s, *login))
        self._socket = transport.open_socket(mqtt)
        self._sent = self._heard = self._pinged = self._progressed = time.monotonic()
        self.flush()

    @property
    def has_room(self) -> bool:
        """Whether `publish` may be called."""
        most = min(self.limits.in_flight, MOST_IN_FLIGHT)
        return len(self.in_flight) < most and len(self._unsent) < 4 * CHUNK_BYTES

    def publish(self, publication: Publication) -> None:
        """If it is to be confirmed, an answer comes to `published`.

        At QoS 0 a ping follows, whose answer shows that the broker has read past the message.
        """
        topic, payload, confirmed, retain, most_qos = publication
        packet_id = self._next_id() if confirmed else 0
        sent_id = packet_id if most_qos and self.limits.qos else 0
        retain = bool(retain and self.limits.retain)
        packet = requests.publish(self.request.version, sent_id, topic, payload, retain)
        if len(packet) > self.limits.packet_bytes:
            self.published.append((topic, self._too_large(len(packet))))
            return
        self._unsent += packet
        if packet_id:
            self.in_flight[packet_id] = topic
            if not sent_id:
                self._ping(packet_id)

    def subscribe(self, filters: Iterable[str], *, live_only: bool = False) -> None:
        """The answers are all in `subscribed` once `unanswered` is empty."""
        self._ask(filters, partial(requests.subscribe, live_only=live_only), self.subscribed)

    def unsubscribe(self, filters: Iterable[str]) -> None:
        self._ask(filters, requests.unsubscribe, self.unsubscribed)

    def acknowledge(self, packet_ids: Iterable[int]) -> None:
        self._unsent += requests.acknowledgements(packet_ids, self._reader.at_qos_2)

    def wait(self, timeout_s: float) -> bool:
        """Send what can be sent, and say whether there is something to `read`."""
        self.flush()
        if isinstance(self._socket, ssl.SSLSocket) and self._socket.pending():
            return True
        writing = [self._socket] if self._unsent else []
        return bool(select.select([self._socket], writing, [], timeout_s)[0])

    def read(self) -> bool:
        """Take one chunk from the socket; False if there was none. Raises `FAILURES`."""
        try:
            chunk = self._socket.recv(CHUNK_BYTES)
        except (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError):
            return False
        if not chunk:
            raise ConnectionError
        self._heard = time.monotonic()
        if chunk != _PINGRESP:
            self._progressed = self._heard
        try:
            self._reader.feed(chunk)
        except IndexError:  # a packet too short for its kind
            raise ConnectionError from None
        return True

    def keep_alive(self) -> None:
        """Keep the connection alive, or raise `TimeoutError`. Call it after reading.

        Any byte is a sign of life: behind a slow backlog, the answer to a ping can take hours.
        """
        now, every_s = time.monotonic(), self.limits.keepalive_s or self._keepalive_s
        if self._is_owed_answers and now - self._progressed > ANSWER_S:
            raise TimeoutError
        if self._pings and now - max(self._pinged, self._heard) > every_s:
            raise TimeoutError
        silent = now - self._heard >= every_s and not self._pings
        if self.accepted and (silent or (now - self._sent >= every_s and not self._unsent)):
            self._ping()

    def flush(self) -> None:
        """A failure is left for `read` to raise, after the reason that may still wait there."""
        with suppress(OSError):
            while self._unsent:
                del self._unsent[: self._socket.send(self._unsent[: 4 * CHUNK_BYTES])]
                self._sent = time.monotonic()
                if self._unsent:  # a long upload on a slow line
                    self._progressed = self._sent

    def close(self, *, in_order: bool = False) -> None:
        """Unless it is `in_order`, the broker publishes the will."""
        if in_order:
            self._unsent += requests.DISCONNECT
            self.flush()
        self._socket.close()

    @property
    def _is_owed_answers(self) -> bool:
        return bool(self.in_flight or self.unanswered or not self.accepted)

    def _ping(self, packet_id: int = 0) -> None:
        self._unsent += requests.PINGREQ
        self._pings.append(packet_id)
        self._pinged = time.monotonic()

    def _answered(self, packet_id: int, reason: Reason) -> None:
        if topic := self.in_flight.pop(packet_id, None):
            self._progressed = time.monotonic()
            self.published.append((topic, reason))
            self.last_refusal = (topic, reason, self._progressed) if reason.is_failure else None

    def _next_id(self) -> int:
        if not self._is_owed_answers:
            self._progressed = time.monotonic()
        while True:
            self._packet_id = self._packet_id % 65_535 + 1
            if self._packet_id not in self.in_flight and self._packet_id not in self.unanswered:
                return self._packet_id

    def _ask(
        self,
        filters: Iterable[str],
        encode: Callable[[int, int, list[str]], bytes],
        refused: dict[str, Reason],
    ) -> None:
        for names in self._groups(filters, refused):
            packet_id = self._next_id()
            self.unanswered[packet_id] = names
            self._unsent += encode(self.request.version, packet_id, names)

    def _groups(self, filters: Iterable[str], refused: dict[str, Reason]) -> Iterator[list[str]]:
        """Filters that fit one packet. Those that the broker has ruled out go into `refused`."""
        group: list[str] = []
        room = free = self.limits.packet_bytes - OVERHEAD_BYTES
        for name in filters:
            size = len(name.encode()) + 3
            if size > room:
                refused[name] = self._too_large(size + OVERHEAD_BYTES)
            elif not self.limits.wildcards and ("+" in name or "#" in name):
                refused[name] = Reason(answers.NO_WILDCARDS)
            else:
                if size > free or len(group) == FILTERS_PER_PACKET:
                    yield group
                    group, free = [], room
                group.append(name)
                free -= size
        if group:
            yield group

    def _too_large(self, size: int) -> Reason:
        return Reason(answers.TOO_LARGE, f"{size:,} bytes, of {self.limits.packet_bytes:,} allowed")

    def _on_answer(self, kind: int, body: bytes) -> None:
        packet_id = int.from_bytes(body[:2])
        if kind == PacketTypes.DISCONNECT:
            raise ReasonError(answers.reason(body))
        if kind == PacketTypes.CONNACK and not self.accepted:
            session_present, self.limits = answers.connack(body, self.limits)
            self.accepted = True
            self._on_accepted(session_present)
        elif not self.accepted:  # whatever is at the other end, it does not speak MQTT
            raise ConnectionError
        elif kind == PacketTypes.PINGRESP and self._pings:
            self._answered(self._pings.popleft(), Reason())
        elif kind == PacketTypes.PUBREL:
            self._reader.at_qos_2.discard(packet_id)
            self._unsent += requests.pubcomp(packet_id)
        elif kind == PacketTypes.PUBACK:
            self._answered(packet_id, answers.reason(body[2:]))
        elif kind in (PacketTypes.SUBACK, PacketTypes.UNSUBACK) and packet_id in self.unanswered:
            names = self.unanswered.pop(packet_id)
            length, at = variable_integer(body, 2) if self.request.version == 5 else (0, 2)
            said = answers.reasons(body[2 : at + length], body[at + length :])
            # MQTT 3.1.1 has no codes in an UNSUBACK. A subscription without one is not granted.
            granting = kind == PacketTypes.SUBACK
            said += [Reason(answers.UNSPECIFIED if granting else 0)] * len(names)
            (self.subscribed if granting else self.unsubscribed).update(
                zip(names, said, strict=False)
            )
