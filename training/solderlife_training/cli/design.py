"""`solderlife-train design`: life from design parameters."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from solderlife.cli.shell import JsonFlag, print_json
from solderlife.core.errors import InputError
from solderlife.views.words import visible
from solderlife_training.cli.options import (
    Decimal,
    Seed,
    Sheet,
    make_folders,
    option,
    print_remarks,
    steps_of,
)

if TYPE_CHECKING:
    from solderlife_training.evidence.design.folder import DesignModel
    from solderlife_training.evidence.design.prediction import Prediction

_SHIPPED_LIMIT = (
    "the shipped model reproduces one published table of simulated die-attach joints; "
    "it gives no service life, and cannot rank designs outside that table: "
    "it gives a 20/60 °C cycle only 3 % more life than -40/125 °C"
)


def command(
    table: Annotated[
        Path | None,
        typer.Argument(
            metavar="TABLE", help="A table of designs and their lives, to train a model on."
        ),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Keep the best model.")] = None,
    life_column: Annotated[str, typer.Option(metavar="NAME", help="Life in hours.")] = "life_h",
    ignore: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A column to leave out. May be repeated."),
    ] = None,
    kind: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help=(
                "Train only this kind of model: linear, boosting, plain, cdnn, surface "
                "or ensemble. May be repeated."
            ),
        ),
    ] = None,
    folds: Annotated[int, typer.Option(min=2, max=20, help="Of the cross-validation.")] = 5,
    repeats: Annotated[int, typer.Option(min=1, max=100, help="Of the cross-validation.")] = 3,
    seed: Seed = 0,
    credit: Annotated[str, typer.Option(metavar="TEXT", help="Whose data these are.")] = "",
    model: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Use this model, not the shipped one.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="NAME=VALUE", help="Set one value of the design. May be repeated."
        ),
    ] = None,
    alloy: Annotated[str | None, typer.Option(metavar="NAME", help="The design's solder.")] = None,
    predict: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of designs to predict.")
    ] = None,
    plots: Annotated[
        Path | None,
        option("FOLDER", "Write plots here: the life around the design, and the cross-validation."),
    ] = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    json: JsonFlag = False,
) -> None:
    """Predict life from a design, or cross-validate and train models on a table of designs.

    A model compares designs only within its own table. The shipped one knows simulated
    silicon-on-copper joints under swings of 140 to 160 K. It gives no service life, and cannot
    rank designs outside those data.
    """
    from solderlife_training.evidence.design import cross_validation, prediction, training
    from solderlife_training.evidence.design import sweeps as sweep
    from solderlife_training.evidence.design.domain import Domain
    from solderlife_training.evidence.design.folder import load_design_model
    from solderlife_training.evidence.design.table import read_designs
    from solderlife_training.table_file import read_table

    if table and model:
        raise InputError("give a TABLE to train on or a --model to use, not both")
    if not table and (out or kind or credit):
        raise InputError("--out, --kind and --credit are for training: give a TABLE")
    files = [out] if out else []
    if table:
        data = read_designs(table, life_column, ignore or (), sheet, decimal)
        notes = data.notes
        given = prediction.parse_settings(Domain.of(data), settings or (), alloy)
        make_folders(out, plots)
        kinds = [*dict.fromkeys(kind or cross_validation.KINDS)]
        with steps_of("Cross-validating", folds * repeats) as step:
            fitted, held_out = training.train(data, kinds, folds, repeats, seed, credit, step)
        if out:
            fitted.write(out)
        if plots:
            from solderlife_training.evidence.design.plots import parity_plot

            files.append(plots / "cross-validation.png")
            parity_plot(files[-1], data.lives_h, held_out, fitted.card.validation.scores)
    else:
        fitted, notes = load_design_model(model), [] if model else [_SHIPPED_LIMIT]
        given = prediction.parse_settings(fitted.card.domain, settings or (), alloy)

    predictions = []
    if predict:
        designs = read_table(predict, sheet=None if table else sheet, decimal=decimal)
        predictions = prediction.predict_file(fitted, predict, designs, given, ignore or ())
        notes = [*designs.notes, *notes]
    elif given or plots:
        predictions = [prediction.predict(fitted, given)]
    if any(each.extrapolated for each in predictions):
        notes = [*notes, "an extrapolated life is outside the data: do not rank designs by it"]
    document: dict[str, Any] = {
        "card": fitted.card,
        "predictions": predictions,
        "notes": notes,
    }
    if plots:
        from solderlife_training.evidence.design.plots import draw_sweeps

        document["sweeps"] = curves = sweep.curves(fitted, given)
        make_folders(plots)
        files += draw_sweeps(plots, curves, sweep.maps(fitted, given))
    if json:
        print_json(document | {"files": [*map(str, files)]})
        return
    lines = _scores(fitted) if table or not predictions else []
    lines += _columns(fitted) if not (table or predictions) else []
    for each in predictions:
        lines += _prediction(fitted, each, alone=not predict)
    lines += _errors(fitted) if any(each.error_h for each in predictions) else []
    lines += [f"Data: {fitted.card.credit}"] if fitted.card.credit else []
    print("\n".join(map(visible, lines)))
    print_remarks(notes, files=files)


def _scores(model: "DesignModel") -> list[str]:
    card, validation = model.card, model.card.validation
    return [
        f"{card.rows} rows, {card.distinct_designs} different designs; "
        f"{validation.repeats} × {validation.folds}-fold cross-validation",
        "",
        f"{'kind':10}{'R²':>8}{'':8}{'RMSE, h':>10}{'scaled RMSE':>14}{'median error, h':>18}",
        *(
            f"{kind:10}{each.r2:8.3f} ± {each.r2_spread:.3f}{each.rmse_h:10.1f}"
            f"{each.scaled_rmse_percent:12.2f} %{each.median_error_h:18.1f}"
            + ("   best" if kind == card.kind else "")
            for kind, each in validation.scores.items()
        ),
        "",
    ]


def _columns(model: "DesignModel") -> list[str]:
    domain = model.card.domain
    return [
        f"{'column, for --set':24}{'from':>9}{'to':>9}{'median':>9}",
        *(
            f"{name:24}{each.low:9g}{each.high:9g}{each.typical:9g}"
            for name, each in domain.columns.items()
        ),
        *([f"for --alloy: {', '.join(domain.alloys)}"] if domain.alloys else []),
        "",
    ]


def _prediction(model: "DesignModel", each: "Prediction", alone: bool) -> list[str]:
    life = "no life" if each.life_h is None else f"{each.life_h:.0f} h"
    error = "EXTRAPOLATED" if each.error_h is None else f"± {each.error_h:.0f} h"
    assumed = [f"{name} = {each.design[name]:g}" for name in each.assumed if model.matters(name)]
    return [
        f"{'life' if alone else each.name}: {life} {error}"
        + (f" ({each.alloy})" * bool(each.alloy)),
        *([f"  assumed: {', '.join(assumed)}"] if assumed else []),
        *(f"  Warning: {warning}" for warning in each.warnings),
    ]


def _errors(model: "DesignModel") -> list[str]:
    return [
        "Note: ± is the root-mean-square relative error on rows left out of training; "
        f"the worst row was {100 * model.score.worst_relative_error:.1f} % off"
    ]
