"""A pandas series or frame in the place of a file."""

from collections.abc import Iterator
from typing import Any

from solderlife.inputs.arrays import has_zone, plain_array
from solderlife.inputs.logs.tables.grid import CellGrid, RowPiece
from solderlife.inputs.logs.tables.typed import TypedPiece, cells_of, column_name, rows_at_once

#: A numeric index without a name numbers the rows, unless it is as large as a Unix time.
_LEAST_UNIX_S = 1e8


class Frame:
    """Messages call it "the series" or "the frame". `unnamed` names a series without a name."""

    size, position = None, 0

    def __init__(self, data: Any, unnamed: str) -> None:
        self._noun = "series" if data.ndim == 1 else "frame"
        index = data.index
        levels = map(index.get_level_values, range(index.nlevels))
        self._columns = [
            ("time" if level.name is None else level.name, level)
            for level in levels
            if level.name is not None or not _numbers_rows(level)
        ]
        if data.ndim == 1:
            self._columns.append((unnamed if data.name is None else data.name, data))
        else:
            self._columns += data.items()

    def __fspath__(self) -> str:
        return f"the {self._noun}"

    def grid(self) -> CellGrid:
        names = [
            column_name(
                " ".join(map(str, name)) if isinstance(name, tuple) else name,
                column.dtype.kind == "m",
            )
            for name, column in self._columns
        ]
        return CellGrid(self._pieces(rows_at_once(len(names))), header=names)

    def _pieces(self, count: int) -> Iterator[RowPiece]:
        arrays = [(plain_array(column), has_zone(column)) for _, column in self._columns]
        for start in range(0, len(arrays[0][0]), count):
            cells = [cells_of(array[start : start + count], in_utc) for array, in_utc in arrays]
            yield TypedPiece(cells, start)


def _numbers_rows(index: Any) -> bool:
    return index.dtype.kind in "iuf" and not (len(index) and index.max() > _LEAST_UNIX_S)
