"""Reads a table of cycles, as people type it in CSV or a workbook."""

import math
import re
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from solderlife.core.errors import InputError
from solderlife.inputs.logs import LogOptions
from solderlife.inputs.logs.columns.cycle_columns import CycleColumns, Role, cycle_columns
from solderlife.inputs.logs.numbers import decimal_mark, learn_format, marks_no_number
from solderlife.inputs.logs.tables.grid import CellGrid, Row, is_comment, is_name
from solderlife.inputs.logs.tables.sheet import open_grid
from solderlife.inputs.logs.tables.source import ByteSource
from solderlife.inputs.names import listed, matching, quoted, tidy_name, words
from solderlife.inputs.units import cell_unit, name_unit, to_celsius
from solderlife.life.plan.use import MOST_LINES, CycleLine, Use

#: Two ways to state one cycle may differ by this much, as rounded figures do.
_ROUNDING_K = 1.01
_MINUTES = {
    "s sec secs second seconds sekunden": 1 / 60,
    "min mins minute minutes minuten": 1.0,
    "h hr hrs hour hours std stunden": 60.0,
    "d day days tage": 1440.0,
}
_PER_YEAR = {
    "year years yr y a annum annual annually yearly jahr": 1.0,
    "month monthly monat": 12.0,
    "week weekly woche": 365.25 / 7,
    "day d daily tag": 365.25,
    "hour h hourly": 24 * 365.25,
}
_RATE = re.compile(r"\b(k|c|f|deg ?[cf]?) per (\w+)")
_CELL = re.compile(r"([-+−–]? ?[\d.,' \u00a0\u202f]*\d(?:[eE][-+]?\d+)?) ?(\D*)")
_TOTAL = re.compile(r"(totals?|sum|summe|gesamt)\b")
_WHOLE_LIFE = re.compile(r"\b(total|life\w*|gesamt\w*|lebens\w*|overall)\b")


def read_cycle_table(path: Path, options: LogOptions) -> Use | None:
    """None if the file is no such table."""
    notes: list[str] = []
    with ExitStack() as stack:
        grid = open_grid(ByteSource(path, stack), options, notes, stack)
        rows: list[Row] = [grid.header] if grid.header else []
        lines, columns = [0] * len(rows), None
        for piece in grid.pieces:
            more, numbers = piece.rows()
            rows, lines = rows + more, [*lines, *numbers]
            if not (columns := columns or cycle_columns(rows)):
                return None
            if (
                sum(any(map(str.strip, row)) for row in rows) > 2 * MOST_LINES
                or len(rows) > 1 << 21
            ):
                raise InputError(f"it has more than the limit of {MOST_LINES} lines of cycles")
    if not columns:
        return None
    body = [(n, row) for n, row in zip(lines, rows, strict=True)][columns.first :]
    body = [(n, row) for n, row in body if any(map(str.strip, row)) and not is_comment(row)]
    table = _Table(columns, [row for _, row in body], _mark(grid, options, rows), options, notes)
    found = []
    for number, row in body:
        try:
            found += table.lines(row, f"line {number}")
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    return Use.of_lines(path.stem, "table", found, notes)


def extremes_c(
    low_c: float | None, high_c: float | None, swing_k: float | None, mean_c: float | None
) -> tuple[float, float]:
    """Any two of the four give a cycle. Any more must agree with them."""
    # Each is a multiple of the low plus a multiple of the high.
    forms = (1.0, 0.0, low_c), (0.0, 1.0, high_c), (-1.0, 1.0, swing_k), (0.5, 0.5, mean_c)
    given = [(a, b, value) for a, b, value in forms if value is not None]
    if len(given) < 2:
        raise InputError("a cycle needs its low and its high, or its swing and its mean")
    (a, b, first), (c, d, second), *others = given
    low, high = (
        (first * d - b * second) / (a * d - b * c),
        (a * second - first * c) / (a * d - b * c),
    )
    if any(abs(a * low + b * high - value) > _ROUNDING_K for a, b, value in others):
        raise InputError(f"the swing or the mean does not fit a cycle from {low:g} to {high:g} °C")
    return low, high


def _mark(grid: CellGrid, options: LogOptions, rows: list[Row]) -> str | None:
    """The decimal mark, if anything shows it."""
    if options.decimal:
        return "," if options.decimal == "comma" else "."
    usual = {"": ".", ",": ".", ";": ","}.get(grid.separator)
    return decimal_mark(cell for row in rows for cell in row) or usual


class _Table:
    def __init__(
        self,
        columns: CycleColumns,
        body: Sequence[Row],
        mark: str | None,
        options: LogOptions,
        notes: list[str],
    ) -> None:
        self._names, self._mark, self._notes, self._unit = columns.names, mark, notes, options.unit
        self._at: dict[Role, int] = {}
        for at, role in columns.roles.items():
            if self._at.setdefault(role, at) != at and role != "cold dwell":
                self._at[role] = self._choose(role, self._at[role], at)
        others = [at for at in range(len(self._names)) if at not in self._at.values()]
        worded = [at for at in others if any(at < len(row) and is_name(row[at]) for row in body)]
        self._label = worded[0] if worded else None
        names = [name if at in others else "" for at, name in enumerate(self._names)]
        #: By the name that a board's [[heat]] has for it: a column, and whether it is in degrees.
        self._signals = {
            name: (found[0], is_celsius)
            for name, is_celsius in options.signals
            if (found := matching(names, name))
        }
        signals = [at for at, _ in self._signals.values()]
        if unused := [names[at] for at in others if names[at] and at not in (*worded, *signals)]:
            notes.append(f"Not used: {listed(unused)}.")
        used = (f"{role} {quoted(self._names[at])}" for role, at in self._at.items())
        notes.append(f"Columns: {', '.join(each for each in used if 'cold dwell' not in each)}.")
        if "cold dwell" in self._at:
            notes.append(f"Cold dwell: {self._name('cold dwell')} is not used; see Rest.")
        if "amplitude" in self._at:
            notes.append("Amplitude: read as half of the swing.")
        self._per_year = self._counts_per_year(self._names[self._at["count"]])

    def lines(self, row: Row, unnamed: str) -> list[CycleLine]:
        """No line for a total or a remark."""
        if any(cell.strip() for cell in row[len(self._names) :]):
            raise InputError(
                f"it has {len(row)} cells for {len(self._names)} columns; put a number with a "
                "comma in quotes"
            )
        row = [cell.strip() for cell in row] + [""] * len(self._names)
        filled = [role for role, at in self._at.items() if re.search(r"\d", row[at])]
        is_remark = sum(map(bool, row)) == 1 and is_name(max(row))
        if not filled or is_remark or any(_TOTAL.match(cell.lower()) for cell in row[:2]):
            self._notes.append(f"Skipped: {unnamed}, {quoted(' '.join(row).strip())}.")
            return []
        low, high, mean = (self._celsius(row, role) for role in ("low", "high", "mean"))
        swing, amplitude = (self._kelvins(row, role) for role in ("swing", "amplitude"))
        swing = 2 * amplitude if swing is None and amplitude is not None else swing
        low, high = extremes_c(low, high, swing, mean)
        count, period = self._cell(row, "count")
        if count is None:
            raise InputError(f"it has no number of cycles in {self._name('count')}")
        per_year = count * (self._counts_per_year(period) if period else self._per_year)
        name = tidy_name(row[self._label]) if self._label is not None else ""
        ramp, dwell = (self._minutes(row, role, high - low) for role in ("ramp", "dwell"))
        values = {key: self._signal(row, *column) for key, column in self._signals.items()}
        signals = {key: value for key, value in values.items() if value is not None}
        return [CycleLine(name or unnamed, low, high, per_year, ramp, dwell, signals).checked()]

    def _signal(self, row: Row, at: int, is_celsius: bool) -> float | None:
        return self._celsius(row, at) if is_celsius else self._cell(row, at)[0]

    def _choose(self, role: Role, one: int, other: int) -> int:
        """Of two counts, the one that names its period. Any other pair is refused."""
        rates = [_factor(self._names[at], _PER_YEAR) for at in (one, other)]
        for_life = [bool(_WHOLE_LIFE.search(words(self._names[at]))) for at in (one, other)]
        if role == "count" and any(rates):
            ranks = [(whole, rate or math.inf) for whole, rate in zip(for_life, rates, strict=True)]
            return (one, other)[ranks.index(min(ranks))]
        both = listed(self._names[at] for at in (one, other))
        raise InputError(f"two columns may be the {role}: {both}. Keep one of them")

    def _counts_per_year(self, name: str) -> float:
        said = words(name)
        if span := re.search(r"(\d+(?:[.,]\d+)?) ?(years?|yrs?|y|a|jahren?)\b", name.lower()):
            if (years := float(span[1].replace(",", "."))) > 0:
                return 1 / years
        elif factor := _factor(name, _PER_YEAR):
            return factor
        if _WHOLE_LIFE.search(said) or re.search(r"\b(per|pro)\b|/", name.lower()):
            raise InputError(
                f"{quoted(name)} does not say how many cycles come in a year. Name the column "
                "like 'cycles per year', or like 'cycles in 15 years'"
            )
        note = f"Count: {quoted(name)} is read as the cycles of one year."
        self._notes += [] if note in self._notes else [note]
        return 1.0

    def _place(self, role: Role | int) -> int | None:
        return role if isinstance(role, int) else self._at.get(role)

    def _header(self, role: Role | int) -> str:
        return self._names[self._place(role) or 0]

    def _name(self, role: Role | int) -> str:
        return quoted(self._header(role))

    def _cell(self, row: Row, role: Role | int) -> tuple[float | None, str]:
        """The number, and the unit beside it."""
        if (at := self._place(role)) is None or marks_no_number(cell := row[at]):
            return None, ""
        if not (found := _CELL.fullmatch(cell)):
            raise InputError(f"{quoted(cell)} in {self._name(role)} is not a number")
        return self._number(self._header(role), found[1]), found[2].strip()

    def _number(self, name: str, cell: str) -> float:
        value = float(learn_format(name, [cell], self._mark).read([cell])[0][0])
        if not math.isfinite(value):
            raise InputError(f"{quoted(cell)} in {quoted(name)} is not a number")
        return value

    def _temperature(self, row: Row, role: Role | int) -> tuple[float | None, str | None]:
        value, beside = self._cell(row, role)
        if beside not in ("", "°") and not cell_unit(beside):
            raise InputError(f"{quoted(beside)} in {self._name(role)} is no unit of temperature")
        if value is None:
            return None, None
        name = self._header(role)
        lettered = re.search(r"\b([cfk])$", words(name))
        unit = cell_unit(beside) or name_unit(name) or (lettered and lettered[1].upper())
        return value, unit or self._unit

    def _celsius(self, row: Row, role: Role | int) -> float | None:
        value, unit = self._temperature(row, role)
        return None if value is None else float(to_celsius(value, unit or "C"))

    def _kelvins(self, row: Row, role: Role) -> float | None:
        """A swing without a unit has that of the other temperatures."""
        value, unit = self._temperature(row, role)
        others = (self._temperature(row, each)[1] for each in ("mean", "low", "high"))
        unit = unit or next(filter(None, others), None)
        return value and value / (1.8 if unit == "F" else 1.0)

    def _minutes(self, row: Row, role: Role, swing_k: float) -> float | None:
        value, beside = self._cell(row, role)
        if value is None:
            return None
        name = self._header(role)
        said = words((beside or name).replace("/", " per "))
        rate = _RATE.search(said)
        if role == "ramp" and (rate or (not beside and re.search(r"\b(rate|gradient)\b", said))):
            per_min = _factor(rate[2], _MINUTES) if rate else None
            if not (rate and per_min and value > 0):
                raise InputError(
                    f"the rate in {quoted(name)} must be above 0, in a unit like K/min"
                )
            return swing_k * (1.8 if rate[1].endswith("f") else 1.0) / value * per_min
        if beside and not _factor(beside, _MINUTES):
            raise InputError(f"{quoted(beside)} in {quoted(name)} is no unit of time")
        if factor := _factor(beside or name, _MINUTES):
            return value * factor
        note = f"Unit: {quoted(name)} states none; read as minutes."
        self._notes += [] if note in self._notes else [note]
        return value


def _factor(text: str, units: dict[str, float]) -> float | None:
    """Of the last word that is one of these units."""
    found = (
        f for word in reversed(words(text).split()) for u, f in units.items() if word in u.split()
    )
    return next(found, None)
