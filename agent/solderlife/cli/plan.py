"""`solderlife plan`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from solderlife.cli.flag_groups import with_options
from solderlife.cli.log_options import progress_bar
from solderlife.cli.shell import JsonFlag, print_json
from solderlife.inputs.logs.options import LogOptions
from solderlife.inputs.options import ModelOptions

UseFile = Annotated[
    str,
    typer.Argument(metavar="USE", help="A log, a profile.toml or a table of cycles; - is stdin."),
]


def _option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


@with_options
def command(
    file: UseFile,
    *,
    years: Annotated[float, _option("Y", "The goal: so many years of this use.")],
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
    from solderlife.life.plan.demonstration import Goal
    from solderlife.life.plan.profiles import ChamberProfile, parse_cycle
    from solderlife.planning import plan_board, read_use
    from solderlife.views.outputs import check_outputs
    from solderlife.views.plan.document import document
    from solderlife.views.plan.terminal import print_plan

    goal = Goal.of(years, reliability, confidence, units)
    profile = ChamberProfile.of(*parse_cycle(cycle))
    check_outputs(file, {"--report": report}, board=life.board)
    board = life.read_board()
    with progress_bar() as progress:
        use = read_use(file, options, life, [board], progress)
    for log in use.log_files:
        check_outputs(log, {"--report": report})
    plan = plan_board(use, board, life, goal, profile)
    if report:
        from solderlife.views.plan.page import write_plan_report

        write_plan_report(report, plan, [f"From {Path(file).name}.", *use.notes])
    if as_json:
        print_json(document(plan) | {"notes": use.notes})
    else:
        print_plan(plan)
    for note in use.notes:
        print(note, file=sys.stderr if as_json else sys.stdout)
