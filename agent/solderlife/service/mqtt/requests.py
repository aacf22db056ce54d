"""The packets that a client sends. Section numbers are those of MQTT 5; 3.1.1 lacks properties."""

import struct
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

PINGREQ, DISCONNECT = b"\xc0\0", b"\xe0\0"
#: The broker withholds larger messages. Those between the decoder's limit and this one arrive,
#: and so are counted as rejected.
MAX_PACKET_BYTES = 32 << 20
#: The most that a packet adds to its topics and payload: type, length, id, properties.
OVERHEAD_BYTES = 10

# Packets of four bytes, which end with a packet id.
_PUBACK, _PUBREC, _PUBCOMP = 0x4002_0000, 0x5002_0000, 0x7002_0000
# Properties, section 2.2.2.2.
_SESSION_EXPIRY, _RECEIVE_MAXIMUM, _MAXIMUM_PACKET_SIZE = 0x11, 0x21, 0x27
# Options of a subscription, section 3.8.3.1.
_QOS_1, _NO_LOCAL, _NO_RETAINED = 1, 4, 32


class Will(NamedTuple):
    topic: str
    payload: bytes
    qos: int = 1
    retain: bool = True


class Publication(NamedTuple):
    topic: str
    payload: bytes
    #: Whether the broker is to confirm it. That takes QoS 1, or a ping after QoS 0.
    confirmed: bool = True
    retain: bool = False
    most_qos: int = 1


class ConnectRequest(NamedTuple):
    """What a CONNECT asks for."""

    client_id: str
    #: 5, or 3 for 3.1.1.
    version: int = 5
    #: How long the session is to outlive the connection. With 0, one that exists is ended.
    session_s: int = 0
    #: The messages that the broker may have unacknowledged.
    window: int = 1000
    will: Will | None = None


def connect(
    request: ConnectRequest, keepalive_s: int, username: str | None, password: bytes | None
) -> bytes:
    flags, fields = 0 if request.session_s else 2, [_text(request.client_id)]
    if will := request.will:
        flags |= 4 | will.qos << 3 | will.retain << 5
        fields += [_properties(request.version), _text(will.topic), _sized(will.payload)]
    if username:
        flags |= 128
        fields.append(_text(username))
    if password:
        flags |= 64
        fields.append(_sized(password))
    asked = struct.pack(
        ">BIBHBI",
        *(_SESSION_EXPIRY, request.session_s),
        *(_RECEIVE_MAXIMUM, request.window),
        *(_MAXIMUM_PACKET_SIZE, MAX_PACKET_BYTES),
    )
    head = struct.pack(">BBH", 5 if request.version == 5 else 4, flags, keepalive_s)
    return _packet(0x10, _text("MQTT"), head, _properties(request.version, asked), *fields)


def publish(version: int, packet_id: int, topic: str, payload: bytes, retain: bool) -> bytes:
    """At QoS 1, or with the id 0 at QoS 0."""
    first, number = (0x32, packet_id.to_bytes(2)) if packet_id else (0x30, b"")
    return _packet(first | retain, _text(topic), number, _properties(version), payload)


def acknowledgements(packet_ids: Iterable[int], at_qos_2: Container[int] = ()) -> bytes:
    """A PUBACK for each message, or a PUBREC for one that came at QoS 2."""
    packets = [(_PUBREC if each in at_qos_2 else _PUBACK) | each for each in packet_ids]
    return struct.pack(f">{len(packets)}I", *packets)


def pubcomp(packet_id: int) -> bytes:
    return (_PUBCOMP | packet_id).to_bytes(4)


def subscribe(version: int, packet_id: int, filters: Sequence[str], *, live_only: bool) -> bytes:
    """At QoS 1. `live_only` leaves out retained messages and our own, where MQTT 5 can."""
    options = _QOS_1 | (_NO_LOCAL | _NO_RETAINED if live_only and version == 5 else 0)
    entries = (_text(name) + bytes([options]) for name in filters)
    return _packet(0x82, packet_id.to_bytes(2), _properties(version), *entries)


def unsubscribe(version: int, packet_id: int, filters: Sequence[str]) -> bytes:
    return _packet(0xA2, packet_id.to_bytes(2), _properties(version), *map(_text, filters))


def _packet(first: int, *parts: bytes) -> bytes:
    head, size = [first], sum(map(len, parts))
    while size > 127:
        head.append(size & 127 | 128)
        size >>= 7
    return b"".join([bytes([*head, size]), *parts])


def _properties(version: int, content: bytes = b"") -> bytes:
    return bytes([len(content)]) + content if version == 5 else b""


def _text(words: str) -> bytes:
    return _sized(words.encode())


def _sized(content: bytes) -> bytes:
    return len(content).to_bytes(2) + content
