"""The checks of a database's content. Each returns, or raises `Damaged`."""

import sqlite3

from solderlife.service.store import checksums
from solderlife.service.store.blobs import Damaged, errors_as_damage, unseal


def verify_whole(db: sqlite3.Connection) -> None:
    """Every page, index and row."""
    with errors_as_damage():
        _verify_rows(db, checksums.tables(db))
        _verify_structure(db, "1")


def verify_figures(db: sqlite3.Connection) -> None:
    """All but the plots, so that the time taken does not grow with the years."""
    with errors_as_damage():
        tables = [table for table in checksums.tables(db) if table != checksums.PLOTS]
        _verify_rows(db, tables)
        for table in tables:
            _verify_structure(db, table)


def _verify_structure(db: sqlite3.Connection, scope: str) -> None:
    """`quick_check` would not compare an index with its table."""
    verdict = db.execute(f"PRAGMA integrity_check({scope})").fetchone()[0]
    if verdict != "ok":
        raise Damaged(verdict.splitlines()[-1])


def _verify_rows(db: sqlite3.Connection, tables: list[str]) -> None:
    if checksums.is_kept(db):
        checksums.verify(db, tables)
        return
    # Format 1 has no checksums but those inside its blobs.
    for table, column in ("parts", "state"), ("journal", "body"), ("assets", "content"):
        for (blob,) in db.execute(f"SELECT {column} FROM {table}"):
            unseal(blob)
    last = db.execute("SELECT coalesce(max(id), 0) FROM journal").fetchone()[0]
    if db.execute("SELECT 1 FROM channels WHERE applied > ?", (last,)).fetchone():
        raise Damaged("a channel is ahead of the journal")
