"""Times that are spread over several columns of whole numbers."""

import re
from collections.abc import Iterator

import numpy as np

from solderlife.inputs.logs.columns.time_fields import (
    Calendar,
    ClockNumber,
    DayOfYear,
    Fraction,
    TimeAxis,
    clock_number_field,
)
from solderlife.inputs.logs.tables.sheet import Sheet
from solderlife.inputs.names import words
from solderlife.inputs.units import SECONDS, time_unit

_PARTS = (
    "year|yr|yyyy|jahr", "month|mo|mon|monat", "day|dy|dd|tag",
    "hour|hr|hh|stunde", "minute|min|mi", "second|sec|ss|sekunde",
)  # fmt: skip
_DAY_OF_YEAR = "day|doy|jday|julian( day)?|day of year"
_CLOCK_PARTS = (f"{_PARTS[3]}|hhmm|hour minute|time", *_PARTS[4:])
_YEARS = (1970, 2069)


def calendar_axis(sheet: Sheet) -> TimeAxis | None:
    """Year, month, day and so on, known by their names or else by their numbers."""
    if any(re.fullmatch(f"{_PARTS[1]}|mm", words(name)) for name in sheet.names):
        if parts := _named(sheet, _PARTS):
            return TimeAxis((Calendar(parts),))
    elif parts := _named(sheet, (_PARTS[0], _DAY_OF_YEAR, *_CLOCK_PARTS)):
        year, day, *clock = parts
        return TimeAxis((DayOfYear([year, day]), *(clock_number_field(sheet, at) for at in clock)))
    for at, name in enumerate(sheet.names[:10]):
        named = re.search(rf"\b({_PARTS[0]})\b", words(name))
        if (named or not sheet.has_name[at]) and _within(sheet, at, *_YEARS):
            return axis_of_parts(sheet, list(range(at, min(at + 6, len(sheet.names)))))
    return None


def axis_of_parts(sheet: Sheet, columns: list[int]) -> TimeAxis | None:
    """The fewest of these columns, a year first, under which time moves on from row to row."""
    for axis in _forms(sheet, columns) if len(columns) >= 3 else ():
        steps = np.diff(axis.read(sheet.head).local[0])
        if max((steps > 0).sum(), (steps < 0).sum()) > 0.9 * len(steps):
            return axis
    return None


def fraction_field(sheet: Sheet, at: int) -> Fraction | None:
    """The part of a second in a column that is named by its unit alone: `ms`, `Microseconds`."""
    name = re.sub(r"\b(time|sub|frac\w*)\b", "", words(sheet.names[at])).split()
    unit = time_unit(name[0]) if len(name) == 1 else None
    if unit and SECONDS[unit] < 1 and _within(sheet, at, 0, round(1 / SECONDS[unit]) - 1):
        return Fraction(at, unit)
    return None


def _named(sheet: Sheet, wanted: tuple[str, ...]) -> list[int]:
    """The columns of the first three or more of these parts."""
    names = [words(name) for name in sheet.names]
    parts = []
    for spellings in wanted:
        found = [at for at, name in enumerate(names) if re.fullmatch(spellings, name)]
        if not found or not sheet.is_numeric(found[0]):
            break
        parts.append(found[0])
    return parts if len(parts) >= 3 else []


def _forms(sheet: Sheet, columns: list[int]) -> Iterator[TimeAxis]:
    def fit(*tops: int) -> bool:
        parts = zip(columns[1:], tops, strict=False)
        return len(tops) < len(columns) and all(_within(sheet, at, 0, top) for at, top in parts)

    def hhmm(place: int) -> bool:
        return bool((sheet.numbers(columns[place]) % 100 < 60).all())

    for count in range(3, 7):
        if fit(*(12, 31, 24, 59, 60)[: count - 1]):
            yield TimeAxis((Calendar(columns[:count]),))
    if fit(12, 31, 2400) and hhmm(3):
        yield TimeAxis((Calendar(columns[:3]), ClockNumber(columns[3], "hhmm")))
    if fit(366, 2400) and hhmm(2):
        minutes = (DayOfYear(columns[:2]), ClockNumber(columns[2], "hhmm"))
        yield TimeAxis(minutes)
        if len(columns) > 3 and (sheet.numbers(columns[3]) < 60).all():
            yield TimeAxis((*minutes, ClockNumber(columns[3], "seconds")))


def _within(sheet: Sheet, at: int, low: int, high: int) -> bool:
    """Whether a column holds whole numbers in this range, but for a damaged few."""
    values = sheet.numbers(at) if sheet.is_numeric(at) else np.empty(0)
    return bool(((low <= values) & (values <= high) & (values % 1 == 0)).sum() > 0.98 * len(values))
