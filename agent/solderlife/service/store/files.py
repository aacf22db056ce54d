"""The files beside the database, and moves of them that a power cut cannot leave half done."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from solderlife.core.whole_file import move_into_place, sync

#: What SQLite adds to a database's name for its logs and their index.
SQLITE_SUFFIXES = ("-wal", "-shm", "-journal")


def beside(path: Path, suffix: str) -> Path:
    return Path(f"{path.resolve()}{suffix}")


@contextmanager
def drafted(draft: Path) -> Iterator[Path]:
    """An empty file, of which nothing is left afterwards unless it was put in place."""
    _remove(draft)
    try:
        draft.touch()
        yield draft
    finally:
        _remove(draft)


def put_in_place(draft: Path, path: Path) -> None:
    """Rename so that a power cut leaves either the whole file or what was there before."""
    sync(draft)
    for suffix in SQLITE_SUFFIXES:  # SQLite would apply another file's log to this one
        beside(path, suffix).unlink(missing_ok=True)
    move_into_place(draft, path.resolve())


def set_aside(path: Path, label: str) -> Path:
    """Rename the database, with its log, to a name that nothing has yet."""
    moment = time.time()
    while True:
        aside = beside(path, time.strftime(f".{label}-%Y%m%dT%H%M%SZ", time.gmtime(moment)))
        if not aside.exists():
            break
        moment += 1
    for suffix in ("", *SQLITE_SUFFIXES):
        if beside(path, suffix).exists():
            beside(path, suffix).rename(beside(aside, suffix))
    return aside


def _remove(path: Path) -> None:
    for suffix in ("", *SQLITE_SUFFIXES):
        beside(path, suffix).unlink(missing_ok=True)
