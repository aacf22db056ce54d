"""A table of tested joints: failure mode, strains, t_m and t_n."""

import math
from pathlib import Path
from typing import NamedTuple

from solderlife.core.errors import InputError
from solderlife.inputs.names import quoted
from solderlife.life.charge_time.stages.stage_law import Mode
from solderlife_training.evidence.crack_stages.paper import LAWS
from solderlife_training.evidence.life_tests.table import header_of
from solderlife_training.header_units import scale_to, stated_unit
from solderlife_training.table_file import read_table

MAX_SPECIMENS = 5000
#: Strains may be in any one scale, from plain ratios to microstrain, and times in any unit.
SMALLEST, LARGEST = 1e-9, 1e9
STRAIN_NAMES = (("strain", "strain_amplitude"), ("pin_strain", "pin_strain_amplitude"))

Strains = tuple[tuple[float, float], ...]


class Specimen(NamedTuple):
    mode: Mode
    #: Strain and strain amplitude of each crack; for FM2 the solder's, then the pin's.
    strains: Strains
    t_m: float
    #: NaN where the test ended before the joint failed.
    t_n: float


def mode_named(text: str) -> Mode:
    for mode in LAWS:
        if text.upper().replace(" ", "") in (mode, mode[-1]):
            return mode
    raise InputError(f"the failure mode must be FM1, FM2 or FM3, not {quoted(text)}")


def positive(name: str, value: float | None) -> float:
    if value is None or math.isnan(value):
        raise InputError(f"{name} is missing")
    if not SMALLEST <= value <= LARGEST:
        raise InputError(f"{name} must be from {SMALLEST:g} to {LARGEST:g}, not {value:g}")
    return value


def read_specimens(
    path: Path,
    mode: Mode | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    time_unit: str | None = None,
) -> tuple[list[Specimen], list[str]]:
    """The rows and the reader's notes. `mode` stands in for a missing `mode` column."""
    table = read_table(path, sheet=sheet, decimal=decimal)
    if len(table) > MAX_SPECIMENS:
        raise InputError(f"{path}: a table is limited to {MAX_SPECIMENS:,} joints")
    notes = list(table.notes)
    strains = [*STRAIN_NAMES[0], *(name for name in STRAIN_NAMES[1] if name in table)]
    if not any(name in table for name in strains):
        notes.append("The table has no strains, so all joints are taken to have had one load.")
        strains, mode = [], mode or "FM1"
    modes = [mode] * len(table) if mode and "mode" not in table else table.texts("mode")
    headers = {name: header_of(path, table, name) for name in ("t_m", "t_n")}
    unit = time_unit or stated_unit(headers["t_m"], "s")
    if unit and not time_unit:
        notes.append(f"Times are in {unit}, as the column {quoted(headers['t_m'])} says.")
    scales = {name: scale_to(unit, header, path, notes) for name, header in headers.items() if unit}
    one_load = {name: [1.0] * len(table) for pair in STRAIN_NAMES for name in pair if not strains}
    columns = one_load | {
        name: (scales.get(name, 1) * table.numbers(name, allow_empty=True)).tolist()
        for name in (*strains, "t_m", "t_n")
    }
    specimens = []
    for row, line in enumerate(table.lines):
        try:
            specimens.append(_specimen(modes[row], {key: c[row] for key, c in columns.items()}))
        except InputError as error:
            raise InputError(f"{path}: line {line}: {error}") from None
    return specimens, notes


def _specimen(text: str, cells: dict[str, float]) -> Specimen:
    mode = mode_named(text)
    strains = tuple(
        (positive(strain, cells.get(strain)), positive(amplitude, cells.get(amplitude)))
        for strain, amplitude in STRAIN_NAMES[: len(LAWS[mode].cracks)]
    )
    t_m, t_n = positive("t_m", cells["t_m"]), cells["t_n"]
    if not math.isnan(t_n) and positive("t_n", t_n) <= t_m:
        raise InputError(f"t_n ({t_n:g}) must be after t_m ({t_m:g}); both count from the start")
    return Specimen(mode, strains, t_m, t_n)
