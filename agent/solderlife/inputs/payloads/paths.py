"""Finds things in a record: by a dotted path, or by the names that devices commonly use."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from solderlife.inputs.names import SERIES, words
from solderlife.inputs.payloads.formats import MAX_CONTAINERS
from solderlife.inputs.payloads.samples import NamedRecord, Record, Rejected
from solderlife.inputs.payloads.times import TIME_KEYS, is_other_time_key
from solderlife.inputs.payloads.values import UNIT_KEYS, number_in

#: Keys that tell one sensor from another on a shared topic.
IDENTITY_KEYS = ("name", "model", "id", "channel", "sensor", "sensor_id", "device", "device_id")
#: In a path, this stands for every element of an array.
EVERY = "*"
#: Of a table that is searched for every reading below it; this keeps the time linear.
MOST_KEYS = 64

#: Numbers that travel with temperatures and must never be taken for one.
OTHER_QUANTITY = re.compile(
    r"hum|batt|volt|current|power|energy|press|rssi|snr|linkq|uptime|lux|illumin|co2|dew|"
    r"setpoint|target|count|version|error|status|signal|heap|^seq|^(rh|id|channel|code)$|_id$",
    re.IGNORECASE,
)
_NOT_READINGS = frozenset({*TIME_KEYS, *UNIT_KEYS, "tags", "id", "Id", "ID"})
_LABEL = re.compile(r"label|key|alias|addr(ess)?|serial( number)?|type")


class Place(NamedTuple):
    """An element of an array that a path went through, and how many tables lie outside it."""

    position: int
    length: int
    depth: int


class Found(NamedTuple):
    value: Any
    #: The last key of its path.
    key: str
    #: The tables around it, innermost first.
    scopes: tuple[Record, ...] = ()
    places: tuple[Place, ...] = ()


def every(start: Found, path: str, along: tuple[Place, ...] | None = ()) -> list[Found]:
    """The values at `a.b.0.c` below `start`. At an array, anything but a number takes each element.

    `along` are the places of a reading, to which a second path keeps: in the same array, or in one
    that runs beside it. Beyond them, or with None, an array is entered only by number. Keys may
    hold dots, and Telegraf's `fields.` and `tags.` are optional.
    """
    node = start.value
    if path.partition(".")[0] == EVERY and isinstance(node, dict) and path not in node:
        # `formats` has made records of an array of objects, and one record of any other array.
        if "0" not in node:
            return every(start, path[2:] or "value", along)
        start = start._replace(value=list(node.values()), scopes=(node, *start.scopes))
    found = _descend(start, path, along)
    if not found and isinstance(node, dict) and is_metric(node):
        return _descend(start, f"fields.{path}", along) or _descend(start, f"tags.{path}", along)
    return found


def find(record: Record, path: str, along: tuple[Place, ...] | None = None) -> Found | None:
    if path in record:
        return Found(record[path], path, (record,))
    return next(iter(every(Found(record, ""), path, along)), None)


def near(reading: Found, path: str) -> list[Found]:
    """A path as seen from a reading: from the tables around it, or else from the record's top."""
    for scope in reading.scopes[:-1]:
        if found := find(scope, path):
            return [found]
    return every(Found(reading.scopes[-1], ""), path, reading.places or None)


def is_metric(record: Record) -> bool:
    return isinstance(record.get("fields"), dict)


def _descend(start: Found, path: str, along: tuple[Place, ...] | None) -> list[Found]:
    node, _, scopes, places = start
    if isinstance(node, list):
        return _descend_array(start, path, along)
    if not isinstance(node, dict):
        return []
    scopes = (node, *scopes)
    if path in node:
        return [Found(node[path], path, scopes, places)]
    cut = path.find(".")
    while cut >= 0:
        if (key := path[:cut]) in node:
            found = _descend(Found(node[key], key, scopes, places), path[cut + 1 :], along)
            if found:
                return found
        cut = path.find(".", cut + 1)
    return []


def _descend_array(start: Found, path: str, along: tuple[Place, ...] | None) -> list[Found]:
    node, key, scopes, places = start
    head, _, rest = path.partition(".")
    if head.isascii() and head.isdigit():
        if len(head) > 9 or int(head) >= len(node):
            return []
        child = Found(node[int(head)], key, scopes, places)
        return _descend(child, rest, along) if rest else [child]
    if along is None or (along and along[0].length != len(node)):
        return []
    found: list[Found] = []
    rest, further = rest if head == EVERY else path, along and (along[1:] or None)
    for at in [along[0].position] if along else range(len(node)):
        child = Found(node[at], key, scopes, (*places, Place(at, len(node), len(scopes))))
        found += _descend(child, rest, further) if rest else [child]
        if len(found) > MAX_CONTAINERS:
            raise Rejected("too_large", f"more than {MAX_CONTAINERS} readings")
    return found


def inner_tables(start: Found) -> Iterator[Found]:
    """Every table below this one, at any depth."""
    node, key, scopes, places = start
    if isinstance(node, dict):
        scopes = (node, *scopes)
        inner = [Found(v, k, scopes, places) for k, v in node.items() if isinstance(v, dict | list)]
    else:
        inner = [
            Found(child, key, scopes, (*places, Place(at, len(node), len(scopes))))
            for at, child in enumerate(node)
            if isinstance(child, dict | list)
        ]
    for child in inner:
        if isinstance(child.value, dict):
            yield child
        yield from inner_tables(child)


def beside(found: Found, keys: tuple[str, ...]) -> Found | None:
    """The nearest of these keys in the tables around a value."""
    for scope in found.scopes:
        for key in keys:
            if key in scope:
                return Found(scope[key], key, found.scopes)
    return None


def numbers(start: Found, lead: str = "") -> Iterator[tuple[str, Found]]:
    """The path of every number or null below `start`, other than times, units, tags and ids."""
    node, _, scopes, places = start
    if isinstance(node, dict):
        scopes = (node, *scopes)
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        if key in _NOT_READINGS:
            continue
        if isinstance(value, dict | list):
            yield from numbers(Found(value, "", scopes, places), f"{lead}{key}."[-256:])
        elif _is_reading(str(key), value):
            yield f"{lead}{key}", Found(value, str(key), scopes, places)


def _is_reading(key: str, value: object) -> bool:
    if isinstance(value, str):
        return key.lower() not in IDENTITY_KEYS and bool(number_in(value))
    if type(value) in (int, float) and isinstance(value, int | float):
        return not (value > 1e9 and is_other_time_key(key))
    return value is None


def identity(record: Record) -> dict[str, Any]:
    """The keys and values that say which sensor a record came from."""
    if isinstance(record, NamedRecord):
        return {"name": record["name"]}
    marks = {key: record[key] for key in IDENTITY_KEYS if type(record.get(key)) in (str, int)}
    tags = record.get("tags")
    if is_metric(record) and isinstance(tags, dict):
        marks |= {
            f"tags.{key}" if key in record else key: value
            for key, value in islice(tags.items(), MOST_KEYS)
            if isinstance(value, str)
        }
    return marks


def labels(table: Record) -> dict[str, Any]:
    """The keys and values that name the sensor of a table inside a record."""
    own = {
        k: v for k, v in islice(table.items(), MOST_KEYS) if type(v) is str and _is_label(k[:40])
    }
    return identity(table) | own


def source(reading: Found) -> dict[str, Any]:
    """Which sensor a reading came from: its record, and its element of an array."""
    marks = identity(reading.scopes[-1])
    for scope in reading.scopes[: -reading.places[0].depth][::-1] if reading.places else ():
        marks |= labels(scope)
    marks.pop(reading.key, None)
    return marks


@lru_cache(maxsize=256)
def _is_label(key: str) -> bool:
    return bool(SERIES.fullmatch(words(key)) or _LABEL.fullmatch(words(key)))
