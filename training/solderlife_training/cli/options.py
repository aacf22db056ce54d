"""The options and the progress bar that several training commands share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

DEFAULT_JOINT = "r1206-sac305"
#: What the shipped default model was made with.
PROFILES = 10_000

JointName = Annotated[
    str, typer.Option(metavar="NAME_OR_TOML", help="A shipped joint or your own; see `joint`.")
]
Seed = Annotated[int, typer.Option(min=0, max=2**31 - 1, help="The same seed, the same result.")]
Profiles = Annotated[
    int,
    typer.Option(min=3, max=1_000_000, help="Generated profiles, of 80 half-cycles on average."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="A Dask scheduler. Default: a cluster on this machine."),
]
Workers = Annotated[int, typer.Option(min=0, max=1024, help="Local workers; 0 is one a core.")]
Out = Annotated[Path, typer.Option(metavar="FOLDER", help="The model folder to write.")]
Steps = Annotated[
    int | None, typer.Option(min=1, help="Training steps. Default: by the amount of data.")
]
Start = Annotated[
    str | None,
    typer.Option("--from-model", metavar="NAME_OR_FOLDER", help="Begin with this model's weights."),
]


@contextmanager
def progress_of(label: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on stderr, told (done, total). Into a file it writes a line for each tenth."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    if not console.is_terminal:
        tenths = -1

        def note(done: int, total: int) -> None:
            nonlocal tenths
            if 10 * done // total > tenths:
                tenths = 10 * done // total
                console.print(f"{label}: {done:,} of {total:,}", highlight=False)

        yield note
        return
    columns = (*progress.Progress.get_default_columns(), progress.TimeElapsedColumn())
    with progress.Progress(*columns, console=console) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
