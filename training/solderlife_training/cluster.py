"""The Dask cluster on which simulations run."""

import logging
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

from distributed import Client, LocalCluster, as_completed

from solderlife.core.cluster import connected, shielded_from_ctrl_c

Key = TypeVar("Key")
Result = TypeVar("Result")


def results(
    function: Callable[..., Result],
    arguments: Mapping[Key, tuple[Any, ...]],
    scheduler: str | None,
    workers: int,
) -> Iterator[tuple[Key, Result]]:
    """Each key with its call's result, as soon as it is there. Calls begin in the keys' order."""
    if not arguments:
        return
    with cluster(scheduler, workers) as client:
        keys = {
            client.submit(function, *each, priority=-place, pure=False): key
            for place, (key, each) in enumerate(arguments.items())
        }
        for future in as_completed(list(keys)):
            yield keys.pop(future), future.result()
            future.release()


@contextmanager
def cluster(scheduler: str | None, workers: int) -> Iterator[Client]:
    """A client of the scheduler at that address, or of `workers` local processes on loopback.

    0 workers means one for each core. A local worker that dies is started again.
    """
    if scheduler:
        with connected(scheduler) as client:
            yield client
        return
    with TemporaryDirectory(prefix="solderlife-dask-") as scratch, ExitStack() as stack:
        with shielded_from_ctrl_c():
            local = LocalCluster(
                n_workers=workers or os.cpu_count(),
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                local_directory=scratch,
                silence_logs=logging.CRITICAL,
            )
            stack.enter_context(local)
        yield stack.enter_context(Client(local))
