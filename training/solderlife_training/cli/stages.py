"""`solderlife-train stages`: predict t_m and t_n from strains, and refit the constants."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from solderlife.cli.shell import JsonFlag, print_json
from solderlife.core.errors import InputError
from solderlife_training.cli.options import Decimal, Sheet, make_folders, print_remarks


class TimeUnit(StrEnum):
    s = "s"
    min = "min"
    h = "h"
    d = "d"


def command(
    table: Annotated[
        Path | None,
        typer.Argument(
            metavar="TABLE",
            help=(
                "A table of tested joints, with the columns mode, strain, "
                "strain_amplitude, t_m and t_n."
            ),
        ),
    ] = None,
    mode: Annotated[
        str | None,
        typer.Option(
            metavar="FM1|FM2|FM3",
            help=("Where the crack runs: in the solder (FM1), in the pin (FM3), or in both (FM2)."),
        ),
    ] = None,
    strain: Annotated[float | None, typer.Option(help="Equivalent strain at the crack.")] = None,
    strain_amplitude: Annotated[float | None, typer.Option(help="Its amplitude.")] = None,
    pin_strain: Annotated[
        float | None, typer.Option(help="For FM2: the strain at the crack in the pin.")
    ] = None,
    pin_strain_amplitude: Annotated[float | None, typer.Option(help="Its amplitude.")] = None,
    calibration: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Predict with constants saved earlier.")
    ] = None,
    time_unit: Annotated[TimeUnit | None, typer.Option(help="The unit of t_m and t_n.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="OUT.json", help="Save a calibration for the agent.")
    ] = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    json: JsonFlag = False,
) -> None:
    """Predict when a crack starts (t_m) and is through (t_n), or refit that model.

    Its constants come from one vibration rig, with no stated unit of time or scale of strain. It
    gives no usable time until you refit it to your own tests.
    """
    from solderlife_training.evidence.crack_stages import specimens, study

    named = specimens.mode_named(mode) if mode else None
    strains = [strain, strain_amplitude, pin_strain, pin_strain_amplitude]
    predicting = any(value is not None for value in strains)
    notes: list[str] = []
    if table and calibration:
        raise InputError("give a table or --calibration, not both")
    if table and out and table.resolve() == out.resolve():
        raise InputError(f"--out would overwrite the table {table}")
    if table:
        rows, notes = specimens.read_specimens(table, named, sheet, decimal, time_unit)
        result = study.from_specimens(rows, time_unit)
    elif calibration:
        result = study.from_calibration(calibration, time_unit)
    elif predicting:
        result = study.from_paper(time_unit)
    else:
        raise InputError("give a table to fit, or --mode, --strain and --strain-amplitude")
    if predicting:
        result.predict(named, strains)
    if out:
        make_folders(out.parent)
        result.save(out)
    document = result.describe() | {"notes": notes, "files": [str(out)] if out else []}
    if json:
        print_json(document)
    else:
        _show(document)


def _show(document: dict[str, Any]) -> None:
    print(f"{'mode':6}{'crack':8}{'A':>10}{'intercept':>11}{'exponent':>10}{'failures':>10}")
    for mode, law in document["modes"].items():
        for crack in law["cracks"]:
            print(
                f"{mode:6}{crack['material']:8}{crack['strength']:10.4g}"
                f"{crack['intercept']:11.4f}{crack['exponent']:10.4f}{law['specimens']:10}"
            )
    for mode, law in document["modes"].items():
        if law["share"]:
            print(f"{mode}: a crack shows at {law['share']:.0%} of life (crack_share)")
        if errors := law["errors"]:
            print(
                f"{mode} on joints left out of the fit: t_m off by {errors['t_m_median']:.0%} "
                f"(at most {errors['t_m_largest']:.0%}), t_n by {errors['t_n_median']:.0%} "
                f"(at most {errors['t_n_largest']:.0%})"
            )
    if times := document["prediction"]:
        unit = document["time_unit"] or "(unit not stated)"
        print(f"\n{times['mode']}: t_m = {times['t_m']:.4g}, t_n = {times['t_n']:.4g} {unit}")
    print_remarks(document["notes"], document["warnings"], document["files"])
