"""What a broker answers: its limits, and its reasons. Section numbers are those of MQTT 5.

Any reason code is accepted in any packet. Mosquitto, for example, refuses a payload over its
`message_size_limit` with a code that the standard does not allow in a PUBACK.
"""

from typing import Any, NamedTuple

from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

# Reason codes, section 2.4.
NO_MATCHING_SUBSCRIBERS = 0x10
UNSPECIFIED, UNSUPPORTED_PROTOCOL, BAD_CLIENT_ID, BAD_LOGIN = 0x80, 0x84, 0x85, 0x86
NOT_AUTHORISED, UNAVAILABLE, SHUTTING_DOWN, TAKEN_OVER = 0x87, 0x88, 0x8B, 0x8E
BAD_TOPIC, TOO_LARGE, NO_RETAIN, NO_QOS, NO_WILDCARDS = 0x90, 0x95, 0x9A, 0x9B, 0xA2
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


_LIMIT_PROPERTIES = {
    "in_flight": "ReceiveMaximum",
    "qos": "MaximumQoS",
    "retain": "RetainAvailable",
    "packet_bytes": "MaximumPacketSize",
    "wildcards": "WildcardSubscriptionAvailable",
    "keepalive_s": "ServerKeepAlive",
    "session_s": "SessionExpiryInterval",
}


def connack(body: bytes, assumed: Limits) -> tuple[bool, Limits]:
    """Whether the broker still had the session, and its limits. A refusal raises."""
    code, properties = body[1], _properties(PacketTypes.CONNACK, body[2:])
    if code:
        code = _OLD_CODES[code - 1] if code <= len(_OLD_CODES) else code
        raise ReasonError(Reason(code, _detail(properties)))
    said = {
        field: getattr(properties, name)
        for field, name in _LIMIT_PROPERTIES.items()
        if hasattr(properties, name)
    }
    return bool(body[0] & 1), assumed._replace(**said)


def reason(kind: int, rest: bytes) -> Reason:
    """Read the body of a DISCONNECT, or what follows the packet id of a PUBACK."""
    return Reason(rest[0], _detail(_properties(kind, rest[1:]))) if rest else Reason()


def reasons(kind: int, properties: bytes, codes: bytes) -> list[Reason]:
    """Read the reason for each filter of a SUBACK or UNSUBACK."""
    detail = _detail(_properties(kind, properties))
    return [Reason(code, detail) for code in codes]


def _properties(kind: int, content: bytes) -> Any:
    properties = Properties(kind)  # type: ignore[no-untyped-call]
    try:
        if len(content) > 1:
            properties.unpack(content)  # type: ignore[no-untyped-call]
    except Exception:  # paho raises many kinds; those before the faulty one have been read
        pass
    return properties


def _detail(properties: Any) -> str:
    words = [
        f"{lead}{getattr(properties, name)[:200]!r}"  # quoted, since it goes to a terminal
        for lead, name in (("", "ReasonString"), ("use the server ", "ServerReference"))
        if hasattr(properties, name)
    ]
    return ", ".join(words)
