"""Reads a table of lives: one row a unit, or a group of like units."""

import re
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.inputs.logs.tables.source import naming
from solderlife.inputs.names import find_column, listed, quoted, words
from solderlife_training.evidence.life_tests.lives import BadLifeError, Lives
from solderlife_training.header_units import scale_to
from solderlife_training.table_file import Table, read_table

_FAILED = ("1", "true", "yes", "y", "f", "fail", "failed", "failure")
_WORKING = (
    "0", "false", "no", "n", "s", "c", "suspended", "suspension", "censored", "survived",
    "pass", "passed", "ok", "working", "running",
)  # fmt: skip
#: A column so named may say which units survived, or how many there are. Passing over it would
#: shorten every life without a sign.
_STATUS_WORDS = ("status", "state", "event", "censor", "suspen", "surviv", "fail", "f/s")
_SURVIVOR_NAME = re.compile(r"censor|suspen|surviv|\b(working|running|alive|ok|pass(ed)?|intact)\b")
_INTERVAL_WORDS = ("lastgood", "lastinspect", "lastok", "lastpass", "previous")
_INTERVAL_NAMES = ("start", "starttime", "startcycle", "intervalstart", "from", "lower", "left")
_OPENS = re.compile(r"start|begin|from|low|left")
_ENDS = [re.compile(rf"(interval )?{end}( time| cycles?)?") for end in ("start", "end")]
_REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments")
_COUNT_NAME = re.compile(
    r"n|qty|quantity|freq|frequency|counts|units|(number|no\.?)(instate|of\w+)|number"
)
#: Lives such as 1.200 are thousands in half of Europe.
_POINTED_THOUSANDS = re.compile(r"[1-9]\d?\.\d{3}")


@dataclass(frozen=True)
class LifeColumns:
    """None takes the usual name (`failed`, `last_good`, `count`) if the table has it."""

    time: str = "cycles"
    failed: str | None = None
    last_good: str | None = None
    count: str | None = None


def read_lives(
    path: Path,
    columns: LifeColumns,
    sheet: str | None = None,
    decimal: str | None = None,
    where: Sequence[str] = (),
    unit: str | None = None,
) -> tuple[Lives, list[str]]:
    """The lives in the rows that `where` keeps, in `unit` if one is needed; and notes."""
    table = read_table(path, sheet=sheet, decimal=decimal)
    if columns.time == LifeColumns.time and not columns.last_good:
        columns = _start_and_end(table, columns)
    failed = _chosen(table, columns.failed, "failed")
    last_good = _chosen(table, columns.last_good, "last_good")
    count = _chosen(table, columns.count, "count")
    chosen = LifeColumns(columns.time, failed, last_good, count)
    unused = _unused(path, table, chosen)
    _refuse_doubtful(path, table, unused, columns, chosen)
    rows, selectors = kept_rows(path, table, where)
    notes = [*table.notes, *_pooled(table, rows, [n for n in unused if n not in selectors])]
    scale = scale_to(unit, header_of(path, table, columns.time), path, notes) if unit else 1.0
    if decimal is None:
        refuse_pointed_thousands(path, table, columns.time)
    ends = table.numbers(columns.time, allow_empty=bool(last_good), endless=bool(last_good))[rows]
    dead = np.array(_flags(path, table, failed, rows) if failed else np.isfinite(ends))
    if not failed and dead.all():
        notes.append("no column says which units failed, so all are taken as failed")
    try:
        starts = None
        if last_good:
            starts = table.numbers(last_good, allow_empty=True)[rows]
            name = header_of(path, table, last_good)
            starts, ends = _intervals(starts, ends, dead, name, notes)
        return Lives.of(
            scale * ends,
            dead,
            None if starts is None else scale * starts,
            table.numbers(count)[rows] if count else None,
        ), notes
    except BadLifeError as error:
        raise InputError(f"{path}, line {table.lines[rows[error.row]]}: {error.cause}") from None


def _start_and_end(table: Table, columns: LifeColumns) -> LifeColumns:
    """A table with one column of starts, one of ends and none of cycles needs no options."""
    starts, ends = (
        [name for name in table.columns if pattern.fullmatch(words(name))] for pattern in _ENDS
    )
    if columns.time in table or len(starts) != 1 or len(ends) != 1:
        return columns
    return replace(columns, time=ends[0], last_good=starts[0])


def _intervals(
    starts: Floats, ends: Floats, dead: NDArray[np.bool_], name: str, notes: list[str]
) -> tuple[Floats, Floats]:
    """Each row's last good inspection, NaN if its time is exact; and when it was last seen.

    Beside `last_good`, an empty cell means an exact time. In a table of starts and ends, as JMP,
    Minitab and R write it, an empty start is 0, an empty end a survivor, and an exact time stands
    in both. Such a table shows itself by either of the last two.
    """
    open_ended, unopened = ~np.isfinite(ends), np.isnan(starts) & dead
    if (wrong := open_ended & (dead | np.isnan(starts))).any():
        raise BadLifeError(int(wrong.argmax()), "the time is empty, and no survivor's is given")
    ours = _key(name).startswith(_INTERVAL_WORDS)
    if open_ended.any() or (not ours and unopened.any() and (starts == ends).any()):
        notes.append(
            "read as starts and ends: a row without an end survived, and one without a start "
            "failed at some time before its end"
        )
        return np.nan_to_num(starts), np.where(open_ended, starts, ends)
    if unopened.any() and _OPENS.search(words(name)) and not ours:
        raise BadLifeError(
            int(unopened.argmax()),
            f"{quoted(name)} is empty, which may mean an exact time or a failure before the first "
            "inspection; write the time again for the one, or 0 for the other",
        )
    return starts, ends


def header_of(path: Path, table: Table, name: str) -> str:
    with naming(path):
        return table.columns[find_column(table.columns, name)]


def kept_rows(path: Path, table: Table, where: Sequence[str]) -> tuple[list[int], list[str]]:
    """The rows that hold, in each column of `COLUMN=VALUE`, one of its values; and the columns."""
    wanted: dict[str, set[str]] = {}
    for condition in where:
        name, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where takes COLUMN=VALUE, not {quoted(condition)}")
        header = header_of(path, table, name)
        if value.strip().casefold() not in (cell.casefold() for cell in table.texts(header)):
            held = listed(dict.fromkeys(table.texts(header)))
            raise InputError(f"{path}: no row has {quoted(condition)}; that column holds {held}")
        wanted.setdefault(header, set()).add(value.strip().casefold())
    rows = list(range(len(table)))
    for header, values in wanted.items():
        cells = table.texts(header)
        rows = [row for row in rows if cells[row].casefold() in values]
    if not rows:
        raise InputError(f"{path}: no row meets every --where at once")
    return rows, list(wanted)


def refuse_pointed_thousands(path: Path, table: Table, name: str) -> None:
    cells = [cell for cell in table.texts(name) if "." in cell]
    if cells and all(map(_POINTED_THOUSANDS.fullmatch, cells)):
        raise InputError(
            f"{path}: column {quoted(name)}: {cells[0]} may mean {cells[0].replace('.', '')}; "
            "say which mark is the decimal one with --decimal point|comma"
        )


def data_columns(table: Table) -> list[str]:
    """The columns of a table, without remarks and without those that a stray separator made."""
    return [name for name in table.columns if _key(name) not in _REMARKS and any(table.texts(name))]


def _key(name: str) -> str:
    return name.casefold().replace("_", "").replace(" ", "")


def _chosen(table: Table, given: str | None, usual: str) -> str | None:
    if given is None:
        return usual if usual in table else None
    return None if given == "none" and given not in table else given


def _unused(path: Path, table: Table, chosen: LifeColumns) -> list[str]:
    named = [name for name in astuple(chosen) if name]
    taken = [header_of(path, table, name) for name in named]
    if len(set(taken)) < len(taken):
        raise InputError(f"{path}: one column cannot serve twice among {', '.join(named)}")
    return [name for name in data_columns(table) if name not in taken]


def _refuse_doubtful(
    path: Path, table: Table, unused: list[str], given: LifeColumns, chosen: LifeColumns
) -> None:
    for name in unused:
        key, cells = _key(name), set(_words(table, name))
        if not (chosen.failed or given.failed) and _may_be_status(key, cells):
            raise InputError(_doubt(path, name, "say which units failed", "--failed-column"))
        if not (chosen.count or given.count) and _COUNT_NAME.fullmatch(key):
            raise InputError(_doubt(path, name, "count the units of a row", "--count-column"))
        opens = key.startswith(_INTERVAL_WORDS) or key in _INTERVAL_NAMES
        if not (chosen.last_good or given.last_good) and opens:
            raise InputError(_doubt(path, name, "open an interval", "--last-good-column"))
        counts = any(cell.isdecimal() and cell not in ("0", "1") for cell in cells)
        if not given.count and counts and _SURVIVOR_NAME.search(words(name)):
            raise InputError(
                f"{path}: the column {name!r} may count survivors; give them a row of their own, "
                "with failed 0 and their number as its count, or give --count-column none"
            )
    if chosen.failed:
        header = header_of(path, table, chosen.failed)
        if _SURVIVOR_NAME.search(words(header)):
            _refuse_inverted(path, table, header)


def _may_be_status(key: str, cells: set[str]) -> bool:
    flags = cells - {""} <= {*_FAILED, *_WORKING} and len(cells) > 1
    return flags or any(word in key for word in _STATUS_WORDS)


def _pooled(table: Table, rows: list[int], unused: list[str]) -> list[str]:
    """A column that sorts the units into a few groups may be keeping different tests apart."""
    notes = []
    for name in unused:
        cells = table.texts(name)
        groups = dict.fromkeys(cells[row] for row in rows)
        if 1 < len(groups) <= min(len(rows) / 2, 10) and _key(name) not in _STATUS_WORDS:
            notes.append(
                f"the rows are fitted as one population, though {quoted(name)} holds "
                f"{listed(groups)}; --where picks some"
            )
    return notes


def _doubt(path: Path, name: str, meaning: str, flag: str) -> str:
    return f"{path}: the column {name!r} may {meaning}; name it with {flag}, or give {flag} none"


def _words(table: Table, name: str) -> list[str]:
    cells = (cell.strip().casefold() for cell in table.texts(name))
    return [cell[0] if cell[1:].rstrip("0") in (".", ",") else cell for cell in cells]


def _refuse_inverted(path: Path, table: Table, name: str) -> None:
    if {"0", "1", "true", "false", "yes", "no", "y", "n"} & set(_words(table, name)):
        raise InputError(
            f"{path}: by its name, 1 in the column {name!r} could mean a survivor, but it would be "
            "read as a failure; rename it if 1 means failed, or write failed and censored in it"
        )


def _flags(path: Path, table: Table, name: str, rows: list[int]) -> list[bool]:
    cells = _words(table, name)
    for row in rows:
        if cells[row] not in _FAILED + _WORKING:
            raise InputError(
                f"{path}, line {table.lines[row]}: {name} is {cells[row][:40]!r}; write 1 or "
                "failed for a failure, and 0 or censored for a unit that still worked"
            )
    # F means "false" beside T, which is refused above, and "failed" beside S.
    return [cells[row] in _FAILED for row in rows]
