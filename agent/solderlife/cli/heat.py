"""`solderlife heat`: fit a [[heat]] table to a thermocouple on the part."""

import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from solderlife.cli.flag_groups import with_options
from solderlife.cli.log_options import LogFile, progress_bar
from solderlife.cli.shell import JsonFlag, print_json
from solderlife.core.errors import InputError
from solderlife.inputs.logs.options import LogOptions

if TYPE_CHECKING:
    from solderlife.core.series import Floats


def _option(metavar: str, meaning: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=meaning)


@with_options
def command(
    file: LogFile,
    *,
    load: Annotated[str, _option("NAME", "The column of the current, power or utilisation.")],
    part_column: Annotated[str, _option("NAME", "The column of the part's own temperature.")],
    at_load: Annotated[float | None, _option("LOAD", "State the rise at this load.")] = None,
    exponent: Annotated[float | None, _option("N", "Keep the exponent at this.")] = None,
    refs: Annotated[list[str] | None, _option("REF", "A part that it is for.", "--ref")] = None,
    options: LogOptions,
    report: Annotated[Path | None, _option("OUT.html", "Draw the fit on a page.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Fit how a load heats a part, from a log with a thermocouple on it.

    --column is the board's own sensor.
    """
    from solderlife.inputs.heat_log import read_heat_log
    from solderlife.life.board.heating.fit import EXPONENTS, fit_heat
    from solderlife.views.heat_fit import FitResult, fit_document, fit_text, write_fit_report
    from solderlife.views.outputs import check_outputs

    if at_load is not None and not 0 < at_load < math.inf:
        raise InputError(f"--at-load must be above 0, not {at_load:g}")
    if exponent is not None and not EXPONENTS[0] <= exponent <= EXPONENTS[1]:
        raise InputError(f"--exponent must be from 0.25 to 4, not {exponent:g}")
    check_outputs(file, {"--report": report})
    with progress_bar() as progress:
        log, notes = read_heat_log(file, options, load, part_column, progress)
    fit = fit_heat(log, load, at_load, exponent)
    times = log.times[log.usable]
    fitted, measured = (_damage(times, each[log.usable]) for each in (fit.fitted_c, log.part_c))
    result = FitResult(
        log, fit, fitted / measured if min(fitted, measured) > 0 else None, refs or []
    )
    if report:
        write_fit_report(report, result, [f"From {Path(file).name}.", *notes])
    if as_json:
        print_json(fit_document(result) | {"notes": notes})
    else:
        print(fit_text(result))
    for note in notes:
        print(note, file=sys.stderr if as_json else sys.stdout)


def _damage(times: "Floats", celsius: "Floats") -> float:
    """Of the default joint."""
    from solderlife.life.board.channel import TemperatureChannel
    from solderlife.life.temperature.model_folder import load_model

    channel = TemperatureChannel("part", load_model(), spikes=False)
    channel.feed(times, celsius)
    return channel.summary().damage
