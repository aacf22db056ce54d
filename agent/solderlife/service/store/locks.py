"""Lock files beside the database: one for its agent, and one for an import."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from solderlife.core.errors import InputError
from solderlife.service.store.files import beside

#: A killed agent's lock is gone within this time, and so is that of `agent_running`.
LOCK_WAIT_S = 1.0


@contextmanager
def locked(path: Path) -> Iterator[None]:
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(beside(path, ".lock"), os.O_RDONLY | os.O_CREAT, 0o644)
    try:
        deadline = time.monotonic() + LOCK_WAIT_S
        while not _try_lock(descriptor, fcntl.LOCK_EX):
            if time.monotonic() > deadline:
                raise InputError(
                    f"{path} is in use: another agent is already running on it; stop that first"
                )
            time.sleep(0.05)
        yield
    finally:
        os.close(descriptor)


@contextmanager
def holding_journal(path: Path) -> Iterator[None]:
    """Keep the agent from trimming the journal. Another process that asks for this waits."""
    descriptor = os.open(beside(path, ".import"), os.O_RDONLY | os.O_CREAT, 0o644)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def agent_running(path: Path) -> bool:
    return _is_locked(beside(path, ".lock"))


def import_running(path: Path) -> bool:
    return _is_locked(beside(path, ".import"))


def _is_locked(lock: Path) -> bool:
    try:
        with lock.open("rb") as file:
            return not _try_lock(file.fileno(), fcntl.LOCK_SH)
    except OSError:
        return False


def _try_lock(descriptor: int, mode: int) -> bool:
    try:
        fcntl.flock(descriptor, mode | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
