"""Long files: one row a reading, and a column that says which series it belongs to."""

import itertools
import re
import unicodedata

import numpy as np

from solderlife.errors import InputError
from solderlife.readers import names
from solderlife.readers.grid import Block
from solderlife.readers.names import find_column, listed, quoted, squeezed, words
from solderlife.readers.options import LogOptions
from solderlife.readers.sheet import Sheet
from solderlife.readers.stamps import Ints, group_rows
from solderlife.readers.units import name_unit, names_temperature, other_unit

MAX_SERIES = 10_000
_STATES = {"on", "off", "true", "false", "yes", "no", "ok", "high", "low", "open", "closed"}
_NOT_SERIES = re.compile(
    r"status|state|mode|phase|flag|event|alarm|comment|note|quality|result|table|step|source|unit"
)


def named_series_columns(sheet: Sheet, options: LogOptions, taken: set[int]) -> list[int]:
    """The columns that the flag or their own names mark as telling series apart."""
    if options.series_column is not None:
        none = options.series_column.lower() == "none"
        return [] if none else [find_column(sheet.names, options.series_column)]
    said = [words(name) for name in sheet.names]
    # InfluxDB puts its tags, whatever their names, after these two.
    influx = sheet.names.index("_measurement") if "_measurement" in sheet.names else len(said)
    tagged = "_value" in sheet.names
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
            others = any(map(sheet.is_numeric, set(range(len(said))) - taken - {at}))
            whole = all(label.strip().isdigit() for label in set(filled))
            repeats = others and whole and 2 * len(set(filled)) <= len(filled)
            repeats &= name.endswith((" id", " no", " nr")) or _take_turns(filled) or _runs(filled)
        if repeats:
            found.append(at)
    return found


def evident_series_column(sheet: Sheet, taken: set[int], time_columns: list[int]) -> int | None:
    """A column of any name whose labels take turns, or each go through the same times."""
    stamps = list(zip(*map(sheet.head.column, time_columns), strict=True))
    for at, name in enumerate(sheet.names):
        labels = [label.strip() for label in sheet.head.column(at)]
        distinct = set(labels)
        if at in taken or not 1 < len(distinct) <= len(labels) / 2 or "" in distinct:
            continue
        if sheet.is_numeric(at) or {label.lower() for label in distinct} & _STATES:
            continue
        shared = len(set(zip(labels, stamps, strict=False))) >= 1.5 * len(set(stamps)) > 0
        turns = _take_turns(labels) and not _NOT_SERIES.search(words(name))
        if shared or turns:
            return at
    return None


def _take_turns(labels: list[str]) -> bool:
    count = len(set(labels))
    again = sum(one == other for one, other in zip(labels, labels[count:], strict=False))
    return count > 1 and again >= 0.8 * (len(labels) - count) > 0


def _runs(labels: list[str]) -> bool:
    """Whether each label has one unbroken run of rows."""
    changes = sum(one != other for one, other in itertools.pairwise(labels))
    return changes == len(set(labels)) - 1


class Series:
    """Sorts rows into channels. Without series columns there is one, named after the column."""

    def __init__(
        self, sheet: Sheet, columns: list[int], value_column: int, kind: str, wanted: str | None
    ) -> None:
        self._sheet, self._kind, self._wanted = sheet, kind, wanted
        self.columns = columns
        self._value_column = value_column
        self._column_name = sheet.names[value_column]
        varying = [place for place, at in enumerate(columns) if len(set(sheet.sample(at))) > 1]
        field = [place for place, at in enumerate(columns) if sheet.names[at] == "_field"]
        self._naming = varying or field or [0]
        self._channels: dict[tuple[str, ...], str | None] = {}
        self._seen: dict[str, None] = {}
        self._left_out: list[str] = []

    def split(self, block: Block) -> list[tuple[str, Ints]]:
        """Each wanted channel in a block, with its rows."""
        if not self.columns:
            return [(self._column_name, np.arange(len(block)))]
        columns = [block.column(at) for at in self.columns]
        labels = (
            columns[0] if len(columns) == 1 else list(map("\0".join, zip(*columns, strict=True)))
        )
        found: dict[str, Ints] = {}
        for label, rows in group_rows(labels):
            key = tuple(unicodedata.normalize("NFC", part.strip()) for part in label.split("\0"))
            if key not in self._channels:
                self._channels[key] = self._admit(key, block.row(rows[0])[self._value_column])
            if (name := self._channels[key]) is not None:
                found[name] = np.union1d(found[name], rows) if name in found else rows
        return list(found.items())

    def finish(self, delivered: list[str]) -> None:
        if not self.columns:
            return
        if self._wanted is not None and not any(self._channels.values()):
            known = [*self._seen, *self._sheet.names]
            raise InputError(
                f"there is no column or series {quoted(self._wanted)}"
                f"{names.suggestion(known, self._wanted)} The series are {listed(self._seen)}; "
                f"the columns are {listed(self._sheet.names)}"
            )
        if self._left_out and not delivered:
            raise InputError(
                f"no series looks like a {self._kind.replace('-', ' ')}: "
                f"{listed(self._left_out)}. Choose one with --column"
            )
        by = listed(self._sheet.names[at] for at in self.columns)
        self._sheet.notes.append(f"Series: {listed(delivered)}, told apart by {by}.")
        if self._left_out:
            self._sheet.notes.append(
                f"Skipped series of other quantities: {listed(self._left_out)} "
                "(--column reads one)."
            )

    def _admit(self, key: tuple[str, ...], first_cell: str) -> str | None:
        """The channel of a new series, or None if it is not wanted."""
        if len(self._channels) >= MAX_SERIES:
            raise InputError(
                f"column {quoted(self._sheet.names[self.columns[0]])} names over {MAX_SERIES:,} "
                "series; give another with --series-column, or --series-column none"
            )
        name = " ".join(key[place] for place in self._naming).strip() or self._column_name
        if name in self._seen:
            name = " ".join(key)
        self._seen[name] = None
        if self._wanted is not None:
            return name if squeezed(self._wanted) in map(squeezed, (name, *key)) else None
        if self._is_foreign(key) or first_cell.strip().lower() in ("on", "off", "true", "false"):
            self._left_out.append(name)
            return None
        return name

    def _is_foreign(self, key: tuple[str, ...]) -> bool:
        """Whether a series' own name says that it measures something else."""
        if names_temperature(self._column_name) or names.CHARGE_TIME.search(
            words(self._column_name)
        ):
            return False
        fields = [
            p for at, p in zip(self.columns, key, strict=True) if self._sheet.names[at] == "_field"
        ]
        verdicts = [_is_temperature(part) for part in (*fields, *key)]
        verdict = next((each for each in verdicts if each is not None), None)
        return verdict is (self._kind != "temperature")


def _is_temperature(name: str) -> bool | None:
    """None if the name does not say. In `temperature_sensor_humidity` the last word counts."""
    said = words(name)
    if other_unit(name) or re.search(r"\b(dew ?point|set ?point|target)\b", said):
        return False
    if name_unit(name):
        return True
    ends = [
        max((match.end() for match in pattern.finditer(said)), default=0)
        for pattern in (names.TEMPERATURE, names.OTHER_QUANTITY)
    ]
    # `power_stage` is a place; only a closing word names the quantity.
    closing = bool(re.fullmatch(r"\w*( (level|percent|pct|strength|\w{1,3}))*", said[ends[1] :]))
    return False if ends[1] > ends[0] and closing else True if ends[0] else None
