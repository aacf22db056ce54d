"""The table in a pick-and-place file or a BOM, below whatever its tool writes first."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import MOST_PARTS, describing, field_says_unfitted

#: Each row with its line's number.
NumberedLines = list[tuple[int, list[str]]]

LARGEST_CHARS = 32 << 20
_HEAD_LINES, _LONGEST_HEADER = 100, 10_000
#: The names of each column, the best first, in lower case and without spaces, signs or units.
_COLUMNS = {
    "ref": "designator designators ref refs refdes reference references referencedesignator "
    "referencedesignators partreference parts part 位号",
    "footprint": "footprint package footprintname pcbfootprint packagecase pattern 封装",
    "value": "value val comment designation name 值 型号",
    "x": "midx centerx centrex posx x locationx positionx xpos refx",
    "y": "midy centery centrey posy y locationy positiony ypos refy",
    "rotation": "rotation rot angle orientation",
    "side": "layer side tb",
}
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')


class Row(NamedTuple):
    line: int
    cells: dict[str, str]
    fitted: bool
    description: str


class PartTable(NamedTuple):
    #: The heading of each column that was found.
    headings: dict[str, str]
    rows: list[Row]
    preamble: str


def find_table(contents: str | NumberedLines, needed: Collection[str]) -> PartTable | None:
    """The first table that has the `needed` columns."""
    if not isinstance(contents, str):
        for at, (_, header) in enumerate(contents[:_HEAD_LINES]):
            if _columns(header).keys() >= set(needed):
                above = "\n".join(" ".join(cells) for _, cells in contents[:at])
                padded = ((line, cells + [""] * len(header)) for line, cells in contents[at + 1 :])
                return _table(header, ((n, cells[: len(header)]) for n, cells in padded), above)
        return None
    lines = re.split(r"\r*\n|\r", contents[:LARGEST_CHARS], maxsplit=_HEAD_LINES)
    for at, line in enumerate(lines[:_HEAD_LINES]):
        for separator in ",;\t| " if len(line) < _LONGEST_HEADER else "":
            header = _header(line, separator)
            if not _columns(header).keys() >= set(needed):
                continue
            if len(contents) > LARGEST_CHARS:
                raise InputError(f"it is over the limit of {LARGEST_CHARS >> 20} MiB for a table")
            body = io.StringIO("\n".join(lines[at + 1 :]), newline=None)
            rows = _spaced(body, line, header) if separator == " " else _separated(body, separator)
            return _table(header, ((n + at + 1, cells) for n, cells in rows), "\n".join(lines[:at]))
    return None


def _header(line: str, separator: str) -> list[str]:
    line = line.lstrip("# ")
    if separator == " ":
        return re.sub(r"(?i)\b(mid|ref|pad|center|pos) ([xy])\b", r"\1\2", line).split()
    return next(
        csv.reader([line.replace("\0", "")], delimiter=separator, skipinitialspace=True), []
    )


def _columns(header: list[str]) -> dict[str, int]:
    names = [re.sub(r"[(\[].*|[\W_]+(mm|mil|inch|deg)$|[\W_]", "", each.lower()) for each in header]
    found = {
        column: next((names.index(name) for name in known.split() if name in names), None)
        for column, known in _COLUMNS.items()
    }
    return {column: at for column, at in found.items() if at is not None}


def _separated(body: io.StringIO, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Not strict, since Altium does not double the quote in 0.1"."""
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True)
    try:
        yield from ((reader.line_num, cells) for cells in reader)
    except csv.Error as error:
        raise InputError(f"the table is damaged: {error}") from None
    last = body.getvalue().rpartition("\n")[2]
    if last.rpartition(separator)[2].count('"') % 2 and last.count('"') % 2:
        raise InputError("its last line ends inside quotes: the file is cut off")


def _spaced(body: io.StringIO, heading: str, header: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Where a cell is empty or holds spaces, the columns' places tell the cells apart."""
    starts = [word.start() for word in re.finditer(r"[^\s#]\S*", heading)]
    for at, line in enumerate(body, 1):
        cells = [quoted or plain for quoted, plain in _WORD.findall(line[:_LONGEST_HEADER])]
        last_is_text = _columns(header[-1:]).keys() <= {"value"}
        if len(cells) != len(header) == len(starts) and len(line.rstrip()) >= starts[-2]:
            if heading.startswith("#"):  # KiCad's numbers stand to the right, and start at 4th
                texts = (line[: starts[1]], line[starts[1] : starts[2]])
                cells = [*texts, " ".join(line[starts[2] :].split()[:-4]), *cells[-4:]]
            else:
                ends = [*starts[1:], None]
                cells = [line[a:b].strip().strip('"') for a, b in zip(starts, ends, strict=True)]
        elif last_is_text and len(cells) >= len(header) - 1:
            cells = [*cells[: len(header) - 1], " ".join(cells[len(header) - 1 :])]
        yield at, cells


def _table(header: list[str], body: Iterator[tuple[int, list[str]]], preamble: str) -> PartTable:
    columns, rows = _columns(header), []
    used = set(columns.values())
    marks = [at for at, name in enumerate(header) if field_says_unfitted(name, "DNP")]
    width = max(at for at, name in enumerate(header) if name.strip()) + 1
    for count, (line, cells) in enumerate(body):
        if count > 4 * MOST_PARTS:
            raise InputError(f"it has more than the limit of {MOST_PARTS:,} parts")
        cells = [cell.strip() for cell in cells]
        if not any(cells) or cells[0].startswith("# ") or cells[0][:2] == "##" or cells == header:
            continue
        if len(cells) <= max(columns.values()) or any(
            cells[len(header) :] * _shifts(columns, width)
        ):
            cause = (
                "the file is cut off or damaged" if len(cells) < width else "a cell lacks quotes"
            )
            raise InputError(f"line {line} has {len(cells)} cells for {width} columns: {cause}")
        unfitted = any(
            field_says_unfitted(header[at], cells[at]) for at in marks if at < len(cells)
        )
        named = {column: cells[at] for column, at in columns.items()}
        words = (each for at, each in enumerate(zip(header, cells, strict=False)) if at not in used)
        rows.append(Row(line, named, not unfitted, describing(words)))
    return PartTable({column: header[at] for column, at in columns.items()}, rows, preamble)


def _shifts(columns: dict[str, int], width: int) -> bool:
    """Surplus cells do no harm where the last column is free text that is not used."""
    return any(at == width - 1 and column != "value" for column, at in columns.items())
