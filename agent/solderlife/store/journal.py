"""The journal: decoded samples in order of arrival, committed before they are acknowledged.

A channel's state is its saved parts plus its entries in later rows. Each kind of channel has rows
of its own, so that one kind can lag without the other having to read past it.
"""

import sqlite3
from collections.abc import Sequence
from typing import Final, NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray

from solderlife.store.blobs import seal, unseal

#: What an entry is: a stamped sample that opens its message, a further one, an unstamped one,
#: an unstamped one out of the broker's queue, a partner's temperature, the order to relearn.
STAMPED, STAMPED_MORE, UNSTAMPED, UNSTAMPED_LATE, PARTNER, RELEARN = range(6)

#: `time` is that of arrival where the source gave none. `waited` is a second clock for those
#: entries, which runs only while the broker has nothing to deliver.
ENTRY: Final = np.dtype(
    [("channel", "<u4"), ("role", "u1"), ("time", "<f8"), ("value", "<f8"), ("waited", "<f8")]
)
#: A message's packet id and the CRC-32 of its topic and payload.
RECEIPT: Final = np.dtype([("packet_id", "<u2"), ("crc", "<u4")])
#: Rows outlive their use for as long as their acknowledgements may not have reached the broker.
RECEIPTS_KEPT, RECEIPT_ROWS_KEPT = 30_000, 1500

Entries = NDArray[np.void]
#: Channel id, reason, count.
Rejection = tuple[int, str, int]

_COLUMNS = ENTRY.names or ()
_decode_body = msgspec.msgpack.Decoder(tuple[list[bytes], list[Rejection]]).decode


class Moment(NamedTuple):
    """The agent's two clocks: that of arrival, and the seconds spent waiting for messages."""

    clock: float
    waited: float


class Row(NamedTuple):
    id: int
    moment: Moment
    entries: Entries
    rejections: list[Rejection]


def append(
    db: sqlite3.Connection,
    kind: str,
    moment: Moment,
    entries: Entries,
    rejections: Sequence[Rejection] = (),
    receipts: bytes = b"",
) -> None:
    body = msgspec.msgpack.encode(([entries[name].tobytes() for name in _COLUMNS], rejections))
    db.execute(
        "INSERT INTO journal (kind, size, clock, waited, receipts, body) VALUES (?, ?, ?, ?, ?, ?)",
        (kind, len(entries), *moment, receipts, seal(body)),
    )


def rows_after(db: sqlite3.Connection, kind: str, row_id: int, entries: int) -> list[Row]:
    """The next rows, until they hold this many entries. An empty row counts as one."""
    query = "SELECT id, size, clock, waited, body FROM journal WHERE id > ? AND kind = ?"
    rows = []
    cursor = db.execute(f"{query} ORDER BY id", (row_id, kind))
    for number, size, clock, waited, body in cursor:
        columns, rejections = _decode_body(unseal(body))
        table = np.empty(size, ENTRY)
        for name, column in zip(_COLUMNS, columns, strict=True):
            table[name] = np.frombuffer(column, ENTRY[name])
        rows.append(Row(number, Moment(clock, waited), table, rejections))
        entries -= max(size, 1)
        if entries <= 0:
            break
    cursor.close()
    return rows


def size_after(db: sqlite3.Connection, kind: str, row_id: int) -> int:
    """How many entries follow, counted as `rows_after` does."""
    query = "SELECT total(max(size, 1)) FROM journal WHERE id > ? AND kind = ?"
    return int(db.execute(query, (row_id, kind)).fetchone()[0])


def last_moment(db: sqlite3.Connection) -> Moment:
    row = db.execute("SELECT clock, waited FROM journal ORDER BY id DESC LIMIT 1").fetchone()
    return Moment(*row or (0.0, 0.0))


def recent_receipts(db: sqlite3.Connection) -> Entries:
    """Oldest first."""
    query = "SELECT receipts FROM journal WHERE id >= ? ORDER BY id"
    blobs = [blob for (blob,) in db.execute(query, (_first_kept(db),))]
    return np.frombuffer(b"".join(blobs), RECEIPT)


def trim(db: sqlite3.Connection, kind: str, applied: int) -> None:
    """Delete rows that the saved states include. The newest row stays, so ids never go back."""
    last = min(applied, _first_kept(db) - 1)
    db.execute("DELETE FROM journal WHERE id <= ? AND kind = ?", (last, kind))


def _first_kept(db: sqlite3.Connection) -> int:
    # Stamped samples are known again by their time, so large rows need not be kept for long.
    query = "SELECT id, max(length(receipts) / ?, size / 10) FROM journal ORDER BY id DESC LIMIT ?"
    first = kept = 0
    for row_id, count in db.execute(query, (RECEIPT.itemsize, RECEIPT_ROWS_KEPT)).fetchall():
        first, kept = row_id, kept + count
        if kept >= RECEIPTS_KEPT:
            break
    return first
