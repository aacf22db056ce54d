"""What all work on other processes shares: a Dask scheduler's client, and a clean Ctrl-C."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import resource_tracker
from typing import TYPE_CHECKING

from solderlife.core.errors import InputError

if TYPE_CHECKING:
    from distributed import Client

CONNECT_TIMEOUT_S = 15


def connected(scheduler: str) -> "Client":
    """A client of the scheduler at that address. It is a context manager."""
    try:
        from distributed import Client
    except ModuleNotFoundError:
        raise InputError(
            '--scheduler needs Dask: run pip install ".[cluster]" in the solderlife checkout'
        ) from None
    try:
        return Client(scheduler, timeout=CONNECT_TIMEOUT_S)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None


@contextmanager
def shielded_from_ctrl_c() -> Iterator[None]:
    """Threads and processes that start within never get Ctrl-C, so their parent can end them.

    A terminal sends it to every process of a command, and each would print a traceback.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # its start would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
