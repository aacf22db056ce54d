"""The names and units of the columns, lined up with the data below them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from solderlife.inputs.dates.stamps import pattern_of
from solderlife.inputs.logs.tables.body import is_split_at_decimal_commas
from solderlife.inputs.logs.tables.grid import STAMP, Row, is_typed, kind_of, signature
from solderlife.inputs.logs.tables.layout import RowLayout, unit_share
from solderlife.inputs.names import TIME, counted, words


@dataclass(frozen=True)
class Header:
    """A name and a unit for each column, empty where there is none, and the lines above them."""

    names: Row
    units: Row
    preamble: list[str]
    note: str = ""


def read_header(rows: list[Row], lines: Sequence[int], layout: RowLayout, separator: str) -> Header:
    below_header = enumerate(rows[layout.first : layout.first + 200], layout.first)
    data = [row for at, row in below_header if at not in layout.settings and signature(row)]
    data = [row for row in data if not (layout.row_kind and layout.row_kind.excludes(row))]
    top = layout.first if layout.header is None else layout.header
    above = [*rows[:top], *(rows[at] for at in sorted(layout.settings))]
    preamble = [text for row in above if (text := " ".join(row).strip())]
    said = [f"skipped {counted(len(preamble), 'line')} above the table"] if preamble else []
    if layout.header is None:
        blanks = [""] * max([layout.width, *map(len, data)])
        return Header(blanks, blanks, preamble, f"Header: {'; '.join(['none', *said])}.")

    names = _uncommented(rows[top], layout.width)
    if (layout.row_kind or layout.header == layout.first - 1) and STAMP in map(kind_of, names):
        names = ["" if is_typed(name) else name for name in names]
    units: Row = []
    if below := [row for row in rows[top + 1 : layout.first] if "".join(row).strip("-=_+ ")]:
        units = _uncommented(below[0], layout.width)
        said.append(f"{counted(len(below), 'line')} of units below it")
    elif top and len(rows[top - 1]) == len(names) > 1 and _qualifies(rows[top - 1], names):
        units = rows[top - 1]
    units = [cell.strip().strip("()[]") for cell in (units + [""] * len(names))[: len(names)]]

    full = [row for row in data if len(row) == layout.width]
    gap = _unnamed_column(names, full, separator) if layout.width > len(names) else None
    if gap is not None:
        names.insert(gap, "")
        units.insert(gap, "")
        said.append(f"column {gap + 1} has no name")
    if not any(is_split_at_decimal_commas(row, len(names), separator) for row in data):
        if any("".join(row[len(names) :]).strip() for row in full):
            said.append(
                "the rows have more cells than the header, so its names are given to the "
                "first columns"
            )
        blanks = [""] * (layout.width - len(names))
        names, units = names + blanks, units + blanks
    note = f"Header: {'; '.join([f'line {lines[top]}', *said])}." if said else ""
    return Header(names, units, preamble, note)


def _qualifies(above: Row, names: Row) -> bool:
    """Whether the row above the names holds their units, or tells apart those that are alike."""
    pairs = [pair for pair in zip(names, above, strict=True) if pair[0].strip()]
    return unit_share(above) == 1 or len(dict(pairs)) < len(set(pairs)) == len(pairs)


def _uncommented(row: Row, width: int) -> Row:
    """`# time` is the column `time`, but HOBO's `#` is the column of row numbers."""
    row = row[1:] if row[0].strip() in ("#", "%") and len(row) > width else row
    return [re.sub(r"^(#+|//|% )\s*", "", row[0]) or row[0], *row[1:]]


def _unnamed_column(names: Row, data: list[Row], separator: str) -> int | None:
    """Where a header that is too short lacks a name, if that is not at its end."""
    if not data or not any(row[len(names)].strip() for row in data):
        return None
    stamps = [at for at, cell in enumerate(data[0]) if kind_of(cell) == STAMP]
    timed = [at for at, name in enumerate(names) if TIME.search(words(name))]
    if [row[0] for row in data[:3]] == ["1", "2", "3"] and not (timed == [0] and not stamps):
        return 0 if not stamps or not timed or stamps[0] > timed[0] else None  # R's row names
    if not stamps or not timed:
        return None
    after = stamps[0] + 1
    if stamps[0] > timed[0]:
        return 0
    if after in stamps and after not in timed:
        return after  # one name over a date and a time of day
    # Python's logging module puts a comma before the milliseconds.
    pattern = pattern_of(data[0][stamps[0]])
    open_ended = separator == "," and pattern and pattern.second and not pattern.fraction
    milliseconds = after + 1 < len(data[0]) and all(re.fullmatch(r"\d{3}", r[after]) for r in data)
    return after if open_ended and milliseconds else None
