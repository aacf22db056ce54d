"""The options, progress bar and closing lines that several training commands share."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Annotated, Any

import typer

from solderlife.core.errors import InputError
from solderlife.life.temperature import DEFAULT_MODEL
from solderlife.views.words import duration, visible

DEFAULT_JOINT = DEFAULT_MODEL
#: What the shipped default model was made with.
PROFILES = 10_000

JointName = Annotated[
    str,
    typer.Option(
        metavar="NAME_OR_TOML",
        help="The name of a shipped joint, or your own joint file. See the `joint` command.",
    ),
]
PartRef = Annotated[
    str | None,
    typer.Option(
        metavar="REF", help="The reference of a part of --board. Use it in place of --joint."
    ),
]
Seed = Annotated[
    int,
    typer.Option(
        min=0,
        max=2**31 - 1,
        help="The seed of the random numbers. The same seed gives the same result.",
    ),
]
Profiles = Annotated[
    int,
    typer.Option(
        min=3,
        max=1_000_000,
        help="How many temperature histories to generate. One has 80 half-cycles on average.",
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS",
        help="The address of your Dask scheduler. By default, the work runs on this machine.",
    ),
]
Workers = Annotated[
    int,
    typer.Option(
        min=0,
        max=1024,
        help="How many processes to run on this machine. 0 means one for each core.",
    ),
]
Out = Annotated[Path, typer.Option(metavar="FOLDER", help="The model folder to write.")]
Steps = Annotated[
    int | None,
    typer.Option(
        min=1,
        help="How many training steps to take. By default, this depends on the amount of data.",
    ),
]
Start = Annotated[
    str | None,
    typer.Option("--from-model", metavar="NAME_OR_FOLDER", help="Begin with this model's weights."),
]


def option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


def make_folders(*folders: Path | None) -> None:
    """Call before long work, so that a slip in a name costs nothing."""
    for folder in filter(None, folders):
        if folder.is_file():
            raise InputError(f"{folder} is a file; give a folder")
        folder.mkdir(parents=True, exist_ok=True)


def print_remarks(
    notes: Sequence[str], warnings: Sequence[str] = (), files: Sequence[Path | str] = ()
) -> None:
    for label, lines in (("Note", notes), ("Warning", warnings)):
        for line in lines:
            print(f"{label}: {visible(line)}")
    if files:
        print("Wrote", visible(", ".join(map(str, files))))


@contextmanager
def steps_of(label: str, total: int) -> Iterator[Callable[[], None]]:
    """`progress_of` for work that only says when one more step is done."""
    done = count(1)
    with progress_of(label) as progress:
        yield lambda: progress(min(next(done), total), total)


class TimeLeft:
    """From the mean speed of this run. Work that an earlier run had done is left out."""

    #: Before this, a start's delays would distort it.
    LEAST_S = 10.0

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._first: tuple[float, int] | None = None

    def words(self, done: int, total: int) -> str:
        """Empty until it can be told."""
        began, done_then = self._first = self._first or (self._clock(), done)
        spent_s = self._clock() - began
        if spent_s < self.LEAST_S or not done_then < done < total:
            return ""
        return f"about {duration(spent_s * (total - done) / (done - done_then))} left"


@contextmanager
def resumable(folder: Path) -> Iterator[None]:
    """For work that keeps its progress in that folder."""
    try:
        yield
    except KeyboardInterrupt:
        message = f"Interrupted. The same command goes on from {visible(str(folder))}."
        typer.echo(message, err=True)
        raise typer.Exit(130) from None


@contextmanager
def progress_of(label: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on stderr, told (done, total). Into a file it writes a line for each tenth."""
    from rich import progress
    from rich.console import Console

    console, left = Console(stderr=True), TimeLeft()
    if not console.is_terminal:
        tenths, estimated = -1, False

        def note(done: int, total: int) -> None:
            nonlocal tenths, estimated
            words = left.words(done, total)
            if 10 * done // total > tenths or (words and not estimated):
                tenths, estimated = 10 * done // total, bool(words)
                line = f"{label}: {done:,} of {total:,}"
                console.print(f"{line}, {words}" if words else line, highlight=False)

        yield note
        return
    columns = (label, progress.BarColumn(), progress.TaskProgressColumn())
    times = (progress.TimeElapsedColumn(), "{task.description}")
    with progress.Progress(*columns, *times, console=console) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(
            task, completed=done, total=total, description=left.words(done, total)
        )


Decimal = Annotated[str | None, typer.Option(metavar="point|comma", help="The decimal mark.")]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")]
