"""`solderlife compare`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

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
from solderlife.core.errors import InputError
from solderlife.inputs.logs.options import LogOptions
from solderlife.inputs.options import USUAL_CYCLE, USUAL_SHARE, CompareOptions

_MOST_BOARDS = 20


@with_options
def command(
    file: UseFile,
    boards: Annotated[
        list[Path],
        typer.Argument(metavar="BOARD BOARD...", help="Each is a board.toml or a design file."),
    ],
    *,
    years: Years,
    reliability: Reliability = USUAL_SHARE,
    confidence: Confidence = USUAL_SHARE,
    units: Units = None,
    cycle: Cycle = USUAL_CYCLE,
    life: CompareOptions,
    options: LogOptions,
    report: Annotated[Path | None, option("OUT.html", "Write the comparison as a page.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Set designs side by side under one use. The first board is the one to beat."""
    from solderlife.inputs.logs.tables.source import naming
    from solderlife.life.plan.demonstration import Goal
    from solderlife.life.plan.profiles import ChamberProfile, parse_cycle
    from solderlife.life.plan.study import study
    from solderlife.planning import assess_board, read_use
    from solderlife.views.outputs import check_outputs
    from solderlife.views.plan.comparison import Compared, distinct_names
    from solderlife.views.plan.document import comparison_document
    from solderlife.views.plan.terminal import print_comparison

    if not 2 <= len(boards) <= _MOST_BOARDS:
        raise InputError(
            f"give the use and then 2 to {_MOST_BOARDS} boards, not {len(boards)}; "
            "`solderlife plan` judges one board"
        )
    goal = Goal.of(years, reliability, confidence, units)
    profile = ChamberProfile.of(*parse_cycle(cycle))
    for path in boards:
        check_outputs(file, {"--report": report}, board=path)
    read = [board for path in boards if (board := replace(life, board=path).read_board())]
    with progress_bar() as progress:
        use = read_use(file, options, life, read, progress)
    for log in use.log_files:
        check_outputs(log, {"--report": report})
    designs = []
    for name, board, path in zip(distinct_names(read, boards), read, boards, strict=True):
        with naming(path):
            designs.append(Compared(name, assess_board(use, board, life, goal)))
    if report:
        from solderlife.views.html.report import write_page
        from solderlife.views.plan import sources
        from solderlife.views.plan.report import comparison_report

        flags = *sources.goal_flags(goal, cycle), *sources.option_flags(life, options)
        origin = sources.Sources.of("compare", file, use, boards, flags)
        write_page(report, comparison_report(designs, origin))
    if as_json:
        print_json(comparison_document([(name, study(plan, profile)) for name, plan in designs]))
    else:
        print_comparison(designs)
    for note in use.notes:
        print(note, file=sys.stderr if as_json else sys.stdout)
