"""The table in a pick-and-place file or a BOM, below whatever its tool writes first."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import islice
from typing import NamedTuple

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import (
    MOST_PARTS,
    check_count,
    describing,
    field_says_unfitted,
    says_unfitted,
)

#: Each row with its line's number.
NumberedLines = list[tuple[int, list[str]]]

LARGEST_CHARS = 32 << 20
_HEAD_LINES, _LONGEST_HEADER = 100, 10_000
#: The names of each column, the best first, in lower case and without spaces, signs or units.
_COLUMNS = {
    "ref": "designator designators ref refs refdes reference references referencedesignator "
    "referencedesignators partreference partid refdesignator parts part 位号",
    "footprint": "footprint package footprintname pcbfootprint packagecase pattern partdecal decal "
    "comppackage symname symbolname 封装",
    "value": "value val compvalue comment designation name 值 型号",
    "x": "midx centerx centrex posx x locationx positionx xpos symx symbolx refx",
    "y": "midy centery centrey posy y locationy positiony ypos symy symboly refy",
    "rotation": "rotation rot angle orientation orient symrotate",
    "side": "layer side tb",
    "mirror": "mirror symmirror mirrored",
    "smd": "smd",
    "words": "description partdescription mpn manufacturerpartnumber",
}
_TOTAL = re.compile(r"(?i)(sub|grand)?[ -]?(totals?|sum(me)?|gesamt)(?![a-z\d_])|[合总]计")
_RANGE = re.compile(r"([A-Z_]+)(\d{1,6})(?:-|–|~|\.\.)\1?(\d{1,6})")
#: A mark for some of a row's parts, as in "NF(R2)" or "DNP: R2, R5".
_MARK_OF_SOME = re.compile(r"([A-Z][A-Z /.]{1,20}?) ?[(:] ?([A-Z]+\d[^():]*)\)?")
#: Sizes of chips, after a spreadsheet has taken them for numbers.
_LOST_ZERO = {"201", "402", "603", "805"}
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')


class Row(NamedTuple):
    line: int
    cells: dict[str, str]
    fitted: bool
    description: str
    #: The references that it marks one by one as not fitted.
    unfitted: frozenset[str]

    def fits(self, ref: str) -> bool:
        return self.fitted and ref.upper() not in self.unfitted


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
    lines = _head(contents[:LARGEST_CHARS])
    if (found := _headings(lines, needed)) is None:
        return None
    if len(contents) > LARGEST_CHARS:
        raise InputError(f"it is over the limit of {LARGEST_CHARS >> 20} MiB for a table")
    at, separator, header = found
    check_count(contents.count("\n") // 2, MOST_PARTS, "parts")
    body = io.StringIO("\n".join(lines[at + 1 :]), newline=None)
    rows = _spaced(body, lines[at], header) if separator == " " else _separated(body, separator)
    return _table(header, ((n + at + 1, cells) for n, cells in rows), "\n".join(lines[:at]))


def has_headings(text: str, needed: Collection[str]) -> bool:
    return _headings(_head(text), needed) is not None


def refs_in(cell: str) -> Iterator[str]:
    """In upper case. R1-R3 is three."""
    for word in re.findall(r"[^\s,;，]+", re.sub(r" ?([-–~]) ?", r"\1", cell.upper())):
        if (span := _RANGE.fullmatch(word)) and int(span[2]) < int(span[3]):
            yield from (f"{span[1]}{each}" for each in range(int(span[2]), int(span[3]) + 1))
        else:
            yield word


def _head(text: str) -> list[str]:
    """The first lines, and then all the rest as one."""
    return re.split(r"\r*\n|\r", text, maxsplit=_HEAD_LINES)


def _headings(lines: list[str], needed: Collection[str]) -> tuple[int, str, list[str]] | None:
    """Their line's place, their separator, and the headings."""
    for at, line in enumerate(lines[:_HEAD_LINES]):
        for separator in ",;\t|! " if len(line) < _LONGEST_HEADER else "":
            if _columns(header := _header(line, separator)).keys() >= set(needed):
                return at, separator, header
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
    last_is_text = _columns(header[-1:]).keys() <= {"value", "words"}
    for at, line in enumerate(body, 1):
        cells = [quoted or plain for quoted, plain in _WORD.findall(line[:_LONGEST_HEADER])]
        if _is_no_part([line.strip()], 0):
            continue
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
    columns, rows = _columns(header), list[Row]()
    marks = [at for at, name in enumerate(header) if field_says_unfitted(name, "DNP")]
    remarks = [at for at, name in enumerate(header) if re.match("(?i)note|remark|备注", name)]
    used = {at for column, at in columns.items() if column != "words"}
    words = [at for at, name in enumerate(header) if at not in used and describing([(name, "??")])]
    width = max(at for at, name in enumerate(header) if name.strip()) + 1
    for count, (line, cells) in enumerate(body):
        check_count(max(count // 2, len(rows)), MOST_PARTS, "parts")
        cells = [cell.strip() for cell in cells]
        if cells == header or _is_no_part(cells, columns["ref"]):
            continue
        if len(cells) <= max(used) or any(cells[len(header) :] * _shifts(columns, width)):
            cause = (
                "the file is cut off or damaged" if len(cells) < width else "a cell lacks quotes"
            )
            raise InputError(f"line {line} has {len(cells)} cells for {width} columns: {cause}")
        cells += [""] * (len(header) - len(cells))
        named = {column: cells[at] for column, at in columns.items()}
        if named.get("footprint") in _LOST_ZERO:
            named["footprint"] = "0" + named["footprint"]
        some = {at: _marked_refs(cells[at], named["ref"]) for at in (*marks, *remarks)}
        unfitted = any(field_says_unfitted(header[at], cells[at]) for at in marks if not some[at])
        unfitted |= any(_is_only_a_mark(cells[at]) for at in remarks if not some[at])
        description = describing((header[at], cells[at]) for at in words)
        rows.append(Row(line, named, not unfitted, description, frozenset().union(*some.values())))
    return PartTable({column: header[at] for column, at in columns.items()}, rows, preamble)


def _is_no_part(cells: list[str], ref_at: int) -> bool:
    """An empty row, a comment, a rule or a total."""
    first = next(filter(None, cells), "")
    if cells[:1] and cells[0].startswith(("# ", "##")):
        return True
    if not first.strip("-= ") and not "".join(cells).strip("-= "):
        return True
    ref = cells[ref_at] if ref_at < len(cells) else ""
    has_ref = re.match(r"[A-Za-z_]+\d", ref)
    return bool(not has_ref and (_TOTAL.match(first) or _TOTAL.match(ref)))


def _marked_refs(cell: str, listed: str) -> frozenset[str]:
    """Those of the row's own references that the cell names after a mark."""
    found = _MARK_OF_SOME.fullmatch(cell[:1000].upper())
    if not found or not says_unfitted(found[1]):
        return frozenset()
    named = frozenset(islice(refs_in(found[2]), 1000))
    return named.intersection(islice(refs_in(listed), 1000))


def _is_only_a_mark(remark: str) -> bool:
    """A longer remark, such as "DNP for the 12 V version", may not hold for this board."""
    return (
        len(remark.split()) <= 3
        and not re.search(r"(?i)\d|\b(if|for|on|in)\b", remark)
        and says_unfitted(remark)
    )


def _shifts(columns: dict[str, int], width: int) -> bool:
    """Surplus cells do no harm where the last column is free text that is not used."""
    return any(
        at == width - 1 and column not in ("value", "words") for column, at in columns.items()
    )
