"""`solderlife-train inspect`: joint lives from a folder of ultrasonic C-scans."""

from pathlib import Path
from typing import Annotated, Any

import typer

from solderlife.cli.shell import JsonFlag, print_json
from solderlife.core.errors import InputError
from solderlife_training.cli.options import Decimal, make_folders, print_remarks, steps_of

_SHOWN_JOINTS = 10


def command(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="FOLDER", help="One chip's C-scans, PNG or TIFF, named by cycle count."
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write lives.csv, readings and plots here."),
    ] = None,
    pattern: Annotated[
        str | None,
        typer.Option(
            help=(
                "Which files to read, and where the number of cycles is in their names. For "
                'example "chip2_{cycle}_*".'
            )
        ),
    ] = None,
    cycles: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="A table with columns file and cycles.")
    ] = None,
    diameter: Annotated[
        float | None,
        typer.Option(
            metavar="PIXELS", help="The size of a joint. By default, it is found in the scans."
        ),
    ] = None,
    level_a: Annotated[
        float,
        typer.Option(
            help="The share of the rise in brightness at which a joint is defective (point A)."
        ),
    ] = 0.1,
    level_b: Annotated[
        float,
        typer.Option(
            help="The share of the rise in brightness at which a joint has failed (point B)."
        ),
    ] = 0.9,
    decimal: Decimal = None,
    json: JsonFlag = False,
) -> None:
    """Follow the joints of a chip through its ultrasonic scans, and give each a life."""
    from solderlife_training.evidence.scans import results
    from solderlife_training.evidence.scans.folder import list_scans
    from solderlife_training.evidence.scans.inspection import inspect_scans

    notes: list[str] = []
    scans = list_scans(folder, notes, pattern, cycles, decimal)
    if out and out.resolve() == folder.resolve():
        raise InputError("--out must not be the folder of scans; its plots would join them")
    make_folders(out)
    with steps_of("Reading scans, in two passes", 2 * len(scans)) as step:
        inspection = inspect_scans(
            scans, notes, level_a=level_a, level_b=level_b, diameter_px=diameter, progress=step
        )
    files = []
    if out:
        from solderlife_training.evidence.scans.plots import write_plots

        files = [out / "lives.csv", out / "readings.csv", *write_plots(out, inspection)]
        results.write_lives(files[0], inspection)
        results.write_readings(files[1], inspection)
    document = results.document(inspection) | {"files": [str(file) for file in files]}
    if json:
        print_json(document)
    else:
        _show(document)


def _show(result: dict[str, Any]) -> None:
    scans, states = result["scans"], result["states"]
    print(
        f"{result['joint_count']} joints, {result['diameter_px']:.0f} pixels across, in "
        f"{len(scans)} scans from cycle {scans[0]['cycle']:g} to {scans[-1]['cycle']:g}"
    )
    print(
        f"{states['failed']} failed; censored: {states['defective']} defective, "
        f"{states['healthy']} healthy"
    )
    fitted = sorted((j for j in result["joints"] if j["scale"]), key=lambda j: j["point_b"])
    if fitted:
        print("\nShortest lives\njoint  state        scale  shape  point A  point B  residual")
    for j in fitted[:_SHOWN_JOINTS]:
        print(
            f"{j['joint']:5}  {j['state']:9} {j['scale']:8.1f} {j['shape']:6.2f} "
            f"{j['point_a']:8.1f} {j['point_b']:8.1f} {j['max_residual']:9.3f}"
            + ("" if j["failed"] else "  (projected)")
        )
    if result["distributions"]:
        print("\ndistribution  parameters  Anderson–Darling  best for")
    for rank in result["distributions"]:
        print(
            f"{rank['distribution']:12} {rank['parameters']:11} {rank['anderson_darling']:17.4f} "
            f"{rank['best_for']:9}"
        )
    print()
    print_remarks(result["notes"], files=result["files"])
    if not result["files"]:
        print("Add --out FOLDER for the table of lives, the life map and the other plots.")
