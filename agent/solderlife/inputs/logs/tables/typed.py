"""Columns that have types, as the text cells that every format is reduced to. Nothing is lost."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solderlife.core.errors import InputError
from solderlife.inputs.logs.tables.grid import BLOCK_CELLS, MAX_COLUMNS, Row, RowBlock, RowPiece

MAX_CELL_CHARS = 1000
_MOST_ROWS = 30_000


def rows_at_once(width: int) -> int:
    if not 0 < width <= MAX_COLUMNS:
        raise InputError(f"it has {width:,} columns that can be read; the limit is {MAX_COLUMNS:,}")
    return max(20, min(_MOST_ROWS, BLOCK_CELLS // width))


def column_name(name: object, holds_durations: bool) -> str:
    text = _cell(name)
    return f"{text} [s]" if holds_durations else text


def cells_of(column: NDArray[Any], in_utc: bool = False) -> list[str]:
    """Durations are written in seconds. `in_utc` says that times came with a zone."""
    if column.dtype.kind == "m":
        column = column / np.timedelta64(1, "s")
    if column.dtype.kind == "M":
        missing = np.isnat(column)
        whole = ((column == column.astype("M8[s]")) | missing).all()
        texts = np.datetime_as_string(column, "s" if whole else "us", "UTC" if in_utc else "naive")
    elif column.dtype.kind == "f":
        missing, texts = np.isnan(column), column.astype(str)
    else:
        return list(map(_cell, column.tolist()))
    return list(np.where(missing, "", texts).tolist())


def _cell(value: object) -> str:
    return "" if value is None else str(value)[:MAX_CELL_CHARS].replace("\0", " ")


class TypedPiece(RowPiece):
    """Rows are numbered from 1, as they have no lines."""

    def __init__(self, columns: list[list[str]], rows_before: int) -> None:
        super().__init__([], range(rows_before + 1, rows_before + 1 + len(columns[0])))
        self._columns = columns

    def rows(self) -> tuple[list[Row], Sequence[int]]:
        return list(map(list, zip(*self._columns, strict=True))), self._lines

    def block(self, width: int, suspects: Sequence[str]) -> RowBlock | None:
        if width != len(self._columns):
            return None
        cells = [""] * (width * len(self))
        for at, column in enumerate(self._columns):
            cells[at::width] = column
        return RowBlock(cells, width, self._lines)
