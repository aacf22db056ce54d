"""`solderlife-train fit`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from solderlife.cli.flag_groups import with_options
from solderlife.cli.shell import JsonFlag, print_json
from solderlife.core.errors import InputError
from solderlife.inputs.logs.options import LogOptions
from solderlife_training.cli import options as shared
from solderlife_training.cli.evaluate import overview_words


@with_options
def command(
    data: Annotated[
        list[Path],
        typer.Argument(
            metavar="DATASET|FILE",
            help="A dataset folder, or files with your own finite-element results.",
        ),
    ],
    options: LogOptions,
    out: shared.Out,
    steps: shared.Steps = None,
    seed: shared.Seed = 0,
    from_model: shared.Start = None,
    stateless: Annotated[
        bool,
        typer.Option(
            "--stateless",
            help="Train the published network, which has no memory of earlier half-cycles.",
        ),
    ] = False,
    creep_column: Annotated[
        str,
        typer.Option(metavar="NAME", help="The column of accumulated creep strain in your files."),
    ] = "creep",
    shear_column: Annotated[
        str | None, typer.Option(metavar="NAME", help="The column of shear stress in your files.")
    ] = None,
    mpa_per_unit: Annotated[
        float,
        typer.Option(
            min=1e-9, max=1e6, help="What multiplies that stress to give MPa. For Pa, give 1e-6."
        ),
    ] = 1.0,
    element_set: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="The element set of the solder, in a CalculiX .dat file."
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Train the creep network and write a model folder."""
    from solderlife.life.temperature.model_folder import load_model
    from solderlife_training.surrogate.dataset.imported import Columns, read_runs
    from solderlife_training.surrogate.network import fitting, training_data

    if stateless and from_model:
        raise InputError("--stateless starts from random weights, so leave out --from-model")
    fitting.check_destination(out)
    base = load_model(from_model) if from_model else None
    if len(data) == 1 and data[0].is_dir():
        chosen = training_data.from_dataset(data[0])
    else:
        columns = Columns(creep_column, shear_column, mpa_per_unit, element_set)
        runs, notes = read_runs(data, options, columns)
        print(*notes, sep="\n", file=sys.stderr)
        chosen = training_data.from_runs(runs, out.resolve().name, base or load_model(), seed)
    recipe = fitting.Recipe(steps or fitting.enough_steps(chosen), seed, not stateless, base)
    with shared.progress_of("Training") as progress:
        card = fitting.fit(chosen, recipe, out, progress).card
    warnings = fitting.warnings(card)
    if as_json:
        print_json({"folder": str(out), "card": card, "warnings": warnings})
    else:
        print(f"Wrote {out}.")
        if "held_out" in card.accuracy:
            what = (
                "validation profiles" if card.joint else "cuts of held-out runs (four gates each)"
            )
            print(overview_words(card.accuracy["held_out"], what))
    for warning in warnings:
        print(f"Warning: {warning}.", file=sys.stderr)
