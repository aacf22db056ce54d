"""Any supported file as named columns that arrive in blocks."""

import itertools
import os
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import cached_property

from solderlife.errors import InputError
from solderlife.readers.body import Body, Skipped, cut_footer, is_split_at_decimal_commas
from solderlife.readers.delimited import delimited_grid
from solderlife.readers.grid import MAX_COLUMNS, NUMBER, Block, Grid, Piece, Row, is_typed, kind_of
from solderlife.readers.jsonl import is_json, json_grid
from solderlife.readers.layout import Layout, find_layout
from solderlife.readers.names import counted
from solderlife.readers.numbers import (
    MISSING,
    NumberFormat,
    decimal_mark,
    learn_format,
    written_number,
)
from solderlife.readers.options import LogOptions
from solderlife.readers.source import Source
from solderlife.readers.text import read_text

_SAMPLE_ROWS = 300


class Sheet:
    """A file's columns. `head` is its first block, from which every choice is made."""

    def __init__(self, path: str | os.PathLike[str], options: LogOptions, stack: ExitStack) -> None:
        self.notes: list[str] = []
        self.skipped = Skipped()
        self.source = Source(path, stack)
        self._decimal = {"point": ".", "comma": ",", None: None}[options.decimal]
        self._grid = grid = self._open_grid(options)
        rows, lines = next(grid.pieces, Piece([], [])).rows()
        if max(map(len, rows), default=0) > MAX_COLUMNS:
            raise InputError(f"it has more than the limit of {MAX_COLUMNS:,} columns")
        layout = Layout(None, 0, len(grid.header)) if grid.header else find_layout(rows)
        header = grid.header or self._header(rows, layout)
        if not header:
            raise InputError("it is empty, and holds no readings")
        self._read_surroundings(rows, lines, layout, len(header))
        self._body = Body(header, grid.separator, self.skipped, self.notes)
        data = rows[layout.first :]
        # In a lone column of charging times an empty line is a reading that never came.
        self._body.keep_blank_lines = (
            options.kind == "charge-time" and len(header) == 1 and 3 * data.count([]) < len(data)
        )
        self.head = self._body.even(data, lines[layout.first :])
        self.has_name = [bool(name.strip()) for name in header]
        self.names = _distinct([name.strip() or self._label(at) for at, name in enumerate(header)])

    def blocks(self, *, statistics: bool) -> Iterator[Block]:
        """Every block, once. `statistics` widens the footer from totals to minima and the like."""
        held = self.head
        for piece in self._grid.pieces:
            block = self._body.read(piece)
            if len(block) < 50 and len(held) < 50_000:  # the footer may lie across the two
                held = _joined(held, block, len(self.names))
                continue
            if len(held):
                yield held
            held = block
        cut_footer(held, self.skipped, statistics=statistics)
        if len(held):
            yield held

    def sample(self, at: int) -> list[str]:
        """Some filled cells of a column, in order, from all over the head."""
        filled = [cell for cell in self.head.column(at) if cell.strip()]
        some = filled[:: max(1, len(filled) // _SAMPLE_ROWS)]
        return [cell for cell in some if not MISSING.fullmatch(cell.strip())]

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
        return "," if commas and self._grid.separator == ";" else None

    def _open_grid(self, options: LogOptions) -> Grid:
        if self.source.workbook:
            from solderlife.readers.workbook import workbook_grid

            return workbook_grid(self.source, options.sheet, self.notes)
        chunks = read_text(self.source, options.encoding, self.notes)
        head = "".join(itertools.islice(chunks, 1))
        if head.lstrip()[:9].lower().startswith(("<?xml", "<!doctype", "<html")):
            raise InputError("this is a web page or XML, not a table; export it as CSV")
        chunks = itertools.chain([head], chunks)
        return json_grid(chunks) if is_json(head) else delimited_grid(chunks, options.decimal)

    def _header(self, rows: list[Row], layout: Layout) -> Row:
        """The names as written, with an empty one for each further column of the data."""
        data = [row for row in rows[layout.first : layout.first + 200] if any(map(is_typed, row))]
        if layout.header is None:
            return [""] * max([layout.width, *map(len, data)])
        header = list(rows[layout.header])
        if header[0].strip() in ("#", "%") and len(header) > layout.width:
            del header[0]
        header[0] = header[0].lstrip("#%/ ") or header[0]
        if layout.width == len(header) + 1 and [row[0] for row in data[:3]] == ["1", "2", "3"]:
            return ["", *header]  # R writes no name over its row numbers
        separator = self._grid.separator
        if any(is_split_at_decimal_commas(row, len(header), separator) for row in data):
            return header
        return header + [""] * (layout.width - len(header))

    def _read_surroundings(
        self, rows: list[Row], lines: Sequence[int], layout: Layout, width: int
    ) -> None:
        top = layout.first if layout.header is None else layout.header
        self.preamble = [text for row in rows[:top] if (text := " ".join(row).strip())]
        below = [row for row in rows[top + 1 : layout.first] if "".join(row).strip("-=_+ ")]
        units = [cell.strip().strip("()[]") for cell in below[0]] if below else []
        self.units = (units + [""] * width)[:width]
        if self._grid.header:
            return
        parts = ["none" if layout.header is None else f"line {lines[top]}"]
        if self.preamble:
            parts.append(f"skipped {counted(len(self.preamble), 'line')} above the table")
        if below:
            parts.append(f"{counted(len(below), 'line')} of units below it")
        if len(parts) > 1 or layout.header is None:
            self.notes.append(f"Header: {'; '.join(parts)}.")

    def _label(self, at: int) -> str:
        """A name for a column without one: from `temp=21.5` or `Temp: 21.5`, or its number."""
        for cell in self.sample(at)[:1]:
            if (number := written_number(cell)) and number.label:
                return number.label
        before = set(self.sample(at - 1)) if at else set()
        if len(before) == 1 and (label := before.pop().strip()).endswith((":", "=")):
            return label.rstrip(":= ") or f"column {at + 1}"
        return f"column {at + 1}"


def _distinct(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        name = unicodedata.normalize("NFC", " ".join(name.split()))
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return distinct


def _joined(first: Block, second: Block, width: int) -> Block:
    rows = (block.row(at)[:width] for block in (first, second) for at in range(len(block)))
    return Block([cell for row in rows for cell in row], width, [*first.lines, *second.lines])
