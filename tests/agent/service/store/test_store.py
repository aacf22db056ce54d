"""The database file: what it refuses, what it keeps, and how large it grows."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest

from solderlife.core.errors import InputError
from solderlife.life.channel import Trace
from solderlife.service.store import catalog, history, journal
from solderlife.service.store.backup import back_up, restore
from solderlife.service.store.database import open_owned, owning, reading, transaction
from solderlife.service.store.locks import agent_running

STATE = np.random.default_rng(0).bytes(9000)


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "a b?#[x].db"
    with closing(open_owned(path)) as db:
        catalog.write_parts(db, 1, {"state": STATE})
    return path


def start(path):
    with owning(path), closing(open_owned(path)) as db:
        return catalog.parts(db, 1)


def flipped(content):
    place = content.index(STATE[5000:5020])
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


@pytest.mark.parametrize(
    "harm",
    [
        lambda content: b"",
        lambda content: b"time,temperature\n" * 500,
        lambda content: content[: len(content) // 2],
        lambda content: content[:2048] + bytes(len(content) - 2048),
        flipped,
    ],
)
def test_a_damaged_file_is_set_aside_whole_and_nothing_starts_in_its_place(path, harm):
    damaged = harm(path.read_bytes())
    path.write_bytes(damaged)
    with pytest.raises(InputError, match="damaged"):
        back_up(path, path.with_name("copy"))
    for _ in range(2):
        with pytest.raises(InputError, match=r"set aside.*backup"):
            start(path)
    [aside] = path.parent.glob("*.damaged-*Z")
    assert aside.read_bytes() == damaged
    assert not path.exists()
    assert not list(path.parent.glob("copy*"))
    aside.rename(path.parent / "elsewhere")
    assert start(path) == {}


@pytest.mark.parametrize(
    "pragma, words",
    [("user_version = 3", "newer version"), ("application_id = 0", "other program")],
)
def test_a_newer_or_foreign_database_is_refused_and_left_alone(path, pragma, words):
    with closing(sqlite3.connect(path)) as db:
        db.execute(f"PRAGMA {pragma}")
    before = path.read_bytes()
    with pytest.raises(InputError, match=words):
        start(path)
    with pytest.raises(InputError, match=words), reading(path):
        pass
    assert path.read_bytes() == before


def test_the_lock_holds_through_a_symbolic_link(path):
    link = path.with_name("link.db")
    link.symlink_to(path)
    with owning(path):
        assert agent_running(link)
        with pytest.raises(InputError, match="another agent"):
            start(link)
    assert not agent_running(path)


def test_a_backup_holds_what_was_committed_and_replaces_nothing_unasked(path):
    copy = path.with_name("copy.db")
    with closing(open_owned(path)) as db:
        catalog.write_parts(db, 1, {"state": b"in the log only"})
        with transaction(db):
            catalog.write_parts(db, 1, {"state": b"later"})
            back_up(path, copy)
    with pytest.raises(InputError, match="exists"):
        back_up(path, copy)
    with pytest.raises(InputError, match="itself"):
        back_up(path, path, overwrite=True)
    aside = restore(path, copy)
    assert start(path) == {"state": b"in the log only"}
    assert start(aside) == {"state": b"later"}
    copy.write_text("no database")
    with pytest.raises(InputError, match="damaged"):
        restore(path, copy)
    assert start(path) == {"state": b"in the log only"}


def test_trimming_keeps_unapplied_rows_and_recent_receipts(path):
    with closing(open_owned(path)) as db, transaction(db):
        for number in range(1, 201):
            entries = np.array([(1, journal.STAMPED, number, 20.5, 0)] * 3, journal.ENTRY)
            receipts = np.array([(number, 7)] * 500, journal.RECEIPT).tobytes()
            kind = "slow" if number <= 2 else "fast"
            journal.append(db, kind, journal.Moment(number, 0), entries, receipts=receipts)
        journal.trim(db, "fast", 199)
        assert len(journal.recent_receipts(db)) == journal.RECEIPTS_KEPT
        assert journal.rows_after(db, "fast", 0, 5).ids.tolist() == [141, 142]
        assert journal.rows_after(db, "slow", 0, 99).entries["time"].tolist() == [1] * 3 + [2] * 3


def test_history_stays_small_and_keeps_order_extremes_and_recent_detail(path):
    random, hours = np.random.default_rng(0), 700
    values = random.normal(size=(hours, 3600))
    with closing(open_owned(path)) as db, transaction(db):
        for hour, row in enumerate(values):
            times = 3600.0 * hour + np.arange(3600)
            history.append(db, 1, Trace(times, row, times[:1], np.array([hour], float)))
        points = history.read(db, 1)
    assert (np.diff(points.times) > 0).all()
    assert (values.ravel()[points.times.astype(int)] == points.values).all()
    assert (points.values.min(), points.values.max()) == (values.min(), values.max())
    assert points.index.tolist() == list(range(hours))
    assert np.diff(points.times[points.times > 3600 * (hours - 24)]).max() < 60
    assert path.stat().st_size < 600_000
