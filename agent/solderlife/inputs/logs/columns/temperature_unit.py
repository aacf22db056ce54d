"""The unit of a column of temperatures, from the flag, the rows, the names or the title."""

import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.inputs.dates.stamps import Ints, group_numbers, group_rows
from solderlife.inputs.logs.columns.long_format import MAX_SERIES, UNWANTED, SeriesSorter
from solderlife.inputs.logs.columns.plausibility import (
    NOISE_WORDS,
    check_readings,
    is_noise,
    refuse_noise,
)
from solderlife.inputs.logs.columns.value_columns import is_display_setting, unit_column
from solderlife.inputs.logs.numbers import MISSING
from solderlife.inputs.logs.options import LogOptions
from solderlife.inputs.logs.tables.grid import RowBlock
from solderlife.inputs.logs.tables.sheet import Sheet
from solderlife.inputs.names import quoted
from solderlife.inputs.units import (
    SYMBOLS,
    cell_unit,
    from_register,
    marked_unit,
    marked_units,
    name_unit,
    series_unit,
    to_celsius,
)
from solderlife.life.screen.values import HIGHEST_C

_UNKNOWN, _NOISE = -1, "noise"


class TemperatureUnit:
    """Reads one column as °C. Each series has its own unit, settled by its first readings."""

    def __init__(self, sheet: Sheet, at: int, options: LogOptions, series: SeriesSorter) -> None:
        self._sheet, self._at, self._options, self._series = sheet, at, options, series
        self._numbers = sheet.number_format(at, temperature=True)
        self._unit_column = unit_column(sheet, at)
        #: For each series, the place of its unit in SYMBOLS.
        self._units = np.full(MAX_SERIES, _UNKNOWN)
        self._noted: set[str] = set()
        #: Why a series cannot be read. The error is raised only if that series is kept.
        self.doubts: dict[int, InputError] = {}

    def read(self, block: RowBlock, series: Ints) -> tuple[Floats, NDArray[np.bool_]]:
        """The rows in °C, and which of them have a unit that is no temperature's."""
        values, suffixes = self._numbers.read(block.column(self._at))
        values[~(np.abs(values) < 1e100) | (series == UNWANTED)] = np.nan
        ignored = np.isin(values, self._options.ignore_values or ())
        as_written, values[ignored] = values[ignored], np.nan
        if self._options.scale or self._options.signed:
            signed, scale = bool(self._options.signed), self._options.scale or 1.0
            values = from_register(values, signed=signed, scale=scale)
        pending, foreign = np.isfinite(values), np.zeros(len(values), bool)
        stated = [(suffixes, "beside each number")] if suffixes else []
        if self._unit_column is not None:
            name = quoted(self._sheet.names[self._unit_column])
            stated.append((block.column(self._unit_column), f"from column {name}"))
        for cells, origin in stated:
            for cell, rows in group_rows(cells):
                if unit := cell_unit(cell):
                    rows = rows[pending[rows]]
                    values[rows], pending[rows] = to_celsius(values[rows], unit), False
                    agrees = self._options.unit in (None, unit)
                    self._note(unit, origin if agrees else f"{origin}, which goes before --unit")
                elif not MISSING.fullmatch(cell.strip()):
                    foreign[rows], pending[rows] = True, False
        for number, rows in _by_series(series, pending & (self._units[series] == _UNKNOWN)):
            self._settle(number, values[rows])
        for place, unit in enumerate(SYMBOLS):
            if unit != "C" and (own := pending & (self._units[series] == place)).any():
                values[own] = to_celsius(values[own], unit)
        self._watch_for_noise(block, series, np.where(foreign, np.nan, values))
        values[ignored] = as_written
        return values, foreign

    def _settle(self, number: int, values: Floats) -> None:
        name, flag = self._series.channels[number], self._options.unit
        unit, origin = self._stated(name)
        try:
            refuse_noise(name, to_celsius(values, flag or unit or "C"))
            if flag:
                but = f", although the file says {SYMBOLS[unit]}" if unit and unit != flag else ""
                unit, origin = flag, f"as --unit says{but}"
            else:
                unit, origin = self._checked(name, unit, origin, values)
            self._note(unit, origin)
        except InputError as doubt:
            self.doubts[number] = doubt
        self._units[number] = list(SYMBOLS).index(unit or "C")

    def _watch_for_noise(self, block: RowBlock, series: Ints, celsius: Floats) -> None:
        if _NOISE in self._noted or not (hot := celsius > HIGHEST_C).any():
            return
        for number, rows in _by_series(series, np.isin(series, series[hot])):
            if _NOISE not in self._noted and is_noise(celsius[rows]):
                self._noted.add(_NOISE)
                self._sheet.notes.append(
                    f"Warning: from about line {block.lines[rows[hot[rows]][0]]} the readings of "
                    f"{quoted(self._series.channels[number])} {NOISE_WORDS}. Damage counted there "
                    "is noise; cut the log before that line."
                )

    def _stated(self, series: str) -> tuple[str | None, str]:
        sheet, at = self._sheet, self._at
        if unit := cell_unit(sheet.units[at]):
            return unit, "from the row of units"
        if unit := name_unit(sheet.names[at], sheet.names):
            return unit, "from the column's name"
        if unit := next(filter(None, map(series_unit, self._series.labels(series))), None):
            return unit, "from the name of the series"
        if len(self._declared) == 1:
            return self._declared[0], "from the lines above the table"
        return None, ""

    @cached_property
    def _declared(self) -> list[str]:
        return list({unit for line in self._sheet.preamble if (unit := _declared_unit(line))})

    @cached_property
    def _mention(self) -> str:
        """Where the file mentions °F or kelvin, without saying that the readings are in it."""
        sheet = self._sheet
        for line in sheet.preamble:
            if {"F", "K"} & set(marked_units(line)):
                return f"a line above the table mentions one: {quoted(line)}"
        for at, name in enumerate(sheet.names):
            if is_display_setting(sheet, at) and "F" in map(cell_unit, set(sheet.sample(at))):
                return f"column {quoted(name)} says °F, which may be the setting of a display alone"
        return ""

    def _checked(
        self, series: str, unit: str | None, origin: str, values: Floats
    ) -> tuple[str, str]:
        """The stated unit or °C, unless the readings or the title contradict it."""
        about = "" if self._options.scale else self._sheet.about(self._at)
        if (guess := check_readings(series, about, unit, values)) and not self._options.scale:
            return guess
        if unit:
            return unit, origin
        if self._mention:
            raise InputError(
                f"{quoted(series)} states no unit, but {self._mention}. Give --unit C, F or K"
            )
        return "C", "assumed, since the file states none (--unit changes it)"

    def _note(self, unit: str, origin: str) -> None:
        converted = "" if unit == "C" else "; converted to °C"
        note = f"Unit: {SYMBOLS[unit]}, {origin}{converted}."
        if note not in self._noted and len(self._noted) < 10:
            self._noted.add(note)
            self._sheet.notes.append(note)


def _by_series(series: Ints, wanted: NDArray[np.bool_]) -> Iterator[tuple[int, Ints]]:
    rows = np.flatnonzero(wanted)
    return ((number, rows[own]) for number, own in group_numbers(series[rows]))


def _declared_unit(line: str) -> str | None:
    """The unit in `Units: F` or `Oven log (°F)`; `Alarm: 85 °C` declares nothing."""
    if len(marked_units(line)) > 1:
        return None
    if declaration := re.search(r"(?:units?|scale|einheit)\b\W*(.*)", line.replace("_", " "), re.I):
        parts = re.split(r"[\s,;]+", declaration[1])
        if unit := marked_unit(line) or next(filter(None, map(cell_unit, parts[:2])), None):
            return unit
    return None if re.search(r"\d\s*(°|º|deg)", line, re.I) else marked_unit(line)
