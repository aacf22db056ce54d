"""The wire format of Protocol Buffers, which Sparkplug B messages and ONNX files both use.

Each needs about a dozen fields, and the protobuf runtime would cost the agent several MiB.
"""

from collections.abc import Iterator
from typing import Any

#: The wire types. A tag is a field's number times 8, plus its wire type.
VARINT, FIXED_64, BYTES, FIXED_32 = 0, 1, 2, 5


def fields(message: bytes | memoryview) -> Iterator[tuple[int, Any]]:
    """Each tag with its integer or bytes. Bad input raises `ValueError` or `IndexError`."""
    at, end = 0, len(message)
    while at < end:
        tag, at = read_varint(message, at)
        wire = tag & 7
        if wire in (VARINT, BYTES):
            size, at = read_varint(message, at)
        else:
            size = 4 if wire == FIXED_32 else 8 if wire == FIXED_64 else end
        if tag < 8 or (wire != VARINT and at + size > end):
            raise ValueError("a field is cut short, or is of no known type")
        yield tag, size if wire == VARINT else message[at : (at := at + size)]


def read_varint(message: bytes | memoryview, at: int) -> tuple[int, int]:
    """The integer that starts at this position, and the position after it."""
    if (number := message[at]) < 0x80:
        return number, at + 1
    number &= 0x7F
    for count in range(1, 10):
        number |= (message[at + count] & 0x7F) << 7 * count
        if message[at + count] < 0x80:
            return number & (1 << 64) - 1, at + count + 1
    raise ValueError("an integer is longer than 64 bits")


def field(number: int, value: int | str | bytes) -> bytes:
    """One encoded field. An integer must not be negative."""
    if isinstance(value, int):
        return _varint(number << 3) + _varint(value)
    content = value.encode() if isinstance(value, str) else value
    return _varint(number << 3 | BYTES) + _varint(len(content)) + content


def _varint(value: int) -> bytes:
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + _varint(value >> 7)
