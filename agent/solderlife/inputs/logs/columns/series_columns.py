"""Which columns tell the series of a long file apart."""

import itertools
import re

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.inputs import names
from solderlife.inputs.dates.stamps import group_rows
from solderlife.inputs.logs.options import LogOptions
from solderlife.inputs.logs.tables.sheet import Sheet
from solderlife.inputs.names import named_columns, quoted, words

_STATE = re.compile(
    r"(on|off|true|false|yes|no|ok|high|low|open|closed|am|pm|min|max|day|night|hot|cold|up|down"
    r"|ramp|dwell|soak|hold|heat(ing)?|cool(ing)?)\b",
    re.I,
)
_NOT_SERIES = re.compile(r"stat(us|e)|mode\b|flag|event|alarm|comment|note|quality|table|step")


def named_series_columns(sheet: Sheet, options: LogOptions, taken: set[int]) -> list[int]:
    """The columns that the flag or their own names mark as telling series apart."""
    if options.series_column is not None:
        none = options.series_column.lower() == "none"
        return [] if none else named_columns(sheet.names, options.series_column, sheet.notes)
    said = [words(name) for name in sheet.names]
    # InfluxDB puts its tags, whatever their names, after these two.
    influx = sheet.names.index("_measurement") if "_measurement" in sheet.names else len(said)
    tagged = "_value" in sheet.names
    numeric = [at for at in range(len(said)) if at not in taken and sheet.is_numeric(at)]
    found = []
    for at, name in enumerate(said):
        named = names.SERIES.fullmatch(name.removeprefix("tags ")) or (tagged and at > influx)
        if at in taken or not named or name.startswith("unit"):
            continue
        labels = sheet.head.column(at)
        filled = [label for label in labels if label.strip()]
        if 10 * len(filled) < 9 * len(labels) or not filled:
            continue
        if not sheet.is_numeric(at):
            repeats = len(set(filled)) < len(filled) or len(filled) < 3 or name != "id"
        else:
            others = len(numeric) > 1
            whole = all(label.strip().isdigit() for label in set(filled))
            repeats = others and whole and 2 * len(set(filled)) <= len(filled)
            # A column `board` of whole degrees may also hold runs of one number.
            numbered = repeats and _runs(filled) and max(map(len, map(str.strip, filled))) == 1
            repeats &= name.endswith(("id", " no", " nr")) or _take_turns(filled) or numbered
        if repeats:
            found.append(at)
    return found


def evident_series_column(
    sheet: Sheet, taken: set[int], time_columns: list[int], value_column: int, known: list[int]
) -> int | None:
    """A column of any name whose labels take turns, share times, or explain jumps in the readings.

    Two sensors read as one would be a violent cycle at every row. Beside `known` series columns,
    only labels that share a time within one of their series count.
    """
    stamps = list(zip(*map(sheet.head.column, time_columns + known), strict=True))
    moments = len(set(stamps))
    values, _ = sheet.number_format(value_column, temperature=True).read(
        sheet.head.column(value_column)
    )
    if known and (not time_columns or 1.5 * moments > len(stamps)):
        return None
    counters = []
    for at in sorted(set(range(len(sheet.names))) - taken):
        labels = [label.strip() for label in sheet.head.column(at)]
        distinct = set(labels)
        if not 1 < len(distinct) <= len(labels) / 2 or 10 * labels.count("") > len(labels):
            continue
        if _NOT_SERIES.search(words(sheet.names[at])) or any(map(_STATE.match, distinct)):
            continue
        shared = len(set(zip(labels, stamps, strict=False))) >= 1.5 * moments > 0
        turns = _take_turns(labels)
        if not sheet.is_numeric(at):
            if shared or (not known and (turns or _explain_jumps(labels, values))):
                return at
        elif not known and turns and all(map(str.isdigit, distinct)) and shared:
            if _explain_jumps(labels, values):
                return at
            counters.append(quoted(sheet.names[at]))
    if counters:
        raise InputError(
            f"column {counters[0]} numbers the rows that share a time. Give --series-column "
            f"{counters[0]} if it numbers sensors, or --series-column none if it counts the "
            "readings of one"
        )
    return None


def _explain_jumps(labels: list[str], values: Floats) -> bool:
    """Whether the label changes often, and each label's own readings run far more smoothly."""
    if 4 * _changes(labels) < len(labels):
        return False
    values = values.clip(-1e100, 1e100)
    apart = sum(np.nansum(np.abs(np.diff(values[rows]))) for _, rows in group_rows(labels))
    return bool(2 * apart < np.nansum(np.abs(np.diff(values))))


def _take_turns(labels: list[str]) -> bool:
    count = len(set(labels))
    again = sum(one == other for one, other in zip(labels, labels[count:], strict=False))
    return again >= 0.8 * (len(labels) - count) > 0 and 2 * _changes(labels) > len(labels)


def _changes(labels: list[str]) -> int:
    return sum(one != other for one, other in itertools.pairwise(labels))


def _runs(labels: list[str]) -> bool:
    """Whether each label has one unbroken run of rows."""
    return _changes(labels) == len(set(labels)) - 1
