"""`solderlife plan`."""

import sys
from pathlib import Path
from typing import Annotated

from solderlife.cli.flag_groups import with_options
from solderlife.cli.goal_options import (
    Confidence,
    Cycle,
    Reliability,
    Units,
    UseFile,
    Years,
    option,
)
from solderlife.cli.log_options import progress_bar
from solderlife.cli.shell import JsonFlag, print_json
from solderlife.inputs.logs.options import LogOptions
from solderlife.inputs.options import USUAL_CYCLE, USUAL_SHARE, ModelOptions


@with_options
def command(
    file: UseFile,
    *,
    years: Years,
    reliability: Reliability = USUAL_SHARE,
    confidence: Confidence = USUAL_SHARE,
    units: Units = None,
    cycle: Cycle = USUAL_CYCLE,
    life: ModelOptions,
    options: LogOptions,
    report: Annotated[Path | None, option("OUT.html", "Write a report to sign.")] = None,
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
        from solderlife.views.html.report import write_page
        from solderlife.views.plan import sources
        from solderlife.views.plan.report import plan_report

        flags = *sources.goal_flags(goal, cycle), *sources.option_flags(life, options)
        read = sources.Sources.of("plan", file, use, [life.board] if life.board else [], flags)
        write_page(report, plan_report(plan, read))
    if as_json:
        print_json(document(plan) | {"notes": use.notes})
    else:
        print_plan(plan)
    for note in use.notes:
        print(note, file=sys.stderr if as_json else sys.stdout)
