"""`solderlife-train dataset`."""

from pathlib import Path
from typing import Annotated

import typer

from solderlife_training.cli import options as shared


def command(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where the dataset goes.")],
    joint: shared.JointName = shared.DEFAULT_JOINT,
    profiles: shared.Profiles = shared.PROFILES,
    seed: shared.Seed = 0,
    worst_of: Annotated[
        str | None,
        typer.Option(
            metavar="MODEL",
            help="Add a tenth more profiles. They are like those that this model fits worst.",
        ),
    ] = None,
    scheduler: shared.Scheduler = None,
    workers: shared.Workers = 0,
) -> None:
    """Run generated profiles through the twin. Run it again to resume, or to add profiles."""
    from solderlife.life.temperature.model_folder import load_model
    from solderlife_training.packages.joint import load_joint
    from solderlife_training.surrogate.dataset.build import build, plan
    from solderlife_training.surrogate.dataset.folder import read_manifest

    model = load_model(worst_of) if worst_of else None
    plan(folder, load_joint(joint), seed, profiles)
    with shared.resumable(folder), shared.progress_of("Simulating shards") as progress:
        build(folder, scheduler, workers, progress)
    if model:
        from solderlife_training.surrogate.network.weak_spots import redraw_worst

        redraw_worst(folder, model)
        with shared.resumable(folder), shared.progress_of("Simulating weak spots") as progress:
            build(folder, scheduler, workers, progress)
    manifest = read_manifest(folder)
    print(f"{folder} holds {manifest.profiles + len(manifest.redrawn):,} profiles.")
