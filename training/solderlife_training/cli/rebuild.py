"""`solderlife-train rebuild`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from solderlife.cli.shell import JsonFlag, print_json
from solderlife.inputs.options import BOARD_HELP, BoardOptions
from solderlife_training.cli import options as shared
from solderlife_training.cli.evaluate import print_figures


def command(
    out: shared.Out,
    joint: shared.JointName = shared.DEFAULT_JOINT,
    board: Annotated[Path | None, typer.Option(metavar="FILE", help=BOARD_HELP)] = None,
    part: shared.PartRef = None,
    profiles: shared.Profiles = shared.PROFILES,
    steps: shared.Steps = None,
    seed: shared.Seed = 0,
    start: shared.Start = None,
    work: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="For the dataset and the plots. Default: OUT.work."),
    ] = None,
    scheduler: shared.Scheduler = None,
    workers: shared.Workers = 0,
    as_json: JsonFlag = False,
) -> None:
    """Build a model for a joint. This runs dataset, fit and evaluate. Run it again to resume."""
    from solderlife.life.temperature.model_folder import load_model
    from solderlife_training.cli.board_part import chosen_joint
    from solderlife_training.surrogate.network.fitting import warnings
    from solderlife_training.surrogate.network.rebuild import RebuildOptions, rebuild

    base = load_model(start) if start else None
    geometry, _ = chosen_joint(joint, BoardOptions(board=board).read_board(), part)
    job = RebuildOptions(geometry, profiles, steps, seed, base, scheduler, workers)
    work = work or Path(f"{out.resolve()}.work")
    with shared.resumable(work):
        figures = rebuild(job, out, work, shared.progress_of).figures()
    cautions = warnings(load_model(out).card)
    if as_json:
        print_json({"folder": str(out), **figures, "warnings": cautions})
    else:
        print_figures(figures)
        print(f"Wrote {out}. The dataset and the plots are in {work}.")
    for caution in cautions:
        print(f"Warning: {caution}.", file=sys.stderr)
