"""Long files: one row a reading, and columns that say which series it belongs to."""

import re
import unicodedata

import numpy as np
from numpy.typing import NDArray

from solderlife.core.errors import InputError
from solderlife.inputs import names
from solderlife.inputs.dates.stamps import Ints
from solderlife.inputs.logs.columns.value_columns import unit_column
from solderlife.inputs.logs.numbers import written_number
from solderlife.inputs.logs.tables.grid import RowBlock
from solderlife.inputs.logs.tables.sheet import Sheet
from solderlife.inputs.names import listed, quoted, squeezed, tidy_name, words
from solderlife.inputs.units import cell_unit, names_temperature, other_unit, series_unit

MAX_SERIES = 10_000
#: The number of a row that belongs to no wanted series.
UNWANTED = -1

# How plainly a series says that it holds the wanted quantity. Only the plainest are read, so that
# `co` beside `temperature` gets no solder life. A `probe` is always read, and excludes no other.
_UNMARKED, _HINTED, _STATED, _ALWAYS = range(4)
_QUANTITY_COLUMN = re.compile(r"field|metric|variable|parameter|quantity")


class SeriesSorter:
    """Sorts rows into `channels`. Without series columns there is one, named after the column."""

    def __init__(
        self, sheet: Sheet, columns: list[int], value_column: int, kind: str, wanted: str | None
    ) -> None:
        self._sheet, self._kind, self._wanted = sheet, kind, wanted
        self.columns = columns
        self._value_column, self._unit_column = value_column, unit_column(sheet, value_column)
        self._column_name = sheet.names[value_column]
        self.channels = [] if columns else [self._column_name]
        self._ranks = np.full(MAX_SERIES, _ALWAYS)
        self._best = _UNMARKED
        about = sheet.about(value_column)
        self._column_says = names_temperature(about) or names.CHARGE_TIME.search(words(about))
        known = [{_spelling(cell): cell for cell in set(sheet.head.column(at))} for at in columns]
        for labels in known:
            labels.pop("", None)
        # Where there is only one label, a row that lacks it still belongs to it.
        self._defaults = [next(iter(each.values())) if len(each) == 1 else "" for each in known]
        self._wanted_exactly = any(_spelling(wanted or "") in labels for labels in known)
        varying = [place for place, labels in enumerate(known) if len(labels) > 1]
        said = [words(sheet.names[at]) for at in columns]
        self._fields = [at for at, name in enumerate(said) if _QUANTITY_COLUMN.match(name)]
        self._naming = varying or [at for at in self._fields if "_value" in sheet.names] or [0]
        quantities = {at for at in self._fields if not said[at].startswith("variable")}
        if kind == "temperature" and quantities.intersection(varying):
            self._best = _HINTED  # here a series must name its quantity to be read
        self._by_spelling: dict[tuple[str, ...], int] = {}
        self._by_label: dict[str, int] = {}
        self._seen: dict[str, list[str]] = {}
        self._left_out: list[str] = []

    @property
    def kept(self) -> NDArray[np.bool_]:
        """For each channel, whether none so far has outranked it."""
        return self._ranks[: len(self.channels)] >= self._best

    @property
    def settled(self) -> bool:
        """Whether no series that is still to come can outrank one that is kept."""
        return bool((self._ranks[: len(self.channels)][self.kept] >= _STATED).all())

    def split(self, block: RowBlock) -> Ints:
        """The number of each row's channel."""
        if not self.columns:
            return np.zeros(len(block), np.int64)
        columns = [block.column(at) for at in self.columns]
        labels = (
            columns[0] if len(columns) == 1 else list(map("\0".join, zip(*columns, strict=True)))
        )
        if not self._by_label.keys() >= set(labels):
            first_rows: dict[str, list[int]] = {}
            for row, label in enumerate(labels):
                if label not in self._by_label and len(first_rows.setdefault(label, [])) < 8:
                    first_rows[label].append(row)
            for label, rows in first_rows.items():
                self._by_label[label] = self._number(label, list(map(block.row, rows)))
        numbers = np.fromiter(map(self._by_label.__getitem__, labels), np.int64, len(labels))
        return np.where(self._ranks[numbers] >= self._best, numbers, UNWANTED)

    def labels(self, channel: str) -> list[str]:
        """All that the series columns say of a channel."""
        return self._seen.get(channel, [])

    def finish(self, delivered: list[str]) -> None:
        if not self.columns:
            return
        if self._wanted is not None and not self.channels:
            known = [*self._seen, *self._sheet.names]
            raise InputError(
                f"there is no column or series {quoted(self._wanted)}"
                f"{names.suggestion(known, self._wanted)} The series are {listed(self._seen)}; "
                f"the columns are {listed(self._sheet.names)}"
            )
        noun = self._kind.replace("-", " ")
        outranked = [self.channels[at] for at in np.flatnonzero(~self.kept)]
        if (self._left_out or outranked) and not delivered:
            raise InputError(
                f"no series looks like a {noun}: {listed(self._left_out + outranked)}. "
                "If one is after all, name it with --column"
            )
        by = listed(self._sheet.names[at] for at in self.columns)
        self._sheet.notes.append(f"Series: {listed(delivered)}, told apart by {by}.")
        if self._left_out:
            self._sheet.notes.append(
                f"Skipped series of other quantities: {listed(self._left_out)} "
                "(--column reads one)."
            )
        if outranked:
            self._sheet.notes.append(
                f"Skipped series that neither name nor unit marks as a {noun}: "
                f"{listed(outranked)} (if one is, --column reads it)."
            )

    def _number(self, label: str, first_rows: list[list[str]]) -> int:
        """The channel of a label that is new."""
        if len(self._by_label) >= MAX_SERIES:
            raise InputError(
                f"column {quoted(self._sheet.names[self.columns[0]])} names over {MAX_SERIES:,} "
                "series; name another with --series-column, or none if the file is one record"
            )
        parts = zip(label.split("\0"), self._defaults, strict=True)
        key = [tidy_name(part.strip() or default) for part, default in parts]
        spelling = tuple(map(_spelling, key))
        if spelling not in self._by_spelling:
            self._by_spelling[spelling] = self._admit(key, first_rows)
        return self._by_spelling[spelling]

    def _admit(self, key: list[str], first_rows: list[list[str]]) -> int:
        name = " ".join(key[place] for place in self._naming).strip() or self._column_name
        if name in self._seen:
            name = " ".join(key)
        if name in self._seen:
            name += f" #{len(self._seen) + 1}"
        self._seen[name] = key
        if self._wanted is not None:
            if not self._is_wanted([name, *key]):
                return UNWANTED
        elif (rank := self._rank(key, first_rows)) is None:
            self._left_out.append(name)
            return UNWANTED
        elif rank != _ALWAYS:
            self._ranks[len(self.channels)], self._best = rank, max(self._best, rank)
        self.channels.append(name)
        return len(self.channels) - 1

    def _is_wanted(self, labels: list[str]) -> bool:
        """`probe_1` picks `Probe-1`, unless the file has both."""
        assert self._wanted is not None
        form = _spelling if self._wanted_exactly else squeezed
        return form(self._wanted) in map(form, labels)

    def _rank(self, key: list[str], first_rows: list[list[str]]) -> int | None:
        """None where a series says that it measures something else."""
        if first_rows[0][self._value_column].strip().lower() in ("on", "off", "true", "false"):
            return None
        if self._column_says:
            return _ALWAYS
        fields = [key[at] for at in self._fields if not names.VALUE.fullmatch(words(key[at]))]
        verdicts = (each for each in map(_is_temperature, (*fields, *key)) if each is not None)
        verdict = next(verdicts, None)
        if self._kind != "temperature":
            timed = any(names.CHARGE_TIME.search(words(label)) for label in key)
            return None if verdict else _STATED if timed else _UNMARKED
        if verdict is False:
            return None
        if any(map(_is_temperature, fields or key)) or any(map(self._has_unit, first_rows)):
            return _STATED
        if any(names.SENSOR.search(words(label)) for label in fields or key):
            return _ALWAYS
        return _HINTED if verdict else _UNMARKED

    def _has_unit(self, row: list[str]) -> bool:
        number = written_number(row[self._value_column])
        beside = "" if self._unit_column is None else row[self._unit_column]
        return bool(cell_unit(beside) or (number and cell_unit(number.unit)))


def _spelling(label: str) -> str:
    """A label in a form that makes `Oven`, `oven` and `oven.` one series."""
    return unicodedata.normalize("NFKC", label).strip().casefold().rstrip(".")


def _is_temperature(name: str) -> bool | None:
    """None if the name does not say. In `temperature_sensor_humidity` the last word counts."""
    said = words(name)
    if other_unit(name) or names.NOT_MEASURED.search(said):
        return False
    if series_unit(name):
        return True
    ends = [
        max((match.end() for match in pattern.finditer(said)), default=0)
        for pattern in (names.TEMPERATURE, names.OTHER_QUANTITY)
    ]
    # `power_stage` is a place; only a closing word names the quantity.
    closing = bool(re.fullmatch(r"\w*( (level|percent|pct|strength|\w{1,3}))*", said[ends[1] :]))
    return False if ends[1] > ends[0] and closing else True if ends[0] else None
