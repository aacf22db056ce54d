"""A log as batches of timed readings."""

import itertools
import os
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import UTC, tzinfo
from typing import NamedTuple, Self

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.inputs.dates.stamps import group_numbers
from solderlife.inputs.logs.columns.cycle_columns import cycle_columns
from solderlife.inputs.logs.columns.plan import ReadingPlan
from solderlife.inputs.logs.options import LogOptions, Progress
from solderlife.inputs.logs.tables.sheet import NO_TIME, Sheet
from solderlife.inputs.logs.tables.source import naming
from solderlife.inputs.logs.times.clock import LoggerClock, start_seconds, zone_named, zone_stated
from solderlife.inputs.logs.times.ordering import Parsed, Spool, TimeOrder
from solderlife.inputs.names import counted, quoted

# Past this share of rows without a time, or out of order, what is left is no longer the log.
_MAX_LOST_SHARE = 0.25
_FEW_ROWS = 20
# A batch has a fixed cost, so blocks are gathered until their series have this many rows each.
_BATCH_ROWS = 256


class Batch(NamedTuple):
    """Unix seconds and readings of one channel, NaN for no number; and the extra columns."""

    channel: str
    times: Floats
    values: Floats
    extras: dict[str, Floats]


class Log:
    """One pass over a file. `notes` is complete once the pass is over."""

    def __init__(
        self, path: str | os.PathLike[str], options: LogOptions, progress: Progress | None
    ) -> None:
        self._path, self._options, self._progress = path, options, progress
        flagged = zone_named(options.timezone) if options.timezone else None
        self._start_s = start_seconds(options.start, flagged or UTC) if options.start else 0.0
        with naming(path), ExitStack() as stack:
            self._sheet = Sheet(path, options, stack)
            if not (options.column or options.interval) and cycle_columns(self._sheet.top_rows):
                raise InputError(
                    "this is a table of cycles, and not a log; give it as a file to "
                    "`solderlife plan`"
                )
            self._plan = ReadingPlan(self._sheet, options)
            self._spool = Spool(stack)
            self._stack = stack.pop_all()
        axis = self._plan.axis
        self.elapsed = not (axis and axis.dated)
        self._time_header = " ".join(map(self._sheet.about, axis.columns if axis else []))
        self._stated_zone = zone_stated(self._time_header)
        self._zone: tzinfo = flagged or self._stated_zone or UTC
        self._clocks: dict[int, LoggerClock] = {}
        self._rows = self._non_numbers = self._done_bytes = 0
        self._used = False

    @property
    def notes(self) -> list[str]:
        """What was chosen and what was skipped, a sentence each."""
        return self._sheet.notes + self._sheet.skipped.notes()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def __iter__(self) -> Iterator[tuple[str, Floats, Floats]]:
        return ((b.channel, *self.readings(b.times, b.values)) for b in self.rows())

    def readings(self, times: Floats, values: Floats) -> tuple[Floats, Floats]:
        """A batch of `rows()`, less those that a sparse column leaves to the other columns."""
        if not self._plan.sparse:
            return times, values
        taken = ~np.isnan(values)
        return times[taken], values[taken]

    def rows(self) -> Iterator[Batch]:
        if self._used:
            raise RuntimeError("a log can be read only once; open it again")
        self._used = True
        with self._stack, naming(self._path):
            for parsed in _gathered(self._ordered()):
                yield from self._batches(parsed)
            self._finish()

    def _ordered(self) -> Iterator[Parsed]:
        """Stream the blocks, but hold them back while later rows may change how they are read."""
        time_order, streamed = TimeOrder(), False
        for block in self._sheet.blocks(statistics=True):
            if (parsed := self._plan.parse(block, time_order)) is not None:
                time_order.add(parsed)
                if time_order.settled and self._plan.settled:
                    streamed = True
                    for held in itertools.chain(self._spool.drain(backwards=False), [parsed]):
                        yield self._dated(held, 0)
                else:
                    self._spool.add(parsed)
            # What is held back is only half done.
            self._report(self._sheet.source.position // (2 if len(self._spool) else 1))
        self._plan.conclude()
        order = self._date_order(time_order)
        if backwards := time_order.newest_first(order):
            if streamed:
                raise InputError("it starts oldest first, but most rows run newest first; sort it")
            self._sheet.notes.append("Order: newest first; read from the end.")
        count, begun, whole = len(self._spool), self._done_bytes, self._sheet.source.position
        for done, held in enumerate(self._spool.drain(backwards=backwards), 1):
            yield self._dated(held, order)
            self._report(begun + (whole - begun) * done // count)

    def _report(self, done_bytes: int) -> None:
        self._done_bytes = max(self._done_bytes, done_bytes)
        if self._progress:
            self._progress(self._done_bytes, self._sheet.source.size)

    def _date_order(self, time_order: TimeOrder) -> int:
        if not time_order.order_is_open or not self._plan.axis:
            return 0
        pattern = self._plan.axis.fields[0].pattern
        order, note = time_order.date_order(self._options.date_order, self._time_header, pattern)
        self._sheet.notes.append(note)
        return order

    def _dated(self, parsed: Parsed, order: int) -> Parsed:
        """The rows of the series that are kept, with their dates read in this order."""
        parsed = parsed._replace(local=parsed.local[min(order, len(parsed.local) - 1)])
        keep = self._plan.series.kept[parsed.series]
        if (impossible := keep & np.isnan(parsed.local)).any():
            line, count = int(parsed.lines[impossible][0]), int(impossible.sum())
            self._sheet.skipped.add(NO_TIME, line, "an impossible date", count)
            keep &= ~impossible
        return parsed if keep.all() else Parsed._make(array[..., keep] for array in parsed)

    def _batches(self, parsed: Parsed) -> Iterator[Batch]:
        for series, rows in group_numbers(parsed.series):
            times = self._clock(series).to_utc(
                parsed.local[rows], parsed.offset_s[rows], parsed.lines[rows]
            )
            values, *extras = np.ascontiguousarray(parsed.values[:, rows])
            self._rows += len(values)
            self._non_numbers += int(np.isnan(values).sum())
            yield Batch(
                self._plan.series.channels[series],
                times + self._start_s * self.elapsed,
                values,
                dict(zip(self._plan.extra_names, extras, strict=True)),
            )

    def _clock(self, series: int) -> LoggerClock:
        if series not in self._clocks:
            period_s = self._plan.axis.fields[0].period_s if self._plan.axis else 0.0
            self._clocks[series] = LoggerClock(
                self._zone, dated=not self.elapsed, period_s=period_s
            )
        return self._clocks[series]

    def _finish(self) -> None:
        timeless = self._plan.timeless_readings
        if timeless > _MAX_LOST_SHARE * (timeless + self._rows) and (
            timeless > min(_FEW_ROWS, self._rows)
        ):
            raise InputError(
                f"{counted(timeless, 'reading')} of {timeless + self._rows:,} have no time that "
                f"can be read ({self._sheet.skipped.example(NO_TIME)}). Mend them, or name "
                "another column with --time-column"
            )
        self._plan.series.finish([self._plan.series.channels[at] for at in sorted(self._clocks)])
        if self._rows == self._non_numbers:
            raise InputError(
                f"it holds no readings: column {quoted(self._plan.name)} has no numbers"
            )
        self._sheet.notes += self._clock_notes()
        if self._non_numbers:
            self._sheet.notes.append(
                f"No number in {counted(self._non_numbers, 'row')} (empty, null or an event)"
                f"{self._non_number_note()}."
            )

    def _non_number_note(self) -> str:
        if self._plan.sparse and self._options.kind == "temperature":
            return ": skipped, as the column is sparse from the start"
        if self._plan.sparse:
            return ": skipped, as the column is sparse from the start. Write an open as timeout"
        if self._options.kind == "charge-time":
            return ": counted as open circuits. Delete such rows where no reading was taken"
        return ""

    def _clock_notes(self) -> Iterator[str]:
        clocks = self._clocks.values()
        if self.elapsed:
            start = "--start" if self._options.start else "1970-01-01 (--start changes it)"
            yield f"Dates: the file has none; its times count from {start}."
        elif any(clock.lacked_zone for clock in clocks):
            if self._options.timezone or self._stated_zone:
                source = "--timezone" if self._options.timezone else "the header"
                yield f"Zone: {self._zone}, as {source} says."
            else:
                yield "Zone: none is stated; read as UTC (--timezone changes it)."
        if wraps := max(clock.wraps for clock in clocks):
            yield (
                f"Clock: it starts again {counted(wraps, 'time')}; the times are read as "
                "if it had kept running."
            )
        if any(clock.spliced_years for clock in clocks):
            yield "Years: the months come from different years; read as one year in row order."
        if back := sum(clock.steps_back for clock in clocks):
            line = min(clock.first_line_back for clock in clocks if clock.steps_back)
            where = f"steps back {counted(back, 'time')}, first at line {line}"
            behind = sum(clock.rows_behind for clock in clocks)
            if behind > max(_FEW_ROWS, _MAX_LOST_SHARE * self._rows):
                raise InputError(
                    f"its elapsed time {where}, and {counted(behind, 'row')} would be lost. "
                    "Split the file there, or give --time-column or --series-column"
                )
            if back > max(_FEW_ROWS, _MAX_LOST_SHARE * self._rows):
                raise InputError(
                    f"its rows are not in order: time {where}. Sort it by time, or name the "
                    "column that tells its series apart with --series-column"
                )
            yield (
                f"Order: time {where}. If clocks changed there, give --timezone; "
                "if another series begins, --series-column."
            )


def _gathered(blocks: Iterator[Parsed]) -> Iterator[Parsed]:
    """Join blocks that hold few rows of many series, since each batch has a fixed cost."""
    held: list[Parsed] = []
    series: set[int] = set()
    rows = 0
    for parsed in blocks:
        held.append(parsed)
        series.update(parsed.series[np.diff(parsed.series, prepend=-1) != 0].tolist())
        rows += len(parsed.series)
        if rows >= _BATCH_ROWS * len(series):
            yield _joined(held)
            held, series, rows = [], set(), 0
    if held:
        yield _joined(held)


def _joined(blocks: list[Parsed]) -> Parsed:
    if len(blocks) == 1:
        return blocks[0]
    return Parsed._make(np.concatenate(parts, axis=-1) for parts in zip(*blocks, strict=True))


def open_log(
    path: str | os.PathLike[str],
    options: LogOptions | None = None,
    *,
    progress: Progress | None = None,
) -> Log:
    """Open a file, or standard input for `-`, and choose its columns.

    Raises InputError, now or during the pass, where the file is unreadable or ambiguous.
    """
    return Log(path, options or LogOptions(), progress)
