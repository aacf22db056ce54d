"""Damage to the files of a killed agent: it recovers exactly, or says what was lost."""

import os
import resource
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from solderlife.core.errors import InputError
from solderlife.service import reset
from solderlife.service.store import catalog, checksums, history, schema
from solderlife.service.store.backup import back_up, restore
from solderlife.service.store.database import open_owned, owning, reading
from solderlife.service.store.soundness import verify_figures
from support.flips import Trial, figures, flip, killed_agent, rows, seeded_flips
from support.service import BOARD

pytestmark = pytest.mark.broker

WAL, NOTE = "state.db-wal", "state.db-commit"
FORMAT_1 = Path(__file__).parents[2] / "formats/1/state.db"


@pytest.fixture(scope="module")
def killed(tmp_path_factory):
    return Trial(killed_agent(tmp_path_factory.mktemp("killed")))


@pytest.fixture
def trial(killed):
    killed.fresh()
    return killed


def execute(database, statement):
    with closing(sqlite3.connect(database, isolation_level=None)) as db:
        return db.execute(statement).fetchall()


def start(database):
    with owning(database), closing(open_owned(database)):
        pass


def test_seeded_flips_change_no_figure_unnoticed(trial):
    outcomes = {trial.flipped(*one) for one in seeded_flips(trial.original, 40, seed=1)}
    assert {"stopped, loss stated", "rebuilt exactly"} <= outcomes


@pytest.mark.parametrize("without", [None, NOTE])
@pytest.mark.parametrize("byte", [0, 10, 17, 33, 42, 200, -1])
def test_a_flip_anywhere_in_the_log_is_a_stated_loss(trial, byte, without):
    bit = 8 * (byte % (trial.folder / WAL).stat().st_size)
    assert trial.flipped(WAL, bit, without) == "stopped, loss stated"


@pytest.mark.parametrize("kept", [0, 0.5])
def test_the_loss_of_a_log_is_counted_and_can_be_accepted(trial, kept):
    os.truncate(trial.folder / WAL, int(kept * (trial.folder / WAL).stat().st_size))
    with pytest.raises(InputError, match="To carry on") as caught:
        start(trial.database)
    restore(trial.database, *trial.folder.glob("*.damaged-*Z"))
    start(trial.database)
    before, after = (
        sum(one.samples + sum(one.rejected.values()) for one in shown[:-1])
        for shown in (trial.figures, figures(trial.database))
    )
    assert before > after and f"with {before - after:,} samples" in str(caught.value)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("UPDATE channels SET applied = applied + 1024 WHERE name = 'a'", "channel 'a'"),
        ("UPDATE channels SET name = 'c' WHERE name = 'a'", "`channels`"),
        ("DELETE FROM channels WHERE name = 'rc'", "`channels`"),
        ("DELETE FROM parts WHERE rowid = 1", "`parts`"),
        ("DELETE FROM journal WHERE id = (SELECT max(id) - 3 FROM journal)", "`journal`"),
        ("UPDATE journal SET clock = clock + 1e-3", "`journal`"),
        ("UPDATE meta SET value = '1' WHERE key LIKE 'applied%'", "`meta`"),
    ],
)
def test_a_row_that_changed_or_vanished_is_named_and_never_backed_up(trial, statement, words):
    copy = trial.folder / "good"
    back_up(trial.database, copy)
    good = copy.read_bytes()
    execute(trial.database, statement)
    for command in (
        figures,
        lambda database: back_up(database, copy, overwrite=True),
        lambda database: reset.retire(database, ["b"]),
        start,
    ):
        with pytest.raises(InputError, match=f"damaged.*{words}"):
            command(trial.database)
    assert copy.read_bytes() == good


def test_writing_over_damage_does_not_hide_it(trial):
    with closing(open_owned(trial.database)) as db:
        execute(trial.database, "UPDATE channels SET applied = 9999")
        catalog.update(db, 1, heard=0.0, applied=5)
        with pytest.raises(sqlite3.DatabaseError, match="checksum"):
            verify_figures(db)


@pytest.mark.parametrize(
    ("name", "outcome"),
    [
        ("live_names", "rebuilt exactly"),
        ("sqlite_autoindex_parts_1", "rebuilt exactly"),
        ("history", "rebuilt, loss of plot points stated"),
        ("parts", "stopped, damage named"),
        ("totals", "stopped, damage named"),
    ],
)
def test_a_zeroed_page(trial, name, outcome):
    [(page,)] = execute(trial.database, f"SELECT rootpage FROM sqlite_master WHERE name = '{name}'")
    with trial.database.open("r+b") as file:
        file.seek(2048 * (page - 1))
        file.write(bytes(2048))
    assert trial.outcome() == outcome


def test_the_agent_finds_damage_while_it_runs_and_takes_its_model_from_the_config(trial):
    config = shutil.copy(trial.original.with_name("solderlife.toml"), trial.folder)
    harming = (
        "import sqlite3, sys; from pathlib import Path; from solderlife.service import agent;"
        "from solderlife.service.__main__ import serve; agent.VERIFY_S = 0;"
        "agent.notify = lambda said: said == 'READY=1' and sqlite3.connect("
        "sys.argv[2], isolation_level=None).execute('UPDATE assets SET content = zeroblob(99)');"
        "serve(Path(sys.argv[1]))"
    )
    command = [sys.executable, "-c", harming, config, trial.database]
    said = subprocess.run(command, capture_output=True, text=True, timeout=120).stderr
    assert "`assets`" in said and "has been rebuilt; start the agent again" in said
    assert figures(trial.database) == trial.figures


def test_a_damaged_plot_is_drawn_with_a_warning_until_the_next_start(trial, caplog):
    execute(trial.database, "UPDATE history SET channel = 1 WHERE channel = 2")
    with reading(trial.database) as db:
        history.read(db, 1)
    assert "plot of channel 'rc' is damaged" in caplog.text
    assert trial.outcome() == "rebuilt, loss of plot points stated"


def test_a_backup_that_holds_more_is_kept(trial):
    old, new = trial.folder / "old", trial.folder / "new"
    back_up(trial.database, old)
    reset.retire(trial.database, ["a"])
    back_up(trial.database, new)
    assert back_up(trial.database, new, overwrite=True) is None
    latest = new.read_bytes()
    restore(trial.database, old)
    assert back_up(trial.database, new, overwrite=True).read_bytes() == latest
    trial.database.unlink()
    start(trial.database)
    assert figures(back_up(trial.database, old, overwrite=True)) == trial.figures


def limited(size):
    """For a command in which no file can grow beyond this size, as on a full disk."""
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


def test_a_full_destination_is_blamed_and_left_as_it_was(trial, solderlife):
    (config := trial.folder / "solderlife.toml").write_text(BOARD)
    (folder := trial.folder / "stick").mkdir()
    back_up(trial.database, folder / "copy")
    good = (folder / "copy").read_bytes()
    arguments = "backup", folder / "copy", "--force", "--config", config
    said = solderlife(*arguments, status=1, **limited(50_000)).stderr
    assert "stick/copy" in said and "full" in said and "state.db" not in said
    assert [path.read_bytes() for path in folder.iterdir()] == [good]


@pytest.mark.parametrize("stopped", [False, True], ids=["killed", "stopped"])
def test_status_works_on_a_full_disk(trial, solderlife, stopped):
    (config := trial.folder / "solderlife.toml").write_text(BOARD)
    if stopped:
        start(trial.database)
    full = solderlife("status", "--config", config, "--json", **limited(0)).stdout
    assert full == solderlife("status", "--config", config, "--json").stdout


def test_format_1_is_upgraded_by_the_agent_alone_and_keeps_every_row(tmp_path):
    database = shutil.copy(FORMAT_1, tmp_path / "state.db")
    reset.retire(database, ["loaded"])
    with reading(database, whole=True) as db:
        before = rows(db)
        assert schema.version(db) == 1
    start(database)
    with reading(database, whole=True) as db:
        assert (schema.version(db), rows(db)) == (schema.FORMAT_VERSION, before)
        assert checksums.recorded(db, ["channels"]).keys() == {
            ("channels", n) for n in (1, 2, 3, 4)
        }


@pytest.mark.parametrize("harm", ["name", "applied"])
def test_damage_to_format_1_is_not_sealed_in(tmp_path, harm):
    database = shutil.copy(FORMAT_1, tmp_path / "state.db")
    if harm == "name":
        flip(database, 8 * database.read_bytes().index(b"learnt"))
    else:
        execute(database, "UPDATE channels SET applied = applied + 1024")
    with pytest.raises(InputError, match="damaged"):
        start(database)
