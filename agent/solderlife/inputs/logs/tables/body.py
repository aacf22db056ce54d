"""The rows under the header, made even: blank, short, long and repeated header rows."""

import re
from collections.abc import Sequence

from solderlife.core.errors import InputError
from solderlife.inputs.logs.numbers import marks_no_number
from solderlife.inputs.logs.tables.delimited import SPACES
from solderlife.inputs.logs.tables.grid import (
    BLOCK_CELLS,
    Row,
    RowBlock,
    RowPiece,
    is_comment,
    is_typed,
)
from solderlife.inputs.logs.tables.layout import RowLayout
from solderlife.inputs.names import counted, quoted

_WHOLE = re.compile(r" *-?\d+")
_POINTED = re.compile(r" *-?\d*\.\d+ *")
_TOTALS = r"(grand )?totals?|sum|summe|average|avg|mean|mittelwert"
_STATISTICS = r"|min(imum)?|max(imum)?|count|median|st(d|dev|andard deviation)"
_MAX_FOOTER_ROWS = 30


class Skipped:
    """Rows that were left out, by reason, with the first of each as an example."""

    def __init__(self) -> None:
        self.counts: dict[str, int] = {}
        self._examples: dict[str, str] = {}

    def add(self, reason: str, line: int, text: str, count: int = 1) -> None:
        self.counts[reason] = self.counts.get(reason, 0) + count
        if reason not in self._examples:
            self._examples[reason] = f"line {line}: {quoted(text.strip())}"

    def example(self, reason: str) -> str:
        return self._examples[reason]

    def notes(self) -> list[str]:
        return [
            f"Skipped {counted(count, 'row')}: {reason.replace('_', ' ')} "
            f"({'first at ' if count > 1 else ''}{self._examples[reason]})."
            for reason, count in self.counts.items()
        ]


class Body:
    """Turns pieces into blocks as wide as the header."""

    def __init__(
        self, header: Row, layout: RowLayout, separator: str, skipped: Skipped, notes: list[str]
    ) -> None:
        self._usual_width = min(layout.width, len(header))
        self._row_kind = layout.row_kind
        self._whole_rows = 0
        self.ends_cut_short = False
        self._header = [name.strip() for name in header]
        self._names = {name for name in self._header if name and not is_typed(name)}
        self._width = len(header)
        self._separator, self._skipped, self._notes = separator, skipped, notes
        self._order: list[int | None] | None = None
        self._blank_lines: list[int] = []
        self._joined_commas = False
        self.keep_blank_lines = False
        # A repeated header would show by its names; short ones also occur within data.
        self._suspects = ["#", "```", *sorted(self._names, key=len, reverse=True)[:2]]

    def read(self, piece: RowPiece) -> RowBlock:
        plain = self._order is None and not self._blank_lines
        block = piece.block(self._width, self._suspects) if plain else None
        kind = self._row_kind
        if not block or (
            kind and set(map(str.strip, set(block.column(kind.column)))) != {kind.code}
        ):
            return self.even(*piece.rows())
        self._whole_rows, self.ends_cut_short = self._whole_rows + len(block), False
        return block

    def even(self, rows: list[Row], lines: Sequence[int]) -> RowBlock:
        cells: list[str] = []
        kept: list[int] = []
        for row, line in zip(rows, lines, strict=True):
            if not "".join(row).strip():
                if self.keep_blank_lines:
                    self._blank_lines.append(line)
                continue
            if not self._is_data(row, line):
                continue
            if self._order:
                row = [row[at] if at is not None and at < len(row) else "" for at in self._order]
            if self._blank_lines:
                cells += [""] * (self._width * len(self._blank_lines))
                kept += self._blank_lines
                self._blank_lines = []
            cells += row if len(row) == self._width else self._fitted(row, line)
            kept.append(line)
            short = len(row) < self._usual_width
            # A last row that breaks off may do so within a number, as 2 of 25.5.
            self.ends_cut_short = short and self._may_break_off(row)
            self._whole_rows = 0 if short else self._whole_rows + 1
            if len(cells) > 100 * BLOCK_CELLS:
                raise InputError(f"line {line}: the rows are far shorter than the header")
        return RowBlock(cells, self._width, kept)

    def _may_break_off(self, row: Row) -> bool:
        after_whole_rows = self._whole_rows >= 3 and bool(self._separator)
        return after_whole_rows and len(row) > 1 and is_typed(row[0]) and is_typed(row[-1])

    def _is_data(self, row: Row, line: int) -> bool:
        if row[0][:1] in "#/`" and is_comment(row):
            self._skipped.add("comment", line, " ".join(row))
            return False
        if self._row_kind and self._row_kind.excludes(row):
            names = ["" if is_typed(cell) else cell.strip() for cell in row]
            if not self._names.isdisjoint(names) and not all(self._header):
                self._follow(names, line)
            self._skipped.add("another_kind_of_row", line, " ".join(row))
            return False
        if self._names.isdisjoint(row) or any(map(is_typed, row)):
            return True
        names = [cell.strip() for cell in row]
        if [name for name in names if name] == [name for name in self._header if name]:
            self._order = None
        elif self._separator and self._is_new_header(names):
            self._follow(names, line)
        else:
            return True
        self._skipped.add("repeated_header", line, " ".join(row))
        return False

    def _follow(self, names: Row, line: int) -> None:
        """Take the columns from here on by name; those that share one keep their order."""
        places: dict[str, list[int | None]] = {}
        for at, name in reversed(list(enumerate(names))):
            places.setdefault(name, []).append(at)
        order = [(places.get(name) or [None]).pop() for name in self._header]
        self._order = None if order == list(range(self._width)) else order
        if self._order and len(self._notes) < 100:
            self._notes.append(
                f"Columns: they change at line {line}, and are matched by their names."
            )

    def _is_new_header(self, names: Row) -> bool:
        shared = len(self._names.intersection(names))
        return shared > 1 or (names[0] == self._header[0] and len(names) > 1 and all(names))

    def _fitted(self, row: Row, line: int) -> Row:
        width = self._width
        if self._separator == SPACES and len(row) < self._usual_width:
            row = row[:1]  # between spaces, nothing shows which cell is the missing one
        if not is_split_at_decimal_commas(row, width, self._separator):
            return row[:width] + [""] * (width - len(row))
        several = width > 2 and _WHOLE.fullmatch(row[width - 2])
        if several or any(row[width + 1 :]) or not _WHOLE.fullmatch(row[width - 1]):
            raise InputError(
                f"line {line} has more cells than the header, as if commas were both separator "
                f"and decimal mark: {quoted(','.join(row))}. Save it with semicolons or points"
            )
        if not self._joined_commas:
            self._joined_commas = True
            self._notes.append(
                f"Numbers: the last comma of a long row is a decimal comma (line {line})."
            )
        return [*row[: width - 1], f"{row[width - 1]},{row[width]}"]


def is_split_at_decimal_commas(row: Row, width: int, separator: str) -> bool:
    """Whether a row overruns the header with bare digits, and has no decimal point anywhere."""
    overruns = separator == "," and len(row) > width and row[width].rstrip().isdigit()
    return overruns and not any(map(_POINTED.fullmatch, row))


def cut_footer(block: RowBlock, skipped: Skipped, *, statistics: bool) -> None:
    """Take totals and closing remarks off the end of a file's last block."""
    summary = re.compile(f"({_TOTALS}{_STATISTICS if statistics else ''}) ?[:=]?", re.I)
    if not any(map(is_typed, block.cells[:1000])):
        return
    end = len(block)
    while end > max(1, len(block) - _MAX_FOOTER_ROWS):
        filled = [cell.strip() for cell in block.row(end - 1) if cell.strip()]
        remark = not any(is_typed(cell) or marks_no_number(cell) for cell in filled)
        if not statistics:  # in a table, a lone name may be a specimen without results
            apart = block.lines[end - 1] > block.lines[end - 2] + 1
            remark = remark and len(filled) == 1 and (apart or len(filled[0].split()) > 2)
        if not filled or not (remark or _is_summary(block, end - 1, summary)):
            break
        end -= 1
    for at in range(end, len(block)):
        skipped.add("footer", block.lines[at], " ".join(block.row(at)))
    block.lines = block.lines[:end]


def _is_summary(block: RowBlock, row: int, summary: re.Pattern[str]) -> bool:
    """Whether a row opens with a word such as Total, which its column holds nowhere else."""
    at, label = next((at, cell) for at, cell in enumerate(block.row(row)) if cell.strip())
    return bool(summary.fullmatch(label.strip())) and block.column(at).count(label) == 1
