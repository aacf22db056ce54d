"""Numbers, times and names as people read them."""

import math
from datetime import UTC, datetime, timedelta

from solderlife.core.series import DAY_S, YEAR_S
from solderlife.life.forecast import span_words
from solderlife.life.forecast.remaining import Percentiles
from solderlife.life.summary import Summary, TemperatureSummary

NBSP = "\u00a0"
#: Five times the longest life that was measured. A figure beyond it would claim too much.
MOST_CYCLES = 50_000
#: A spreadsheet would run a cell that begins with one of these.
FORMULA_MARKS = ("=", "+", "-", "@")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def visible(text: str) -> str:
    """A user's text with control and direction characters spelt out, so that they do nothing."""
    if text.isprintable():
        return text
    return "".join(
        c if c.isprintable() or c == NBSP else c.encode("unicode_escape").decode() for c in text
    )


def text_cell(text: str) -> str:
    """A user's text for a CSV file."""
    cell = visible(text)
    return "'" + cell if cell.lstrip(" ").startswith(FORMULA_MARKS) else cell


def number(value: float, digits: int = 2) -> str:
    """That many significant digits, but never fewer than the whole part has."""
    if value == 0 or not 1e-4 <= abs(value) < 1e9:
        return f"{value + 0.0:.{digits}g}".replace("-", "−", value < 0)
    power = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
    return f"{value:,.{max(digits - 1 - power, 0)}f}".replace("-", "−")


def percent(share: float) -> str:
    """Neither 0 % nor 100 % is printed for a share that only comes near."""
    if 0 < share < 1e-6:
        return "under 0.0001 %"
    if 0.995 <= share < 1:
        return f"{math.floor(share * 1000) / 10} %"
    return f"{number(100 * share)} %"


def chance(probability: float) -> str:
    """The tails of a forecast rest on assumptions, so they get no digits."""
    if probability < 0.001:
        return "under 0.1 %"
    return "over 99 %" if probability > 0.99 else f"{number(100 * probability, 1)} %"


def share_words(share: float) -> str:
    """A share of the first failures."""
    if share < 0.01:
        return "under 1 %"
    return "over 99 %" if share > 0.99 else f"{100 * share:.0f} %"


def cycle_words(count: float) -> str:
    """A life in chamber cycles, without the word "cycles"."""
    if count > MOST_CYCLES:
        return f"over {MOST_CYCLES:,}"
    return f"{float(f'{count:.2g}'):,.0f}" if count >= 10 else number(count)


def degrees(value: float) -> str:
    return f"{round(value, 1) + 0.0:.1f}".replace("-", "−")


def range_words(summary: TemperatureSummary) -> str:
    return f"{degrees(summary.min or 0.0)} to {degrees(summary.max or 0.0)} °C"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def duration(seconds: float) -> str:
    """A measured span; `forecast.span_words` is for predicted ones."""
    for unit, size in (("years", YEAR_S), ("days", DAY_S), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{number(seconds / size).removesuffix('.0')} {unit}"
    return f"{number(seconds).removesuffix('.0')} s"


def bounds_words(days: Percentiles) -> str:
    """p10 to p90, with a shared unit said once."""
    low, high = span_words(days.p10), span_words(days.p90)
    if low == high:
        return low
    count, _, unit = low.partition(" ")
    return f"{count if high.endswith(unit) and high[0].isdigit() else low} to {high}"


def seconds_of(iso: str) -> float:
    return (datetime.fromisoformat(iso) - _EPOCH).total_seconds()


def record_span(summary: Summary) -> tuple[float, float]:
    """The times of the first and last sample, of a channel that has some."""
    assert summary.first_time and summary.last_time
    return seconds_of(summary.first_time), seconds_of(summary.last_time)


def date_of(seconds: float) -> datetime:
    return _EPOCH + timedelta(seconds=seconds)


def is_dated(summary: Summary) -> bool:
    """A log of elapsed times starts in 1970, and its dates would mean nothing.

    One that reaches this century is from a clock that was set late.
    """
    first, last = summary.first_time or "", summary.last_time or ""
    return not first.startswith("1970-") or last >= "2000"


def moment(time: float | str | None, dated: bool = True) -> str:
    if time is None:
        return "never"
    seconds = seconds_of(time) if isinstance(time, str) else time
    date = date_of(seconds)
    return f"{date:%Y-%m-%d %H:%M}" if dated else f"day {seconds // DAY_S:.0f}, {date:%H:%M}"
