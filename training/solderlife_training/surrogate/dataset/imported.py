"""Histories from a user's own FE runs: time, temperature, accumulated creep, and perhaps shear."""

import dataclasses
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Literal, NamedTuple, cast

import numpy as np
from numpy.random import Generator

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.inputs.logs import LogOptions, open_log
from solderlife.inputs.logs.tables.sheet import Sheet
from solderlife.inputs.names import find_column, quoted
from solderlife.life.screen.values import HIGHEST_C, LOWEST_C
from solderlife.life.temperature.model.network import Model
from solderlife_training.fe.calculix import read_dat
from solderlife_training.header_units import scale_to, stated_unit
from solderlife_training.surrogate.dataset.history import History, label

#: Each run is cut with these, so that the model serves every gate that is offered.
GATES_K = (0.5, 1.0, 2.0, 5.0)
#: Printed results are rounded, so accumulated creep may fall by this share and still be that.
ROUNDING = 1e-4
LARGEST_CREEP_STEP = 1.0


class Run(NamedTuple):
    name: str
    times: Floats
    temperatures_c: Floats
    creep: Floats
    shear_mpa: Floats | None


class Columns(NamedTuple):
    """In CalculiX output, `shear` is a stress component and `element_set` the solder's."""

    creep: str
    shear: str | None
    mpa_per_unit: float
    element_set: str | None


def read_runs(
    files: Sequence[Path], options: LogOptions, columns: Columns
) -> tuple[list[Run], list[str]]:
    """One run for each file, or for each series of a long file; and how they were read."""
    runs: list[Run] = []
    notes: list[str] = []
    for file in files:
        if _is_calculix(file):
            runs.append(_from_calculix(file, options, columns))
        else:
            runs += _from_table(file, options, columns, notes)
    return [_checked(run) for run in runs], list(dict.fromkeys(notes))


def _is_calculix(file: Path) -> bool:
    with file.open("rb") as opened:
        return re.search(rb"for set \S+ and time", opened.read(4096)) is not None


def _from_calculix(file: Path, options: LogOptions, columns: Columns) -> Run:
    component = columns.shear or "xy"
    if component not in ("xy", "xz", "yz"):
        raise InputError(f"{file} is CalculiX output, so --shear-column is xy, xz or yz")
    if options.unit not in (None, "C", "K") or options.time_unit not in (None, "s"):
        raise InputError(f"{file} is CalculiX output, which is read in seconds, and °C or K")
    *history, shear_mpa = read_dat(
        file,
        element_set=columns.element_set,
        shear=cast(Literal["xy", "xz", "yz"], component),
        mpa_per_unit=columns.mpa_per_unit,
        kelvin=options.unit == "K",
    )
    if columns.shear and shear_mpa is None:
        raise InputError(f"{file} holds no stresses: print S too, or leave out --shear-column")
    return Run._make([str(file), *history, shear_mpa if columns.shear else None])


def _from_table(file: Path, options: LogOptions, columns: Columns, notes: list[str]) -> list[Run]:
    extras = (columns.creep, *filter(None, [columns.shear]))
    blocks: dict[str, list[Floats]] = {}
    with open_log(file, dataclasses.replace(options, extra_columns=extras)) as log:
        for series, times, values, others in log.rows():
            blocks.setdefault(series, []).append(np.array([times, values, *others.values()]))
        notes += log.notes
    per_creep, mpa_per_unit = _scales(file, options, columns, notes)
    runs = []
    for series, parts in blocks.items():
        times, celsius, creep, *shear = np.hstack(parts)
        name = f"{file}: {series}" if len(blocks) > 1 else str(file)
        shear_mpa = mpa_per_unit * shear[0] if shear else None
        runs.append(Run(name, times, celsius, per_creep * creep, shear_mpa))
    return runs


def _scales(
    file: Path, options: LogOptions, columns: Columns, notes: list[str]
) -> tuple[float, float]:
    """What turns the creep into a plain strain, and the shear into MPa, as their headers say."""
    with ExitStack() as stack:
        sheet = Sheet(file, options, stack)
        creep = sheet.about(find_column(sheet.names, columns.creep))
        shear = sheet.about(find_column(sheet.names, columns.shear)) if columns.shear else ""
    mpa_per_unit = columns.mpa_per_unit
    if stated_unit(shear, "mpa"):
        mpa_per_unit = scale_to("MPa", shear, file, notes)
        if not any(math.isclose(columns.mpa_per_unit, x, rel_tol=0.01) for x in (1, mpa_per_unit)):
            raise InputError(f"{file}: --mpa-per-unit contradicts the column {quoted(shear)}")
    return scale_to("mm/mm", creep, file, notes), mpa_per_unit


def split_runs(runs: Sequence[Run], random: Generator) -> tuple[list[Run], list[Run]]:
    """Runs to train on, and a fifth held out whole. Copies of a path stay together."""
    paths: dict[bytes, list[Run]] = {}
    for run in runs:
        paths.setdefault(run.temperatures_c.tobytes() + run.times.tobytes(), []).append(run)
    groups = list(paths.values())
    held = set(random.permutation(len(groups))[: min(len(groups) - 1, max(1, len(groups) // 5))])
    return (
        [run for i, group in enumerate(groups) if i not in held for run in group],
        [run for i, group in enumerate(groups) if i in held for run in group],
    )


def histories(run: Run, guide: Model, random: Generator) -> Iterator[History]:
    """The run cut with each gate. Without shear stress, `guide` says which way the creep went."""
    shear = np.full(len(run.times), np.nan) if run.shear_mpa is None else _oriented(run)
    net = np.append(0, np.cumsum(np.sign(shear[1:] + shear[:-1]) * np.diff(run.creep)))

    def respond(times: Floats, _: Floats) -> list[Floats]:
        columns = run.creep, net, np.full(len(net), np.nan), shear
        return [np.interp(times, run.times, column) for column in columns]

    for gate_k in GATES_K:
        history = label(run.name, run.times, run.temperatures_c, gate_k, respond, random)
        if run.shear_mpa is None:
            history = history.as_lived()
            guessed = guide.predict(history.cycles, [])[0]
            history.net[:] = history.creep * guessed.net / guessed.total
        yield history


def _oriented(run: Run) -> Floats:
    """The shear stress with the twin's sign: rising with temperature."""
    assert run.shear_mpa is not None
    rises = np.diff(run.shear_mpa) @ np.diff(run.temperatures_c) >= 0
    return run.shear_mpa if rises else -run.shear_mpa


def _checked(run: Run) -> Run:
    def refuse(wrong: np.ndarray, cause: str, offset: int = 1) -> None:
        if wrong.any():
            raise InputError(f"{run.name}, reading {wrong.argmax() + offset}: {cause}")

    if len(run.times) < 3:
        raise InputError(f"{run.name}: a history needs at least three readings")
    for column, name in zip(run[2:], ("temperature", "creep", "shear stress"), strict=True):
        if column is not None:
            refuse(~np.isfinite(column), f"the {name} is not a number")
    impossible = (run.temperatures_c < LOWEST_C) | (run.temperatures_c > HIGHEST_C)
    refuse(impossible, f"the temperature is outside {LOWEST_C:g} to {HIGHEST_C:g} °C; see --unit")
    refuse(np.diff(run.times) < 0, "time goes backwards; export total time, not step time", 2)
    rises = np.diff(run.creep)
    falls = rises < -ROUNDING * np.abs(run.creep[1:])
    refuse(falls, "the creep falls; export the accumulated equivalent creep strain", 2)
    refuse(rises > LARGEST_CREEP_STEP, "the creep rises by over 1; give a strain, not per cent", 2)
    if run.shear_mpa is not None:
        refuse(np.abs(run.shear_mpa) > 1000, "the shear stress is over 1000; see --mpa-per-unit")
    if run.creep[-1] <= run.creep[0]:
        raise InputError(f"{run.name}: the creep never rises")
    return run._replace(creep=np.maximum.accumulate(run.creep) - run.creep[0])
