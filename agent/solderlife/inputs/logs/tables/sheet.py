"""Any supported file as named columns that arrive in blocks."""

import itertools
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.inputs.logs.numbers import (
    NumberFormat,
    decimal_mark,
    learn_format,
    marks_no_number,
    written_number,
)
from solderlife.inputs.logs.options import LogOptions
from solderlife.inputs.logs.tables.body import Body, Skipped, cut_footer
from solderlife.inputs.logs.tables.delimited import delimited_grid
from solderlife.inputs.logs.tables.frame import Frame
from solderlife.inputs.logs.tables.grid import (
    MAX_COLUMNS,
    NUMBER,
    CellGrid,
    RowBlock,
    RowPiece,
    check_idle_lines,
    kind_of,
)
from solderlife.inputs.logs.tables.header import Header, read_header
from solderlife.inputs.logs.tables.jsonl import is_json, json_grid
from solderlife.inputs.logs.tables.layout import HEAD_ROWS, RowLayout, find_layout
from solderlife.inputs.logs.tables.source import ByteSource
from solderlife.inputs.logs.tables.text import read_text
from solderlife.inputs.names import tidy_name

NO_TIME = "no_readable_time"
_REMARKS = (NO_TIME, "comment", "repeated_header")
_SAMPLE_ROWS = 300


class Sheet:
    """A file's columns. `head` is its first block, from which every choice is made."""

    def __init__(self, path: str | os.PathLike[str], options: LogOptions, stack: ExitStack) -> None:
        self.notes: list[str] = []
        self.skipped = Skipped()
        self.source = path if isinstance(path, Frame) else ByteSource(path, stack)
        self._decimal = {"point": ".", "comma": ",", None: None}[options.decimal]
        self._grid = grid = open_grid(self.source, options, self.notes, stack)
        rows, lines = next(grid.pieces, RowPiece([], [])).rows()
        self._head_lines = len(rows)
        #: The first rows as they were written, with any header.
        self.top_rows = [grid.header, *rows[:3]] if grid.header else rows[:50]
        if max(map(len, rows), default=0) > MAX_COLUMNS:
            raise InputError(f"it has more than the limit of {MAX_COLUMNS:,} columns")
        if grid.header:
            layout = RowLayout(None, 0, len(grid.header))
            header = Header(grid.header, [""] * layout.width, [])
        else:
            layout = find_layout(rows)
            header = read_header(rows, lines, layout, grid.separator)
        if not header.names and any(map(any, rows[HEAD_ROWS:])):
            raise InputError(f"no table begins within its first {HEAD_ROWS:,} lines")
        if not header.names:
            raise InputError("it is empty, and holds no readings")
        self.is_json = grid.header is not None
        self.units, self.preamble = header.units, header.preamble
        self.notes += [header.note] if header.note else []
        self._body = Body(header.names, layout, grid.separator, self.skipped, self.notes)
        body = [at for at in range(layout.first, len(rows)) if at not in layout.settings]
        data = [rows[at] for at in body]
        # In a lone column of charging times an empty line is a reading that never came.
        lone = options.kind == "charge-time" and len(header.names) == 1
        self._body.keep_blank_lines = lone and 3 * data.count([]) < len(data)
        self.head = self._body.even(data, [lines[at] for at in body])
        self._samples: dict[int, list[str]] = {}
        self.has_name = [bool(name.strip()) for name in header.names]
        self.names = _distinct(
            [name.strip() or self._label(at) for at, name in enumerate(header.names)]
        )

    def blocks(self, *, statistics: bool) -> Iterator[RowBlock]:
        """Every block, once. `statistics` widens the footer from totals to minima and the like."""
        held = self.head
        lines, rows = self._head_lines, len(held)
        for piece in self._grid.pieces:
            block = self._body.read(piece)
            lines, rows = lines + len(piece), rows + len(block)
            remarks = sum(self.skipped.counts.get(reason, 0) for reason in _REMARKS)
            check_idle_lines(lines, rows - self.skipped.counts.get(NO_TIME, 0), remarks)
            if len(block) < 50 and len(held) < 50_000:  # the footer may lie across the two
                held = _joined(held, block, len(self.names))
                continue
            if len(held):
                yield held
            held = block
        if self._body.ends_cut_short and len(held) > 1:
            self.skipped.add("cut_short", held.lines[-1], " ".join(held.row(len(held) - 1)))
            held.lines = held.lines[:-1]
        cut_footer(held, self.skipped, statistics=statistics)
        if len(held):
            yield held

    def sample(self, at: int) -> list[str]:
        """Some filled cells of a column, in order, from all over the head."""
        if at not in self._samples:
            cells = self.head.column(at)
            blank = {c for c in set(cells) if not c[-1:].isdigit() and marks_no_number(c)}
            filled = [cell for cell in cells if cell not in blank] if blank else cells
            # An odd stride does not fall in step with the usual two or four series.
            self._samples[at] = filled[:: len(filled) // _SAMPLE_ROWS | 1]
        return self._samples[at]

    def numbers(self, at: int) -> Floats:
        """The finite numbers of a column's head, to judge what it holds."""
        values = self.numbers_by_row(at)
        return values[np.isfinite(values)]

    def numbers_by_row(self, at: int) -> Floats:
        """A column's first block as numbers, NaN for other cells. The decimal mark is guessed."""
        return learn_format(self.names[at], self.sample(at), "?").read(self.head.column(at))[0]

    def is_numeric(self, at: int) -> bool:
        return at in self._numeric

    def about(self, at: int) -> str:
        """A column's name, with whatever the rows below the header add."""
        return f"{self.names[at]} [{self.units[at]}]" if self.units[at] else self.names[at]

    def number_format(
        self, at: int, *, temperature: bool = False, cells: list[str] | None = None
    ) -> NumberFormat:
        cells = self.sample(at) if cells is None else cells
        mark = self._decimal or (None if temperature else self._file_mark)
        learnt = learn_format(self.names[at], cells, mark, temperature=temperature)
        if learnt.thousands == "." and not self._grid.separator:
            return NumberFormat("", learnt.label, learnt.unit)  # stored numbers have a point
        return learnt

    @cached_property
    def _numeric(self) -> set[int]:
        kinds = (Counter(map(kind_of, self.sample(at))) for at in range(len(self.names)))
        return {at for at, count in enumerate(kinds) if 3 * count[NUMBER] > count.total()}

    @cached_property
    def _file_mark(self) -> str | None:
        cells = self.head.cells[:5000]
        if mark := decimal_mark(cells):
            return mark
        # Semicolons are what spreadsheets write where the comma is the decimal mark.
        commas = any("," in cell and kind_of(cell) == NUMBER for cell in cells)
        if commas:
            return "," if self._grid.separator == ";" else None
        return None if self._grid.separator in (";", "\t") else "."

    def _label(self, at: int) -> str:
        """A name for a column without one: from `temp=21.5` or `Temp: 21.5`, or its number."""
        for cell in self.sample(at)[:1]:
            if (number := written_number(cell)) and number.label:
                return number.label
        before = set(self.sample(at - 1)) if at else set()
        if len(before) == 1 and (label := before.pop().strip()).endswith((":", "=")):
            return label.rstrip(":= ") or f"column {at + 1}"
        return f"column {at + 1}"


def open_grid(
    source: Frame | ByteSource, options: LogOptions, notes: list[str], stack: ExitStack
) -> CellGrid:
    if isinstance(source, Frame):
        return source.grid()
    if source.parquet:
        from solderlife.inputs.logs.tables.parquet import parquet_grid

        return parquet_grid(source, stack)
    if source.workbook:
        from solderlife.inputs.logs.tables.workbook import workbook_grid

        return workbook_grid(source, options.sheet, notes, stack)
    chunks = read_text(source, options.encoding, notes, stack)
    head = "".join(itertools.islice(chunks, 1))
    if head.lstrip()[:9].lower().startswith(("<?xml", "<!doctype", "<html")):
        raise InputError("this is a web page or XML, not a table; export it as CSV")
    chunks = itertools.chain([head], chunks)
    return json_grid(chunks) if is_json(head) else delimited_grid(chunks, options.decimal)


def _distinct(names: list[str]) -> list[str]:
    """Columns that share a name are all numbered, so that the name alone picks none of them."""
    names = list(map(tidy_name, names))
    uses, seen = Counter(names), Counter[str]()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(name if uses[name] == 1 else f"{name} #{seen[name]}")
    return distinct


def _joined(first: RowBlock, second: RowBlock, width: int) -> RowBlock:
    rows = (block.row(at)[:width] for block in (first, second) for at in range(len(block)))
    return RowBlock([cell for row in rows for cell in row], width, [*first.lines, *second.lines])
