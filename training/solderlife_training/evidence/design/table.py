"""A table of designs and their lives."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife_training.evidence.life_tests.table import data_columns, header_of
from solderlife_training.header_units import scale_to
from solderlife_training.table_file import Table, read_table

LIFE_COLUMN = "life_h"
#: Columns that only name a row.
LABEL_COLUMNS = ("id", "name", "rownames")
FEWEST_DESIGNS, MOST_ROWS, MOST_COLUMNS = 30, 20_000, 64
LARGEST_VALUE = 1e15
#: The paper's 6×4 matrix, row by row. A table with these columns is put in this order.
PAPER_COLUMNS = (
    "hot_dwell_c", "solder_density_g_cm3", "upper_density_g_cm3", "lower_density_g_cm3",
    "hot_dwell_min", "solder_cte_ppm_k", "upper_cte_ppm_k", "lower_cte_ppm_k",
    "heating_k_per_h", "solder_melting_c", "upper_melting_c", "lower_melting_c",
    "cold_dwell_c", "solder_modulus_gpa", "upper_modulus_gpa", "lower_modulus_gpa",
    "cold_dwell_min", "solder_poisson", "upper_poisson", "lower_poisson",
    "cooling_k_per_h", "solder_thickness_um", "solder_width_mm", "solder_length_mm",
)  # fmt: skip


@dataclass(frozen=True)
class DesignTable:
    columns: list[str]
    rows: Floats
    lives_h: Floats
    life_column: str = LIFE_COLUMN
    notes: list[str] = field(default_factory=list)

    @property
    def designs(self) -> int:
        """Rows that differ in their features."""
        return len(np.unique(self.rows, axis=0))


def key(name: str) -> str:
    """A column's name as we store it: `Hot dwell (°C)` is `hot_dwell_c`."""
    return "_".join(re.findall(r"[^\W_]+", name.casefold()))


def read_designs(
    path: Path,
    life_column: str = LIFE_COLUMN,
    ignore: Sequence[str] = (),
    sheet: str | None = None,
    decimal: str | None = None,
) -> DesignTable:
    """Every column is a feature, except for the life, row labels and those to `ignore`."""
    table = read_table(path, sheet=sheet, decimal=decimal)
    notes, header = list(table.notes), header_of(path, table, life_column)
    lives_h = bounded_numbers(path, table, life_column) * scale_to("h", header, path, notes)
    if (lives_h <= 0).any():
        line = table.lines[int(np.argmax(lives_h <= 0))]
        raise InputError(f"{path}, line {line}: {life_column} must be above 0")
    names = other_columns(path, table, [*ignore, life_column])
    if not 0 < len(names) <= MOST_COLUMNS or len(table) > MOST_ROWS:
        raise InputError(
            f"{path} has {len(names)} feature columns and {len(table)} rows; "
            f"the limits are 1 to {MOST_COLUMNS} columns and {MOST_ROWS} rows"
        )
    if {key(name) for name in names} == set(PAPER_COLUMNS):
        names.sort(key=lambda name: PAPER_COLUMNS.index(key(name)))
    try:
        rows = np.column_stack([bounded_numbers(path, table, name) for name in names])
    except InputError as error:
        raise InputError(f"{error} (--ignore leaves out a column that is no feature)") from None
    found = DesignTable([key(name) for name in names], rows, lives_h, key(header), notes)
    if found.designs < FEWEST_DESIGNS:
        raise InputError(
            f"{path} has {found.designs} different designs; a cross-validation needs at least "
            f"{FEWEST_DESIGNS}"
        )
    if not np.ptp(lives_h):
        raise InputError(f"{path}: every life is the same, so there is nothing to learn")
    return found


def other_columns(path: Path, table: Table, known: Sequence[str]) -> list[str]:
    """The columns that are neither row labels nor `known`, each of which must exist."""
    taken = [header_of(path, table, name) for name in known]
    names = [name for name in data_columns(table) if name not in taken]
    names = [name for name in names if key(name) not in LABEL_COLUMNS]
    if len({*map(key, names)} - {""}) < len(names):
        raise InputError(f"{path}: the columns need names that differ in their letters or digits")
    return names


def bounded_numbers(path: Path, table: Table, name: str) -> Floats:
    values = table.numbers(name)
    if not (fine := np.abs(values) <= LARGEST_VALUE).all():
        line = table.lines[int(np.argmin(fine))]
        raise InputError(f"{path}, line {line}: {name} is beyond ±{LARGEST_VALUE:g}")
    return values
