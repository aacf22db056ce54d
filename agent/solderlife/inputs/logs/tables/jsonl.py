"""JSON Lines, and small JSON documents, as rows. Nested keys are joined with dots."""

import itertools
import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from solderlife.core.errors import InputError
from solderlife.inputs.logs.tables.grid import (
    BLOCK_CELLS,
    MAX_COLUMNS,
    CellGrid,
    RowPiece,
    check_idle_lines,
)
from solderlife.inputs.logs.tables.text import MAX_LINE_CHARS

MAX_DEPTH = 20
_HEAD_RECORDS = 5000  # the columns are the keys that these records have
_OPENING = re.compile(
    r'\{\s*["}]|\[\s*(?:[\[{\]]|(?:"[^"\n]*"|[-\d.]+)\s*,(?:[^\n]*\]\s*\n|\s*\n))'
)
# `mosquitto_sub -v` writes the topic before each payload, and scripts put a time before that.
_PREFIXED = re.compile(r'(\d[\d:.T+Z -]{8,40} )?([^\s{"\[,;]{1,200} )?(?<= )(\{".*)')
# Numbers stay as written, so that all formats share one way of reading them.
_decode = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str).decode

_Numbered = tuple[int, dict[str, str]]


def is_json(head: str) -> bool:
    """Whether one of the first lines opens as JSON does; the very first may be cut or a title."""
    starts = [match.end() for match in itertools.islice(re.finditer(r"^\s*", head, re.M), 3)]
    return any(_OPENING.match(head, start) or _PREFIXED.match(head, start) for start in starts)


def json_grid(chunks: Iterator[str]) -> CellGrid:
    head = next(chunks)
    chunks = itertools.chain([head], chunks)
    first_lines = [line for line in head.split("\n", 8)[:8] if line.strip()]
    spread = first_lines[0].lstrip()[0] in "[{" and first_lines[0].rstrip()[-1] in "[{,"
    alone = _parsed(first_lines[0].rstrip(", ")) is not None
    records = _document(chunks) if spread and not alone else _lines(chunks)
    first = list(itertools.islice(records, _HEAD_RECORDS))
    keys = list(dict.fromkeys(key for _, record in first for key in record))
    if not keys:
        raise InputError("it looks like JSON, but no line holds a whole record")
    if len(keys) > MAX_COLUMNS:
        raise InputError(f"its records have more than {MAX_COLUMNS:,} different keys")
    return CellGrid(_pieces(itertools.chain(first, records), keys), header=keys)


def _pieces(records: Iterator[_Numbered], keys: list[str]) -> Iterator[RowPiece]:
    count = max(20, min(_HEAD_RECORDS, BLOCK_CELLS // len(keys)))
    while some := list(itertools.islice(records, count)):
        rows = [
            [record.get(key, "") for key in keys] if record else ["not JSON"] for _, record in some
        ]
        yield RowPiece(rows, [line for line, _ in some])


def _without_nuls(text: str) -> str:
    """Later stages join cells with NUL, so no cell may hold one."""
    return text.replace("\\u0000", "\\u0020")


def _parsed(text: str) -> Any:
    try:
        return _decode(text)
    except (ValueError, RecursionError):
        return None


def _lines(chunks: Iterable[str]) -> Iterator[_Numbered]:
    """A line that is not JSON becomes an empty record, so that it is counted as skipped."""
    lines = (line for chunk in chunks for line in _without_nuls(chunk).split("\n")[:-1])
    records = remarks = 0
    for number, line in enumerate(lines, 1):
        if not number % 10_000:
            check_idle_lines(number, records, remarks)
        if line := line.strip(" \t,\x1e"):
            before = {}
            if line[0] not in "{[" and (prefixed := _PREFIXED.match(line)):
                named = zip(("received", "topic"), prefixed.groups(), strict=False)
                before, line = {key: text.strip() for key, text in named if text}, prefixed[3]
            if (value := _parsed(line)) is None and "}" in line:
                value = _parsed(re.sub(r",\s*}", "}", line))
            records, remarks = records + (value is not None), remarks + (value is None)
            for record in [{}] if value is None else _records(value, number):
                yield number, before | record if record else record


def _document(chunks: Iterable[str]) -> Iterator[_Numbered]:
    """JSON spread over many lines: one document, or several in a row."""
    text = ""
    for chunk in chunks:
        text += _without_nuls(chunk)
        if len(text) > MAX_LINE_CHARS:
            raise InputError(
                f"a JSON document is limited to {MAX_LINE_CHARS >> 20} MiB; "
                "save it as JSON Lines, one record a line"
            )
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
    between = re.compile(r"[\s,]*")
    at, line = 0, 1
    while (gap := between.match(text, at)) and gap.end() < len(text):
        try:
            value, end = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno} is not valid JSON: {error.msg}") from None
        except RecursionError:
            raise InputError(f"line {line}: JSON is nested over {MAX_DEPTH} deep") from None
        yield from ((line, record) for record in _records(value, line))
        at, line = end, line + text.count("\n", at, end)


def _records(value: Any, line: int, depth: int = 0) -> Iterator[dict[str, str]]:
    """The records in a value: itself, a list of them, or a list of them inside an envelope."""
    if depth > MAX_DEPTH:
        raise InputError(f"line {line}: JSON is nested over {MAX_DEPTH} deep")
    if type(value) is dict and set(map(type, value.values())) == {str}:
        yield value
        return
    if _is_record_list(value):
        for item in value:
            yield from _records(item, line, depth + 1)
        return
    flat: dict[str, str] = {}
    lists: list[Any] = []
    _flatten(value, "", flat, lists, line, depth)
    if not lists:
        yield flat or {"": ""}
    for inner in lists:
        for record in _records(inner, line, depth + 1):
            yield flat | record


def _is_record_list(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict | list) for item in value)


def _flatten(
    value: Any, key: str, flat: dict[str, str], lists: list[Any], line: int, depth: int
) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"line {line}: JSON is nested over {MAX_DEPTH} deep")
    if value and _is_record_list(value):
        lists.append(value)
    elif isinstance(value, dict | list):
        prefix = f"{key}." if key else ""
        for name, item in value.items() if isinstance(value, dict) else enumerate(value, 1):
            if type(item) is str:
                flat[f"{prefix}{name}"] = item
            else:
                _flatten(item, f"{prefix}{name}", flat, lists, line, depth + 1)
    else:
        flat[key or "value"] = "" if value is None else str(value)
