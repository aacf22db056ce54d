"""The choices made from a file's first block, and their use on every block."""

import numpy as np
from numpy.typing import NDArray

from solderlife.core.errors import InputError
from solderlife.core.series import DAY_S, Floats
from solderlife.inputs.dates.stamps import Ints, Stamps, pattern_of
from solderlife.inputs.logs.columns.long_format import MAX_SERIES, UNWANTED, SeriesSorter
from solderlife.inputs.logs.columns.quality_column import QualityColumn
from solderlife.inputs.logs.columns.series_columns import (
    evident_series_column,
    named_series_columns,
)
from solderlife.inputs.logs.columns.succession import successions
from solderlife.inputs.logs.columns.temperature_unit import TemperatureUnit
from solderlife.inputs.logs.columns.time_columns import TimeColumns
from solderlife.inputs.logs.columns.time_fields import TimeAxis
from solderlife.inputs.logs.columns.value_columns import (
    choose_value_column,
    given_value_column,
    has_other_unit,
    unit_column,
)
from solderlife.inputs.logs.options import LogOptions
from solderlife.inputs.logs.tables.grid import RowBlock
from solderlife.inputs.logs.tables.sheet import NO_TIME, Sheet
from solderlife.inputs.logs.times.ordering import Parsed, TimeOrder
from solderlife.inputs.names import (
    COUNTER,
    DERIVED,
    SENSOR,
    TIME,
    find_column,
    listed,
    matching,
    quoted,
    words,
)
from solderlife.inputs.units import may_be_temperature, names_temperature

# --interval hides every gap, so it is never advised without this.
_IF_EVEN = "if the rows are evenly spaced and none is missing"
# No sound joint is open this often at the start of a log.
_SPARSE_SHARE, _START_ROWS = 0.05, 2000


class ReadingPlan:
    """Which columns give time, series and readings."""

    def __init__(self, sheet: Sheet, options: LogOptions) -> None:
        self._sheet, self._options = sheet, options
        self._row_counts = np.zeros(MAX_SERIES + 1, np.int64)  # the last is UNWANTED's
        self.timeless_readings = 0
        self.extra_names = [*options.extra_columns, *(name for name, _ in options.signals)]
        self.extra_names += filter(None, (options.reference_column, options.temperature_column))
        extras = [self._extra_column(name) for name in self.extra_names]
        times = TimeColumns(sheet, options)
        self._columns = [self._choose_columns(times, set(extras)), *extras]
        if options.reference_column:
            at = find_column(sheet.names, options.reference_column, sheet.notes)
            if self._columns.count(at) > 1 or at in times.columns:
                raise InputError(
                    f"--reference-column needs a column of its own; {quoted(sheet.names[at])} is "
                    "the joint's, the temperature's or the time's"
                )
        celsius = self._columns[:1] if options.kind == "temperature" else []
        celsius += extras[-1:] if options.temperature_column else []
        celsius += [self._extra_column(name) for name, is_celsius in options.signals if is_celsius]
        self._scales = {at: TemperatureUnit(sheet, at, options, self.series) for at in celsius}
        self._quality = QualityColumn.of(sheet, options, self._columns[0])
        self._formats = {
            at: sheet.number_format(at) for at in self._columns if at not in self._scales
        }
        guessed = self.series.columns if options.series_column is None and self.axis else []
        self._successions = successions(self.series, [sheet.names[at] for at in guessed])
        #: Whether a reading that is no number marks another column's row, and no fault.
        may_be_sparse = options.kind == "charge-time" or bool(options.signals)
        self.sparse = may_be_sparse and self._is_sparse(times.columns)
        for name, _ in options.signals:
            at = self._extra_column(name)
            if at == self._columns[0] or at in times.columns:
                raise InputError(
                    f"the board's [[heat]] needs a column of its own for {quoted(name)}; "
                    f"{quoted(sheet.names[at])} is the board's temperature or the time"
                )
            sheet.notes.append(f"Heat: {quoted(name)} is column {quoted(sheet.names[at])}.")

    def _extra_column(self, name: str) -> int:
        try:
            return find_column(self._sheet.names, name, self._sheet.notes)
        except InputError as error:
            if name not in dict(self._options.signals):
                raise
            raise InputError(f"the board's [[heat]] needs {quoted(name)}, but {error}") from None

    def _is_sparse(self, time_columns: set[int]) -> bool:
        sheet, at = self._sheet, self._columns[0]
        others = set(range(len(sheet.names))) - time_columns - {at}
        if self.series.columns or not any(map(sheet.is_numeric, others)):
            return False
        cells = sheet.head.column(at)[: min(len(sheet.head) // 4, _START_ROWS)]
        form = self._formats.get(at) or sheet.number_format(at, temperature=True)
        missing = int(np.isnan(form.read(cells)[0]).sum()) if cells else 0
        return missing >= max(_SPARSE_SHARE * len(cells), 3)

    def _choose_columns(self, times: TimeColumns, extras: set[int]) -> int:
        sheet, options = self._sheet, self._options
        wanted = options.column
        given = set(matching(sheet.names, wanted)) if wanted else set()
        taken = times.columns | extras
        series = named_series_columns(sheet, options, taken | given)
        labels = (label.strip() for at in series for label in sheet.head.column(at))
        if wanted and wanted.isdigit() and wanted in labels:
            given = set()
        if wanted and given:
            at, wanted = given_value_column(sheet, options.kind, wanted), None
        else:
            at = self._guess_value_column(taken | {*series}, wanted, is_long=bool(series))
        self.axis = None if options.interval else times.axis(at)
        if options.series_column is None:
            taken |= {at, at if (units := unit_column(sheet, at)) is None else units}
            timed = self.axis.columns if self.axis else []
            evident = evident_series_column(sheet, taken | {*series}, timed, at, series)
            series += [] if evident is None else [evident]
        if wanted and not series:
            find_column(sheet.names, wanted)
        self.series = SeriesSorter(sheet, series, at, options.kind, wanted)
        self.name = sheet.names[at]
        self.interval_s = options.interval or 1.0
        sheet.notes += [self._time_note(), self._value_note(at, taken)]
        if options.kind == "charge-time" and not options.temperature_column:
            sheet.notes += self._temperature_notes(taken | {at})[:1]
        return at

    def _guess_value_column(self, taken: set[int], wanted: str | None, *, is_long: bool) -> int:
        options = self._options
        known = is_long or options.kind != "temperature" or bool(options.unit or options.scale)
        try:
            return choose_value_column(self._sheet, options.kind, taken, any_name=known)
        except InputError:
            if wanted and not is_long:
                find_column(self._sheet.names, wanted)  # the wrong name is the better message
            raise

    def _value_note(self, at: int, taken: set[int]) -> str:
        sheet = self._sheet

        def is_marked(at: int) -> object:
            return names_temperature(sheet.about(at)) or SENSOR.search(words(sheet.names[at]))

        others = [
            name
            for other, name in enumerate(sheet.names)
            if other != at and other not in taken and sheet.is_numeric(other)
            if not DERIVED.search(words(name)) and not COUNTER.fullmatch(words(name))
            if may_be_temperature(sheet.about(other)) and self._options.kind == "temperature"
            if not has_other_unit(sheet, other) and (is_marked(other) or not is_marked(at))
        ]
        more = f"; --column picks another, such as {listed(others[:5])}" if others else ""
        if self._options.column:
            fits = self._options.kind != "temperature" or may_be_temperature(sheet.about(at))
            more = "" if fits else ", as a temperature, although its name or unit says otherwise"
        return f"Readings: column {quoted(sheet.names[at])}{more}."

    def _temperature_notes(self, taken: set[int]) -> list[str]:
        sheet = self._sheet
        return [
            f"Temperature: column {quoted(name)} is not used, so a change of temperature can pass "
            "for a crack. `replay --temperature-column` allows for it."
            for at, name in enumerate(sheet.names)
            if at not in taken and sheet.is_numeric(at) and names_temperature(sheet.about(at))
        ]

    def _time_note(self) -> str:
        if self.axis:
            self._check_dates_suffice(self.axis)
            columns = " and ".join(quoted(self._sheet.names[at]) for at in self.axis.columns)
            how = self.axis.fields[0].description
            return f"Time: column {columns}{f', as {how}' if how else ''}."
        if self._options.interval:
            return f"Time: one row every {self.interval_s:g} s, as --interval says."
        if self._options.kind == "charge-time":
            return "Time: the file has none, so rows count as seconds (--interval changes it)."
        raise InputError(self._lack_of_time())

    def _lack_of_time(self) -> str:
        sheet = self._sheet
        timed = [at for at, name in enumerate(sheet.names) if TIME.search(words(name))]
        for at in [at for at in timed if not sheet.is_numeric(at)][:1]:
            unread = [cell for cell in sheet.sample(at) if not pattern_of(cell)]
            return (
                f"the times in column {quoted(sheet.names[at])} cannot be read "
                f"({listed(unread[:2]) or 'it is empty'}). Write them as "
                "2026-03-01 08:00:00, or name another with --time-column; --interval serves "
                f"only {_IF_EVEN}"
            )
        return (
            f"no column holds times ({listed(sheet.names)}). Name it with --time-column, as "
            "A+B+C if it has parts; or give the seconds between rows with --interval, " + _IF_EVEN
        )

    def _check_dates_suffice(self, axis: TimeAxis) -> None:
        """Refuse many rows to a date without a time of day: a day would become one instant."""
        if not axis.dated or self.series.columns or self._options.kind != "temperature":
            return
        local = axis.read(self._sheet.head).local
        local = local[np.isfinite(local).sum(axis=1).argmax()]
        local = local[np.isfinite(local)]
        if len(local) > 3 * len(np.unique(local)) and not (local % DAY_S).any():
            raise InputError(
                f"column {quoted(self._sheet.names[axis.columns[0]])} has several rows to a date "
                f"but no time of day. Give --time-column DATE+TIME; or --interval, {_IF_EVEN}"
            )

    def parse(self, block: RowBlock, time_order: TimeOrder) -> Parsed | None:
        """The rows of a block that have a time and belong to a wanted series."""
        series = self.series.split(block)
        keep = series != UNWANTED
        values = np.array([self._read(at, block, series, keep) for at in self._columns])
        if self._quality:
            values[0, self._quality.bad_rows(block)] = np.nan
        local, offset_s = self.axis.read(block) if self.axis else self._count(series)
        timeless = np.isnan(local).all(axis=0)
        if timeless.any():
            self._skip(NO_TIME, block, np.flatnonzero(timeless))
            self.timeless_readings += int(np.isfinite(values[0][timeless]).sum())
            keep &= ~timeless
        if not len(rows := np.flatnonzero(keep)):
            return None
        if len(local) > 1 and self.axis:
            row = int(np.argmax(keep & (local[0] != local[1])))
            time_order.keep_example(block.row(row)[self.axis.columns[0]], local[:, row])
        for succession in self._successions:
            succession.add(series[rows], local[:, rows], values[0, rows].clip(-1e100, 1e100))
        if self.series.settled:
            self._raise_doubts()
        rows = rows[np.argsort(series[rows], kind="stable")]
        lines = block.lines
        numbers = lines.start + rows if isinstance(lines, range) else np.array(lines)[rows]
        return Parsed(series[rows], numbers, local[:, rows], offset_s[rows], values[:, rows])

    @property
    def settled(self) -> bool:
        """Whether no later row can change which series are read."""
        return self.series.settled and not any(each.in_doubt for each in self._successions)

    def conclude(self) -> None:
        """After the last block, raise the question that the file has left open, if any."""
        self._raise_doubts()
        for succession in self._successions:
            if succession.in_doubt and self.series.kept.sum() > 1:
                raise succession.question()

    def _raise_doubts(self) -> None:
        for unit in self._scales.values():
            for number, doubt in unit.doubts.items():
                if self.series.kept[number]:
                    raise doubt

    def _read(self, at: int, block: RowBlock, series: Ints, keep: NDArray[np.bool_]) -> Floats:
        if at in self._formats:
            return self._formats[at].read(block.column(at))[0]
        values, foreign = self._scales[at].read(block, series)
        if len(rows := np.flatnonzero(foreign & keep)):
            keep[rows] = False
            self._skip("unit_is_no_temperature", block, rows)
        return values

    def _count(self, series: Ints) -> Stamps:
        """Without times, each series' rows are an interval apart."""
        order = np.argsort(series, kind="stable")
        ranks = np.empty(len(series))
        ranks[order] = np.arange(len(series)) - np.searchsorted(series[order], series[order])
        local = (self._row_counts[series] + ranks) * self.interval_s
        np.add.at(self._row_counts, series, 1)
        return Stamps(local[None], np.full(len(series), np.nan))

    def _skip(self, reason: str, block: RowBlock, rows: Ints) -> None:
        first = int(rows.min())
        self._sheet.skipped.add(reason, block.lines[first], " ".join(block.row(first)), len(rows))
