"""The journal: decoded samples in order of arrival, committed before they are acknowledged.

A channel's state is its saved parts plus its entries in later rows. Each kind of channel has rows
of its own, so that one kind can lag without the other having to read past it.
"""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from typing import Final, NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray

from solderlife.core.series import Floats
from solderlife.service.store import commits
from solderlife.service.store.blobs import seal, unseal

#: What an entry is: a stamped sample that opens its message, a further one, an unstamped one,
#: an unstamped one out of the broker's queue, a partner's temperature, the order to relearn,
#: a reading of the channel's reference circuit, the mark of a saved state that `import` wrote.
STAMPED, STAMPED_MORE, UNSTAMPED, UNSTAMPED_LATE, PARTNER, RELEARN, REFERENCE, IMPORTED = range(8)
#: A sample of a load or a second sensor has the role `SIGNAL` + `SIGNAL_ROLES` × the place of its
#: name among the channel's signals, + its own role as a sample of the channel.
SIGNAL, SIGNAL_ROLES = 8, 4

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


class JournalRows(NamedTuple):
    """Successive rows: for each its id, its clock and where its entries end, then all they hold."""

    ids: NDArray[np.int64]
    clocks: Floats
    ends: NDArray[np.int64]
    entries: Entries
    #: Each with the id of its row.
    rejections: list[tuple[int, Rejection]]
    last_moment: Moment
    #: The number of entries, an empty row counting as one.
    size: int


def append(
    db: sqlite3.Connection,
    kind: str,
    moment: Moment,
    entries: Entries,
    rejections: Sequence[Rejection] = (),
    receipts: bytes = b"",
) -> int:
    """Returns the id of the new row."""
    body = msgspec.msgpack.encode(([entries[name].tobytes() for name in _COLUMNS], rejections))
    row_id = db.execute(
        "INSERT INTO journal (kind, size, clock, waited, receipts, body) VALUES (?, ?, ?, ?, ?, ?)",
        (kind, len(entries), *moment, receipts, seal(body)),
    ).lastrowid
    commits.count_samples(db, int(np.count_nonzero(entries["role"] <= UNSTAMPED_LATE)))
    return row_id or 0


def rows_after(db: sqlite3.Connection, kind: str, row_id: int, size: int) -> JournalRows | None:
    """The next rows, until they reach this size."""
    following = "FROM journal WHERE id > ? AND kind = ? ORDER BY id"
    heads, total = [], 0
    with closing(db.execute(f"SELECT id, size, clock, waited {following}", (row_id, kind))) as rows:
        while total < size and (head := rows.fetchone()):
            heads.append(head)
            total += max(head[1], 1)
    if not heads:
        return None
    ids, sizes, clocks, _ = zip(*heads, strict=True)
    ends = np.cumsum(sizes)
    entries, rejections = np.empty(ends[-1], ENTRY), []
    bodies = db.execute(f"SELECT body {following} LIMIT ?", (row_id, kind, len(ids)))
    for (body,), number, count, end in zip(bodies, ids, sizes, ends, strict=True):
        columns, refused = _decode_body(unseal(body))
        for name, column in zip(_COLUMNS, columns, strict=True):
            entries[name][end - count : end] = np.frombuffer(column, ENTRY[name])
        rejections += [(number, rejection) for rejection in refused]
    last = Moment(*heads[-1][2:])
    return JournalRows(np.array(ids), np.array(clocks), ends, entries, rejections, last, total)


def size_after(db: sqlite3.Connection, kind: str, row_id: int) -> int:
    """The size, as `JournalRows` has it, of all that follows."""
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
