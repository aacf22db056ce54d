"""The rows that describe channels, their saved parts, the files they use, and single settings."""

import sqlite3
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple, TypeVar

import msgspec

from solderlife.life.summary import SUMMARY_VERSION, AnySummary, Summary
from solderlife.monitoring.kinds.kind import checksum
from solderlife.service.store import commits
from solderlife.service.store.blobs import Damaged, seal, unseal
from solderlife.service.store.database import transaction

T = TypeVar("T")


class ChannelRow(NamedTuple):
    id: int
    name: str
    #: The topic that a name made from wildcards is bound to.
    topic: str | None
    settings: str
    #: The damage that `reset` gave; the config's `initial_damage` was the first board's.
    reset_damage: float | None
    retired: float | None
    #: When the last accepted sample arrived, or the channel was made.
    heard: float
    #: The last journal row that the saved parts include.
    applied: int
    alarm: str | None


_SELECT = f"SELECT {', '.join(ChannelRow._fields)} FROM channels"


def channels(db: sqlite3.Connection, *, retired: bool = False) -> list[ChannelRow]:
    query = f"{_SELECT} WHERE (retired IS NOT NULL) = ? ORDER BY name, id"
    return [ChannelRow(*row) for row in db.execute(query, (retired,))]


def channel(db: sqlite3.Connection, channel_id: int) -> ChannelRow:
    row = db.execute(f"{_SELECT} WHERE id = ?", (channel_id,)).fetchone()
    if row is None:
        raise Damaged("the journal names a channel that is not there")
    return ChannelRow(*row)


def named(db: sqlite3.Connection, name: str) -> ChannelRow | None:
    row = db.execute(f"{_SELECT} WHERE name = ? AND retired IS NULL", (name,)).fetchone()
    return ChannelRow(*row) if row else None


def create(
    db: sqlite3.Connection,
    name: str,
    topic: str | None,
    settings: str,
    now: float,
    reset_damage: float | None = None,
) -> int:
    cursor = db.execute(
        "INSERT INTO channels (name, topic, settings, heard, reset_damage) VALUES (?, ?, ?, ?, ?)",
        (name, topic, settings, now, reset_damage),
    )
    return cursor.lastrowid or 0


def update(db: sqlite3.Connection, channel_id: int, **columns: float | str | None) -> None:
    assignments = ", ".join(f"{column} = ?" for column in columns)
    query = f"UPDATE channels SET {assignments} WHERE id = ?"
    with transaction(db):
        db.execute(query, (*columns.values(), channel_id))


def summary_text(summary: Summary) -> str:
    return text(summary.plain() | {"version": SUMMARY_VERSION})


def summary(db: sqlite3.Connection, channel_id: int) -> Summary | None:
    """The summary as of the saved parts, if it was final then and is of today's version.

    One that states no version is of version 2 if it has all of that version's keys.
    """
    row = db.execute("SELECT summary FROM channels WHERE id = ?", (channel_id,)).fetchone()
    keys = parse(row[0] or "{}", dict[str, object])
    with suppress(msgspec.ValidationError):
        found: Summary = msgspec.convert(keys, AnySummary)
        return found if keys.get("version", 2) == SUMMARY_VERSION else None
    return None


def parts(db: sqlite3.Connection, channel_id: int) -> dict[str, bytes]:
    rows = db.execute("SELECT name, state FROM parts WHERE channel = ?", (channel_id,))
    return {name: unseal(state) for name, state in rows}


def write_parts(db: sqlite3.Connection, channel_id: int, states: Mapping[str, bytes]) -> None:
    """Make these the channel's parts, writing only those that differ."""
    saved = parts(db, channel_id)
    db.executemany(
        "INSERT INTO parts VALUES (?, ?, ?) ON CONFLICT (channel, name) "
        "DO UPDATE SET state = excluded.state",
        [(channel_id, name, seal(new)) for name, new in states.items() if saved.get(name) != new],
    )
    for name in saved.keys() - states.keys():
        db.execute("DELETE FROM parts WHERE channel = ? AND name = ?", (channel_id, name))


def keep_asset(db: sqlite3.Connection, content: bytes) -> None:
    key = checksum(content)
    if not db.execute("SELECT 1 FROM assets WHERE sha256 = ?", (key,)).fetchone():
        db.execute("INSERT INTO assets VALUES (?, ?)", (key, seal(content)))


def asset(db: sqlite3.Connection, sha256: str) -> bytes:
    row = db.execute("SELECT content FROM assets WHERE sha256 = ?", (sha256,)).fetchone()
    if row is None:
        raise Damaged("a channel's model or baseline is not there")
    return unseal(row[0])


def get(db: sqlite3.Connection, key: str, kind: type[T], default: T) -> T:
    row = db.execute("SELECT value FROM meta WHERE key = ?", (key,)).fetchone()
    return default if row is None else parse(row[0], kind)


def client_id(db: sqlite3.Connection) -> str:
    """Random, and within the 23 letters and digits that every broker must take.

    The agent stores it at its first start. It is the same before then, so it names the database.
    """
    return get(db, "client id", str, f"solderlife{commits.progress(db).lineage % 16**12:012x}")


def put(db: sqlite3.Connection, key: str, value: object) -> None:
    with transaction(db):
        db.execute(
            "INSERT INTO meta VALUES (?, ?) ON CONFLICT (key) "
            "DO UPDATE SET value = excluded.value WHERE value != excluded.value",
            (key, text(value)),
        )


def text(value: object) -> str:
    return msgspec.json.encode(value).decode()


def parse(column: str, kind: type[T]) -> T:
    try:
        return msgspec.json.decode(column, type=kind)
    except msgspec.DecodeError as error:
        raise Damaged(f"a record cannot be read: {error}") from None
