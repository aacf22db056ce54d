"""SQLite connections, set up for reading or for writes that outlive a power cut."""

import sqlite3
from pathlib import Path

from solderlife.service.store import checksums, commits, schema
from solderlife.service.store.blobs import Damaged, errors_as_damage, may_pass
from solderlife.service.store.files import beside

BUSY_S = 5.0


class Writer(sqlite3.Connection):
    path: Path


def connect_read_only(path: Path) -> sqlite3.Connection:
    """In a transaction, with the format checked.

    SQLite makes an index of the log on disk, also for a reader. Where the folder is full or not
    ours, it is told to keep that in memory, or that the file stands alone if the log is empty.
    """
    if not path.stat().st_size:
        raise Damaged("it is empty")
    try:
        return _begin_reading(path, "")
    except sqlite3.Error as error:
        if not may_pass(error) or error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise
    wal = beside(path, "-wal")
    alone = not (wal.exists() and wal.stat().st_size)
    return _begin_reading(path, "&immutable=1" if alone else "&readonly_shm=1")


def _begin_reading(path: Path, options: str) -> sqlite3.Connection:
    uri = f"{path.resolve().as_uri()}?mode=ro{options}"
    db = sqlite3.connect(uri, timeout=BUSY_S, isolation_level=None, uri=True)
    try:
        with errors_as_damage():
            db.execute("PRAGMA cache_size = -256")
            db.execute("BEGIN")
            schema.check_format(db, path)
    except BaseException:
        db.close()
        raise
    return db


def connect_writable(path: Path, *, upgrade: bool = False) -> sqlite3.Connection:
    """Only the agent may `upgrade`: beside any other writer, an older agent could be running."""
    db = sqlite3.connect(path, timeout=BUSY_S, isolation_level=None, factory=Writer)
    db.path = path
    try:
        # FULL syncs the log at each commit: an acknowledgement must outlive a power cut.
        for setting in ("synchronous = FULL", "cache_size = -512", "journal_size_limit = 8000000"):
            db.execute(f"PRAGMA {setting}")
        if upgrade:
            if schema.upgrade(db):  # a lost log must not bring back a file without checksums
                db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            db.execute("PRAGMA journal_mode = WAL")  # a backup copied into place by hand
            commits.note(path, commits.progress(db))
        if checksums.is_kept(db):
            checksums.follow_writes(db)
    except BaseException:
        db.close()
        raise
    return db
