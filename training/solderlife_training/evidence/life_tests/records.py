"""Reads life tests: one from its parts, or several from a table with one row each."""

import math
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats, standing
from solderlife.inputs.logs import LogOptions, open_log
from solderlife.inputs.names import listed, suggestion
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.temperature.model.network import Model
from solderlife_training.evidence.life_tests.cycling import Cycling
from solderlife_training.evidence.life_tests.measured import LifeTest
from solderlife_training.evidence.life_tests.table import (
    LifeColumns,
    data_columns,
    header_of,
    kept_rows,
    read_lives,
    refuse_pointed_thousands,
)
from solderlife_training.header_units import scale_to
from solderlife_training.table_file import Table, read_table

MOST_TESTS, MOST_READINGS = 100, 20_000_000
_CYCLE = ("t_min_c", "t_max_c", "ramp_min", "dwell_min", "cold_dwell_min")
_NUMBERS = (*_CYCLE, "log_cycles", "n63", "shape", "failures")
_TEXTS = ("name", "log", "log_column", "lives")
_UNITS = dict(zip(_CYCLE, ("C", "C", "min", "min", "min"), strict=True)) | {"n63": "cycles"}
#: A table may hold the results of several alloys side by side.
_RESULT = re.compile("n63|shape|beta", re.IGNORECASE)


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


@dataclass
class Loader:
    """Turns records into tests, and keeps notes on how their files were read."""

    model: Model
    options: LogOptions = field(default_factory=LogOptions)
    columns: LifeColumns = field(default_factory=LifeColumns)
    #: The headers that stand for `n63` and `shape` in a table of tests, where they differ.
    renamed: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def table(self, path: Path, where: Sequence[str] = ()) -> list[LifeTest]:
        """The files that a table names are relative to it."""
        table, tests = read_table(path, sheet=self.options.sheet, decimal=self.options.decimal), []
        self.notes += [f"{path.name}: {note}" for note in table.notes]
        own_sheets = replace(self, options=replace(self.options, sheet=None))
        records = self._records(path, table, where)
        for line, record in records.items():
            try:
                tests.append(own_sheets.test(record))
            except InputError as error:
                raise InputError(f"{path}, line {line}: {error}") from None
        if not any(record.log for record in records.values()):
            self.refuse_log_options()
        return tests

    def refuse_log_options(self) -> None:
        """Without a log, a flag such as `--unit F` would be passed over in silence."""
        unused = replace(self.options, sheet=None, decimal=None)
        for name, value in asdict(unused).items():
            if value != getattr(LogOptions(), name):
                raise InputError(
                    f"--{name.replace('_', '-')} is for a log. A cycle is in °C and minutes, and "
                    "--cycles-column names the cycles in a table of lives"
                )

    def test(self, record: Record, where: Sequence[str] = ()) -> LifeTest:
        """`where` picks rows of its table of lives."""
        if where and not record.lives:
            raise InputError("--where picks rows of a table of tests, or of --lives")
        if record.cycle and not record.log and record.log_cycles is None:
            cycling = Cycling.chamber(*record.cycle)
        elif record.log and not record.cycle:
            cycling = self._log(record.log, record.log_column, record.log_cycles)
        else:
            raise InputError("a test needs either a chamber cycle or a log, and not both")
        lives = None
        if record.lives:
            lives, notes = read_lives(
                record.lives,
                self.columns,
                self.options.sheet,
                self.options.decimal,
                where,
                "cycles",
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
            cycling = Cycling.logged(*standing(times, values), cycles)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        notes = [*log.notes, *(f"{n} rejected as {why}" for why, n in rejected.counts.items())]
        if coverage.gaps:
            notes.append(f"gaps hide {1 - coverage.share:.0%} of its time")
        minutes = cycling.period_s / cycling.cycles / 60
        notes.append(f"{cycling.cycles:g} cycles of {minutes:.4g} min each stand for the test")
        self.notes += [f"{path.name}: {note}" for note in notes]
        return cycling

    def _records(self, path: Path, table: Table, where: Sequence[str]) -> dict[int, Record]:
        rows, selectors = kept_rows(path, table, where)
        if len(rows) > MOST_TESTS:
            raise InputError(f"{path} has {len(rows)} tests; the limit is {MOST_TESTS}")
        headers = _headers(path, table, self.renamed, selectors)
        if "n63" in headers and self.options.decimal is None:
            refuse_pointed_thousands(path, table, headers["n63"])
        numbers = {
            k: table.numbers(v, allow_empty=True) for k, v in headers.items() if k in _NUMBERS
        }
        for name in filter(headers.__contains__, _UNITS):
            numbers[name] = numbers[name] * scale_to(_UNITS[name], headers[name], path, self.notes)
        texts = {k: table.texts(v) for k, v in headers.items() if k in _TEXTS}
        return {table.lines[row]: _record(path, table, row, numbers, texts) for row in rows}


def _headers(
    path: Path, table: Table, renamed: dict[str, str], selectors: list[str]
) -> dict[str, str]:
    """Each field's column. Any other is refused: it may be misspelt, or tell joints apart."""
    known = (*_NUMBERS, *_TEXTS)
    usual = {"name": "profile", "shape": "beta"} | {name: name for name in known if name in table}
    names = {field: name for field, name in usual.items() if name in table} | renamed
    headers = {field: header_of(path, table, name) for field, name in names.items()}
    for name in data_columns(table):
        if name in (*headers.values(), *selectors) or (renamed and _RESULT.search(name)):
            continue
        if _RESULT.search(name):
            advice = "Name the results to use with --n63-column and --shape-column"
        else:
            advice = (
                f"If it tells joints apart, pick one with --where {name}=VALUE: it holds "
                f"{listed(dict.fromkeys(table.texts(name)))}. A table may have {', '.join(known)}"
            )
        raise InputError(
            f"{path}: a table of tests has no column {name!r}{suggestion(known, name)} {advice}"
        )
    return headers


def _record(
    path: Path, table: Table, row: int, numbers: dict[str, Floats], texts: dict[str, list[str]]
) -> Record:
    line = table.lines[row]
    number = {k: float(v[row]) for k, v in numbers.items() if not math.isnan(v[row])}
    text = {k: v[row] for k, v in texts.items() if v[row]}
    cycle = tuple(number[name] for name in _CYCLE if name in number)
    if cycle and (missing := [name for name in _CYCLE[:4] if name not in number]):
        raise InputError(f"{path}, line {line}: the cycle lacks {', '.join(missing)}")
    return Record(
        name=text.get("name", f"line {line}"),
        cycle=cycle or None,
        log=path.parent / text["log"] if "log" in text else None,
        log_column=text.get("log_column"),
        lives=path.parent / text["lives"] if "lives" in text else None,
        **{name: number.get(name) for name in ("log_cycles", "n63", "shape", "failures")},
    )
