"""Compressed blobs, and how damage to the file is told from trouble with the disk."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

#: Faults of the disk or of another process, which can pass.
_PASSING = (
    sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PROTOCOL,
)  # fmt: skip


class Damaged(sqlite3.DatabaseError):
    """The file opens, but does not hold what was written."""


def seal(content: bytes) -> bytes:
    return zlib.compress(content, 1)


def unseal(blob: bytes) -> bytes:
    try:
        return zlib.decompress(blob)
    except (zlib.error, TypeError):
        raise Damaged("a record does not match its checksum") from None


def is_sealed(blob: bytes) -> bool:
    try:
        unseal(blob)
    except Damaged:
        return False
    return True


def is_damage(error: sqlite3.Error) -> bool:
    """Whether the file is at fault, rather than the disk or another process."""
    codes = sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB
    return isinstance(error, Damaged) or _code(error) in codes


def may_pass(error: sqlite3.Error) -> bool:
    return _code(error) in _PASSING


@contextmanager
def errors_as_damage() -> Iterator[None]:
    """For checks of a file. Damage shows as any kind of error: bad text, a missing column."""
    try:
        yield
    except UnicodeDecodeError:
        raise Damaged("a table's definition is not text") from None
    except sqlite3.Error as error:
        if isinstance(error, Damaged) or may_pass(error):
            raise
        raise Damaged(f"{error!s:.120}".encode("unicode_escape").decode()) from None


def _code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF
