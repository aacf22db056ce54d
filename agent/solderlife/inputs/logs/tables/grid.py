"""Rows of text cells: what every file format is reduced to."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from solderlife.core.errors import InputError
from solderlife.inputs.dates.patterns import TO_SHAPE
from solderlife.inputs.dates.stamps import pattern_of
from solderlife.inputs.logs.numbers import marks_no_number, written_number

Row = list[str]
#: Where a row has numbers and times.
Signature = tuple[tuple[int, str], ...]

MAX_COLUMNS = 16_384  # as many as a spreadsheet has
BLOCK_CELLS = 1 << 17
#: A spreadsheet may save all its 2**20 rows. Other idle lines cost as much as many blank ones.
MAX_BLANK_LINES, _REMARK_COST = 1_100_000, 22
EMPTY, NUMBER, STAMP, TEXT = "-", "n", "s", "t"
_NO_COMMENT = re.compile(r"#(\d{1,5}|[A-Z/0]+[!?]|N/A|NV)")


def kind_of(cell: str) -> str:
    return _kind_of_shape(cell.strip()[:100].translate(TO_SHAPE))


@lru_cache(maxsize=4096)
def _kind_of_shape(shape: str) -> str:
    if not shape:
        return EMPTY
    if not shape.strip("0"):
        return NUMBER
    return STAMP if pattern_of(shape) else NUMBER if written_number(shape) else TEXT


def is_typed(cell: str) -> bool:
    return kind_of(cell) in (NUMBER, STAMP)


def is_name(cell: str) -> bool:
    return kind_of(cell) == TEXT and not marks_no_number(cell)


def is_comment(row: Row) -> bool:
    """`#N/A` is an empty cell, and `#12` the name of a specimen."""
    marked = bool(row) and row[0].startswith(("#", "//", "```"))
    return marked and not _NO_COMMENT.fullmatch(row[0])


def signature(row: Row) -> Signature:
    if is_comment(row):
        return ()
    kinds = enumerate(map(kind_of, row))
    return tuple(field for field in kinds if field[1] in (NUMBER, STAMP))


def check_idle_lines(lines: int, rows: int, remarks: int) -> None:
    """Refuse a file of mostly blank lines: a few kilobytes of gzip can hold millions."""
    blank = lines - rows - remarks
    if max(0, blank - 2 * rows) + _REMARK_COST * max(0, remarks - 2 * rows) > MAX_BLANK_LINES:
        raise InputError(
            f"only {rows:,} of its first {lines:,} lines are rows of a table; the limit is "
            f"{MAX_BLANK_LINES:,} blank lines or {MAX_BLANK_LINES // _REMARK_COST:,} others, "
            "beyond two for each row. Take them out"
        )


@dataclass
class RowBlock:
    """Rows of equal width, laid end to end, with the file's line number of each."""

    cells: list[str]
    stride: int
    lines: Sequence[int]

    def __len__(self) -> int:
        return len(self.lines)

    def column(self, at: int) -> list[str]:
        return self.cells[at : len(self) * self.stride : self.stride]

    def row(self, at: int) -> Row:
        return self.cells[at * self.stride : (at + 1) * self.stride]


class RowPiece:
    """Some consecutive rows of a file, as they were written."""

    def __init__(self, rows: list[Row], lines: Sequence[int]) -> None:
        self._rows, self._lines = rows, lines

    def __len__(self) -> int:
        return len(self._lines)

    def rows(self) -> tuple[list[Row], Sequence[int]]:
        return self._rows, self._lines

    def block(self, width: int, suspects: Sequence[str]) -> RowBlock | None:
        """The rows as a block, if all are `width` wide and none holds a text of `suspects`."""
        return None


@dataclass
class CellGrid:
    """A file's rows. `separator` is empty for formats whose numbers always have a point."""

    pieces: Iterator[RowPiece]
    separator: str = ""
    header: Row | None = None
