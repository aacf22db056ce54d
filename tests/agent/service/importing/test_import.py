"""`import` against one replay of all the samples, on a real database."""

import json
import shutil
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from solderlife import InputError, Monitor, SolderlifeError
from solderlife.core.series import DAY_S
from solderlife.inputs.logs import open_log
from solderlife.monitoring.config import load_config
from solderlife.service import reset
from solderlife.service.importing import import_log, merge
from solderlife.service.store import journal
from solderlife.service.store.database import open_owned, reading, transaction
from solderlife.service.tracking.journal_consumer import JournalConsumer
from solderlife.service.tracking.reader import Reader
from support import stored
from support.assemblies import by_ref, write_board, write_kin
from support.broker import Broker
from support.service import ANY, BOARD, Service, differences, native, replayed, state
from support.temperatures import channel, noisy_days, write_csv

TIMES, VALUES = noisy_days(30, step_s=300)
DAY = 288


class Site(Service):
    """Also plays the agent's part without a process, so that tests can choose its moments."""

    def __init__(self, folder, tables=BOARD, port=1883):
        super().__init__(folder, port, tables)

    def take(self, part=slice(None), name="board", samples=(TIMES, VALUES), **options):
        path = write_csv(self.folder / "log.csv", *(column[part] for column in samples))
        with open_log(path) as log:
            return import_log(load_config(self.config), name, log, **options)

    def agent(self):
        self.db = open_owned(self.database)
        self.consumer = JournalConsumer(self.db, "temperature")
        return self

    def receive(self, part, save=False, values=VALUES):
        entries = np.zeros(len(TIMES[part]), journal.ENTRY)
        entries["channel"], entries["time"], entries["value"] = 1, TIMES[part], values[part]
        with transaction(self.db):
            journal.append(self.db, "temperature", journal.Moment(time.time(), 0), entries)
        self.consumer.unread = journal.size_after(self.db, "temperature", self.consumer.cursor)
        self.consumer.catch_up()
        if save:
            self.consumer.save([1])

    def figures(self):
        return json.loads(json.dumps(self.status()["board"]))


def days(first, end=30):
    return slice(round(first * DAY), round(end * DAY))


def assert_near(found, whole, share=0.01):
    for key in ("samples", "first_time", "last_time", "min", "max", "gaps"):
        assert found[key] == whole[key], key
    for key in ("damage", "creep_strain", "half_cycles", "coverage"):
        assert found[key] == pytest.approx(whole[key], rel=share), key
    assert found["rul_days"] == pytest.approx(whole["rul_days"], rel=3 * share)


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


@pytest.fixture(scope="module")
def whole():
    return replayed(TIMES, VALUES)


@pytest.fixture
def broker(tmp_path):
    with Broker(tmp_path) as running:
        yield running


def test_the_command_beside_a_running_agent_and_before_one(broker, tmp_path, solderlife, whole):
    log = write_csv(tmp_path / "past.csv", TIMES[days(0, 22)], VALUES[days(0, 22)])
    live = TIMES[days(20)], VALUES[days(20)]
    with Site(tmp_path, ANY, broker.port) as site, broker.client("out/#", "in/#") as client:
        command = ("import", log, "--config", site.config, "--channel")
        assert "Imported 6,336 samples" in solderlife(*command, "new").stdout
        site.start()
        client.send_all(native(*live, "in/new") + native(*live, "in/begun"))
        new = state(client, "new", samples=len(TIMES))
        assert differences(new, whole, ["channel", "rejected"]) == {}

        state(client, "begun", samples=10 * DAY)
        site.stop()
        site.start()
        outcome = json.loads(solderlife(*command, "begun", "--json").stdout)
        assert (outcome["before"], outcome["overlapping"]) == (20 * DAY, 2 * DAY)
        joined = state(client, "begun", samples=len(TIMES))
        assert_near(joined, whole)
        assert 0 < abs(joined["damage"] / whole["damage"] - 1) < outcome["join_error"]
        site.kill()
        assert site.status()["begun"]["damage"] == joined["damage"]
        assert sum(m.topic.startswith("in/") for m in client.messages) == 2 * len(live[0])


def test_logs_in_any_order_and_twice(site, whole):
    starts = np.random.default_rng(0).permutation(30)
    for start in starts:  # more gaps at once than a channel keeps by itself
        site.take(days(start, start + 1.1)) if start % 2 else None
    assert site.figures()["gaps"] == 14
    for start in starts:
        site.take(days(start, start + 1.1))
    once = site.figures()
    assert_near(once, whole, 1e-4)
    assert site.take().imported == site.take(days(4, 5.1)).imported == 0
    assert site.figures() == once


def test_an_outage_is_filled_and_the_plot_shows_the_past(site, whole):
    site.take(days(10, 10.01))
    site.agent().receive(days(10.01, 15), save=True)
    site.receive(days(19), save=True)
    outcome = site.take()
    assert (outcome.before, outcome.in_gaps, outcome.after) == (10 * DAY, 4 * DAY, 0)
    assert outcome.disagreement_k < 1e-9
    assert_near(site.figures(), whole)
    view = Reader(site.database).channel("board")
    assert np.diff(view.history.values.points()[0], prepend=TIMES[0]).max() < DAY_S / 4
    at, damage = view.history.index.points()
    halfway = replayed(TIMES[days(0, 17)], VALUES[days(0, 17)])["damage"]
    assert np.interp(TIMES[17 * DAY], at, damage) == pytest.approx(halfway, rel=0.03)
    counted = sum(damage for _, damage in view.details.spectrum.cells.values())
    assert counted == pytest.approx(whole["damage"], rel=0.02)


def test_a_crack_is_dated_by_the_damage_that_the_plot_has_lost(site):
    """Swings of four samples are all but gone from the plot, and do most of the damage."""
    values = VALUES + 15 * np.sin(np.arange(len(TIMES)) * np.pi / 2) * (TIMES[15 * DAY] < TIMES)
    site.take(days(10, 10.01), samples=(TIMES, values))
    site.agent().receive(days(10.01), save=True, values=values)
    site.take(samples=(TIMES, values))
    whole = channel()
    whole.feed(TIMES, values)
    assert_near(site.figures(), whole.summary().plain(), 0.02)
    crack = [SimpleNamespace(time=TIMES[17 * DAY], part=None, state="cracked", share=0.9)]
    joined = JournalConsumer(site.db, "temperature").get(1).channel
    found, expected = (c.given(crack)._evidence()[None] for c in (joined, whole))
    assert found[1] == pytest.approx(expected[1], rel=0.05)


def test_a_channel_that_is_off_at_night_keeps_its_gaps(site):
    by_day = np.flatnonzero(np.arange(len(TIMES)) % DAY < DAY / 2)
    site.take(by_day[5 * DAY : 5 * DAY + 3])
    site.agent().receive(by_day[5 * DAY + 3 :], save=True)
    assert site.take(by_day).unplaced_gaps == 9
    assert_near(site.figures(), replayed(TIMES[by_day], VALUES[by_day]), 0.02)
    assert site.take().in_gaps == 20 * DAY / 2  # all but the nights that it cannot place
    assert site.figures()["gaps"] == 9


def test_each_part_of_a_board_gets_its_past(tmp_path):
    models = [write_kin(tmp_path / "models", n, 1 + n / 3) for n in range(2)]
    parts = {"R1": models[0], "U1": {"model": models[1], "offset_k": 9, "gain": 1.25}}
    board = write_board(tmp_path / "board.toml", [], **parts)
    site = Site(tmp_path, BOARD + 'board = "board.toml"')
    site.take(days(20, 20.01))
    site.agent().receive(days(20.01, 29), save=True)
    site.take()
    found, whole = site.figures(), Monitor(board=board).feed(TIMES, VALUES).summary()
    assert_near(found, whole)
    for ref, part in by_ref(whole).items():
        assert by_ref(found)[ref]["damage"] == pytest.approx(part["damage"], rel=0.01)
    assert found["model_changes"] == []


def test_what_the_agent_stores_or_saves_meanwhile_is_not_lost(site, whole, monkeypatch):
    site.take(days(20, 21))
    site.agent().receive(days(21, 22))
    monkeypatch.setattr(journal, "RECEIPT_ROWS_KEPT", 1)
    take = merge.Merger.take

    def busy(*arguments):
        site.receive(days(22, 24), save=True)
        site.receive(days(24, 25), save=True)
        take(*arguments)

    monkeypatch.setattr(merge.Merger, "take", busy)
    site.take(days(0, 20))
    site.consumer.save([1])  # the agent has not yet noticed
    assert site.figures()["samples"] == 25 * DAY
    site.receive(days(25), save=True)
    assert_near(site.figures(), whole, 1e-4)
    assert site.consumer.get(1).summary().damage == site.figures()["damage"]


def test_a_kill_just_before_the_commit_leaves_the_channel_as_it_was(site, whole):
    site.take(days(20))
    before, log = site.figures(), write_csv(site.folder / "all.csv", TIMES, VALUES)
    dying = (
        "import os; from solderlife import cli; from solderlife.service.store import catalog\n"
        "catalog.put = lambda *_: os.kill(os.getpid(), 9)\ncli.main()"
    )
    flags = ["import", log, "--config", site.config, "--channel", "board"]
    assert subprocess.run([sys.executable, "-c", dying, *flags]).returncode == -9
    with reading(site.database, whole=True):
        assert site.figures() == before
    site.take()
    assert_near(site.figures(), whole, 1e-4)


def test_the_old_board_is_not_charged_to_the_new(site, monkeypatch):
    site.take(days(0, 5))
    with monkeypatch.context() as patch:
        patch.setattr(time, "time", lambda: TIMES[12 * DAY])
        reset.start_anew(site.database, ["board"])
    assert site.take().earlier_board == 12 * DAY
    assert differences(site.figures(), replayed(TIMES[days(12)], VALUES[days(12)])) == {}
    assert site.take(since=float(TIMES[10 * DAY])).before == 2 * DAY
    assert site.take().imported == 0


def test_a_reset_meanwhile_stops_the_import(site, monkeypatch):
    site.take(days(20))
    take = merge.Merger.take
    monkeypatch.setattr(
        merge.Merger, "take", lambda *a: (reset.start_anew(site.database, ["board"]), take(*a))
    )
    with pytest.raises(SolderlifeError, match="nothing was imported"):
        site.take()
    assert site.figures()["samples"] == 0


def test_a_dry_run_stores_nothing_and_shows_another_sensor(site):
    assert site.take(days(0, 1), dry_run=True).imported == DAY and not site.database.exists()
    site.take(days(20))
    before = site.figures()
    outcome = site.take(samples=(TIMES, VALUES + 7), dry_run=True)
    assert (outcome.before, outcome.disagreement_k) == (20 * DAY, pytest.approx(7))
    assert site.figures() == before


def test_a_sensor_that_has_only_sent_faults_has_not_begun(site, whole):
    site.take(samples=(TIMES[-20:], np.full(20, -127.0)))
    site.take()
    assert differences(site.figures(), whole) == {}


def test_a_database_of_the_first_release_takes_a_past(tmp_path):
    formats = Path(__file__).parents[2] / "formats" / "1"
    shutil.copytree(formats, tmp_path, dirs_exist_ok=True)
    site = Site(tmp_path, BOARD + 'model = "./r1206-sac305"')
    count, content = site.figures()["samples"], site.database.read_bytes()
    assert site.take(since=0.0, dry_run=True).imported and site.database.read_bytes() == content
    assert site.take(samples=stored.streams(-2000, 0)[:2], since=0.0).before == 2000
    monitor = Monitor(model=formats / "r1206-sac305").feed(*stored.streams(-2000, count)[:2])
    assert site.figures()["damage"] == pytest.approx(monitor.summary()["damage"], rel=0.01)


@pytest.mark.parametrize(
    ("name", "shift_s", "words"),
    ids=["name", "kind", "future"],
    argvalues=[
        ("bord", 0, "did you mean"),
        ("rc", 0, "--save-baseline"),
        ("board", time.time() - TIMES[0] + 3600, "into the future"),
    ],
)
def test_what_is_refused_leaves_no_database(tmp_path, name, shift_s, words):
    site = Site(tmp_path, BOARD + '[[channel]]\nname = "rc"\ntopic = "rc"\nkind = "charge-time"')
    with pytest.raises(InputError, match=words):
        site.take(days(0, 1), name, (TIMES + shift_s, VALUES))
    assert not site.database.exists()


def test_a_board_cannot_go_into_service_in_the_future(tmp_path):
    site = Site(tmp_path)
    with pytest.raises(InputError, match=r"--since .* is in the future"):
        site.take(since=time.time() + DAY_S)
    assert not site.database.exists()


@pytest.mark.parametrize(("age_s", "stale"), [(10 * DAY_S, True), (600, False)])
def test_an_imported_channel_is_as_fresh_as_its_newest_sample(tmp_path, age_s, stale):
    site, times = Site(tmp_path), TIMES[:DAY] - TIMES[DAY - 1] + round(time.time() - age_s)
    site.take(samples=(times, VALUES[:DAY]))
    assert site.status()["board"]["stale"] == stale
