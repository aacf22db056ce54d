"""Which columns hold the time, and how they are written."""

import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.inputs.dates.patterns import ZONE_HOURS
from solderlife.inputs.dates.stamps import read_stamps, usual_pattern
from solderlife.inputs.logs.columns.calendar_columns import (
    axis_of_parts,
    calendar_axis,
    fraction_field,
)
from solderlife.inputs.logs.columns.time_fields import (
    Field,
    TimeAxis,
    WrittenTime,
    clock_number_field,
    looks_absolute,
    number_field,
)
from solderlife.inputs.logs.options import LogOptions
from solderlife.inputs.logs.tables.sheet import Sheet
from solderlife.inputs.names import (
    CHARGE_TIME,
    COUNTER,
    TEMPERATURE,
    TIME,
    listed,
    matching,
    named_columns,
    quoted,
    words,
)
from solderlife.inputs.units import time_unit

_SECONDARY = re.compile(r"\b(start|stop|end|received|inserted|uploaded|max|min|mx|mn)\b")
_CLOCK_WORDS = {"am", "pm", *ZONE_HOURS} - {"z", "west"}
# Ranks of a column as a source of time, best first.
_DATED, _ABSOLUTE, _CLOCK, _ELAPSED, _DATE, _UNNAMED, _CONSTANT = range(7)
_MISSING_SHARE = 0.01


class TimeColumns:
    """The columns of a sheet that could hold its time, each with a rank."""

    def __init__(self, sheet: Sheet, options: LogOptions) -> None:
        self._sheet, self._options = sheet, options
        named = [options.column, options.temperature_column, *options.extra_columns]
        taken = {at for name in named if name for at in matching(sheet.names, name)}
        given = options.time_column
        self._given = named_columns(sheet.names, given, sheet.notes) if given else []
        self._calendar = None if self._given or options.interval else calendar_axis(sheet)
        free = [at for at in range(len(sheet.names)) if at not in taken and at not in self._given]
        # Among charging times, a column `us` is the reading.
        timed = options.kind == "temperature" or options.column
        self._fraction = next(
            filter(None, (fraction_field(sheet, at) for at in free if timed)), None
        )
        self._ranks = {
            at: rank
            for at in range(len(sheet.names))
            if at not in taken and (rank := self._rank(at)) is not None
        }

    @property
    def columns(self) -> set[int]:
        """Every column that is a time of some kind, and so not a reading."""
        doubtful = self._options.interval or self._given
        ranked = {
            at
            for at, rank in self._ranks.items()
            if rank != _UNNAMED or not doubtful or self._counts_rows(at)
        }
        parts = [at for own in (self._calendar, self._fraction) if own for at in own.columns]
        return ranked | {*parts, *self._given}

    def axis(self, value_column: int) -> TimeAxis | None:
        """The best time for the readings in `value_column`, or None if there is none."""
        if not self._given:
            self._drop_incomplete(value_column)
        axis = self._whole_seconds(value_column)
        if not axis or not self._fraction or set(self._fraction.columns) & set(axis.columns):
            return axis
        finer = TimeAxis((*axis.fields, self._fraction))
        coarse_s, fine_s = (each.read(self._sheet.head).local for each in (axis, finer))
        turns = [min((s > 0).sum(), (s < 0).sum()) for s in map(np.diff, (coarse_s, fine_s))]
        return axis if (coarse_s % 1 > 0).any() or turns[1] > turns[0] else finer

    def _drop_incomplete(self, value_column: int) -> None:
        """Pass over a time column that stands still or that readings lack, if another is sound."""
        sheet = self._sheet
        rivals = [at for at, rank in self._ranks.items() if rank <= _ELAPSED]
        parts = self._fraction.columns if self._fraction else ()
        if any(self._moves(at) and self._is_steady(at) for at in rivals if at not in parts):
            self._ranks |= {at: _CONSTANT for at in rivals if not self._moves(at)}
            rivals = [at for at in rivals if self._moves(at)]
        if len(rivals) < 2:
            return
        read = np.isfinite(sheet.numbers_by_row(value_column))
        missing = {at: int((read & ~self._has_time(at)).sum()) for at in rivals}
        dated = (
            (_DATED, _ABSOLUTE, _CLOCK) if _DATE in self._ranks.values() else (_DATED, _ABSOLUTE)
        )
        sound = [at for at in rivals if all(self._merit(at)[:2])]
        fewest = min((missing[at] for at in sound if self._ranks[at] in dated), default=len(read))
        for at in rivals:
            if missing[at] > fewest and self._ranks[at] in dated:
                del self._ranks[at]
        whole = (at for at in sound if not missing[at] and self._is_steady(at))
        if (
            _MISSING_SHARE * read.sum() + 2 < fewest < len(read)
            and (other := next(whole, None)) is not None
        ):
            incomplete = next(
                at for at in sound if missing[at] == fewest and self._ranks.get(at) in dated
            )
            raise InputError(
                f"column {quoted(sheet.names[incomplete])} has no time for {fewest:,} of the first "
                f"{read.sum():,} readings. Column {quoted(sheet.names[other])} has one for all, "
                "but no dates; choose with --time-column"
            )

    def _moves(self, at: int) -> bool:
        """False if one value fills most rows, as a start time or a placeholder does."""
        cells = self._sheet.sample(at)
        return len(cells) < 3 or 4 * max(Counter(cells).values()) <= 3 * len(cells)

    def _has_time(self, at: int) -> NDArray[np.bool_]:
        """Which rows have a time. A date decades from the rest, such as 1970, counts as none."""
        sheet = self._sheet
        if sheet.is_numeric(at):
            times: Floats = sheet.numbers_by_row(at)
        else:
            times = np.fmax.reduce(read_stamps(sheet.head.column(at)).local)
        known: NDArray[np.bool_] = np.isfinite(times)
        if self._ranks[at] in (_DATED, _ABSOLUTE) and known.any():
            usual = np.median(times[known])
            known &= np.abs(times - usual) <= abs(usual) / 2
        return known

    def _is_steady(self, at: int) -> bool:
        """Whether a column runs one way, as a time does."""
        if not self._sheet.is_numeric(at):
            return True
        steps = np.sign(np.diff(self._sheet.numbers(at)))
        return bool(steps.any() and abs(steps.sum()) >= 0.8 * np.abs(steps).sum())

    def _whole_seconds(self, value_column: int) -> TimeAxis | None:
        if len(self._given) > 2:
            if axis := axis_of_parts(self._sheet, self._given):
                return axis
            raise InputError(
                "the columns of --time-column are neither year, month, day and so on, nor year, "
                "day of the year and hhmm"
            )
        if len(self._given) == 2:
            return TimeAxis((self._field(self._given[0]), self._clock_field(self._given[1])))
        if self._given:
            return self._completed(self._given[0], value_column)
        best = min(self._ranks.values(), default=_UNNAMED + 1)
        if self._calendar and best > _ABSOLUTE:
            return self._calendar
        if not self._ranks:
            return None
        if best in (_CLOCK, _ELAPSED) and self._hour_column() is not None:
            best = _DATE if _DATE in self._ranks.values() else best
        at = self._nearest(best, value_column)
        counts = best == _UNNAMED and self._counts_rows(at)
        return None if counts else self._completed(at, value_column)

    def _rank(self, at: int) -> int | None:
        sheet, cells = self._sheet, self._sheet.sample(at)
        name = words(sheet.names[at])
        if not sheet.is_numeric(at):
            if not (pattern := usual_pattern(cells)):
                return None
            if not pattern.date:
                return _CLOCK
            return _DATE if self._all_midnight(at) else _DATED
        reading = TEMPERATURE.search(name) or CHARGE_TIME.search(name)
        return None if reading or (sheet.names[at] == "T" and at) else self._number_rank(at, name)

    def _number_rank(self, at: int, name: str) -> int | None:
        sheet, values = self._sheet, self._sheet.numbers(at)
        steady = self._is_steady(at) and (len(sheet.names) > 1 or len(values) > 6)
        unnamed = not sheet.has_name[at]
        timed = bool(TIME.search(name)) and not unnamed
        # A bare `t` is as often a temperature, and a `time` may be a charging time.
        if not steady and (len(name) == 1 or self._options.kind == "charge-time"):
            timed = timed and "stamp" in name
        leads = steady and at == 0 and len(sheet.names) > 1
        if (timed or leads or (steady and unnamed)) and looks_absolute(sheet, at, named=timed):
            whole_days = "dat" in name and 1e4 < values[0] < 1e8 and not (values % 1).any()
            return _DATE if whole_days else _ABSOLUTE
        if timed or (leads and time_unit(sheet.about(at))):
            return _ELAPSED if len(sheet.names) > 1 or len(name) > 1 else None
        counter = COUNTER.fullmatch(name) and self._counts_rows(at)
        return _UNNAMED if leads and (unnamed or counter) else None

    def _all_midnight(self, at: int) -> bool:
        local = read_stamps(self._sheet.head.column(at)).local
        return not (local[np.isfinite(local)] % 86_400).any()

    def _counts_rows(self, at: int) -> bool:
        values = self._sheet.numbers(at)
        steps = np.abs(np.diff(values))
        return bool((steps == 1).sum() > 0.8 * len(steps) and not (values % 1).any())

    def _nearest(self, rank: int, value_column: int) -> int:
        """The best column of a rank. Where channels lie side by side, each has its own time."""
        merits = {at: self._merit(at) for at, own in self._ranks.items() if own == rank}
        top = max(merits.values())
        best, *equals = (at for at in merits if merits[at] == top)
        for at in equals:
            between = (each for each in range(best + 1, at) if each not in self._ranks)
            if at < value_column and any(map(self._sheet.is_numeric, between)):
                best = at
        return best

    def _merit(self, at: int) -> tuple[bool, bool, bool]:
        """Whether a column varies, is the readings' own time, and has a zone."""
        name, cells = words(self._sheet.names[at]), self._sheet.sample(at)
        pattern = usual_pattern(cells)
        zoned = bool(pattern and (pattern.offset or pattern.zone)) or "utc" in name
        return len(set(cells)) > 1, not _SECONDARY.search(name), zoned

    def _completed(self, at: int, value_column: int) -> TimeAxis:
        """A column, with the one that holds the other half of its time if there is one."""
        rank = self._ranks.get(at)
        ranks = set(self._ranks.values())
        if rank == _CLOCK and _DATE in ranks:
            date = self._field(self._nearest(_DATE, value_column))
            return TimeAxis((date, self._clock_field(at)))
        if rank != _DATE:
            return TimeAxis((self._field(at),))
        clock = self._nearest(_CLOCK, value_column) if _CLOCK in ranks else self._hour_column()
        if clock is None:
            return TimeAxis((self._field(at),))
        return TimeAxis((self._field(at), self._clock_field(clock)))

    def _hour_column(self) -> int | None:
        """A time of day written as a number, beside a date."""
        if _CLOCK in self._ranks.values():
            return None
        for at, rank in self._ranks.items():
            name = words(self._sheet.names[at])
            if rank == _ELAPSED and re.fullmatch(
                r"(time|hour|hora|heure|zeit|uhrzeit)( \w+)?", name
            ):
                return at if "elapsed" not in name else None
        return None

    def _field(self, at: int) -> Field:
        sheet, options = self._sheet, self._options
        if sheet.is_numeric(at):
            return number_field(sheet, at, options)
        if pattern := usual_pattern(sheet.sample(at)):
            after = sheet.sample(at + 1) if at + 1 < len(sheet.names) and pattern.hour else []
            goes_on = after and {cell.strip().lower() for cell in after} <= _CLOCK_WORDS
            columns = [at, at + 1] if goes_on else [at]
            return WrittenTime(
                columns, pattern, sheet.about(at), has_zone_flag=bool(options.timezone)
            )
        raise InputError(
            f"column {listed([sheet.names[at]])} holds no times that can be read: "
            f"{listed(sheet.sample(at)[:2]) or 'it is empty'}"
        )

    def _clock_field(self, at: int) -> Field:
        sheet = self._sheet
        return clock_number_field(sheet, at) if sheet.is_numeric(at) else self._field(at)
