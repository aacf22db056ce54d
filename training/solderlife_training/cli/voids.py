"""`solderlife-train voids`: measure voids, and simulate the life that they cost."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from solderlife.cli.shell import JsonFlag, print_json
from solderlife.errors import InputError

if TYPE_CHECKING:
    from solderlife_training.voids.population import Population
    from solderlife_training.voids.study import Study


def _option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


def command(
    sources: Annotated[
        list[Path] | None,
        typer.Argument(help="X-ray images, folders of them, or a table of voids."),
    ] = None,
    out: Annotated[Path | None, _option("FOLDER", "Write overlays, plots and tables here.")] = None,
    pixel_size: Annotated[float | None, _option("UM", "The images' µm per pixel.")] = None,
    solder: Annotated[
        str | None, _option("dark|light", "The joints' shade; found if not given.")
    ] = None,
    joint_size: Annotated[
        str | None, _option("MM", "A table's joints: 0.425x0.5, or a ball's diameter.")
    ] = None,
    limit: Annotated[float, _option("PERCENT", "Count joints with more voiding than this.")] = 25,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Run the LED joint with and without such voids.")
    ] = False,
    void_rate: Annotated[
        float | None, _option("PERCENT", "Simulate this rate, not the measured one.")
    ] = None,
    populations: Annotated[int, _option("N", "Random populations to simulate.")] = 20,
    seed: Annotated[int, _option("N", "The seed of the populations.")] = 0,
    scheduler: Annotated[str | None, _option("ADDRESS", "A Dask scheduler to run on.")] = None,
    workers: Annotated[int, typer.Option(min=0, help="Local processes; 0 is one a core.")] = 0,
    shear: Annotated[Path | None, _option("TABLE", "Shear strengths by cycle count.")] = None,
    failure_level: Annotated[
        float, _option("SHARE", "Failure is a fall to this share of the strength.")
    ] = 0.15,
    model: Annotated[
        str | None, _option("NAME_OR_FOLDER", "The model to derate. Default: r1206-sac305.")
    ] = None,
    model_out: Annotated[Path | None, _option("FOLDER", "Write the derated model here.")] = None,
    tested_sound: Annotated[
        bool, typer.Option("--tested-sound", help="The model's life test used void-free joints.")
    ] = False,
    json: JsonFlag = False,
) -> None:
    """Measure voids in X-ray images or read them from a table, and simulate their cost in life."""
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

    from solderlife_training.voids import strength, tables, text
    from solderlife_training.voids.report import Report
    from solderlife_training.voids.sources import measure_sources

    notes: list[str] = []
    report, derated = Report(limit), None
    if sources:
        report.measurement = measure_sources(
            sources, notes, pixel_um=pixel_size, joint_size=joint_size, solder=shades.get(solder)
        )
    if shear:
        tests = tables.read_strengths(shear, notes)
        report.shear = *tests, strength.fit_strength(*tests, failure_level, notes)
    if out:
        out.mkdir(parents=True, exist_ok=True)
    if simulate:
        from solderlife.model.folder import DEFAULT_MODEL, load_model
        from solderlife_training.life import calibration
        from solderlife_training.voids import derating, study

        if base := model_out and load_model(model or DEFAULT_MODEL):
            derating.check_deratable(base.card, tested_sound)
        joints = report.measurement.joints if report.measurement else []
        drawn = study.draw_populations(joints, void_rate, populations, seed, notes)
        report.study = _run(drawn, scheduler, workers)
        if base and model_out:
            card = derating.derate(base.card, report.study, notes, tested_sound)
            derated = {
                "name": calibration.write(model_out, card, base.onnx),
                "folder": str(model_out),
                "life_factor": card.life_factor,
                "weibull_shape": card.weibull_shape,
            }
    files = [*(report.write(out) if out else []), *([model_out] if model_out else [])]
    document = report.document() | {"model": derated, "notes": notes, "files": [*map(str, files)]}
    if json:
        print_json(document)
    else:
        print("\n".join(text.lines(document)))


def _run(populations: "list[Population]", scheduler: str | None, workers: int) -> "Study":
    from rich.console import Console
    from rich.progress import Progress

    from solderlife_training.voids.study import run_study

    quiet = not sys.stderr.isatty()
    with Progress(console=Console(stderr=True), transient=True, disable=quiet) as bar:
        task = bar.add_task("Populations", total=len(populations) + 1)
        return run_study(populations, scheduler, workers, lambda: bar.advance(task))
