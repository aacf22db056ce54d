"""A copy of the database that is safe to take while the agent runs, and the way back from it."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from solderlife.core.errors import InputError, SolderlifeError
from solderlife.service.store import catalog, checksums, commits
from solderlife.service.store.blobs import is_damage
from solderlife.service.store.database import reading, unchecked
from solderlife.service.store.files import (
    SQLITE_SUFFIXES,
    beside,
    drafted,
    put_in_place,
    set_aside,
)
from solderlife.service.store.locks import agent_running, locked
from solderlife.service.store.soundness import verify_whole

_OWN_SUFFIXES = ("", ".lock", commits.NOTE_SUFFIX, *SQLITE_SUFFIXES)


def back_up(database: Path, copy: Path, *, overwrite: bool = False) -> Path | None:
    """Write one checked file that holds everything committed so far.

    A sound backup that holds what this one would not is never overwritten, but renamed. Returns
    its new name in that case.
    """
    if copy.resolve() in [beside(database, suffix) for suffix in _OWN_SUFFIXES]:
        raise InputError(f"{copy} belongs to the database itself; name another file")
    if copy.is_dir():
        raise InputError(f"{copy} is a folder; name the file to write")
    if agent_running(copy):
        raise InputError(f"{copy} is the database of a running agent; name another file")
    if copy.exists() and not (overwrite and copy.is_file()):
        raise InputError(f"{copy} exists; name another file, or pass --force to replace it")
    with reading(database, whole=True) as db, _checked_copy(db, copy, "DELETE") as draft:
        aside = set_aside(copy, "kept") if _holds_more(copy, db) else None
        put_in_place(draft, copy)
    return aside


def restore(database: Path, copy: Path) -> Path | None:
    """Make the backup the database. Returns where the database that was there has gone.

    Commits that `copy` has lost are no obstacle: this is how their loss is accepted.
    """
    if not copy.is_file():
        raise InputError(f"there is no backup at {copy}")
    with locked(database), unchecked(copy) as db:
        verify_whole(db)
        with _checked_copy(db, database, "WAL") as draft:
            db.close()  # `copy` may be the database itself
            if os.geteuid() == 0:  # under sudo, the agent's own user must still be able to write
                folder = database.resolve().parent.stat()
                for made in draft, beside(database, ".lock"):
                    os.chown(made, folder.st_uid, folder.st_gid)
            existed = database.exists()
            aside = set_aside(database, "replaced")
            put_in_place(draft, database)
    return aside if existed else None


def _holds_more(copy: Path, db: sqlite3.Connection) -> bool:
    """Whether `copy` is of another database, as after starting anew, or of a later state."""
    try:
        with unchecked(copy) as old:
            ours, theirs = (catalog.get(one, "client id", str, "") for one in (db, old))
            if ours == theirs and commits.progress(old).commits <= commits.progress(db).commits:
                return False
            verify_whole(old)
    except SolderlifeError:
        return False
    return True


@contextmanager
def _checked_copy(db: sqlite3.Connection, target: Path, journal_mode: str) -> Iterator[Path]:
    """`db` has passed its checks, so whatever goes wrong here is the fault of the destination."""
    if not target.resolve().parent.is_dir():
        raise InputError(f"there is no folder {target.parent}")
    with drafted(beside(target, f".{os.getpid()}.part")) as draft:
        try:
            with closing(sqlite3.connect(draft, isolation_level=None)) as written:
                db.backup(written)
                written.execute(f"PRAGMA journal_mode = {journal_mode}")
                if checksums.is_kept(written):
                    commits.start_lineage(written)
                verify_whole(written)
        except sqlite3.Error as error:
            advice = "check that disk" if is_damage(error) else "is its disk full?"
            raise SolderlifeError(
                f"cannot write {target} ({error}), so it was left as it was; {advice}"
            ) from None
        yield draft
