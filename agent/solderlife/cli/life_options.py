"""The flags and the output that `replay`, `plan` and `solderlife-train simulate` share."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from solderlife.cli.shell import print_json

if TYPE_CHECKING:
    from solderlife.life.summary import Summary

Gate = Annotated[
    float,
    typer.Option(metavar="K", help="Ignore reversals up to this size; models cover 0.5 to 5."),
]
HalfCyclesFile = Annotated[
    Path | None, typer.Option(metavar="OUT.csv", help="Write a row for each closed half-cycle.")
]
KeepSpikes = Annotated[
    bool, typer.Option("--keep-spikes", help="Believe jumps that look like sensor faults.")
]
ModelName = Annotated[
    str, typer.Option(metavar="NAME_OR_FOLDER", help="The joint's model; see `solderlife models`.")
]
GapSeconds = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="A longer silence is a gap. Default: five intervals."),
]
BoardFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A board.toml, or a design file; see `solderlife board`."),
]
Offset = Annotated[
    float, typer.Option(metavar="K", help="With --board: its parts run so much hotter than logged.")
]
Gain = Annotated[
    float,
    typer.Option(metavar="G", help="With --board: they swing so many times as far from 25 C."),
]


def print_result(summaries: Sequence["Summary"], notes: Sequence[str], as_json: bool) -> None:
    """The notes say how the file was read; beside JSON they go to stderr as well."""
    if as_json:
        print_json({"channels": summaries, "notes": notes})
    else:
        from solderlife.views.terminal import print_channels

        print_channels(summaries)
        print(flush=True)
    for note in notes:
        print(note, file=sys.stderr if as_json else sys.stdout)
