"""From names of logs and folders to a `Fleet`."""

import os
import secrets
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import msgspec

from solderlife.archive import workers
from solderlife.archive.task import Job, setup_of
from solderlife.core.errors import InputError
from solderlife.inputs.options import ReplayOptions
from solderlife.life.summary import AnySummary
from solderlife.life.temperature.model_folder import shipped_models
from solderlife.views.fleet.ranking import BadLog, Fleet

#: Unless a number is given, each local worker gets at least so many logs to repay its start.
_LOGS_A_WORKER = 25
_CHANNELS = msgspec.json.Decoder(list[AnySummary])


def play_logs(
    files: list[str],
    options: ReplayOptions,
    count: int | None,
    scheduler: str | None,
    fleet: Fleet,
    progress: Callable[[int, int], None],
) -> None:
    """Adds each log to the fleet. `count` is that of the local workers; None chooses it."""
    if options.half_cycles or options.save_baseline:
        flag = "--half-cycles" if options.half_cycles else "--save-baseline"
        raise InputError(f"{flag} is for a single log")
    job = Job(_for_any_folder(options), secrets.token_hex(8))
    names = {str(Path(file).absolute()): file for file in files}
    count = min(count or _usual_workers(len(files)), len(files))
    if scheduler:
        setup_of(job)  # a fault of the board shows at once, and here
        results = workers.on_cluster(job, list(names), scheduler)
    elif count > 1:
        results = workers.in_processes(job, list(names), count)
    else:
        results = workers.in_this_process(job, list(names))
    progress(0, len(files))
    for done, (path, played) in enumerate(results, 1):
        if played.error:
            fleet.bad_logs.append(BadLog(_writable(names[path]), _writable(played.error)))
        else:
            fleet.add_log(_writable(names[path]), _CHANNELS.decode(played.channels), played.notes)
        progress(done, len(files))
    fleet.bad_logs.sort(key=lambda bad: bad.file)
    if not fleet.sources:
        first = fleet.bad_logs[0]
        hint = "; the cluster's workers need each log under the same path" if scheduler else ""
        raise InputError(f"no log could be read{hint}. {first.file}: {first.error}")


def _usual_workers(logs: int) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(min(cores or 1, logs // _LOGS_A_WORKER), 1)


def _for_any_folder(options: ReplayOptions) -> ReplayOptions:
    """A cluster's worker has another working folder. The report is the whole fleet's."""
    given = {field.name: getattr(options, field.name) for field in fields(options)}
    changes: dict[str, Any] = {k: v.absolute() for k, v in given.items() if isinstance(v, Path)}
    if options.model not in shipped_models() and Path(options.model).is_dir():
        changes["model"] = str(Path(options.model).absolute())
    changes["report"] = None
    return replace(options, **changes)


def _writable(text: str) -> str:
    """A file's name need not be UTF-8, but JSON must."""
    return text.encode(errors="backslashreplace").decode()
