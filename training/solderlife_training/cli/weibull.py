"""`solderlife-train weibull`: fit a Weibull distribution to lives."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import msgspec
import typer

from solderlife.cli.shell import JsonFlag, print_json
from solderlife.views.words import counted
from solderlife_training.cli.options import Decimal, Sheet, make_folders, option, print_remarks

if TYPE_CHECKING:
    from solderlife_training.evidence.life_tests.unfailed import Proven

FailedColumn = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="The column that has 1 for a failure and 0 for a survivor. Default: failed.",
    ),
]
LastGoodColumn = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="The column of the last inspection before the failure. Default: last_good.",
    ),
]
CountColumn = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="The column that says how many units a row stands for. Default: count."
    ),
]
Where = Annotated[
    list[str] | None,
    option("COLUMN=VALUE", "Use only the rows that have this value. May be repeated."),
]
_LABELS = {
    "shape": "shape",
    "scale": "scale (N63)",
    "mttf": "mean life",
    "b1": "1 % failed",
    "b10": "10 % failed",
    "b50": "50 % failed",
}


def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table with one row for each tested unit.")
    ],
    time_column: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="The column that says when a unit was found failed, or was last seen working.",
        ),
    ] = "cycles",
    failed_column: FailedColumn = None,
    last_good_column: LastGoodColumn = None,
    count_column: CountColumn = None,
    where: Where = None,
    confidence: Annotated[
        float,
        option(
            "SHARE",
            ("The confidence of the bounds. If no unit failed, there is only a lower bound."),
        ),
    ] = 0.95,
    shape: Annotated[
        float | None,
        option("BETA", "The Weibull shape, if you know it. Then only the scale is fitted."),
    ] = None,
    plots: Annotated[Path | None, option("FOLDER", "Draw the probability plot.")] = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    json: JsonFlag = False,
) -> None:
    """Fit a Weibull distribution to the lives of a test. Some units may have survived."""
    from solderlife_training.evidence.life_tests.analysis import analyse
    from solderlife_training.evidence.life_tests.table import LifeColumns, read_lives
    from solderlife_training.evidence.life_tests.unfailed import proven

    columns = LifeColumns(time_column, failed_column, last_good_column, count_column)
    lives, notes = read_lives(file, columns, sheet, decimal, where or ())
    if not lives.failures:
        notes += ["without a failure there is nothing to plot"] * bool(plots)
        _report_bounds(proven(lives, confidence, shape), notes, json)
        return
    fit = analyse(lives, confidence, shape)
    files = [plots / "weibull.png"] if plots else []
    if plots:
        from solderlife_training.evidence.life_tests.plots import probability_plot

        make_folders(plots)
        probability_plot(files[0], lives, fit, time_column)
    if json:
        print_json(msgspec.structs.asdict(fit) | {"notes": notes, "files": [*map(str, files)]})
        return
    between = f" ({fit.interval_failures} between inspections)" if fit.interval_failures else ""
    print(f"{fit.units} units: {fit.failures} failed{between}, {fit.censored} censored\n")
    print(f"{'':12}{'estimate':>12}   {100 * confidence:g} % bounds")
    for name, label in _LABELS.items():
        bounds = " to ".join(f"{x:.6g}" if x is not None else "unbounded" for x in fit.bounds[name])
        given = name == "shape" and fit.shape_given
        print(f"{label:12}{getattr(fit, name):12.6g}   {'given' if given else bounds}")
    print_remarks(notes, fit.warnings, files)


def _report_bounds(found: "Proven", notes: list[str], json: bool) -> None:
    if json:
        print_json(msgspec.structs.asdict(found) | {"notes": notes, "files": []})
        return
    print(f"{counted(found.units, 'unit')}: none failed\n")
    print(f"{'':12}lower bound, at {100 * found.confidence:g} % confidence")
    for name, label in list(_LABELS.items())[1:]:
        print(f"{label:12}at least {found.bounds[name][0]:.6g}")
    share = math.floor(1000 * found.reliability) / 10
    print(f"\nWhatever the shape, at least {share:g} % last to {found.reliability_time:.6g}.")
    print_remarks(notes, found.warnings)
