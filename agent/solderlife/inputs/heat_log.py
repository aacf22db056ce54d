"""Reads the log that a [[heat]] table is fitted to: a load, the sensor, and the part itself."""

import os

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats, standing
from solderlife.inputs.logs import LogOptions, Progress, open_log
from solderlife.inputs.logs.tables.source import naming
from solderlife.life.board.heating.fit import LEAST_SAMPLES, HeatLog
from solderlife.life.board.heating.signal import CODES
from solderlife.life.screen import Tally, TemperatureScreen, Timeline
from solderlife.life.screen.coverage import GAP_FACTOR, Flags

#: The fit runs through all of them some hundred times.
MOST_ROWS = 2_000_000


def read_heat_log(
    file: str | os.PathLike[str],
    options: LogOptions,
    load: str,
    part: str,
    progress: Progress | None = None,
) -> tuple[HeatLog, list[str]]:
    """With the reader's notes. The three columns may be filled in different rows."""
    if load == part:
        raise InputError("--load and --part-column must name two columns")
    columns, series, count = [], set(), 0
    with open_log(file, options.with_signals({load: False, part: True}), progress=progress) as log:
        for name, times, sensor_c, extras in log.rows():
            columns.append(np.array([times, sensor_c, extras[load], extras[part]]))
            series.add(name)
            if len(series) > 1:
                raise InputError(f"{file}: it has several series; choose one with --column")
            if (count := count + len(times)) > MOST_ROWS:
                raise InputError(f"{file}: a fit takes at most {MOST_ROWS:,} rows; cut the log")
    with naming(file):
        return _aligned(np.hstack(columns)), [
            n for n in dict.fromkeys(log.notes) if not n.startswith("Heat:")
        ]


def _aligned(columns: Floats) -> HeatLog:
    numbers = np.arange(columns.shape[1], dtype=float)
    times, kept = standing(*Timeline().feed(columns[0], numbers, Tally(), final=True))
    kept = kept[np.diff(times, prepend=-np.inf) > 0]
    times, sensor_c, load, part_c = columns[:, kept.astype(int)]
    # A part's temperature may well jump, and the board's does not.
    has_sensor, has_part = _believed(times, sensor_c, True), _believed(times, part_c, False)
    has_load = np.isfinite(load)
    if (ordinary := has_load & ~np.isin(np.abs(load), CODES)).any():
        has_load &= ordinary | (np.abs(load) <= 2 * np.abs(load[ordinary]).max())
    for what, known in ("sensor", has_sensor), ("load", has_load), ("part", has_part):
        if known.sum() < LEAST_SAMPLES:
            raise InputError(f"the {what} has {known.sum()} values; a fit needs {LEAST_SAMPLES}")
    latest = np.maximum(times[has_load].searchsorted(times, "right") - 1, 0)
    usable = has_part & _is_fresh(times, has_sensor) & _is_fresh(times, has_load)
    sensor_c = np.interp(times, times[has_sensor], sensor_c[has_sensor])
    return HeatLog(times, sensor_c, load[has_load][latest], part_c, usable)


def _believed(times: Floats, celsius: Floats, spikes: bool) -> Flags:
    believed, _ = TemperatureScreen().feed(times, celsius, Tally(), spikes, final=True)
    return np.isin(times, believed)


def _is_fresh(times: Floats, known: Flags) -> Flags:
    """The rows that lie neither in a gap of this column, nor just after one."""
    stamps = times[known]
    steps_s = np.diff(stamps)
    close = np.concatenate(([False], steps_s <= GAP_FACTOR * np.median(steps_s), [False]))
    fresh: Flags = close[stamps.searchsorted(times)]
    return fresh
