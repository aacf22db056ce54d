"""Reads a table of lives: one row a unit, or a group of like units."""

from dataclasses import astuple, dataclass
from pathlib import Path

from solderlife.errors import InputError
from solderlife.readers import Table, read_table
from solderlife.readers.names import find_column
from solderlife_training.life.lives import BadLifeError, Lives

_FAILED = ("1", "true", "yes", "y", "f", "fail", "failed", "failure")
_WORKING = ("0", "false", "no", "n", "s", "c", "suspended", "suspension", "censored", "survived")
#: A column so named may say which units survived, or how many there are. Passing over it would
#: shorten every life without a sign.
_STATUS_WORDS = ("status", "state", "event", "censor", "suspen", "surviv", "fail", "f/s")
_INTERVAL_WORDS = ("lastgood", "lastinspect", "lastok", "lastpass", "previous")
_REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments")
_COUNT_NAMES = ("n", "qty", "quantity", "number", "units", "freq", "frequency", "counts")


@dataclass(frozen=True)
class LifeColumns:
    """None takes the usual name (`failed`, `last_good`, `count`) if the table has it."""

    time: str = "cycles"
    failed: str | None = None
    last_good: str | None = None
    count: str | None = None


def read_lives(
    path: Path, columns: LifeColumns, sheet: str | None = None, decimal: str | None = None
) -> tuple[Lives, list[str]]:
    """The lives, and notes on how they were read."""
    table = read_table(path, sheet=sheet, decimal=decimal)
    failed = _chosen(table, columns.failed, "failed")
    last_good = _chosen(table, columns.last_good, "last_good")
    count = _chosen(table, columns.count, "count")
    chosen = LifeColumns(columns.time, failed, last_good, count)
    _refuse_doubtful(path, table, columns, chosen)
    notes = list(table.notes)
    if not failed:
        notes.append("no column says which units failed, so all are taken as failed")
    try:
        return Lives.of(
            table.numbers(columns.time),
            _flags(path, table, failed) if failed else None,
            table.numbers(last_good, allow_empty=True) if last_good else None,
            table.numbers(count) if count else None,
        ), notes
    except BadLifeError as error:
        raise InputError(f"{path}, line {table.lines[error.row]}: {error.cause}") from None


def data_columns(table: Table) -> list[str]:
    """The columns of a table, without remarks and without those that a stray separator made."""
    return [name for name in table.columns if _key(name) not in _REMARKS and any(table.texts(name))]


def _key(name: str) -> str:
    return name.casefold().replace("_", "").replace(" ", "")


def _chosen(table: Table, given: str | None, usual: str) -> str | None:
    if given is None:
        return usual if usual in table else None
    return None if given == "none" and given not in table else given


def _refuse_doubtful(path: Path, table: Table, given: LifeColumns, chosen: LifeColumns) -> None:
    named = [name for name in astuple(chosen) if name]
    for name in named:
        table.texts(name)
    taken = [table.columns[find_column(table.columns, name)] for name in named]
    if len(set(taken)) < len(taken):
        raise InputError(f"{path}: one column cannot serve twice among {', '.join(named)}")
    for name in (name for name in table.columns if name not in taken):
        key = _key(name)
        if not (chosen.failed or given.failed) and any(word in key for word in _STATUS_WORDS):
            raise InputError(_doubt(path, name, "say which units failed", "--failed-column"))
        if not (chosen.count or given.count) and key in _COUNT_NAMES:
            raise InputError(_doubt(path, name, "count the units of a row", "--count-column"))
        if not (chosen.last_good or given.last_good) and key.startswith(_INTERVAL_WORDS):
            raise InputError(_doubt(path, name, "open an interval", "--last-good-column"))
    if chosen.failed and any(word in _key(taken[1]) for word in ("censor", "suspen", "surviv")):
        _refuse_inverted(path, table, taken[1])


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


def _flags(path: Path, table: Table, name: str) -> list[bool]:
    words = _words(table, name)
    for word, line in zip(words, table.lines, strict=True):
        if word not in _FAILED + _WORKING:
            raise InputError(
                f"{path}, line {line}: {name} is {word[:40]!r}; write 1 or failed for a failure, "
                "and 0 or censored for a unit that still worked"
            )
    # F means "false" beside T, which is refused above, and "failed" beside S.
    return [word in _FAILED for word in words]
