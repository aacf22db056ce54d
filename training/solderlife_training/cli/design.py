"""`solderlife-train design`: life from design parameters."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from solderlife.cli.log_options import Decimal, Sheet
from solderlife.cli.shell import JsonFlag, print_json
from solderlife.errors import InputError
from solderlife.views.words import visible

if TYPE_CHECKING:
    from solderlife_training.design.folder import DesignModel
    from solderlife_training.design.prediction import Prediction

_SHIPPED_LIMIT = (
    "the shipped model reproduces one published table of simulated die-attach joints; "
    "use it to rank designs, not as a service life"
)


def command(
    table: Annotated[
        Path | None, typer.Argument(metavar="[TABLE]", help="Designs and their lives, to train on.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Keep the best model.")] = None,
    life_column: Annotated[str, typer.Option(metavar="NAME", help="Life in hours.")] = "life_h",
    ignore: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A column to leave out; repeatable.")
    ] = None,
    kind: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Train only linear, boosting, plain, cdnn, surface or ensemble; repeatable.",
        ),
    ] = None,
    folds: Annotated[int, typer.Option(min=2, max=20)] = 5,
    repeats: Annotated[int, typer.Option(min=1, max=100)] = 3,
    seed: Annotated[int, typer.Option(min=0, max=2**31)] = 0,
    credit: Annotated[str, typer.Option(metavar="TEXT", help="Whose data these are.")] = "",
    plot: Annotated[
        Path | None, typer.Option(metavar="OUT.png", help="Draw the cross-validation.")
    ] = None,
    model: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Use this model, not the shipped one.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="A value of the design; repeatable."),
    ] = None,
    alloy: Annotated[str | None, typer.Option(metavar="NAME", help="The design's solder.")] = None,
    predict: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of designs to predict.")
    ] = None,
    sweeps: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Draw the sweeps around the design.")
    ] = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    json: JsonFlag = False,
) -> None:
    """Predict life from a design, or cross-validate and train models on a table of designs."""
    from solderlife.readers import read_table
    from solderlife_training.design import contest, prediction, training
    from solderlife_training.design import sweeps as sweep
    from solderlife_training.design.domain import Domain
    from solderlife_training.design.folder import load_design_model
    from solderlife_training.design.table import read_designs

    if table and model:
        raise InputError("give a TABLE to train on or a --model to use, not both")
    if not table and (out or plot or kind or credit):
        raise InputError("--out, --plot, --kind and --credit are for training: give a TABLE")
    if table:
        data = read_designs(table, life_column, ignore or (), sheet, decimal)
        notes = data.notes
        given = prediction.parse_settings(Domain.of(data), settings or (), alloy)
        if plot:
            from solderlife_training.life.figures import check_figure_path

            check_figure_path(plot)
        if out:  # a folder that cannot be made should not cost the training
            out.mkdir(parents=True, exist_ok=True)
        kinds = [*dict.fromkeys(kind or contest.KINDS)]
        quiet = not sys.stderr.isatty()
        with typer.progressbar(length=folds * repeats, file=sys.stderr, hidden=quiet) as bar:
            fitted, held_out = training.train(
                data, kinds, folds, repeats, seed, credit, lambda: bar.update(1)
            )
        if out:
            fitted.write(out)
        if plot:
            from solderlife_training.design.plots import parity_plot

            parity_plot(plot, data.lives_h, held_out, fitted.card.validation.scores)
    else:
        fitted, notes = load_design_model(model), [] if model else [_SHIPPED_LIMIT]
        given = prediction.parse_settings(fitted.card.domain, settings or (), alloy)

    predictions = []
    if predict:
        designs = read_table(predict, sheet=None if table else sheet, decimal=decimal)
        predictions = prediction.predict_file(fitted, predict, designs, given, ignore or ())
        notes = [*designs.notes, *notes]
    elif given or sweeps:
        predictions = [prediction.predict(fitted, given)]
    document: dict[str, Any] = {
        "model": fitted.card,
        "predictions": predictions,
        "notes": notes,
    }
    written = [out, plot]
    if sweeps:
        from solderlife_training.design.plots import draw_sweeps

        document["sweeps"] = curves = sweep.curves(fitted, given)
        written += draw_sweeps(sweeps, curves, sweep.maps(fitted, given))
    if json:
        print_json(document)
        return
    lines = _scores(fitted) if table or not predictions else []
    lines += _columns(fitted) if not (table or predictions) else []
    for each in predictions:
        lines += _prediction(fitted, each, alone=not predict)
    lines += _errors(fitted) if any(each.error_h for each in predictions) else []
    lines += [f"Note: {note}" for note in notes]
    lines += [f"Data: {fitted.card.credit}"] if fitted.card.credit else []
    print("\n".join(map(visible, lines + [f"Wrote {path}" for path in written if path])))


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
        "Note: ± is the root-mean-square error on rows left out of training; the worst row was "
        f"{100 * model.score.worst_relative_error:.1f} % off"
    ]
