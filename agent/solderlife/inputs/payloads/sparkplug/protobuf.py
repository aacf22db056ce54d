"""The part of sparkplug_b.proto that holds readings."""

import struct
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

from solderlife.core.protobuf import BYTES, FIXED_32, FIXED_64, field, fields
from solderlife.inputs.payloads.formats import MAX_BYTES, MAX_CONTAINERS
from solderlife.inputs.payloads.samples import Rejected

MAX_TEMPLATE_DEPTH = 8
MAX_NAME_LENGTH = 512

# The tags of the fields that are read.
_SENT_AT, _METRIC, _UUID, _BODY = 1 << 3, 2 << 3 | BYTES, 4 << 3 | BYTES, 5 << 3 | BYTES
_SEQ = 3 << 3
_NAME, _ALIAS, _TIME, _DATATYPE = 1 << 3 | BYTES, 2 << 3, 3 << 3, 4 << 3
_HISTORICAL, _NULL, _PROPERTIES, _TEMPLATE = 5 << 3, 7 << 3, 9 << 3 | BYTES, 18 << 3 | BYTES
_INT, _LONG, _FLOAT, _DOUBLE = 10 << 3, 11 << 3, 12 << 3 | FIXED_32, 13 << 3 | FIXED_64
_BOOLEAN, _STRING, _IS_DEFINITION = 14 << 3, 15 << 3 | BYTES, 5 << 3
_KEY, _PROPERTY = 1 << 3 | BYTES, 2 << 3 | BYTES
_PROPERTY_INT, _PROPERTY_TEXT = 3 << 3, 8 << 3 | BYTES

#: The Python type of the value of each datatype that can be a reading (section 6.4.16).
VALUE_TYPES: dict[int, type] = dict.fromkeys(range(1, 9), int) | {9: float, 10: float, 12: str}
_SIGNED_BITS = {1: 8, 2: 16, 3: 32, 4: 64}
_BOOLEAN_TYPE = 11
_GOOD_QUALITY = range(192, 256)


class Metric(NamedTuple):
    """What a message says of one metric. An integer is unsigned until `signed` has its type."""

    name: str | None
    alias: int | None
    time_ms: int
    datatype: int
    historical: bool
    #: None for a null, and for a value of bad or stale quality.
    value: int | float | str | bool | None
    unit: str | None
    #: Those of a template's instance.
    members: "list[Metric]"


def read_payload(payload: bytes) -> tuple[list[Metric], int | None]:
    """The metrics of a message, and its sequence number if it has one."""
    try:
        found = dict(fields(payload))
        seq = found.get(_SEQ)
        if found.get(_UUID) == b"SPBV1.0_COMPRESSED":  # Eclipse Tahu's extension
            unpacker = zlib.decompressobj(32 + zlib.MAX_WBITS)
            payload = unpacker.decompress(found.get(_BODY, b""), MAX_BYTES)
            if not unpacker.eof:
                raise Rejected(
                    "too_large", f"it is cut short, or unpacks to over {MAX_BYTES} bytes"
                )
            found = dict(fields(payload))
        budget = iter(range(MAX_CONTAINERS))
        return _metrics(payload, found.get(_SENT_AT, 0), False, 0, budget), found.get(_SEQ, seq)
    except (IndexError, ValueError, zlib.error):
        raise Rejected("malformed", "not a Sparkplug B payload") from None


def signed(value: int, datatype: int) -> int:
    """Some nodes extend the sign of an Int16 to 32 bits or 64, and some do not."""
    bits = _SIGNED_BITS.get(datatype) if datatype else 32 if value < 1 << 32 else 64
    return (value + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1) if bits else value


def rebirth_request(now: float) -> bytes:
    """The NCMD that has a node publish its births again."""
    time_ms = round(now * 1000)
    metric = field(1, "Node Control/Rebirth") + field(3, time_ms) + field(4, _BOOLEAN_TYPE)
    return field(1, time_ms) + field(2, metric + field(14, True))


def _metrics(
    message: bytes, time_ms: int, historical: bool, depth: int, budget: Iterator[int]
) -> list[Metric]:
    """Of a payload or a template, whose time and age they share unless they have their own."""
    if depth > MAX_TEMPLATE_DEPTH:
        raise Rejected("too_deep", f"templates are nested more than {MAX_TEMPLATE_DEPTH} deep")
    metrics = []
    for found in (dict(fields(data)) for tag, data in fields(message) if tag == _METRIC):
        if next(budget, None) is None:
            raise Rejected("too_large", f"more than {MAX_CONTAINERS} metrics")
        name = found[_NAME][:MAX_NAME_LENGTH].decode(errors="replace") if found.get(_NAME) else None
        own_ms, old = found.get(_TIME) or time_ms, historical or bool(found.get(_HISTORICAL))
        unit, good = _properties(found[_PROPERTIES]) if _PROPERTIES in found else (None, True)
        value = _value(found) if good and not found.get(_NULL) else None
        members = []
        if _TEMPLATE in found and not dict(fields(found[_TEMPLATE])).get(_IS_DEFINITION):
            members = _metrics(found[_TEMPLATE], own_ms, old, depth + 1, budget)
        alias, datatype = found.get(_ALIAS), found.get(_DATATYPE, 0)
        metrics.append(Metric(name, alias, own_ms, datatype, old, value, unit, members))
    return metrics


def _value(found: dict[int, Any]) -> int | float | str | bool | None:
    if _FLOAT in found:  # seven digits are all that it has: 41.3, not 41.29999923
        return float(f"{struct.unpack('<f', found[_FLOAT])[0]:.7g}")
    if _DOUBLE in found:
        return float(struct.unpack("<d", found[_DOUBLE])[0])
    if _STRING in found:
        return str(found[_STRING][:100], errors="replace")
    value: int | None = found.get(_INT, found.get(_LONG))
    return bool(found[_BOOLEAN]) if _BOOLEAN in found else value


def _properties(message: bytes) -> tuple[str | None, bool]:
    """The engineering unit, and whether the quality is good."""
    keys = (data.lower() for tag, data in fields(message) if tag == _KEY)
    values = (data for tag, data in fields(message) if tag == _PROPERTY)
    unit, good = None, True
    for key, value in zip(keys, values, strict=False):
        if key in (b"engunit", b"engunits", b"unit", b"units"):
            unit = dict(fields(value)).get(_PROPERTY_TEXT, b"")[:32].decode(errors="replace")
        elif key == b"quality":
            good = dict(fields(value)).get(_PROPERTY_INT, _GOOD_QUALITY[0]) in _GOOD_QUALITY
    return unit or None, good
