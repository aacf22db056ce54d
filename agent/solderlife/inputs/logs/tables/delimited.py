"""Text with separated cells: which separator, and lines to rows."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

from solderlife.core.errors import InputError
from solderlife.inputs.logs.tables.grid import (
    MAX_COLUMNS,
    CellGrid,
    Row,
    RowBlock,
    RowPiece,
    is_typed,
)
from solderlife.inputs.units import is_unit, names_temperature

SPACES = " "
_NONE = "\x1f"  # the separator of a file with one column
_SEPARATORS = ("\t", ";", ",", "|", SPACES)
_MAX_CELL_LINES = 20  # a quote left open for longer is taken for a row cut short
_MAX_LINE_CHARS = 1 << 20
_CLOCK = r"\d+:\d\d?[\d:.,]*(?: ?[AaPp][Mm]\b)?(?: ?(?:Z|UTC|GMT|[A-Z]{1,3}[SDE]T)\b)?"
_MONTH = r"[A-Z][a-z]{2,8}"
_OFFSET = r"(?: ?[-+](?:0\d|1[0-4]):?(?:00|30|45)(?![\d.,]))?"
_WRAPPED = re.compile(r'^"(?!-?\d{1,6},\d+[^\d\n]*"$)(?=.*[,;])((?:[^"\n]|"")*+)"$', re.M)
# Between spaces, a stamp is still one cell: `2024-03-01 9:00 PM`, `Fri Mar  1 21:00:00 CET 2024`.
_SPACED_CELL = re.compile(
    rf'"([^"]*)"|((?:[A-Z][a-z]{{2}},? +)?(?:(?:{_MONTH} +\d\d?|\d\d? {_MONTH}) '
    rf"{_CLOCK}(?: \d{{4}}\b)?"
    rf"|(?:\[?\d+[-/.]\w+[-/.]\d+|\d\d? {_MONTH} \d{{4}}|{_MONTH} +\d\d?,? \d{{4}})"
    rf",? +{_CLOCK}{_OFFSET}\]?)[:,]?(?!\S)|{_CLOCK}(?!\S)|\S+)"
)


def delimited_grid(chunks: Iterator[str], decimal: str | None) -> CellGrid:
    head = next(chunks, "")
    first_line = 1
    if hint := re.match(r'"?sep=(.)"?[,;]*\n', head):
        separator, head, first_line = hint[1], head[hint.end() :], 2
    else:
        separator = _find_separator(head, decimal)
    # A spreadsheet that took each line for one cell saves it again in quotes.
    if separator in (_NONE, ",") and 2 * len(_WRAPPED.findall(head[:20_000])) > head[:20_000].count(
        "\n"
    ):
        head, chunks = _unwrapped(head), map(_unwrapped, chunks)
        separator = _find_separator(head, decimal)
    return CellGrid(_pieces(itertools.chain([head], chunks), separator, first_line), separator)


def _unwrapped(text: str) -> str:
    return _WRAPPED.sub(lambda match: match[1].replace('""', '"'), text)


def _find_separator(head: str, decimal: str | None) -> str:
    """The separator that leaves the largest share of the text as numbers and times."""
    every = [line for line in head.split("\n") if line.strip() and len(line) < _MAX_LINE_CHARS]
    every = [line for line in every if not line.startswith("#")] or every
    lines = every[:: max(1, len(every) // 60)]
    if _is_one_column_with_commas(every[:200], decimal):
        return _NONE
    scores = {_NONE: 0.0}
    for separator in _SEPARATORS:
        rows = [_split_line(line, separator)[:200] for line in lines]
        split = [row for row in rows if len(row) > 1]
        typed = sum(len(cell.strip()) + 1 for row in split for cell in row if is_typed(cell))
        if not split or (not typed and 2 * len(split) <= len(rows)):
            continue
        typed_share = typed / sum(len(cell.strip()) + 1 for row in rows for cell in row)
        even_share = Counter(map(len, split)).most_common(1)[0][1] / len(rows)
        scores[separator] = (typed_share + even_share / 10) * (0.8 if separator == SPACES else 1)
    best = max(scores, key=scores.__getitem__)
    # In a single column of numbers, a space or a comma in the title is not a separator.
    alone = sum(is_typed(line) and best not in line.strip() for line in lines)
    return _NONE if 2 * alone >= len(lines) else best


def _is_one_column_with_commas(lines: list[str], decimal: str | None) -> bool:
    titles = [line for line in lines if not re.fullmatch(r" *-?\d+(,\d+)? *", line)]
    named = bool(titles) and "," not in titles[-1] and names_temperature(titles[-1])
    return 2 * len(titles) < len(lines) and (named or decimal == "comma")


def _split_line(line: str, separator: str) -> Row:
    if separator == SPACES:
        if ":" in line or '"' in line:
            return [inner or plain for inner, plain in _SPACED_CELL.findall(line)]
        return line.split()
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except (csv.Error, ValueError):
        return line.split(separator)


def _pieces(chunks: Iterator[str], separator: str, line: int) -> Iterator[RowPiece]:
    carried = ""
    for chunk in chunks:
        text = carried + chunk
        cut = _open_quote(text)
        text, carried = text[:cut], text[cut:]
        if text:
            piece = _TextPiece(text, separator, line)
            line += piece.count
            yield piece
    if carried:
        yield _TextPiece(carried, separator, line)


def _open_quote(text: str) -> int:
    """Where the row begins whose quoted cell may go on in the next chunk; else the text's end."""
    if '"' in text and text.count('"') % 2:
        end = len(text) - 1
        for _ in range(_MAX_CELL_LINES):
            start = text.rfind("\n", 0, end) + 1
            if not start:
                break
            if text.count('"', start, end) % 2:
                return start
            end = start - 1
    return len(text)


def _without_quotes(text: str, separator: str) -> str:
    """The text with its quotes taken out, or nothing if any of them is needed."""
    parts = text.split('"')
    inner = "".join(parts[1::2])
    needed = separator in inner or "\n" in inner or "" in parts[2:-1:2]
    return "" if needed else "".join(parts)


class _TextPiece(RowPiece):
    def __init__(self, text: str, separator: str, first_line: int) -> None:
        self._text, self._separator = text, separator
        self.count = text.count("\n")
        self._lines = range(first_line, first_line + self.count)

    def block(self, width: int, suspects: Sequence[str]) -> RowBlock | None:
        text, separator = self._text, self._separator
        if any(suspect in text for suspect in suspects):
            return None
        if separator == SPACES:
            if '"' in text or ":" in text:
                return self._block_by_rows(width)
            cells, end = text.replace("\n", " \0 ").split(), "\0"
        else:
            if '"' in text and not (text := _without_quotes(text, separator)):
                return self._block_by_rows(width)
            cells, end = text.replace("\n", f"{separator}\n{separator}").split(separator), "\n"
            blank = separator * (width - 1) + "\n"
            if "" in cells[: -1 : width + 1] and (text.startswith(blank) or "\n" + blank in text):
                return None
        # Each line end became a cell of its own, and so shows whether every row is whole.
        ends = cells[width :: width + 1]
        whole = len(ends) == self.count == ends.count(end)
        return RowBlock(cells, width + 1, self._lines) if whole else None

    def _block_by_rows(self, width: int) -> RowBlock | None:
        rows, lines = self.rows()
        even = set(map(len, rows)) == {width} and all(map(any, rows))
        return RowBlock(list(itertools.chain(*rows)), width, lines) if even else None

    def rows(self) -> tuple[list[Row], Sequence[int]]:
        return self._split

    @cached_property
    def _split(self) -> tuple[list[Row], Sequence[int]]:
        lines = self._text.split("\n")[:-1]
        for number, line in zip(self._lines[:1], lines, strict=False):
            if len(line) > _MAX_LINE_CHARS:
                raise InputError(f"line {number} is longer than the limit of 1 MiB")
        if self._separator == SPACES:
            return _spaced_rows(lines), self._lines
        if '"' not in self._text:
            return [line.split(self._separator) if line else [] for line in lines], self._lines
        rows = self._strict(lines)
        return (rows, self._lines) if len(rows) == len(lines) else self._multiline_rows(lines)

    def _strict(self, lines: list[str]) -> list[Row]:
        try:
            separator = self._separator
            return list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
        except (csv.Error, ValueError):
            return []

    def _multiline_rows(self, lines: list[str]) -> tuple[list[Row], list[int]]:
        """Join the lines of a quoted cell, without letting a stray quote swallow good rows."""
        rows, numbers = [], []
        at = 0
        while at < len(lines):
            row, count = _split_line(lines[at], self._separator), 1
            if lines[at].count('"') % 2:
                row, count = self._joined(lines[at : at + _MAX_CELL_LINES]) or (row[:-1], 1)
                row = row or [lines[at]]
            rows.append(row)
            numbers.append(self._lines[at])
            at += count
        return rows, numbers

    def _joined(self, lines: list[str]) -> tuple[Row, int] | None:
        if alone := self._strict(lines[:1]):
            return alone[0], 1  # the quote is an inch mark within a cell
        for count, line in enumerate(lines[1:], 2):
            if line.count('"') % 2:
                rows = self._strict(["\n".join(lines[:count])])
                return (rows[0], count) if len(rows) == 1 else None
        return None


def _spaced_rows(lines: list[str]) -> list[Row]:
    """Rows split at spaces. A line of names is split in the way that fits the rows below it."""
    rows = [_split_line(line, SPACES)[: MAX_COLUMNS + 1] for line in lines]
    width = Counter(len(row) for row in rows if row and is_typed(row[-1])).most_common(1)
    for at, row in enumerate(rows):
        if width and len(row) > width[0][0] and not is_typed(row[0]):
            fitting = (each for each in _name_splits(lines[at]) if len(each) == width[0][0])
            whole = row if any(map(is_typed, row)) else [lines[at].strip()]
            rows[at] = next(fitting, whole)
    return rows


def _name_splits(line: str) -> Iterator[Row]:
    line = line.strip().lstrip("#%! ")
    yield re.split(r"\s{2,}|\t", line)
    names: Row = []
    for word in _split_line(line, SPACES):
        joins = names and (word[:1] in "([" or names[-1].count("(") > names[-1].count(")"))
        if joins or (names and word[:1] == "°" and is_unit(word)):
            names[-1] += " " + word
        else:
            names.append(word)
    yield names
    yield re.split(r"\s+(?!\W?(?:s|ms|min|h|[CFK]|MPa)\b)", line)
    for at in range(len(names) - 1):
        if re.match(r"dat", names[at], re.I):
            yield [*names[:at], " ".join(names[at : at + 2]), *names[at + 2 :]]
