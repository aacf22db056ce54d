"""The logs that some names stand for."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from solderlife.core.errors import InputError

MOST_LOGS = 1_000_000


def find_logs(names: Iterable[str]) -> list[str]:
    """A folder stands for all files in it and below it, but hidden ones. No file comes twice.

    Whether a file is a log is left to the reader, so that none is passed over in silence.
    """
    found: dict[str, str] = {}
    for name in names:
        if name == "-":
            raise InputError("standard input cannot be one of many logs; save it as a file")
        for file in _files_in(name, set()) if Path(name).is_dir() else [name]:
            found.setdefault(os.path.realpath(file), file)
            if len(found) > MOST_LOGS:
                raise InputError(f"there are more than the limit of {MOST_LOGS:,} files")
    return list(found.values())


def _files_in(folder: str, seen: set[str]) -> Iterator[str]:
    """Links are followed. A folder that cannot be listed comes as a file, and fails as one."""
    waiting = [folder]
    while waiting:
        folder = waiting.pop()
        if (real := os.path.realpath(folder)) in seen:
            continue
        seen.add(real)
        try:
            entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
        except OSError:
            yield folder
            continue
        for entry in entries:
            if entry.name.startswith("."):
                continue
            if entry.is_dir():
                waiting.append(entry.path)
            elif entry.is_file() or entry.is_symlink():
                yield entry.path
