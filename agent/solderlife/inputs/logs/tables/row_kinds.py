"""Rows that have a time and numbers like the data, but hold settings or another table."""

import re
from collections import Counter
from dataclasses import dataclass

from solderlife.inputs.logs.tables.grid import NUMBER, Row, Signature, is_name, kind_of, signature

# A Campbell array opens with its number and the year; arrays of one width look alike.
_ARRAY = re.compile(r"\d{1,3},(19|20)\d\d")
_SETTING_USES = 3


@dataclass(frozen=True)
class RowKind:
    """A column whose `code` marks the rows of data, as `80` in `80,09:00:02,62.0`."""

    column: int
    code: str
    #: A row of this shape is data whatever its code, which may be a status or a reading.
    shape: Signature | None

    def excludes(self, row: Row) -> bool:
        other = len(row) > self.column and row[self.column].strip() != self.code
        return other and signature(row) != self.shape


def find_row_kind(rows: list[Row], usual: Signature, *, has_header: bool) -> RowKind | None:
    data = [row for row in rows if signature(row) == usual]
    if not has_header and all(_ARRAY.fullmatch(",".join(row[:2])) for row in data):
        return RowKind(0, Counter(row[0] for row in data).most_common(1)[0][0], None)
    for column in range(min(2, usual[-1][0])):
        if len(codes := {row[column].strip() for row in data}) != 1 or len(data) < 3:
            continue
        kind = RowKind(column, codes.pop(), usual)
        numbered = not has_header and not column and kind.code.isdigit() and len(usual) > 2
        rest = tuple(field for field in usual if field[0] != column)
        if numbered or any(kind.excludes(rows[at]) for at in setting_rows(rows, rest)):
            return kind
    return None


def setting_rows(rows: list[Row], usual: Signature) -> list[int]:
    """The rows that have a word, and a few numbers, where the data have numbers.

    A word that keeps coming back, such as BURNOUT, is a probe's fault and names no setting.
    """
    places = [at for at, kind in usual[:200] if kind == NUMBER and at]
    cells = [[row[at] for at in places if at < len(row)] for row in rows]
    uses = Counter(cell for own in cells for cell in set(own))
    return [
        at
        for at, own in enumerate(cells)
        if any(uses[cell] <= _SETTING_USES and _is_word(cell) for cell in own)
        and 0 < 2 * list(map(kind_of, own)).count(NUMBER) <= len(places)
    ]


def _is_word(cell: str) -> bool:
    """Whether a cell is a word. `about 40` is not one: it is a damaged reading."""
    return is_name(cell) and not re.search(r"\W\d", cell.strip())
