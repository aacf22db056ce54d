"""`solderlife-train evaluate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from solderlife.cli.flag_groups import with_options
from solderlife.cli.shell import JsonFlag, print_json
from solderlife.core.errors import InputError
from solderlife.inputs.logs.options import LogOptions


@with_options
def command(
    model: Annotated[str, typer.Argument(metavar="NAME_OR_FOLDER", help="The model to judge.")],
    options: LogOptions,
    dataset: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Also compare on the test profiles of this dataset."),
    ] = None,
    log: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="Also compare on this temperature log. May be repeated."),
    ] = None,
    gate: Annotated[
        list[float] | None,
        typer.Option(
            metavar="K", min=0.01, max=50, help="The gate in kelvin. May be repeated. Default: 1."
        ),
    ] = None,
    plots: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Draw pictures.")] = None,
    save: Annotated[
        bool, typer.Option("--save", help="Save the figures in the model's card.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Compare a model with its twin: on the -40/125 C cycle, test profiles and your logs."""
    from solderlife.life.temperature.model_folder import find_model, load_model, shipped_models
    from solderlife_training.surrogate.network.evaluation import evaluate

    if save and model in shipped_models():
        raise InputError(f"--save would change the shipped model {model}; give a folder's path")
    network = load_model(model)
    evaluation = evaluate(network, dataset, log or (), options, gate or (1.0,))
    pictures = evaluation.plot(plots) if plots else []
    if save:
        evaluation.save(network, find_model(model))
    if as_json:
        print_json({"model": network.card.name, **evaluation.figures()})
    else:
        print_figures(evaluation.figures())
        for picture in pictures:
            print(f"Drew {picture}")


def print_figures(figures: dict[str, Any]) -> None:
    from solderlife.views.words import visible

    rows = figures["profiles"]
    width = max(len(visible(row["profile"])) for row in rows)
    print(f"{'against the twin':{width}}  half-cycles    creep   damage       R2")
    for row in rows:
        print(
            f"{visible(row['profile']):{width}}  {row['half_cycles']:11,}  "
            f"{row['creep_error']:+7.1%}  {row['damage_error']:+7.1%}  {row['r2']:7.4f}"
        )
    if "generated_test" in figures:
        print(overview_words(figures["generated_test"], "generated test profiles"))


def overview_words(overview: dict[str, Any], what: str) -> str:
    return (
        f"Over {overview['profiles']} {what}, accumulated creep is off by "
        f"{overview['creep_error_median']:.1%} (median) and {overview['creep_error_p90']:.1%} "
        f"(90th percentile), damage by {overview['damage_error_median']:.1%} and "
        f"{overview['damage_error_p90']:.1%}; median R2 is {overview['r2_median'] or 0:.4f}."
    )
