"""`solderlife plan`."""

import sys
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from solderlife.cli.flag_groups import with_options
from solderlife.cli.log_options import LogFile, progress_bar
from solderlife.cli.shell import JsonFlag, print_json
from solderlife.core.errors import InputError
from solderlife.inputs.logs.options import LogOptions
from solderlife.inputs.options import ModelOptions

if TYPE_CHECKING:
    from solderlife.core.series import Floats
    from solderlife.monitoring.player import OpenLog

#: The log is played several times, and so is held in memory: 16 bytes a reading.
MOST_READINGS = 100_000_000


def _option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


@with_options
def command(
    file: LogFile,
    *,
    years: Annotated[float, _option("Y", "The goal: so many years of use like the log's.")],
    reliability: Annotated[float, _option("R", "The share that must last that long.")] = 0.9,
    confidence: Annotated[float, _option("C", "The confidence that the test is to give.")] = 0.9,
    units: Annotated[
        int | None, _option("N", "Boards in the test. Default: by R and C, up to 32.")
    ] = None,
    cycle: Annotated[
        str, _option("LOW,HIGH,RAMP,DWELL", "The chamber's cycle, in °C and minutes.")
    ] = "-40,125,33,30",
    life: ModelOptions,
    options: LogOptions,
    report: Annotated[Path | None, _option("OUT.html", "Write the plan as a page.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Say whether a goal of life is met, and what chamber test would prove it."""
    from solderlife.inputs.logs import open_log
    from solderlife.life.board.channel import TemperatureChannel
    from solderlife.life.plan.demonstration import Goal
    from solderlife.life.plan.profiles import ChamberProfile, parse_cycle
    from solderlife.life.plan.study import study
    from solderlife.monitoring.kinds import channel_factory
    from solderlife.monitoring.player import Player
    from solderlife.views.outputs import check_outputs
    from solderlife.views.plan.document import document
    from solderlife.views.plan.terminal import print_plan

    goal = Goal.of(years, reliability, confidence, units)
    profile = ChamberProfile.of(*parse_cycle(cycle))
    check_outputs(file, {"--report": report}, board=life.board)
    player = Player(channel_factory(life.config(), life.read_board()))
    options = replace(options, ignore_values=life.ignore_values)
    with progress_bar() as progress, open_log(file, options, progress=progress) as log:
        kept = _KeptLog(log)
        player.play(kept, file, "temperature")
    [played] = player.channels.values()
    assert isinstance(played, TemperatureChannel)
    plan = study(played, kept.batches, goal, profile)
    if report:
        from solderlife.views.plan.page import write_plan_report

        write_plan_report(report, plan, [f"From {Path(file).name}.", *player.notes])
    if as_json:
        print_json(document(plan) | {"notes": player.notes})
    else:
        print_plan(plan)
    for note in player.notes:
        print(note, file=sys.stderr if as_json else sys.stdout)


class _KeptLog:
    """A log of one series, whose readings are kept as they go by."""

    def __init__(self, log: "OpenLog") -> None:
        self.batches: list[tuple[Floats, Floats]] = []
        self._log, self._count = log, 0

    @property
    def notes(self) -> list[str]:
        return self._log.notes

    def rows(self) -> Iterator[tuple[str, "Floats", "Floats", Mapping[str, "Floats"]]]:
        first = None
        for row in self._log.rows():
            first = row[0] if first is None else first
            if row[0] != first:
                raise InputError(
                    f"a plan is for one series, and the log has {first!r:.60} and {row[0]!r:.60}; "
                    "choose one with --column"
                )
            yield row

    def readings(self, times: "Floats", values: "Floats") -> tuple["Floats", "Floats"]:
        times, values = self._log.readings(times, values)
        self._count += len(times)
        if self._count > MOST_READINGS:
            raise InputError(f"the log is over the limit of {MOST_READINGS:,} readings for a plan")
        self.batches.append((times.copy(), values.copy()))
        return times, values
