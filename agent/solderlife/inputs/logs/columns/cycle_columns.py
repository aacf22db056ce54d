"""The header of a table of cycles, under the names that people give its columns."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from solderlife.inputs.logs.tables.grid import STAMP, Row, is_typed, kind_of
from solderlife.inputs.names import words

Role = Literal["low", "high", "swing", "amplitude", "mean", "ramp", "dwell", "cold dwell", "count"]

HEAD_ROWS = 40
_DWELL = r"\b(dwell\w*|hold\w*|soak\w*|halte\w*|verweil\w*|on ?time|time (at|on)|on duration)\b"
#: The first that fits decides. "min" is also the minute, so the times come before the extremes.
_ROLES: tuple[tuple[Role, str], ...] = (
    ("cold dwell", rf"(?=.*{_DWELL}).*\b(cold|low|lower|kalt|t ?min)\b|\b(off ?time|rest)\b"),
    ("dwell", _DWELL),
    (
        "ramp",
        r"\b(ramp\w*|rise time|transition\w*|transfer time|heat(ing)? ?(up )?time|gradient)\b",
    ),
    ("swing", r"\b(swing|delta ?t\w*|d ?t|range|hub|\w+hub|excursion)\b|δ ?t|^delta\b"),
    ("amplitude", r"\bamplitude\b"),
    ("mean", r"\b(t? ?mean|t? ?avg|average|mid\w*|t ?m|mittel\w*)\b"),
    ("high", r"\b(t? ?max\w*|t? ?high\w*|hi|t? ?hot|upper|peak|obere?)\b|^to\b"),
    ("low", r"\b(t? ?min(imum|imal\w*)?|t? ?low\w*|lo|t? ?cold|valley|untere?)\b|^from\b"),
    (
        "count",
        r"\b(cycles|count|occurrences?|repetitions?|repeats|events|times|quantity|qty|frequency"
        r"|zyklen\w*|anzahl|number of|annual\w*|yearly|daily)\b|\b(per|pro) (year|yr|annum|a|jahr"
        r"|day|tag|week|month)\b|^(n|ni|n i)( (year|yr|a|day|cyc))?$",
    ),
)
#: A log has one of these, and a table of cycles has none.
_CLOCK = re.compile(r"(time|timestamp|date|datetime|elapsed|zeit|datum|ts|t|day|hour)( \w{1,5})?")


class CycleColumns(NamedTuple):
    #: Among the rows: where the header is, and the first row below it and its units.
    header: int
    first: int
    #: Each column's name, with its unit if that stands in the row below.
    names: Row
    roles: dict[int, Role]


def cycle_columns(rows: Sequence[Row]) -> CycleColumns | None:
    """None unless some row names two temperatures of a cycle, and a count."""
    for at, row in enumerate(rows[:HEAD_ROWS]):
        if len(row) > 100 or any(map(is_typed, row)):
            continue
        names, first = [cell.strip().lstrip("# ") or cell.strip() for cell in row], at + 1
        below = [cell.strip() for cell in rows[first]] if first < len(rows) else []
        if any(below) and not any(map(is_typed, below)) and max(map(len, below)) <= 12:
            units = below + [""] * len(names)
            names = [
                f"{n} [{u.strip('[]()')}]" if u else n for n, u in zip(names, units, strict=False)
            ]
            first += 1
        roles = {place: role for place, name in enumerate(names) if (role := _role(name))}
        kinds = {*roles.values()}
        if "count" in kinds and len(kinds & {"low", "high", "swing", "amplitude", "mean"}) > 1:
            others = [place for place in range(len(names)) if place not in roles]
            timed = any(_CLOCK.fullmatch(words(names[place])) for place in others)
            cells = (each[p] for each in rows[first : first + 3] for p in others if p < len(each))
            if timed or STAMP in map(kind_of, cells):
                return None
            return CycleColumns(at, first, names, roles)
    return None


def _role(name: str) -> Role | None:
    said = words(name.replace("∆", "Δ").replace("/", " per "))
    role = next((role for role, pattern in _ROLES if re.search(pattern, said)), None)
    if role in ("low", "high", "mean") and _is_no_temperature(said):
        return None
    return role


def _is_no_temperature(said: str) -> bool:
    """As in `Duration (min)` or `Max current`."""
    others = r"\b(duration|dauer|period|time|current|power|load|volt\w*|humid\w*|rh|speed)\b"
    return bool(re.search(others, said))
