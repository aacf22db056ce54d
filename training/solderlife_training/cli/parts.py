"""`solderlife-train parts`."""

from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated

import typer

from solderlife.core.whole_file import write_together, write_whole
from solderlife.life.parts import FAMILIES
from solderlife_training.cli import options as shared

Count = Annotated[
    int,
    typer.Option(min=0, max=5000, help="How many 3D runs of this family the folder should hold."),
]
_PARAMETERS = {family: family.replace("-", "_") for family in FAMILIES}


def command(
    runs: Annotated[
        Path,
        typer.Argument(metavar="RUNS", help="The folder of 3D runs: training/runs, or a new one."),
    ],
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Such as models/any-part.")],
    profiles: shared.Profiles = 10_000,
    steps: Annotated[
        int,
        typer.Option(
            min=0, help="How many training steps to take. With 0, only the maps are fitted."
        ),
    ] = 15_000,
    work: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="The folder for the dataset. Default: OUT.work."),
    ] = None,
    scheduler: shared.Scheduler = None,
    workers: shared.Workers = 0,
    **asked: int,
) -> None:
    """Rebuild the network for any part, after adding 3D runs if asked. Run it again to resume."""
    import msgspec

    from solderlife.core.errors import InputError
    from solderlife.life.parts import network
    from solderlife.life.temperature.model_folder import shipped_folder
    from solderlife_training.surrogate.any_part.mapping import fit_map
    from solderlife_training.surrogate.any_part.runs import extend, read_runs

    shared.make_folders(out)
    counts = {family: asked[name] for family, name in _PARAMETERS.items()}
    with shared.progress_of("Running parts in 3D") as progress:
        extend(runs, counts, scheduler, workers, progress)
    print("RMS error in ln work of a run left out: mild day, hard day, machine, chamber")
    for family in counts:
        if len(found := read_runs(runs, family)) < 2:
            raise InputError(f"{runs} holds too few runs of a {family}; add some with --{family}")
        fitted = fit_map(found)
        write_whole(out / f"{family}.json", msgspec.json.encode(fitted) + b"\n")
        errors = (f"{each.error:6.2f}" for each in fitted.regressions[:4])
        print(f"{family:10}{len(found):5} runs", *errors)
    if steps:
        from solderlife_training.surrogate.any_part.network import dataset, fit_network

        with shared.progress_of("Simulating shards") as progress:
            work = work or Path(f"{out.resolve()}.work")
            lives = dataset(runs, work, profiles, scheduler, workers, progress)
        with shared.progress_of("Training") as progress:
            start = network.network_in(shipped_folder() / network.FOLDER)
            conditioning, onnx = fit_network(lives, start, steps, progress)
        text = msgspec.json.encode(conditioning) + b"\n"
        write_together({out / network.CONDITIONING: text, out / network.NETWORK: onnx})
        print(f"The network's own error in ln damage is {conditioning.error}.")
    print(f"Wrote {out}.")


def _with_family_flags(declared: Signature) -> Signature:
    """Typer reads this signature, in which a flag for each family takes the place of `asked`."""
    runs, out, *others, _ = declared.parameters.values()
    flags = (
        Parameter(name, Parameter.POSITIONAL_OR_KEYWORD, default=0, annotation=Count)
        for name in _PARAMETERS.values()
    )
    return declared.replace(parameters=[runs, out, *flags, *others])


command.__signature__ = _with_family_flags(signature(command))  # type: ignore[attr-defined]
