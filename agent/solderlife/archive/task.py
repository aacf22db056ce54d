"""What a worker does with one log."""

import threading
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import msgspec

from solderlife.core.errors import InputError, SolderlifeError
from solderlife.core.version import __version__
from solderlife.inputs.options import ReplayOptions
from solderlife.replaying import Setup, replay_log, set_up

_setting_up = threading.Lock()


class Job(msgspec.Struct, frozen=True):
    """What all logs of one run share. Its paths are absolute."""

    options: ReplayOptions
    #: Differs between runs, since a cluster's worker outlives an edit of the board's file.
    run: str
    version: str = __version__

    def __hash__(self) -> int:
        return hash(self.run)


class Played(NamedTuple):
    """A log's channels as a JSON list, or else why it could not be read."""

    channels: bytes = b"[]"
    notes: tuple[str, ...] = ()
    error: str | None = None


def play(job: Job, file: str) -> Played:
    """Only a fault that every log would meet is raised."""
    with _setting_up:
        setup = setup_of(job)
    try:
        player = replay_log(file, job.options, setup=setup)
        return Played(msgspec.json.encode(player.summaries()), tuple(player.notes))
    except SolderlifeError as error:
        return Played(error=str(error).removeprefix(f"{file}: "))
    except OSError as error:
        return Played(error=error.strerror or str(error))
    except Exception as error:  # a bug that one log meets must not cost the others' results
        return Played(error=f"an unexpected error, {error!r:.200}; replay {Path(file).name} alone")


@lru_cache(maxsize=2)
def setup_of(job: Job) -> Setup:
    """The board is read, and its models are made, once in each process."""
    if job.version != __version__:
        raise InputError(f"a worker has solderlife {__version__}, and this is {job.version}")
    return set_up(job.options)
