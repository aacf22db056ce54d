"""Reads the records in the output of `solderlife status --json`, each board once."""

import json
import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import msgspec

from solderlife.core.errors import InputError
from solderlife.monitoring.fleet import FORMAT_VERSION, ServiceRecord
from solderlife.views.words import counted

LARGEST_BYTES = 512 << 20
_NOT_BLANK = re.compile(r"\S")


def is_status(path: Path) -> bool:
    """Whether it is meant as one, and not as a table of tests."""
    with path.open("rb") as file:
        head = file.read(200).replace(b"\0", b"")
    return b'"channels"' in head or (
        path.suffix.lower() == ".json"
        and b'"t_min_c"' not in head
        and not head.lstrip().startswith(b"[")
    )


def read_fleet(paths: Sequence[Path]) -> tuple[list[ServiceRecord], list[str]]:
    """The latest record of each board, and notes.

    Agents that began from copies of one database share their ids, but not their first times. Only
    an `import` moves a first time, and then to before every earlier one.
    """
    boards: dict[tuple[str, float], tuple[tuple[bool, datetime, float], ServiceRecord]] = {}
    seen = 0
    for path in paths:
        try:
            for record in _records(path):
                seen += 1
                key, latest = (record.id, _first(record)), (_age(record), record)
                boards[key] = max(boards.get(key, latest), latest, key=lambda each: each[0])
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"{path} is not the output of `solderlife status --json`: {error}"
            ) from None
    widened = {
        record.id: record
        for _, record in sorted(boards.values(), key=lambda b: (b[0], -_first(b[1])))
        if record.imported
    }
    boards = {
        key: each for key, each in boards.items() if not _within(each[1], widened.get(key[0]))
    }
    notes = []
    if repeats := seen - len(boards):
        notes.append(f"{counted(repeats, 'record')} repeated a board; only its latest counts")
    return [boards[key][1] for key in sorted(boards)], notes


def _first(record: ServiceRecord) -> float:
    return datetime.fromisoformat(record.first_time).timestamp()


def _within(record: ServiceRecord, other: ServiceRecord | None) -> bool:
    return other is not None and _first(other) < _first(record) and _age(record) <= _age(other)


def _age(record: ServiceRecord) -> tuple[bool, datetime, float]:
    first, last = map(datetime.fromisoformat, (record.first_time, record.last_time))
    if not (first.tzinfo and last.tzinfo and first <= last and record.parts):
        raise ValueError(f"the record {record.id!r:.40} has no parts, or impossible times")
    if record.failed_refs and record.outcome != "failed":
        raise ValueError(f"the record {record.id!r:.40} has `failed_refs`, but has not failed")
    return record.outcome != "running", last, max(part.counted for part in record.parts)


def _records(path: Path) -> Iterator[ServiceRecord]:
    for document in _documents(path):
        if not isinstance(document, dict) or "records_version" not in document:
            raise ValueError("it has no `records`. If an agent wrote it, upgrade that agent")
        if (version := document["records_version"]) != FORMAT_VERSION:
            raise ValueError(f"its records have format {version!r:.20}; upgrade solderlife")
        yield from msgspec.convert(document.get("records"), list[ServiceRecord])


def _documents(path: Path) -> Iterator[Any]:
    """One file may hold the output of many agents, one after another."""
    with path.open("rb") as file:
        contents = file.read(LARGEST_BYTES + 1)
    if len(contents) > LARGEST_BYTES:
        raise ValueError(f"it is over the limit of {LARGEST_BYTES >> 20} MiB")
    text, at = contents.decode(json.detect_encoding(contents)).strip(), 0
    while True:
        document, at = json.JSONDecoder().raw_decode(text, at)
        yield document
        if not (following := _NOT_BLANK.search(text, at)):
            return
        at = following.start()
