"""What a broker answers: its limits, and its reasons. Section numbers are those of MQTT 5.

Any reason code is accepted in any packet. Mosquitto, for example, refuses a payload over its
`message_size_limit` with a code that the standard does not allow in a PUBACK.
"""

from typing import Any, NamedTuple

from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.reasoncodes import ReasonCode

# Reason codes, section 2.4.
NO_MATCHING_SUBSCRIBERS = 0x10
UNSPECIFIED, UNSUPPORTED_PROTOCOL, BAD_CLIENT_ID, BAD_LOGIN = 0x80, 0x84, 0x85, 0x86
NOT_AUTHORISED, UNAVAILABLE, SHUTTING_DOWN, TAKEN_OVER = 0x87, 0x88, 0x8B, 0x8E
BAD_TOPIC, TOO_LARGE, NO_RETAIN, NO_QOS, NO_WILDCARDS = 0x90, 0x95, 0x9A, 0x9B, 0xA2
BUSY, BANNED, BAD_LOGIN_METHOD, USE_ANOTHER, MOVED, TOO_OFTEN = 0x89, 0x8A, 0x8C, 0x9C, 0x9D, 0x9F
#: The return codes of MQTT 3.1.1's CONNACK, from 1 on.
_OLD_CODES = (UNSUPPORTED_PROTOCOL, BAD_CLIENT_ID, UNAVAILABLE, BAD_LOGIN, NOT_AUTHORISED)


class Reason(NamedTuple):
    code: int = 0
    #: What the broker added in words, or what its limits imply.
    detail: str = ""

    @property
    def is_failure(self) -> bool:
        return self.code >= UNSPECIFIED

    def __str__(self) -> str:
        name = next(iter(ReasonCode(PacketTypes.PUBACK).names.get(self.code, ["Unknown reason"])))
        return f"{name}, 0x{self.code:02X}{self.detail and f': {self.detail}'}"


class ReasonError(Exception):
    """The broker refused the connection or closed it, and said why."""

    def __init__(self, reason: Reason) -> None:
        super().__init__(str(reason))
        self.reason = reason


class Limits(NamedTuple):
    """Section 3.2.2.3. The defaults hold where the broker says nothing."""

    in_flight: int = 65_535
    qos: int = 1
    retain: bool = True
    packet_bytes: int = 1 << 28
    wildcards: bool = True
    keepalive_s: int | None = None
    session_s: int | None = None


# Properties by their identifiers, section 2.2.2.2.
_LIMIT_IDS = {
    "in_flight": 0x21,
    "qos": 0x24,
    "retain": 0x25,
    "packet_bytes": 0x27,
    "wildcards": 0x28,
    "keepalive_s": 0x13,
    "session_s": 0x11,
}
_REASON_STRING, _SERVER_REFERENCE, _USER_PROPERTY = 0x1F, 0x1C, 0x26
#: The bytes of each integer that an answer may hold. Every other property starts with its length.
_INTEGER_BYTES = {0x11: 4, 0x27: 4, 0x13: 2, 0x21: 2, 0x22: 2} | dict.fromkeys(
    (0x24, 0x25, 0x28, 0x29, 0x2A), 1
)


def connack(body: bytes, assumed: Limits) -> tuple[bool, Limits]:
    """Whether the broker still had the session, and its limits. A refusal raises."""
    code, properties = body[1], _properties(body[2:])
    if code:
        code = _OLD_CODES[code - 1] if code <= len(_OLD_CODES) else code
        raise ReasonError(Reason(code, _detail(properties)))
    stated: dict[str, Any] = {
        name: int.from_bytes(properties[key])
        for name, key in _LIMIT_IDS.items()
        if key in properties
    }
    limits = assumed._replace(**stated)
    # The standard forbids zero for these two, and it would stop all publishing.
    return bool(body[0] & 1), limits._replace(
        in_flight=limits.in_flight or assumed.in_flight,
        packet_bytes=limits.packet_bytes or assumed.packet_bytes,
    )


def reason(rest: bytes) -> Reason:
    """Read the body of a DISCONNECT, or what follows the packet id of a PUBACK."""
    return Reason(rest[0], _detail(_properties(rest[1:]))) if rest else Reason()


def reasons(properties: bytes, codes: bytes) -> list[Reason]:
    """Read the reason for each filter of a SUBACK or UNSUBACK."""
    detail = _detail(_properties(properties))
    return [Reason(code, detail) for code in codes]


def _properties(content: bytes) -> dict[int, bytes]:
    """The value of each property. No value is judged here, so an odd one hides no later one."""
    found: dict[int, bytes] = {}
    at = next((place + 1 for place, byte in enumerate(content) if byte < 128), len(content))
    while at < len(content):
        key, at = content[at], at + 1
        if key == _USER_PROPERTY:  # its name comes before its value
            at += 2 + int.from_bytes(content[at : at + 2])
        if (size := _INTEGER_BYTES.get(key)) is None:
            size, at = int.from_bytes(content[at : at + 2]), at + 2
        if (at := at + size) <= len(content):
            found[key] = content[at - size : at]
    return found


def _detail(properties: dict[int, bytes]) -> str:
    """The broker's own words, in quotes because they go to a terminal."""
    return ", ".join(
        f"{lead}{properties[key].decode(errors='replace')[:200]!r}"
        for lead, key in (("", _REASON_STRING), ("use the server ", _SERVER_REFERENCE))
        if key in properties
    )
