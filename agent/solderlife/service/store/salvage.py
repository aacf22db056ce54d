"""Copies the rows out of a damaged file. The checksums tell whether that was all of them."""

import hashlib
import sqlite3
from collections.abc import Iterable
from typing import Any

from solderlife.service.store import checksums, commits
from solderlife.service.store.blobs import Damaged, errors_as_damage, is_sealed, seal
from solderlife.service.store.checksums import PLOTS


def salvage(old: sqlite3.Connection, new: sqlite3.Connection, spares: Iterable[bytes]) -> list[str]:
    """Fill the empty database `new`, which gets indexes and free space of its own.

    `spares` are the config's models and baselines, which stand in for damaged copies of them.
    Raises `Damaged` unless every figure is exactly as it was written. Returns the channels that
    have lost points of their plots.
    """
    checksums.follow_writes(new)
    tables = [table for table in checksums.tables(new) if table != PLOTS]
    intact = {hashlib.sha256(content).hexdigest(): content for content in spares}
    new.execute("BEGIN")
    for table in tables:
        for row in old.execute(f"SELECT * FROM {table} NOT INDEXED"):
            if table == "assets" and row[0] in intact and not is_sealed(row[1]):
                row = row[0], seal(intact[row[0]])
            _insert(new, table, row)
    written, copied = (checksums.recorded(db, tables) for db in (old, new))
    if wrong := checksums.differing(written, copied):
        raise Damaged(checksums.describe(new, *wrong[0]))
    holed = _copy_plots(old, new)
    commits.write(new, **commits.progress(old)._asdict())
    new.execute("COMMIT")
    return [checksums.channel_name(new, channel_id) for channel_id in holed]


def _copy_plots(old: sqlite3.Connection, new: sqlite3.Connection) -> list[int]:
    """From both ends, so that a page which cannot be read costs only its own rows."""
    unreadable, cut_short = set(), False
    for direction in ("ASC", "DESC"):
        try:
            with errors_as_damage():
                for row in old.execute(f"SELECT * FROM {PLOTS} ORDER BY 1 {direction}"):
                    if is_sealed(row[-1]):
                        _insert(new, PLOTS, row)
                    else:
                        unreadable.add(row[1])
            break
        except Damaged:
            cut_short = True
    wrong = checksums.differing(*(checksums.recorded(db, [PLOTS]) for db in (old, new)))
    for _, channel_id in wrong:
        if not cut_short and channel_id not in unreadable:  # any row may be another channel's
            new.execute(f"DELETE FROM {PLOTS} WHERE channel = ?", (channel_id,))
    return [channel_id for _, channel_id in wrong]


def _insert(db: sqlite3.Connection, table: str, row: tuple[Any, ...]) -> None:
    db.execute(f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * len(row))})", row)
