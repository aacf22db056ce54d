"""Reads life tests: one from its parts, or several from a table with one row each."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from solderlife.errors import InputError
from solderlife.model.network import Model
from solderlife.readers import LogOptions, Table, open_log, read_table
from solderlife.readers.names import find_column, suggestion
from solderlife.temperature.channel import TemperatureChannel
from solderlife_training.life.cycling import Cycling
from solderlife_training.life.measured import LifeTest
from solderlife_training.life.table import LifeColumns, data_columns, read_lives

MOST_TESTS, MOST_READINGS = 100, 20_000_000
_CYCLE = ("t_min_c", "t_max_c", "ramp_min", "dwell_min", "cold_dwell_min")
_NUMBERS = (*_CYCLE, "log_cycles", "n63", "shape", "failures")
_TEXTS = ("name", "log", "log_column", "lives")


@dataclass(frozen=True)
class Record:
    """What a user says of one test."""

    name: str = "test"
    cycle: tuple[float, ...] | None = None
    log: Path | None = None
    log_column: str | None = None
    log_cycles: float | None = None
    lives: Path | None = None
    n63: float | None = None
    shape: float | None = None
    failures: float | None = None


def parse_cycle(text: str) -> tuple[float, ...]:
    try:
        numbers = tuple(float(part.replace("−", "-")) for part in text.split(","))
    except ValueError:
        numbers = ()
    if len(numbers) not in (4, 5):
        raise InputError(
            "--cycle takes low °C, high °C, ramp minutes and dwell minutes, such as "
            f"-40,125,15,15, not {text!r}"
        )
    return numbers


@dataclass
class Loader:
    """Turns records into tests, and keeps notes on how their files were read."""

    model: Model
    options: LogOptions = field(default_factory=LogOptions)
    columns: LifeColumns = field(default_factory=LifeColumns)
    notes: list[str] = field(default_factory=list)

    def table(self, path: Path) -> list[LifeTest]:
        """The files that a table names are relative to it."""
        table, tests = read_table(path, decimal=self.options.decimal), []
        self.notes += [f"{path.name}: {note}" for note in table.notes]
        for line, record in _records(path, table).items():
            try:
                tests.append(self.test(record))
            except InputError as error:
                raise InputError(f"{path}, line {line}: {error}") from None
        return tests

    def test(self, record: Record) -> LifeTest:
        if record.cycle and not record.log and record.log_cycles is None:
            cycling = Cycling.chamber(*record.cycle)
        elif record.log and not record.cycle:
            cycling = self._log(record.log, record.log_column, record.log_cycles)
        else:
            raise InputError("a test needs either a chamber cycle or a log, and not both")
        lives = None
        if record.lives:
            lives, notes = read_lives(
                record.lives, self.columns, self.options.sheet, self.options.decimal
            )
            self.notes += [f"{record.lives.name}: {note}" for note in notes]
        if record.failures is not None and not float(record.failures).is_integer():
            raise InputError(f"failures must be a whole number, not {record.failures:g}")
        failures = None if record.failures is None else int(record.failures)
        return LifeTest(record.name, cycling, lives, record.n63, record.shape, failures)

    def _log(self, path: Path, column: str | None, cycles: float | None) -> Cycling:
        log = open_log(path, replace(self.options, column=column or self.options.column))
        screened, traces, names = TemperatureChannel("log", self.model), [], set()
        for name, times, values in log:
            names.add(name)
            if len(names) > 1:
                raise InputError(f"{path} holds several series; choose one with --column")
            if screened.coverage.samples > MOST_READINGS:
                raise InputError(f"{path} has over {MOST_READINGS} readings; a few cycles will do")
            traces.append(screened.feed(times, values))
        times, values = np.hstack([(t.times, t.values) for t in [*traces, screened.finish()]])
        rejected, coverage = screened.rejected, screened.coverage
        try:
            cycling = Cycling.logged(times, values, cycles)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        notes = [*log.notes, *(f"{n} rejected as {why}" for why, n in rejected.counts.items())]
        if coverage.gaps:
            notes.append(f"gaps hide {1 - coverage.share:.0%} of its time")
        minutes = cycling.period_s / cycling.cycles / 60
        notes.append(f"{cycling.cycles:g} cycles of {minutes:.4g} min each stand for the test")
        self.notes += [f"{path.name}: {note}" for note in notes]
        return cycling


def _records(path: Path, table: Table) -> dict[int, Record]:
    known = (*_NUMBERS, *_TEXTS)
    read = [table.columns[find_column(table.columns, name)] for name in known if name in table]
    if unknown := [name for name in data_columns(table) if name not in read]:
        raise InputError(
            f"{path}: a table of tests has no column {unknown[0]!r}{suggestion(known, unknown[0])} "
            f"It may have {', '.join(known)}"
        )
    if len(table) > MOST_TESTS:
        raise InputError(f"{path} has {len(table)} tests; the limit is {MOST_TESTS}")
    numbers = {name: table.numbers(name, allow_empty=True) for name in _NUMBERS if name in table}
    texts = {name: table.texts(name) for name in _TEXTS if name in table}
    records = {}
    for row, line in enumerate(table.lines):
        number = {k: float(v[row]) for k, v in numbers.items() if not math.isnan(v[row])}
        text = {k: v[row] for k, v in texts.items() if v[row]}
        cycle = tuple(number[name] for name in _CYCLE if name in number)
        if cycle and (missing := [name for name in _CYCLE[:4] if name not in number]):
            raise InputError(f"{path}, line {line}: the cycle lacks {', '.join(missing)}")
        records[int(line)] = Record(
            name=text.get("name", f"line {line}"),
            cycle=cycle or None,
            log=path.parent / text["log"] if "log" in text else None,
            log_column=text.get("log_column"),
            lives=path.parent / text["lives"] if "lives" in text else None,
            **{name: number.get(name) for name in ("log_cycles", "n63", "shape", "failures")},
        )
    return records
