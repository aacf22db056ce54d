"""A table of lives, designs or tests, read whole."""

import os
import unicodedata
from contextlib import ExitStack

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.inputs.logs.numbers import MISSING
from solderlife.inputs.logs.options import LogOptions
from solderlife.inputs.logs.tables.sheet import Sheet
from solderlife.inputs.logs.tables.source import naming
from solderlife.inputs.names import find_column, matching, quoted

MAX_CELLS = 5_000_000


class Table:
    """Columns by name, whatever its case, spaces or unit; or by number, from 1."""

    def __init__(self, path: str | os.PathLike[str], sheet: Sheet) -> None:
        self._path, self._sheet = path, sheet
        self.columns = sheet.names
        self.lines: list[int] = []
        self._cells: list[list[str]] = [[] for _ in self.columns]
        for block in sheet.blocks(statistics=False):
            self.lines += block.lines
            if len(self.lines) * len(self.columns) > MAX_CELLS:
                raise InputError(f"a table is limited to {MAX_CELLS:,} cells")
            for at, cells in enumerate(self._cells):
                cells += block.column(at)
        if not self.lines:
            raise InputError("it has a header but no rows")
        self.notes = sheet.notes + sheet.skipped.notes()

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return bool(matching(self.columns, name))

    def texts(self, name: str) -> list[str]:
        with naming(self._path):
            cells = self._cells[find_column(self.columns, name)]
        return [unicodedata.normalize("NFC", cell.strip()) for cell in cells]

    def numbers(self, name: str, *, allow_empty: bool = False, endless: bool = False) -> Floats:
        """A column as finite numbers; if allowed, NaN for blank and NA cells, and `inf`."""
        with naming(self._path):
            at = find_column(self.columns, name)
            cells = self._cells[at]
            values, _ = self._sheet.number_format(at, cells=cells[:5000]).read(cells)
            for row in np.flatnonzero(~np.isfinite(values) & ~(endless & (values == np.inf))):
                cell = cells[row].strip()
                if not (allow_empty and MISSING.fullmatch(cell) and not cell.startswith("#")):
                    raise InputError(
                        f"line {self.lines[row]}, column {quoted(self.columns[at])}: "
                        + (f"{quoted(cell)} is not a number" if cell else "the cell is empty")
                    )
        return values


def read_table(
    path: str | os.PathLike[str], *, sheet: str | None = None, decimal: str | None = None
) -> Table:
    """Read a table in any of the forms that `open_log` reads; `-` is standard input."""
    with naming(path), ExitStack() as stack:
        return Table(path, Sheet(path, LogOptions(sheet=sheet, decimal=decimal), stack))
