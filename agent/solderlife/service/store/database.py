"""Opens the database: for one agent, for any number of readers, and never over a damaged file."""

import logging
import os
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager, suppress
from glob import escape
from pathlib import Path

from solderlife.core.errors import InputError, SolderlifeError
from solderlife.service.store import checksums, commits, schema
from solderlife.service.store.blobs import Damaged, errors_as_damage, is_damage
from solderlife.service.store.commits import LostCommits
from solderlife.service.store.connections import Writer, connect_read_only, connect_writable
from solderlife.service.store.files import beside, drafted, put_in_place, set_aside
from solderlife.service.store.locks import agent_running, import_running, locked
from solderlife.service.store.salvage import salvage
from solderlife.service.store.soundness import verify_figures, verify_whole

log = logging.getLogger("solderlife")

WAY_BACK = "restore a backup with `solderlife backup --config FILE --restore BACKUP`"
_BAD_HEADER = "its header is wrong"


@contextmanager
def owning(path: Path, spares: Collection[bytes] = ()) -> Iterator[None]:
    """Be the database's only agent. If it proves damaged beyond repair, it is set aside."""
    with locked(path):
        try:
            yield
        except sqlite3.Error as error:
            if not is_damage(error):
                raise SolderlifeError(f"{path}: {error}") from None
            with suppress(sqlite3.Error):  # for damage that came while the agent ran
                if _check_or_rebuild(path, spares):
                    raise SolderlifeError(
                        f"{path} has been rebuilt; start the agent again"
                    ) from None
            aside = set_aside(path, "damaged")
            raise InputError(
                f"{path} is damaged ({error}) and was set aside as {aside.name}; {_choices(aside)}"
                + _accepting(error, aside)
            ) from None


def journal_held(db: sqlite3.Connection) -> bool:
    return isinstance(db, Writer) and import_running(db.path)


def open_owned(path: Path, spares: Collection[bytes] = ()) -> sqlite3.Connection:
    """The agent's connection: to a new database, or to one that has passed every check.

    `spares` are the contents of the config's models and baselines, for `salvage`.
    """
    if not path.exists():
        refuse_if_set_aside(path)  # starting anew unasked would show a worn board as new
        if beside(path, "-wal").exists():  # the log of a deleted database may be all that is left
            set_aside(path, "orphaned")
        with _new_file(path) as (draft, db):
            _finish(db, draft, path)
    elif not (path.is_file() and os.access(path, os.W_OK)):
        raise InputError(f"the database {path} is not a file that this user can write")
    _check_or_rebuild(path, spares)
    return connect_writable(path, upgrade=True)


@contextmanager
def reading(path: Path, *, whole: bool = False) -> Iterator[sqlite3.Connection]:
    """One unchanging view of the database, whatever the agent commits meanwhile.

    All that a figure rests on is checked first, and with `whole` the rest of the file too.
    """
    known, writable = commits.noted(path), not whole or _header_allows_writes(path)
    with unchecked(path) as db:
        with errors_as_damage():
            commits.verify(db, path, known, at_rest=not agent_running(path))
        if not writable:
            raise Damaged(_BAD_HEADER)
        (verify_whole if whole else verify_figures)(db)
        yield db


@contextmanager
def unchecked(path: Path) -> Iterator[sqlite3.Connection]:
    """As `reading`, for a caller that makes its own checks."""
    with _explained(path), closing(connect_read_only(path)) as db:
        yield db


@contextmanager
def editing(path: Path) -> Iterator[sqlite3.Connection]:
    """One transaction, beside a running agent or without one."""
    with writable(path) as db, transaction(db):
        yield db


@contextmanager
def writable(path: Path) -> Iterator[sqlite3.Connection]:
    """As `editing`, for a caller that makes its own transactions."""
    with reading(path):
        pass
    with _explained(path), closing(connect_writable(path)) as db:
        yield db


@contextmanager
def transaction(db: sqlite3.Connection) -> Iterator[None]:
    """Every write belongs in one, so that its loss would be noticed. An inner one joins in."""
    if db.in_transaction:
        yield
        return
    db.execute("BEGIN IMMEDIATE")
    try:
        before = db.total_changes
        yield
        reached = commits.count_commit(db) if db.total_changes > before else None
        db.execute("COMMIT")
    finally:
        if db.in_transaction:
            db.execute("ROLLBACK")
    if reached and isinstance(db, Writer):
        commits.note(db.path, reached)


def refuse_if_set_aside(path: Path) -> None:
    real = path.resolve()
    if damaged := sorted(real.parent.glob(f"{escape(real.name)}.damaged-*Z")):
        raise InputError(f"{path} was damaged and set aside; {_choices(damaged[-1])}")


def _check_or_rebuild(path: Path, spares: Collection[bytes]) -> bool:
    """Returns whether the file was rebuilt. Raises if it is damaged and cannot be."""
    writable = _header_allows_writes(path)
    with closing(connect_read_only(path)) as old:  # a writer would change the file as it closes
        with errors_as_damage():
            commits.verify(old, path, commits.noted(path), at_rest=True)
        try:
            if not writable:
                raise Damaged(_BAD_HEADER)
            verify_whole(old)
        except Damaged as fault:
            if not checksums.is_kept(old):
                raise
            _rebuild(path, old, spares, fault)
            return True
    return False


def _header_allows_writes(path: Path) -> bool:
    """Ask before connecting: closing the file drops this process's SQLite locks on it."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(20)[18:] in (b"\1\1", b"\2\2")  # the versions for writing and reading
    return True


def _rebuild(
    path: Path, old: sqlite3.Connection, spares: Collection[bytes], fault: Damaged
) -> None:
    with _new_file(path) as (draft, new):
        with errors_as_damage():
            holed = salvage(old, new, spares)
        old.close()
        aside = _finish(new, draft, path)
    lost = f"points of the plot are lost for {', '.join(holed)}" if holed else "nothing is lost"
    log.warning(
        "%s was damaged (%s) and has been rebuilt: every figure is exact, and %s. The damaged "
        "file is %s. Check the disk",
        path, fault, lost, aside and aside.name,
    )  # fmt: skip


@contextmanager
def _new_file(path: Path) -> Iterator[tuple[Path, sqlite3.Connection]]:
    with (
        drafted(beside(path, ".new")) as draft,
        closing(sqlite3.connect(draft, isolation_level=None)) as db,
    ):
        db.execute("PRAGMA synchronous = OFF")
        schema.create(db)
        yield draft, db


def _finish(db: sqlite3.Connection, draft: Path, path: Path) -> Path | None:
    """Put the new file in place. Returns where the damaged one has gone, if there was one."""
    db.execute("PRAGMA journal_mode = WAL")
    db.close()
    aside = set_aside(path, "damaged") if path.exists() else None
    put_in_place(draft, path)
    return aside


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    if not path.is_file():
        refuse_if_set_aside(path)
        raise InputError(f"there is no database at {path} yet; `solderlife run` makes it")
    try:
        yield
    except LostCommits as error:
        raise InputError(
            f"{path} is damaged ({error}); {WAY_BACK}{_accepting(error, path)}"
        ) from None
    except sqlite3.Error as error:
        if is_damage(error):
            advice = (
                "start the agent, which repairs it if only the plot history is corrupt, "
                f"or {WAY_BACK}"
            )
            raise InputError(f"{path} is damaged ({error}); {advice}") from None
        raise SolderlifeError(f"{path}: {error}") from None


def _choices(aside: Path) -> str:
    return f"{WAY_BACK}, or, to start every channel as new, move {aside} to another folder"


def _accepting(error: sqlite3.Error, path: Path) -> str:
    advice = f". To carry on without what is lost, give {path} as that BACKUP"
    return advice if isinstance(error, LostCommits) else ""
