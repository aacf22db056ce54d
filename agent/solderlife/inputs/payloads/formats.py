"""Recognises a message's format, and turns it into records: tables of keys and values."""

import json
from typing import Any

import msgspec
import numpy as np

from solderlife.inputs.payloads import line_protocol, senml
from solderlife.inputs.payloads.samples import Record, Rejected, quoted

#: About 25,000 native samples in one message.
MAX_BYTES = 1 << 20
MAX_DEPTH = 32
#: Objects and arrays in one message; this bounds the memory that parsing takes.
MAX_CONTAINERS = 65_536

_BRACKET_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[{]}"))


def records(payload: bytes, now: float) -> list[Record]:
    """The records of a message. A bare reading becomes `{"value": reading}`."""
    if len(payload) > MAX_BYTES:
        raise Rejected("too_large", f"{len(payload)} bytes; the limit is {MAX_BYTES}")
    # C firmware often sends the string's terminator too.
    payload = payload.removeprefix(b"\xef\xbb\xbf").strip(b" \t\r\n\0")
    if not payload:
        raise Rejected("empty", "the payload is empty")
    if payload[0] in b"[{":
        return _json_records(_parse_json(payload), now)
    text = _text(payload)
    if "=" in text:
        return line_protocol.records(text)
    return [{"value": text.strip('"')}]


def _text(payload: bytes) -> str:
    try:
        return payload.decode()
    except UnicodeDecodeError:
        return payload.decode("latin-1")  # a degree sign from older firmware


def _parse_json(payload: bytes) -> Any:
    _check_nesting(payload)
    try:
        return msgspec.json.decode(payload)
    except ValueError:
        pass
    # The standard library also takes the NaN that Python and printf write for a failed sensor.
    text = _text(payload)
    for spelling in (":nan", ": nan", ":-nan", ": -nan"):
        text = text.replace(spelling + ",", ":NaN,").replace(spelling + "}", ":NaN}")
    try:
        try:
            return json.loads(text)
        except ValueError:
            return json.loads("[" + ",".join(filter(str.strip, text.split("\n"))) + "]")
    except (ValueError, RecursionError):
        raise Rejected("malformed", f"not valid JSON: {quoted(text)}") from None


def _check_nesting(payload: bytes) -> None:
    if payload.count(b"[") + payload.count(b"{") <= MAX_DEPTH:
        return
    unescaped = payload.replace(b"\\\\", b"").replace(b'\\"', b"")
    brackets = b"".join(unescaped.split(b'"')[::2]).translate(_BRACKET_STEPS, _NOT_BRACKETS)
    steps = np.frombuffer(brackets, np.int8)
    if steps.cumsum(dtype=np.int32).max(initial=0) > MAX_DEPTH:
        raise Rejected("too_deep", f"nested more than {MAX_DEPTH} levels deep")
    if len(steps) > 2 * MAX_CONTAINERS:
        raise Rejected("too_large", f"more than {MAX_CONTAINERS} objects and arrays")


def _json_records(document: Any, now: float) -> list[Record]:
    if isinstance(document, dict):
        batch = document.get("metrics")  # Telegraf's batch form
        if len(document) > 1 or not isinstance(batch, list):
            return [document]
        document = batch
    if not document:
        raise Rejected("empty", "the array is empty")
    if len(document) > MAX_CONTAINERS:
        raise Rejected("too_large", f"more than {MAX_CONTAINERS} readings")
    if senml.is_pack(document):
        return senml.records(document, now)
    if not any(isinstance(entry, dict) for entry in document):
        # [time, value], or several probes, or several readings: only `field` can say.
        return [{str(position): entry for position, entry in enumerate(document)}]
    return [entry if isinstance(entry, dict) else {"broken": [entry]} for entry in document]
