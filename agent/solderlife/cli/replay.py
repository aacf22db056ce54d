"""`solderlife replay`."""

from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

import typer

from solderlife.cli.life_options import (
    BoardFile,
    Gain,
    GapSeconds,
    Gate,
    HalfCyclesFile,
    KeepSpikes,
    ModelName,
    Offset,
    print_result,
)
from solderlife.cli.log_options import LogFile, progress_bar, with_log_options
from solderlife.cli.shell import JsonFlag
from solderlife.core.errors import InputError
from solderlife.inputs.logs.options import LogOptions
from solderlife.life.temperature import DEFAULT_MODEL


def _option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


def _charge(metavar: str, meaning: str) -> Any:
    return _option(metavar, f"For charge-time: {meaning}")


@with_log_options
def command(
    file: LogFile,
    options: LogOptions,
    kind: Annotated[str, _option("temperature|charge-time", "What the log holds.")] = "temperature",
    model: ModelName = DEFAULT_MODEL,
    board: BoardFile = None,
    offset: Offset = 0.0,
    gain: Gain = 1.0,
    gate: Gate = 1.0,
    initial_damage: Annotated[float, _option("SHARE", "Life used before, 0 to 1.")] = 0.0,
    horizon_days: Annotated[float, _option("DAYS", "For the chance of failure.")] = 365,
    gap_seconds: GapSeconds = None,
    keep_spikes: KeepSpikes = False,
    half_cycles: HalfCyclesFile = None,
    report: Annotated[Path | None, _option("OUT.html", "Write a report with pictures.")] = None,
    as_json: JsonFlag = False,
    temperature_column: Annotated[str | None, _charge("NAME", "the joint's temperature.")] = None,
    reference_column: Annotated[
        str | None, _charge("NAME", "a reference circuit, to cancel drift.")
    ] = None,
    part: Annotated[str | None, _charge("REF", "the part of --board that it watches.")] = None,
    crack_share: Annotated[
        float | None, _charge("SHARE", "of life, when a crack shows. Default: 0.95.")
    ] = None,
    baseline_periods: Annotated[
        int | None, _charge("N", "periods of 10 readings to learn from. Default: 200.")
    ] = None,
    baseline: Annotated[Path | None, _charge("FILE", "use this healthy baseline.")] = None,
    save_baseline: Annotated[Path | None, _charge("FILE", "write the baseline learnt.")] = None,
    timeout: Annotated[float | None, _charge("VALUE", "readings from here up are opens.")] = None,
    failure_rise: Annotated[
        float | None, _charge("SHARE", "the rise that counts as failure. Default: 0.5.")
    ] = None,
    stage_calibration: Annotated[
        Path | None, _charge("FILE", "from `solderlife-train stages`, to forecast failure.")
    ] = None,
    failure_mode: Annotated[str | None, _charge("FM1|FM2|FM3", "the calibration's mode.")] = None,
) -> None:
    """Work out the life consumed, or the degradation stage, from a log file."""
    flags = locals().copy()
    from solderlife.replaying import OPTIONS, replay_log

    flags = vars(options) | flags
    reading, life, charge, outputs = (
        each(**{field.name: flags[field.name] for field in fields(each)}) for each in OPTIONS
    )
    if reading.temperature_column and reading.kind == "temperature":
        raise InputError("--temperature-column needs --kind charge-time")
    with progress_bar() as progress:
        player = replay_log(file, reading, life, charge, outputs, progress)
    print_result(player.summaries(), player.notes, as_json)
