"""Which of a file's first rows are the title, the header, the units and the data."""

import re
from collections import Counter
from dataclasses import dataclass

from solderlife.inputs.logs.tables.grid import (
    EMPTY,
    NUMBER,
    STAMP,
    Row,
    Signature,
    is_comment,
    is_name,
    kind_of,
    signature,
)
from solderlife.inputs.logs.tables.row_kinds import RowKind, find_row_kind, setting_rows
from solderlife.inputs.names import TIME, words
from solderlife.inputs.units import is_unit, names_temperature

HEAD_ROWS = 2000  # the data must begin within this many rows
# What rows of units hold besides units; TS, RN, Smp and Avg are Campbell's.
_REMARK = re.compile(
    r"[(\[].*[)\]]|[-=_+ ]+|ts|rn|smp|avg|min|max|tot|std|wvc|units?|utc|[ymdhs:/. -]{5,}", re.I
)


@dataclass(frozen=True)
class RowLayout:
    """Indices of rows. Those between `header` and `first` hold units and the like."""

    header: int | None
    first: int
    width: int
    #: Rows of settings between `first` and the first whole row of data.
    settings: frozenset[int] = frozenset()
    row_kind: RowKind | None = None


def find_layout(rows: list[Row]) -> RowLayout:
    rows = rows[:HEAD_ROWS]
    signatures = [signature(row) for row in rows]
    usual = _usual_signature(signatures)
    if not usual:
        return _text_layout(rows)
    anchor = signatures.index(usual)
    widths = Counter(len(row) for row, own in zip(rows, signatures, strict=True) if own == usual)
    width = widths.most_common(1)[0][0]
    key = next((field for field in usual if field[1] == STAMP), usual[0])
    scores = {
        at: score
        for at in range(anchor)
        if key not in signatures[at] and (score := _header_score(rows[at], usual, key[0], width))
    }
    kind = find_row_kind(rows, usual, has_header=bool(scores))
    header = _stamped_header(rows[:anchor], usual, kind)
    # A title above a stamped header is no header, unless it names the time column.
    if scores and (header is None or any(_names_time(rows[at]) for at in scores)):
        header = _best_header(rows, signatures, scores, anchor, key)
    first = _first_data_row(rows, signatures, anchor, key) if header is None else header + 1
    while scores and first < anchor and _is_annotation(rows[first], usual):
        first += 1
    stamped = {at for at in setting_rows(rows, usual) if key[1] == STAMP and key in signatures[at]}
    settings = frozenset(
        at for at in range(first, anchor) if at in stamped or (kind and kind.excludes(rows[at]))
    )
    return RowLayout(header, first, width, settings, kind)


def _best_header(
    rows: list[Row],
    signatures: list[Signature],
    scores: dict[int, float],
    anchor: int,
    key: tuple[int, str],
) -> int:
    timed = {at for at in scores if _names_time(rows[at])}
    last_timed = max(timed, default=0)
    values = {cell for row in rows[anchor : anchor + 200] if signature(row) for cell in row}
    # A table of settings has a header too. It ends at a title, or a row of numbers without a time.
    lowest = max((at for at in scores if unit_share(rows[at]) < 0.5), default=0)
    ends = (at for at in range(lowest) if key not in signatures[at] and at not in timed)
    boundary = max((at for at in ends if signatures[at] or _is_title(rows[at])), default=-1)
    merits = {
        at: score
        - 2
        * unit_share(rows[at])
        * any(above > boundary and above in scores for above in (at - 1, at - 2))
        - 0.3 * (at in timed and at < last_timed)  # a title may speak of time and temperature too
        - 0.2 * any(is_name(cell) and cell in values for cell in rows[at])
        - 1.0 * (at <= boundary and not _names_time(rows[at][key[0] : key[0] + 1]))
        for at, score in scores.items()
    }
    # Of equals the lowest row is the header; but if it is repeated, the data began at the first.
    return rows.index(rows[max(reversed(merits), key=merits.__getitem__)])


def _is_title(row: Row) -> bool:
    return sum(map(bool, row)) == 1 and is_name(row[0])


def _stamped_header(above: list[Row], usual: Signature, kind: RowKind | None) -> int | None:
    """Find a row of names that has a time like the data, as `sar` and some loggers write it."""
    places = [at for at, own in usual if own == NUMBER and not (kind and at == kind.column)]
    for at, row in reversed(list(enumerate(above))):
        names = [row[place] for place in places if place < len(row) and is_name(row[place])]
        if len(names) == len(places) > 0 and (kind or any(map(names_temperature, names))):
            return at if kind or STAMP in dict(signature(row)).values() else None
    return None


def _usual_signature(signatures: list[Signature]) -> Signature:
    """The data rows' signature. A time with a number outweighs many lines of `setting,value`."""

    def weight(own: Signature) -> int:
        kinds = {kind for _, kind in own}
        return counts[own] * (20 if len(kinds) == 2 else min(len(own), 3))

    counts = Counter(signatures)
    return max((each for each in reversed(counts) if each), key=weight, default=())


def unit_share(row: Row) -> float:
    filled = [cell.strip() for cell in row if cell.strip()]
    return sum(bool(is_unit(cell) or _REMARK.fullmatch(cell)) for cell in filled) / (
        len(filled) or 1
    )


def _names_time(row: Row) -> bool:
    names = (cell for cell in row[:200] if is_name(cell) and not unit_share([cell]))
    return any(TIME.search(words(name)) for name in names)


def _header_score(row: Row, usual: Signature, key: int, width: int) -> float:
    """How much a row looks like the names of the data's columns; 0 if it cannot be."""
    over_data = [row[at] for at, _ in usual if at < len(row)]
    if not any(map(is_name, over_data)) or (len(row) == 1 and width > 1):
        return 0
    named = sum(kind_of(cell) != EMPTY for cell in over_data)
    unnamed_key = key < len(row) and kind_of(row[key]) == EMPTY
    if 2 * (named + unnamed_key) <= len(over_data):
        return 0
    names = [cell for cell in row[:200] if is_name(cell)]
    filled = sum(kind_of(cell) != EMPTY for cell in row[:200])
    score = 4 + 2 * min(filled + unnamed_key, width) / min(width, 200)
    score -= 2 * (filled - len(names)) / filled
    score -= 0.2 * any(re.fullmatch(r"([<>~≈≥≤]|[a-z.]+ )[\d., ]+", cell) for cell in over_data)
    score += 0.5 * _names_time(row)
    score += 0.25 * any(names_temperature(name) and not is_unit(name) for name in names)
    # `Interval:,10 s` is a setting, and a title is a sentence.
    score -= row[0].rstrip().endswith(":") + 0.5 * (is_comment(row) and len(row[0]) > 1)
    return max(score, 0.01)


def _is_annotation(row: Row, usual: Signature) -> bool:
    if not any(map(str.strip, row)):
        return True
    if signature(row):
        return False
    names = sum(is_name(row[at]) for at, _ in usual if at < len(row))
    return unit_share(row) >= 0.5 or (len(usual) > 1 and 2 * names > len(usual))


def _first_data_row(
    rows: list[Row], signatures: list[Signature], anchor: int, key: tuple[int, str]
) -> int:
    """Without a header, the data begin at the first row that has their time or first number."""
    first = next(at for at in range(anchor + 1) if key in signatures[at])
    while first and any(rows[first - 1]) and not any(map(is_name, rows[first - 1])):
        first -= 1
    return first


def _text_layout(rows: list[Row]) -> RowLayout:
    """Without numbers to go by, the header is the first row that is as full as most."""
    filled = [0 if is_comment(row) else sum(map(bool, row)) for row in rows]
    counts = Counter(count for count in filled if count)
    if not counts:
        return RowLayout(None, len(rows), 0)
    usual = max(counts, key=lambda count: (counts[count], count))
    header = next(at for at, count in enumerate(filled) if count >= usual)
    return RowLayout(header, header + 1, len(rows[header]))
