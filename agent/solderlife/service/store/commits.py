"""Notices commits that have vanished.

SQLite takes a damaged write-ahead log for one that a crash cut short, and goes back to the last
commit before the damage without a word. So commits are counted in the database, and each count is
then noted in a file beside it. The note may lag after a power cut, but is never ahead.
"""

import os
import random
import sqlite3
import struct
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

from solderlife.core.series import iso_time
from solderlife.service.store import checksums
from solderlife.service.store.blobs import Damaged
from solderlife.service.store.files import beside

NOTE_SUFFIX = "-commit"
_NOTE = struct.Struct("<4q")
# https://sqlite.org/fileformat2.html, section 4.1: the log's header, and that of each frame.
_LOG_HEAD, _FRAME_HEAD = struct.Struct(">8I"), struct.Struct(">6I")
_LOG_MAGIC = 0x377F0682


class LostCommits(Damaged):
    """What is left is sound, but is not all that was acknowledged."""


class CommitCount(NamedTuple):
    """Rows of `totals`."""

    #: Random. A copy gets its own, so that the note of the original says nothing about it.
    lineage: int = 0
    commits: int = 0
    samples: int = 0
    commit_time: int = 0


def progress(db: sqlite3.Connection) -> CommitCount:
    totals = checksums.totals(db) if checksums.is_kept(db) else {}
    found = CommitCount(*(totals.get(name, 0) for name in CommitCount._fields))
    if not all(isinstance(value, int) for value in found):
        raise Damaged("its count of commits is not a number")
    return found


def write(db: sqlite3.Connection, **values: int) -> None:
    """Set fields of `CommitCount`."""
    db.executemany("REPLACE INTO totals VALUES (0, ?, ?)", values.items())


def start_lineage(db: sqlite3.Connection) -> None:
    write(db, lineage=1 + random.SystemRandom().getrandbits(62))


def count_samples(db: sqlite3.Connection, count: int) -> None:
    if (before := progress(db)).lineage:
        write(db, samples=before.samples + count)


def count_commit(db: sqlite3.Connection) -> CommitCount | None:
    """The last step of a transaction. Returns what to `note` once it is committed."""
    if not (before := progress(db)).lineage:
        return None
    after = before._replace(commits=before.commits + 1, commit_time=int(time.time()))
    write(db, commits=after.commits, commit_time=after.commit_time)
    return after


def note(path: Path, reached: CommitCount) -> None:
    """Written in place and not synced: it needs no room on a full disk, and costs no wait."""
    content, file = _NOTE.pack(*reached), beside(path, NOTE_SUFFIX)
    with suppress(OSError):
        if not os.access(file, os.W_OK):  # made by a command under sudo
            file.unlink(missing_ok=True)
        descriptor = os.open(file, os.O_WRONLY | os.O_CREAT, 0o644)
        try:
            os.write(descriptor, content + crc32(content).to_bytes(4))
        finally:
            os.close(descriptor)


def noted(path: Path) -> CommitCount | None:
    """To be read before the database, which a running agent keeps ahead of it."""
    with suppress(OSError), beside(path, NOTE_SUFFIX).open("rb") as file:
        content = file.read(_NOTE.size)
        if len(content) == _NOTE.size and file.read(4) == crc32(content).to_bytes(4):
            return CommitCount(*_NOTE.unpack(content))
    return None


def verify(db: sqlite3.Connection, path: Path, known: CommitCount | None, *, at_rest: bool) -> None:
    """Raise `LostCommits` if the database is behind its note, or lacks one and its log is broken.

    The log can be judged only `at_rest`, while no other process writes it.
    """
    found = progress(db)
    since = f" after {iso_time(found.commit_time)}" if 0 < found.commit_time < 1 << 35 else ""
    if known and known.lineage == found.lineage:
        if known.commits > found.commits:
            raise LostCommits(
                f"{known.commits - found.commits:,} of its commits are lost, with "
                f"{known.samples - found.samples:,} samples: all that was stored{since} until "
                f"{iso_time(known.commit_time)}. Its write-ahead log is damaged or gone"
            )
    elif at_rest and (count := _commits_past_a_break(beside(path, "-wal"))):
        raise LostCommits(
            f"its write-ahead log is broken, and {count:,} of its commits are lost: all that was "
            f"stored{since or ' since the last checkpoint'}"
        )


def _commits_past_a_break(log: Path) -> int:
    """The commits that SQLite will ignore. A crash within the very last one looks the same."""
    with suppress(FileNotFoundError), log.open("rb") as file:
        head = file.read(_LOG_HEAD.size)
        if len(head) < _LOG_HEAD.size:
            return 0
        magic, _, page_size, _, salt_1, salt_2, *stated = _LOG_HEAD.unpack(head)
        order, lost = "<>"[magic & 1], 0
        sums = _log_checksum(head[:24], order, [0, 0])
        if magic & ~1 != _LOG_MAGIC or sums != stated or page_size not in range(512, 65_537, 8):
            return 1
        broken, size = False, _FRAME_HEAD.size + page_size
        while len(frame := file.read(size)) == size:
            _, ends_commit, one, two, *stated = _FRAME_HEAD.unpack_from(frame)
            sums = _log_checksum(frame[:8] + frame[_FRAME_HEAD.size :], order, sums)
            broken |= sums != stated or (one, two) != (salt_1, salt_2)
            # Frames left from before the last checkpoint differ in both salts.
            lost += broken and bool(ends_commit) and (one == salt_1 or two == salt_2)
        return lost
    return 0


def _log_checksum(content: bytes, order: str, sums: list[int]) -> list[int]:
    first, second = sums
    for even, odd in struct.iter_unpack(f"{order}2I", content):
        first = (first + even + second) & 0xFFFF_FFFF
        second = (second + odd + first) & 0xFFFF_FFFF
    return [first, second]
