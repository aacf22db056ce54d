"""Where the fields of a written time are.

A shape is a cell with every digit turned to 0. A million rows have a handful of shapes, so each
is studied once here and its rows are then read together, by position, in `stamps`.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

Span = tuple[int, int]

TO_SHAPE = str.maketrans("123456789", "0" * 9)
# CST is taken as North America's, BST as Britain's and IST as India's.
ZONE_HOURS = {
    "z": 0, "ut": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1,
    "cest": 2, "mesz": 2, "eet": 2, "sast": 2, "eest": 3, "msk": 3, "ist": 5.5, "hkt": 8, "sgt": 8,
    "awst": 8, "jst": 9, "kst": 9, "acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11, "nzst": 12,
    "nzdt": 13, "ast": -4, "adt": -3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7,
    "mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10,
}  # fmt: skip
# English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    "jan|ene|gen|jän", "feb|fév|fev", "mar(?!di|tes|tedì)|mär|mrz|mrt|maart", "apr|avr|abr",
    "may|mai|mag|mei", "jun|juin|giu", "jul|juil|lug", "aug|aoû|ago", "sep|set",
    "oct|okt|ott|out", "nov", "dec|dez|déc|dic",
)  # fmt: skip
_MONTH = re.compile(rf"(?<![^\W\d])(?:{'|'.join(f'({each})' for each in _MONTHS)})[^\W\d]{{0,7}}")
_NUMERIC_DATE = re.compile(
    r"(?<![0:.])(0{4}|0{1,2})([-/._]) ?(0{1,2})\2 ?(0{4}|0{1,2})(?!0)"
    r"|(?<!/)(0{4}) ?([年년:]) ?(0{1,2}) ?[月월:] ?(0{1,2})(?!0)"
)
_COMPACT_DATE = re.compile(r"^ *(0000)(00)(00)(?=[t_ -]?0{4}|[t ]0{1,2}:| *$)")
_CLOCK = re.compile(
    r"(?<!0)(?!(?<=/)0000:)(0+)[:h](0{1,2})(?::(0{1,2}))?(?:(?(3)[.,:]|[.,])(0+))?(?!0)"
)
_CLOCK_AFTER_DATE = re.compile(
    r"(?<!0)(0{1,2})[-.h_時时시] ?(0{1,2})(?:[-.m_分분] ?(0{1,2})(?:[.,](0+))?)?(?!0)"
    r"|(?<!0)(00)(00)(?:(00)(?:[.,]?(0+))?)?(?!0)"
    r"|(?<!0)(0{1,2})(?= ?[ap]\.?m)"
)
_DAYS = re.compile(r"^ *(0+)(?: ?d(?:ays?)?,? |\.(?=00:00:00))")
_HALF = re.compile(r"(?<![a-z])(?:(a\.? ?m)|p\.? ?m)(?![a-z])|(上午|午前|오전)|下午|午後|오후")
_OFFSET = re.compile(r"([-+])(00?)(?::?(00))?(?![0])")
_ZONE_NAME = re.compile(rf"(?<![a-z])({'|'.join(ZONE_HOURS)})(?![a-z])")
_FILLER = re.compile(
    r"\([a-z ]+\)|\[[a-z_/]+\]|(?<![a-z])(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*"
    r"|st|nd|rd|th|t|at|de|uhr|h|s|[a-z]{2,3}t)(?![a-z])|[-\s,./:_@\[\]'|日일分분秒초]"
)
_MAX_CHARS = 80


@dataclass(frozen=True)
class Pattern:
    """Where each field is. A month may be a number already, if it was written as a word.

    `date` is year, month, day, unless `open_order`: then it is as written, joined by `mark`.
    """

    date: tuple[Span, Span | int, Span] | None = None
    open_order: bool = False
    mark: str = ""
    days: Span | None = None
    hour: Span | None = None
    minute: Span | None = None
    second: Span | None = None
    fraction: Span | None = None
    afternoon: bool | None = None
    offset: tuple[int, Span, Span | None] | None = None
    zone: str | None = None


class _Remainder:
    """A shape from which the fields are blanked out as they are found."""

    def __init__(self, shape: str) -> None:
        self.text = shape

    def take(self, pattern: re.Pattern[str], start: int = 0) -> re.Match[str] | None:
        if match := pattern.search(self.text, start):
            self.text = self.text[: match.start()].ljust(match.end()) + self.text[match.end() :]
        return match


def _spans(match: re.Match[str]) -> list[Span]:
    """Where the groups that matched digits are."""
    groups = range(1, len(match.groups()) + 1)
    return [match.span(group) for group in groups if (match[group] or "").startswith("0")]


@lru_cache(maxsize=4096)
def _study(shape: str) -> Pattern | None:
    rest = _Remainder(shape)
    days = rest.take(_DAYS)
    numeric = rest.take(_NUMERIC_DATE) or rest.take(_COMPACT_DATE)
    clock = rest.take(_CLOCK)
    if numeric and not clock:
        clock = rest.take(_CLOCK_AFTER_DATE, numeric.end())
    half = rest.take(_HALF)
    # A sign right after the clock opens an offset; in `10:00 05-Jan-24` the signs come later.
    signed = clock and re.match(r" *(?:utc|gmt)? *[-+]", rest.text[clock.end() :])
    offset = rest.take(_OFFSET, clock.end()) if clock and signed else None
    zone = rest.take(_ZONE_NAME)
    date: tuple[Span, Span | int, Span] | None = None
    if numeric:
        first, second, third = _spans(numeric)
        date = first, second, third
    elif (month := rest.take(_MONTH)) and not (date := _named_date(rest, month.lastindex or 0)):
        return None
    if _FILLER.sub("", rest.text) or not (date or clock):
        return None
    fields: list[Span | None] = [*_spans(clock)] if clock else []
    if clock and clock.re is _CLOCK and clock[4] and not clock[3]:
        fields.insert(0, None)  # 12:34.5 is minutes and seconds
    hour, minute, second_, fraction = (fields + [None] * 4)[:4]
    return Pattern(
        date=date,
        open_order=bool(numeric and date and date[0][1] - date[0][0] < 4),
        mark=(numeric[2] or "") if numeric else "",
        days=days.span(1) if days else None,
        hour=hour,
        minute=minute,
        second=second_,
        fraction=fraction,
        afternoon=not half.lastindex if half else None,
        offset=_offset(offset) if offset else None,
        zone=zone[1] if zone else None,
    )


def _offset(match: re.Match[str]) -> tuple[int, Span, Span | None]:
    return -1 if match[1] == "-" else 1, match.span(2), match.span(3) if match[3] else None


def _named_date(rest: _Remainder, month: int) -> tuple[Span, int, Span] | None:
    first, second = rest.take(re.compile("0+")), rest.take(re.compile("0+"))
    if not first or not second:
        return None
    year, day = (first, second) if len(first[0]) == 4 else (second, first)
    fits = len(year[0]) in (2, 4) and len(day[0]) <= 2
    return (year.span(), month, day.span()) if fits else None


def study(shape: str) -> Pattern | None:
    """The pattern of a shape, or None if it is no date or time."""
    lower = shape.lower()
    fits = len(shape) <= _MAX_CHARS and "0" in shape and len(lower) == len(shape)
    return _study(lower) if fits else None
