"""`solderlife-train voids`: measure voids, and simulate the life that they cost."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from solderlife.cli.shell import JsonFlag, print_json
from solderlife.core.errors import InputError
from solderlife.life.temperature import DEFAULT_MODEL
from solderlife_training.cli.options import (
    Decimal,
    Scheduler,
    Seed,
    Sheet,
    Workers,
    make_folders,
    option,
    steps_of,
)


def command(
    sources: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="SOURCE",
            help="X-ray images, folders of them, or a table of voids.",
        ),
    ] = None,
    out: Annotated[Path | None, option("FOLDER", "Write overlays, plots and tables here.")] = None,
    pixel_size: Annotated[float | None, option("UM", "The size of one pixel, in µm.")] = None,
    solder: Annotated[
        str | None,
        option(
            "dark|light",
            "Whether solder is dark or light in the images. By default, this is found.",
        ),
    ] = None,
    joint_size: Annotated[
        str | None,
        option(
            "MM",
            ("The size of the joints in a table, in mm: such as 0.425x0.5, or a ball's diameter."),
        ),
    ] = None,
    limit: Annotated[
        float, option("PERCENT", "Count the joints whose void rate is above this percentage.")
    ] = 25,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Simulate the LED joint with and without such voids.")
    ] = False,
    void_rate: Annotated[
        float | None, option("PERCENT", "Simulate this rate, not the measured one.")
    ] = None,
    populations: Annotated[int, option("N", "Random populations to simulate.")] = 20,
    seed: Seed = 0,
    scheduler: Scheduler = None,
    workers: Workers = 0,
    shear: Annotated[
        Path | None,
        option("TABLE", "A table of shear strengths, with the number of cycles before each test."),
    ] = None,
    failure_level: Annotated[
        float, option("SHARE", "A joint has failed when its strength has fallen to this share.")
    ] = 0.15,
    model: Annotated[
        str | None, option("NAME_OR_FOLDER", f"The model to derate. Default: {DEFAULT_MODEL}.")
    ] = None,
    model_out: Annotated[
        Path | None, option("FOLDER", "Simulate, and write the derated model here.")
    ] = None,
    tested_sound: Annotated[
        bool, typer.Option("--tested-sound", help="The model's life test used void-free joints.")
    ] = False,
    sheet: Sheet = None,
    decimal: Decimal = None,
    json: JsonFlag = False,
) -> None:
    """Measure voids in X-ray images or read them from a table, and simulate their cost in life.

    Void rates rank boards and joints. The cost is simulated on one LED joint, not on yours, and
    is probably too small, so a derated model is only a what-if.
    """
    simulate = simulate or void_rate is not None or model_out is not None
    shades: dict[str | None, Literal["dark", "light"]] = {"dark": "dark", "light": "light"}
    for wrong, message in (
        (not (sources or simulate or shear), "give X-ray images, a table, --shear or --simulate"),
        (solder and solder not in shades, "--solder is dark or light"),
        (not 0 <= limit <= 100, "--limit is a percentage, from 0 to 100"),
        (model and not model_out, "--model needs --model-out, the folder to write"),
        (out and out.resolve() in [path.resolve() for path in sources or []],
         "--out must not be the folder of images; its overlays would join them"),
    ):  # fmt: skip
        if wrong:
            raise InputError(message)

    from solderlife_training.evidence.voids import strength, tables, text
    from solderlife_training.evidence.voids.report import Report
    from solderlife_training.evidence.voids.sources import measure_sources

    notes: list[str] = []
    report, derated = Report(limit), None
    if sources:
        report.measurement = measure_sources(
            sources,
            notes,
            pixel_um=pixel_size,
            joint_size=joint_size,
            solder=shades.get(solder),
            sheet=sheet,
            decimal=decimal,
        )
    if shear:
        tests = tables.read_strengths(shear, notes, sheet, decimal)
        report.shear = *tests, strength.fit_strength(*tests, failure_level, notes)
    make_folders(out)
    if simulate:
        from solderlife.life.temperature.model_folder import load_model
        from solderlife_training.evidence.life_tests import calibration
        from solderlife_training.evidence.voids import derating, study

        base = load_model(model or DEFAULT_MODEL) if model_out else None
        if base and model_out:
            calibration.check_destination(model_out, base.onnx)
            derating.check_deratable(base.card, tested_sound)
        joints = report.measurement.joints if report.measurement else []
        drawn = study.draw_populations(joints, void_rate, populations, seed, notes)
        with steps_of("Simulating populations", len(drawn) + 1) as step:
            report.study = study.run_study(drawn, scheduler, workers, step)
        if base and model_out:
            card = derating.derate(base.card, report.study, notes, tested_sound)
            derated = {
                "model": calibration.write(model_out, card, base.onnx),
                "folder": str(model_out),
                "life_factor": card.life_factor,
                "weibull_shape": card.weibull_shape,
            }
    files = [*(report.write(out) if out else []), *([model_out] if model_out else [])]
    document = report.document() | {
        "derating": derated,
        "notes": notes,
        "files": [*map(str, files)],
    }
    if json:
        print_json(document)
    else:
        print("\n".join(text.lines(document)))
