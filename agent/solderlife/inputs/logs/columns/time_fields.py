"""The ways in which one column gives a time: written out, as a number, or split into parts."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import DAY_S, Floats
from solderlife.inputs.dates.patterns import Pattern
from solderlife.inputs.dates.stamps import Stamps, pattern_of, read_stamps
from solderlife.inputs.logs.numbers import NumberFormat, written_number
from solderlife.inputs.logs.options import LogOptions
from solderlife.inputs.logs.tables.grid import RowBlock
from solderlife.inputs.logs.tables.sheet import Sheet
from solderlife.inputs.names import quoted, words
from solderlife.inputs.units import SECONDS, time_unit

_EXCEL_1970_DAYS = 25_569
_MATLAB_1970_DAYS = 719_529
_LABVIEW_1970_S = 2_082_844_800  # LabVIEW counts from 1904
_EPOCH_S = (3e8, 3e9)  # 1979 to 2065
_LABVIEW_S = (3e9, 5e9)  # 1999 to 2062
_EXCEL_DAYS = (25_569, 66_000)  # 1970 to 2080
_RECENT_S = (1e9, 2.2e9)  # 2001 to 2039
_UNSURE_STEP = 200  # smaller steps are seldom milliseconds, since temperatures are logged slowly
_USUAL_STEPS_S = [s for s in range(30, 86_400, 30) if not 86_400 % s]
_USUAL_STEPS_S += range(86_400, 32 * 86_400, 86_400)
_LAST_S = 7e9  # 2191
_COMPACT = re.compile(
    r"(19[7-9]|20[0-6])\d(0[1-9]|1[0-2])([0-2]\d|3[01])([0-2]\d([0-5]\d([0-5]\d(\d{3})?)?)?)?"
)


class Field:
    """Part or all of a row's time. A clock without a date starts again every `period_s`."""

    description = ""
    dated = True
    period_s = 0.0
    pattern: Pattern | None = None

    def __init__(self, columns: list[int]) -> None:
        self.columns = columns

    def read(self, block: RowBlock) -> Stamps:
        raise NotImplementedError

    def _numbers(self, block: RowBlock) -> list[Floats]:
        return [NumberFormat().read(block.column(at))[0] for at in self.columns]


def _midnight_s(dates: Iterable[tuple[float, float, float]]) -> Floats:
    cells = [f"{y + 2000 if y < 100 else y:.0f}-{m:.0f}-{d:.0f}" for y, m, d in dates]
    return np.asarray(read_stamps(cells).local[0])


def _without_zone(local: Floats) -> Stamps:
    return Stamps(local[None], np.full(len(local), np.nan))


@dataclass(frozen=True)
class TimeAxis:
    """One field, or several whose seconds add up: a date, a time of day, a part of a second."""

    fields: tuple[Field, ...]

    @property
    def columns(self) -> list[int]:
        return [at for field in self.fields for at in field.columns]

    @property
    def dated(self) -> bool:
        return any(field.dated for field in self.fields)

    def read(self, block: RowBlock) -> Stamps:
        local, offset_s = self.fields[0].read(block)
        for field in self.fields[1:]:
            more = field.read(block)
            local, offset_s = local + more.local, np.fmax(offset_s, more.offset_s)
        return Stamps(local, offset_s)


class WrittenTime(Field):
    """A time in figures and words; its AM or PM, or its zone, may be in the next column."""

    def __init__(
        self, columns: list[int], pattern: Pattern, name: str, *, has_zone_flag: bool
    ) -> None:
        self.columns, self.pattern, self.dated = columns, pattern, bool(pattern.date)
        self._trust_zone_names = not has_zone_flag
        two_parts = not self.dated and not pattern.second
        self._minutes_first = two_parts and bool(re.search(r"(?<!:)mm:ss|min:sec", name, re.I))
        if not self.dated:
            minutes = self._minutes_first or not pattern.hour
            self.period_s = 3600.0 if minutes else DAY_S
            self.description = "minutes and seconds" if minutes else "hours and minutes"

    def read(self, block: RowBlock) -> Stamps:
        cells = block.column(self.columns[0])
        for at in self.columns[1:]:
            cells = list(map(" ".join, zip(cells, block.column(at), strict=True)))
        local, offset_s = read_stamps(cells, trust_zone_names=self._trust_zone_names)
        return Stamps(local / 60 if self._minutes_first else local, offset_s)


class Calendar(Field):
    """Year, month, day and so on in columns of their own."""

    def read(self, block: RowBlock) -> Stamps:
        years, months, days, *clock = self._numbers(block)
        local = _midnight_s(zip(years.tolist(), months.tolist(), days.tolist(), strict=True))
        for part, seconds in zip(clock, (3600, 60, 1), strict=False):
            local = local + part * seconds
        return _without_zone(local)


class DayOfYear(Field):
    """The year, and the day within it from 1."""

    description = "year and day of the year"

    def read(self, block: RowBlock) -> Stamps:
        years, days = self._numbers(block)
        days[~((days >= 1) & (days < 367))] = np.nan
        return _without_zone(
            _midnight_s((year, 1, 1) for year in years.tolist()) + (days - 1) * DAY_S
        )


class _Compact(Field):
    """20240301, and the same with hours, minutes and seconds run on."""

    description = "year, month and day run together"

    def read(self, block: RowBlock) -> Stamps:
        cells = [cell.strip() for cell in block.column(self.columns[0])]
        return read_stamps([cell + "00" if len(cell) == 10 else cell for cell in cells])


class _Count(Field):
    """A number of some unit since an origin."""

    def __init__(self, at: int, numbers: NumberFormat, unit: str, typical: float) -> None:
        self.columns, self._format, self._unit = [at], numbers, unit
        self._origin_s = 0.0
        if unit == "excel":
            matlab = typical > _MATLAB_1970_DAYS
            self._origin_s = -(_MATLAB_1970_DAYS if matlab else _EXCEL_1970_DAYS) * DAY_S
            self.description = f"{'MATLAB' if matlab else 'spreadsheet'} serial days"
            return
        typical_s = typical * SECONDS[unit]
        self.dated = _EPOCH_S[0] <= typical_s < _LABVIEW_S[1] and SECONDS[unit] <= 1
        self.description = f"Unix time in {unit}" if self.dated else f"elapsed time in {unit}"
        if self.dated and typical_s >= _LABVIEW_S[0]:
            self._origin_s, self.description = -_LABVIEW_1970_S, f"LabVIEW time in {unit}"

    def read(self, block: RowBlock) -> Stamps:
        cells = block.column(self.columns[0])
        counts = self._format.read(cells)[0]
        counts[~(np.abs(counts) < 1e20)] = np.nan
        if self._unit == "excel":
            seconds = _tidy_seconds(counts * DAY_S) + self._origin_s
        elif (scale := SECONDS[self._unit]) < 1:
            seconds = counts / round(1 / scale) + self._origin_s
        else:
            seconds = counts * scale + self._origin_s
        seconds[~(np.abs(seconds) < _LAST_S)] = np.nan
        is_utc = self.dated and self._unit != "excel"
        return Stamps(seconds[None], np.full(len(cells), 0.0 if is_utc else np.nan))


def _tidy_seconds(seconds: Floats) -> Floats:
    """Round to whole seconds if all are close, since days with few decimals just miss them."""
    whole = seconds.round()
    near = ~(np.abs(seconds - whole) > 0.05)
    return whole if near.all() else seconds.round(3)


class ClockNumber(Field):
    """A time of day as a fraction of the day, as hours, as hhmm or as hhmmss."""

    dated = False

    def __init__(self, at: int, form: str) -> None:
        self.columns, self.description = [at], form

    def read(self, block: RowBlock) -> Stamps:
        (number,) = self._numbers(block)
        number[~(np.abs(number) <= 240_000)] = np.nan
        if self.description in ("hhmm", "hhmmss"):
            number = number * (100 if self.description == "hhmm" else 1)
            seconds = number // 10_000 * 3600 + number // 100 % 100 * 60 + number % 100
        else:
            scale = {"fraction of a day": DAY_S, "hours": 3600, "minutes": 60, "seconds": 1}
            seconds = _tidy_seconds(number * scale[self.description])
        return _without_zone(seconds)


class Fraction(Field):
    """The milliseconds, or less, that go with a time in whole seconds."""

    dated = False

    def __init__(self, at: int, unit: str) -> None:
        self.columns, self._per_second = [at], round(1 / SECONDS[unit])

    def read(self, block: RowBlock) -> Stamps:
        seconds = self._numbers(block)[0] / self._per_second
        seconds[~((seconds >= 0) & (seconds < 1))] = 0
        return _without_zone(seconds)


def clock_number_field(sheet: Sheet, at: int) -> Field:
    values = sheet.numbers(at)
    whole, top = not (values % 1).any(), values.max(initial=0)
    unit = time_unit(sheet.about(at))
    sexagesimal = whole and (values % 100 < 60).all()
    if unit in ("s", "min"):
        return ClockNumber(at, "seconds" if unit == "s" else "minutes")
    if top <= 1 and not whole:
        return ClockNumber(at, "fraction of a day")
    if top <= 24 and (unit == "h" or "h" in words(sheet.names[at])):
        return ClockNumber(at, "hours")
    if sexagesimal and 100 <= top <= 240_000:
        return ClockNumber(at, "hhmm" if top <= 2400 else "hhmmss")
    raise InputError(
        f"column {quoted(sheet.names[at])} may be the time of day, but its unit is unclear; "
        "put it in the name, as in `time (h)`, or write the times as 08:30"
    )


def _is_compact(cells: list[str]) -> bool:
    return 10 * sum(bool(_COMPACT.fullmatch(cell.strip())) for cell in cells) > 9 * len(cells)


def _epoch_unit(typical: float) -> str | None:
    units = ("s", "ms", "us", "ns")
    return next((u for u in units if _EPOCH_S[0] <= typical * SECONDS[u] < _LABVIEW_S[1]), None)


def _is_serial(values: Floats) -> bool:
    within = (values >= _EXCEL_DAYS[0]) & (values < _EXCEL_DAYS[1])
    return bool(values.size and within.mean() > 0.9)


def looks_absolute(sheet: Sheet, at: int, *, named: bool) -> bool:
    """Whether numbers are dates. Serial days could be any number, unless named or fractional."""
    cells, values = sheet.sample(at), sheet.numbers(at)
    if not values.size:
        return False
    unit = time_unit(sheet.about(at))
    serial = unit in (None, "d") and _is_serial(values) and (named or bool((values % 1).any()))
    return bool(_epoch_unit(float(np.median(values))) or serial or _is_compact(cells))


def number_field(sheet: Sheet, at: int, options: LogOptions) -> Field:
    cells, name = sheet.sample(at), sheet.about(at)
    if not options.time_unit and _is_compact(cells) and pattern_of(cells[0].strip()[:8]):
        return _Compact([at])
    numbers = sheet.number_format(at)
    values = numbers.read(sheet.head.column(at))[0]
    values = values[np.isfinite(values)]
    typical = float(np.median(values)) if values.size else 0.0
    suffix = next((number.unit for number in map(written_number, cells) if number), "")
    stated = time_unit(suffix) or time_unit(name)
    if stated and typical * SECONDS[stated] >= _LABVIEW_S[1]:
        stated = None  # a name such as `Time (US)`, or milliseconds under `time_s`
    if stated in (None, "d") and not options.time_unit and _is_serial(values):
        stated = _serial_or_seconds(name, values) or stated
    if not stated and "dat" in words(name) and 0 < typical - _MATLAB_1970_DAYS < 40_000:
        stated = "excel"
    unit = options.time_unit or stated or _epoch_unit(typical)
    field = _Count(at, numbers, unit or "s", typical)
    if not (options.time_unit or stated) and unit in (None, "s") and options.kind == "temperature":
        _refuse_unsure_seconds(name, values, dated=bool(unit))
    if not unit:
        field.description += " (no unit is stated; --time-unit changes it)"
    return field


def _refuse_unsure_seconds(name: str, values: Floats, *, dated: bool) -> None:
    """Whole numbers that step by 1,000 or so may be milliseconds or microseconds since start-up."""
    steps = np.abs(np.diff(values))
    step = float(np.median(steps[steps > 0])) if steps.any() and not (values % 1).any() else 0.0
    # Loggers are set to a whole share of a day or to days, and people type whole minutes.
    usual = np.isclose(step, _USUAL_STEPS_S, rtol=0.01).any() and step % 500 > 0
    typed = not (steps % 60).any() and ((steps % 500).any() or not (steps % 1800).any())
    recent = dated and step < 7 * DAY_S and _RECENT_S[0] < np.median(values) < _RECENT_S[1]
    if step >= _UNSURE_STEP and not (usual or typed or recent):
        raise InputError(
            f"column {quoted(name)} steps by {step:,.0f} and states no unit: that may be seconds, "
            "milliseconds or microseconds. Give --time-unit s, ms or us"
        )


def _serial_or_seconds(name: str, values: Floats) -> str | None:
    """45,000 is a day in 2023, and also the seconds at half past noon."""
    steps = np.abs(np.diff(values))
    step = float(np.median(steps[steps > 0])) if steps.any() else 0.0
    if re.search(r"dat|excel|serial|ole", words(name)):
        return "excel"
    if step > 1 or "elapsed" in words(name):
        return None
    in_seconds = any(abs(step / each - 1) < 0.02 for each in (1, 0.5, 0.25, 0.2, 0.1, 0.05, 0.01))
    if in_seconds and not ("stamp" in words(name) and step in (1, 0.5, 0.25)):
        raise InputError(
            f"column {quoted(name)} starts at {values[0]:g} and steps by {step:g}: that may be "
            "spreadsheet days or seconds. Give --time-unit excel or --time-unit s"
        )
    return "excel"
