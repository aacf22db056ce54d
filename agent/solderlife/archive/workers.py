"""Plays logs in this process, in local processes, or on a Dask cluster."""

import multiprocessing
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import partial

from solderlife.archive.task import Job, Played, play
from solderlife.core.cluster import connected, shielded_from_ctrl_c

#: So many logs wait for each worker. More would only take memory.
_WAITING = 8
_DIED = Played(error="the process that read it died, perhaps for lack of memory")

Results = Iterator[tuple[str, Played]]
_Running = dict[Future[Played], str]


def in_this_process(job: Job, files: list[str]) -> Results:
    return ((file, play(job, file)) for file in files)


def in_processes(job: Job, files: list[str], workers: int) -> Results:
    """When a worker dies, the logs that had begun are played one by one, to find the cause."""
    waiting, suspects = deque(files), deque[str]()
    while waiting or suspects:
        source, running = suspects or waiting, _Running()
        count, most = (1, 1) if suspects else (workers, _WAITING * workers)
        try:
            with _pool(count) as pool:
                submit = partial(_submitted, pool, job)
                for future, file in _finished(submit, source, running, most):
                    yield file, future.result()
        except BrokenProcessPool:
            if source is suspects:
                yield from ((file, _DIED) for file in running.values())
            else:
                suspects += running.values()


def on_cluster(job: Job, files: list[str], scheduler: str) -> Results:
    """Dask runs a lost worker's logs again elsewhere, and gives up on one that kills several."""
    with connected(scheduler) as client, client.get_executor(pure=False) as executor:
        from distributed import KilledWorker

        threads = sum(client.nthreads().values())
        submit = partial(executor.submit, play, job)
        # Enough for a cluster that grows meanwhile.
        most = max(_WAITING * threads, 256)
        try:
            for future, file in _finished(submit, deque(files), {}, most):
                killed = isinstance(future.exception(), KilledWorker)
                yield file, _DIED if killed else future.result()
        finally:
            executor.shutdown(wait=False)


def _finished(
    submit: Callable[[str], Future[Played]], waiting: deque[str], running: _Running, most: int
) -> Iterator[tuple[Future[Played], str]]:
    """A log stays in `running` until the caller has taken its result."""
    while waiting or running:
        while waiting and len(running) < most:
            running[submit(waiting[0])] = waiting[0]
            waiting.popleft()
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            yield future, running[future]
            del running[future]


def _submitted(pool: ProcessPoolExecutor, job: Job, file: str) -> Future[Played]:
    with shielded_from_ctrl_c():  # the pool starts its processes as work comes
        return pool.submit(play, job, file)


@contextmanager
def _pool(workers: int) -> Iterator[ProcessPoolExecutor]:
    """A fork would copy the threads' locks of onnxruntime, so each worker starts afresh."""
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        try:
            yield pool
        except BaseException:
            for process in set(multiprocessing.active_children()) - others:
                process.terminate()
            raise
