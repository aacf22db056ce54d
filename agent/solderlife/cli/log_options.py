"""The file argument of every command that reads a log, and its progress bar."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Annotated

import typer

from solderlife.inputs.logs.options import Progress

_QUIET_S = 1.0  # a file read sooner than this shows no bar


LogFile = Annotated[
    str,
    typer.Argument(metavar="FILE", help="CSV, TSV, JSON Lines, Parquet or a workbook; - is stdin."),
]


@contextmanager
def progress_bar(label: str = "Reading", in_bytes: bool = True) -> Iterator[Progress]:
    """A callback for `open_log` that draws on stderr, if it is a terminal and the file is long."""
    began = time.monotonic()
    draw: Progress | None = None
    with ExitStack() as stack:

        def advance(done: int, total: int | None) -> None:
            nonlocal draw
            if not draw and time.monotonic() - began >= _QUIET_S and sys.stderr.isatty():
                draw = stack.enter_context(_bar(label, in_bytes))
            if draw:
                draw(done, total)

        yield advance


@contextmanager
def _bar(label: str, in_bytes: bool) -> Iterator[Progress]:
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.DownloadColumn() if in_bytes else progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
