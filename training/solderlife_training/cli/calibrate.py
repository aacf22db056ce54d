"""`solderlife-train calibrate`: fit a model to life tests, or to a fleet."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from solderlife.cli.flag_groups import with_options
from solderlife.cli.shell import JsonFlag, print_json
from solderlife.core.errors import InputError
from solderlife.inputs.logs.options import LogOptions
from solderlife.life.temperature import DEFAULT_MODEL
from solderlife.views.words import visible
from solderlife_training.cli.options import make_folders, option, print_remarks
from solderlife_training.cli.weibull import CountColumn, FailedColumn, LastGoodColumn, Where

if TYPE_CHECKING:
    from solderlife_training.evidence.life_tests.calibration import Calibration


@with_options
def command(
    *,
    given: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="TESTS|STATUS.json",
            help=(
                "A table with one row for each life test. For a fleet, the output of "
                "`solderlife status --json` from each agent."
            ),
        ),
    ] = None,
    out: Annotated[
        Path, option("FOLDER", "The model folder to write. With --board, the board.toml to write.")
    ],
    model: Annotated[str, option("NAME_OR_FOLDER", "The tested joint's model.")] = DEFAULT_MODEL,
    board: Annotated[
        Path | None, option("FILE", "For a fleet: calibrate this board.toml, in place of a model.")
    ] = None,
    leave_out: Annotated[
        list[str] | None, option("ID", "For a fleet: leave out the record with this id.")
    ] = None,
    new_only: Annotated[
        bool,
        typer.Option("--new-only", help="For a fleet: use only boards that were new at a reset."),
    ] = False,
    confidence: Annotated[
        float, option("SHARE", "The confidence of the lower bound that is given if no unit failed.")
    ] = 0.95,
    cycle: Annotated[
        str | None,
        option("LOW,HIGH,RAMP,DWELL", "For a single test: its cycle, in °C and minutes."),
    ] = None,
    log: Annotated[
        Path | None,
        option("FILE", "For a single test: a log of its temperature, in place of --cycle."),
    ] = None,
    log_cycles: Annotated[
        float | None,
        option("N", "How many test cycles the log holds. By default, its swings are counted."),
    ] = None,
    lives: Annotated[
        Path | None, option("FILE", "For a single test: a table of each unit's cycles to failure.")
    ] = None,
    n63: Annotated[float | None, option("CYCLES", "Or its characteristic life.")] = None,
    shape: Annotated[
        float | None, option("BETA", "The Weibull shape of the lives, if you know it.")
    ] = None,
    failures: Annotated[int | None, option("N", "The failures behind --n63.")] = None,
    cycles_column: Annotated[
        str, option("NAME", "The column of cycles in a table of lives.")
    ] = "cycles",
    failed_column: FailedColumn = None,
    last_good_column: LastGoodColumn = None,
    count_column: CountColumn = None,
    where: Where = None,
    n63_column: Annotated[
        str | None, option("NAME", "The column of lives in TESTS, if it is not called n63.")
    ] = None,
    shape_column: Annotated[
        str | None,
        option("NAME", "The column of Weibull shapes in TESTS, if it is not called shape."),
    ] = None,
    law: Annotated[
        str | None,
        option(
            "NAME",
            ("Use another life law: schubert-half-cycle, schubert-cycle, syed or syed-work."),
        ),
    ] = None,
    coefficient: Annotated[float | None, option("C", "Your own C in N = C × creep^−M.")] = None,
    exponent: Annotated[float | None, option("M", "Your own M.")] = None,
    per: Annotated[
        str | None,
        option(
            "half-cycle|cycle", "Whether N and the creep are counted in cycles or in half-cycles."
        ),
    ] = None,
    fit_exponent: Annotated[
        bool,
        typer.Option(
            "--fit-exponent",
            help="Also fit the exponent M. This needs tests with two or more different cycles.",
        ),
    ] = False,
    gate: Annotated[float, option("K", "The gate that the channel will use.")] = 1.0,
    plots: Annotated[Path | None, option("FOLDER", "Draw measured against predicted.")] = None,
    json: JsonFlag = False,
    options: LogOptions,
) -> None:
    """Fit a model to life tests or to a fleet's failures, or give it another law."""
    from solderlife.life.plan.profiles import parse_cycle
    from solderlife.life.temperature.model.correction import uncorrected
    from solderlife.life.temperature.model.network import Model
    from solderlife.life.temperature.model_folder import load_model
    from solderlife_training.evidence.fleet.status_files import is_status
    from solderlife_training.evidence.life_tests import calibration, laws, records
    from solderlife_training.evidence.life_tests.table import LifeColumns

    if given and any(map(is_status, given)):
        from solderlife_training.cli.fleet import calibrate_fleet
        from solderlife_training.evidence.fleet.calibration import Choices

        of_tests = (cycle, log, log_cycles, lives, n63, failures, where, n63_column, shape_column)
        if fit_exponent or any((*of_tests, law, coefficient, exponent, per, plots)):
            raise InputError(
                "a fleet cannot be calibrated together with a life test, a law or plots; "
                "calibrate to the life test or the law first"
            )
        if board and model != DEFAULT_MODEL:
            raise InputError("give --model or --board, not both")
        choices = Choices(shape, confidence)
        calibrate_fleet(given, board or model, out, choices, leave_out or (), new_only, json)
        return
    if board or leave_out or new_only or len(given or ()) > 1:
        raise InputError(
            "several files, --board, --leave-out and --new-only are for the output of "
            "`solderlife status --json`"
        )
    tests, chosen_model = given[0] if given else None, load_model(model)
    base = Model(uncorrected(chosen_model.card), chosen_model.onnx)
    calibration.check_destination(out, base.onnx)
    chosen = laws.choose_law(base.card, law, coefficient, exponent, per)
    corners = None if cycle is None else parse_cycle(cycle)
    one = records.Record("test", corners, log, None, log_cycles, lives, n63, shape, failures)
    columns = LifeColumns(cycles_column, failed_column, last_good_column, count_column)
    renamed = {k: v for k, v in (("n63", n63_column), ("shape", shape_column)) if v}
    loader = records.Loader(base, options, columns, renamed)
    if renamed and not tests:
        raise InputError("--n63-column and --shape-column are for a table of tests")
    if not (tests or log):
        loader.refuse_log_options()
    if tests and one != records.Record():
        raise InputError("give either a table of tests or the options of one test, not both")
    if tests or one != records.Record():
        if coefficient is not None or (fit_exponent and exponent is not None):
            raise InputError("the tests fit that constant: leave out --coefficient or --exponent")
        loaded = loader.table(tests, where or ()) if tests else [loader.test(one, where or ())]
        result = calibration.calibrate(base, loaded, chosen, fit_exponent, gate, confidence)
    elif (law, coefficient, exponent, per) == (None,) * 4 or fit_exponent or plots:
        raise InputError(
            "give a life test, such as --cycle=-40,125,15,15 --n63 3200, or a table of tests; "
            "or only a life law, such as --law syed"
        )
    elif exponent is not None and coefficient is None:
        raise InputError("another --exponent needs its own --coefficient, or a life test")
    else:
        result = calibration.with_law(base.card, chosen)
    if chosen_model.card.correction:
        result.warnings.append("the fleet's correction is dropped; calibrate to the fleet again")
    files = [out, *([plots / "calibration.png"] if plots else [])]
    if plots:
        from solderlife_training.evidence.life_tests.plots import calibration_plot

        make_folders(plots)
        calibration_plot(files[1], result.outcomes)
    name = calibration.write(out, result.card, base.onnx)
    if not json:
        _print(result)
        print_remarks(loader.notes, result.warnings, files)
        return
    fields = ("calibrated", "life_law", "life_factor", "weibull_shape", "model_error")
    print_json(
        {"model": name, "folder": str(out), "base_model": base.card.name}
        | {field: getattr(result.card, field) for field in fields}
        | {"tests": result.outcomes, "notes": loader.notes, "warnings": result.warnings}
        | {"files": [*map(str, files)]}
    )


def _print(result: "Calibration") -> None:
    card, law = result.card, result.card.life_law
    if result.outcomes:
        print(f"{'test':20}{'creep/cycle':>12}{'N63':>10}{'model before':>14}{'model after':>13}")
        for each in result.outcomes:
            n63 = f">= {each.least_n63:.0f}" if each.n63 is None else f"{each.n63:.0f}"
            print(
                f"{visible(each.name):20}{each.creep_per_cycle:12.3g}{n63:>10}"
                f"{each.n63_before:14.0f}{each.n63_after:13.0f}"
            )
        print()
    print(f"life law       {law}")
    print(f"Weibull shape  {card.weibull_shape:.3g}")
    print(f"model error    {card.model_error:.2f} (standard deviation of ln life)")
