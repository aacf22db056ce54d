"""The argument and the flags that `plan` and `compare` share."""

from typing import Annotated, Any

import typer


def option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


UseFile = Annotated[
    str,
    typer.Argument(metavar="USE", help="A log, a profile.toml or a table of cycles; - is stdin."),
]
Years = Annotated[float, option("Y", "The goal: so many years of this use.")]
Reliability = Annotated[float, option("R", "The share that must last that long.")]
Confidence = Annotated[float, option("C", "The confidence that the test is to give.")]
Units = Annotated[int | None, option("N", "Boards in the test. Default: by R and C, up to 32.")]
Cycle = Annotated[str, option("LOW,HIGH,RAMP,DWELL", "The chamber's cycle, in °C and minutes.")]
