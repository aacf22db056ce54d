"""Reads written dates and times: a whole column at once, or the single one of a message."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solderlife.core.series import DAY_S, Floats
from solderlife.inputs.dates.patterns import TO_SHAPE, ZONE_HOURS, Pattern, Span, study

Ints = NDArray[np.int64]

ORDERS = ("dmy", "mdy", "ymd")
_FIRST_YEAR, _YEARS = 1900, 300
_MONTH_STARTS = (
    (np.datetime64("1900-01") + np.arange(12 * _YEARS + 1)).astype("M8[D]").astype(np.int64)
)
_PIVOT = 69  # POSIX strptime: 69 is 1969, and 68 is 2068
_ISO = re.compile(r"[0-9]{4}[-/]?[0-9]{2}[-/]?[0-9]{2}[Tt ][0-9]{2}")


class Stamps(NamedTuple):
    """Seconds since 1970 on the writer's clock, and that clock's lead over UTC.

    `local` has one row, or one for each of ORDERS where a date leaves its order open; it is NaN
    where a cell is no time. `offset_s` is NaN where a cell states no zone.
    """

    local: Floats
    offset_s: Floats


def pattern_of(cell: str) -> Pattern | None:
    return study(unicodedata.normalize("NFKC", cell).translate(TO_SHAPE))


def usual_pattern(cells: list[str]) -> Pattern | None:
    """The commonest pattern of a column, if most of its filled cells have one."""
    filled = [cell for cell in cells if cell.strip()]
    found = Counter(pattern for pattern in map(pattern_of, filled) if pattern)
    return found.most_common(1)[0][0] if 2 * found.total() > len(filled) else None


def read_stamps(cells: list[str], *, trust_zone_names: bool = True) -> Stamps:
    joined = "\0".join(cells) + "\0"
    if not joined.isascii():
        joined = unicodedata.normalize("NFKC", joined).replace("−", "-")
    # One byte a character, so that positions in the text are positions in the array.
    characters = np.frombuffer(joined.encode("ascii", "replace"), np.uint8)
    local = np.full((1, len(cells)), np.nan)
    offset_s = np.full(len(cells), np.nan)
    for pattern, rows, starts in _groups(joined, characters, len(cells)):
        fields = _Fields(characters, starts)
        if pattern.open_order and len(local) == 1:
            local = local.repeat(len(ORDERS), axis=0)
        local[:, rows] = _date_s(pattern, fields) + _clock_s(pattern, fields)
        if pattern.offset:
            sign, hours, minutes = pattern.offset
            offset_s[rows] = sign * (3600 * fields[hours] + 60 * fields[minutes])
        elif pattern.zone and (trust_zone_names or not ZONE_HOURS[pattern.zone]):
            offset_s[rows] = 3600 * ZONE_HOURS[pattern.zone]
    return Stamps(local, offset_s)


def read_moments(text: str, *, trust_zone_names: bool = True) -> dict[str, datetime]:
    """One date with its time of day, under each of ORDERS that fits it; empty if it is none."""
    if _ISO.match(text):
        with suppress(ValueError):  # this short cut is a hundred times as fast
            iso = text.upper().replace("/", "-").replace(" UTC", "Z")
            return {"ymd": datetime.fromisoformat(iso)}
    if not ((pattern := pattern_of(text)) and pattern.date and pattern.hour):
        return {}
    local, (offset_s,) = read_stamps([text], trust_zone_names=trust_zone_names)
    zone = None if np.isnan(offset_s) else timezone(timedelta(seconds=offset_s))
    readings = zip(ORDERS[-len(local) :], local[:, 0], strict=True)
    return {order: wall_time(s).replace(tzinfo=zone) for order, s in readings if np.isfinite(s)}


def wall_time(local_s: float) -> datetime:
    return datetime(1970, 1, 1) + timedelta(seconds=float(local_s))


def _groups(
    joined: str, characters: NDArray[np.uint8], count: int
) -> Iterator[tuple[Pattern, Ints | slice, Ints]]:
    """Each pattern, its rows, and where those rows start in the text."""
    shapes = joined.translate(TO_SHAPE)
    width = shapes.index("\0") + 1
    if len(shapes) == width * count and shapes == shapes[:width] * count:
        if pattern := study(shapes[: width - 1]):
            yield pattern, slice(None), np.arange(0, len(shapes), width)
        return
    starts = np.concatenate(([0], np.flatnonzero(characters == 0)[:-1] + 1))
    for shape, rows in group_rows(shapes.split("\0")[:count]):
        if pattern := study(shape):
            yield pattern, rows, starts[rows]


def group_rows(labels: list[str]) -> Iterator[tuple[str, Ints]]:
    """Each distinct label, in order of appearance, with the rows that have it."""
    codes = {label: code for code, label in enumerate(dict.fromkeys(labels))}
    coded = np.fromiter(map(codes.__getitem__, labels), np.int64, len(labels))
    yield from zip(codes, (rows for _, rows in group_numbers(coded)), strict=True)


def group_numbers(numbers: Ints) -> list[tuple[int, Ints]]:
    """Each distinct number, in order of appearance, with the rows that have it."""
    if len(numbers) and (numbers == numbers[0]).all():
        return [(int(numbers[0]), np.arange(len(numbers)))]
    order = np.argsort(numbers, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1) if len(order) else []
    return [(int(numbers[rows[0]]), rows) for rows in sorted(groups, key=lambda rows: rows[0])]


class _Fields:
    """The whole numbers at the same place in many cells; a field that is absent is 0."""

    def __init__(self, characters: NDArray[np.uint8], starts: Ints) -> None:
        self._characters, self._starts = characters, starts

    def __getitem__(self, span: Span | int | None) -> Ints:
        if not isinstance(span, tuple):
            return np.full(len(self._starts), span or 0)
        number = np.zeros(len(self._starts), np.int64)
        for at in range(span[0], min(span[1], span[0] + 9)):
            number *= 10
            number += self._characters[at:].take(self._starts) - ord("0")
        return number


def _digits(span: Span | int | None) -> int:
    return span[1] - span[0] if isinstance(span, tuple) else 0


def _date_s(pattern: Pattern, fields: _Fields) -> Floats:
    if not pattern.date:
        return fields[pattern.days].astype(np.float64) * DAY_S
    numbers = [fields[span] for span in pattern.date]
    readings = []
    for order in ORDERS if pattern.open_order else ("ymd",):
        year, month, day = (numbers[order.index(letter)] for letter in "ymd")
        year_digits = _digits(pattern.date[order.index("y")])
        if year_digits == 2:
            year = year + np.where(year < _PIVOT, 2000, 1900)
        readings.append(_midnight_s(year, month, day))
    return np.array(readings)


def _midnight_s(year: Ints, month: Ints, day: Ints) -> Floats:
    at = (year - _FIRST_YEAR) * 12 + month - 1
    real = (month >= 1) & (month <= 12) & (at >= 0) & (at < 12 * _YEARS) & (day >= 1)
    at[~real] = 0
    days = _MONTH_STARTS[at] + day - 1
    return np.where(real & (days < _MONTH_STARTS[at + 1]), days * DAY_S, np.nan)


def _clock_s(pattern: Pattern, fields: _Fields) -> Floats:
    hour, minute, second = fields[pattern.hour], fields[pattern.minute], fields[pattern.second]
    real = (minute < 60) & (second <= 60)
    if pattern.date:
        real &= hour <= 24
    if pattern.afternoon is not None:
        hour = np.where(hour <= 12, hour % 12 + 12 * pattern.afternoon, hour)
    seconds = np.where(real, 3600.0 * hour + 60 * minute + second, np.nan)
    if pattern.fraction:
        seconds += fields[pattern.fraction] / 10.0 ** min(_digits(pattern.fraction), 9)
    return seconds
