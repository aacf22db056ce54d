"""`replay` of many logs, against `replay` of each."""

import csv
import json
import os
import signal
from pathlib import Path

import pytest

import solderlife as package
from solderlife import InputError
from solderlife.archive import workers
from solderlife.archive.files import find_logs
from solderlife.archive.task import Job, Played, play
from solderlife.cli.replay_many import ManyOptions, replay_many
from solderlife.inputs.options import ReplayOptions
from support.temperatures import write_csv
from support.views import cabinet

SWINGS_K = {"mild.csv": 8, "=cmd.csv": 20, "site/hard.csv": 45, "site/<b>.csv": 30}


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("logs")
    (folder / "site").mkdir()
    for name, swing_k in SWINGS_K.items():
        write_csv(folder / name, *cabinet(8, swing_k))
    write_csv(folder / "new.csv", *cabinet(1))
    (folder / "broken.csv").write_bytes(b"\0\1\2" * 100)
    (folder / ".hidden").write_text("no log")
    return folder


@pytest.fixture
def replayed(logs, tmp_path, capfd, monkeypatch):
    """In this process. Gives what is printed, and the table."""
    monkeypatch.chdir(logs)

    def run(*names, as_json=True, options=None, **many):
        many = ManyOptions(**{"table": tmp_path / "table.csv"} | many)
        replay_many(list(names), options or ReplayOptions(), many, as_json)
        return capfd.readouterr().out, many.table.read_text()

    return run


def test_a_folder_is_ranked_and_a_bad_file_stops_nothing(logs, replayed, tmp_path):
    printed, table = replayed(".", "mild.csv", "gone.csv", swap=2)
    found = json.loads(printed)
    assert [bad["file"] for bad in found["failed"]] == ["./broken.csv", "gone.csv"]
    for channel in found["channels"]:
        (alone,) = package.replay(channel["file"])
        assert {key: channel[key] for key in alone} == alone and channel["notes"]
    files = [each["file"].removeprefix("./") for each in found["channels"]]
    assert [f for f in files if f != "new.csv"] == sorted(SWINGS_K, key=SWINGS_K.get, reverse=True)
    assert [each["file"] for each in found["swap"]] == ["./site/hard.csv", "./site/<b>.csv"]
    assert (found["next_year"]["units"], found["next_year"]["without_forecast"]) == (4, 1)
    rows = list(csv.DictReader(table.splitlines()))
    assert [row["file"] for row in rows[:5]] == [each["file"] for each in found["channels"]]
    assert [bool(row["error"]) for row in rows] == [False] * 5 + [True] * 2

    options = ReplayOptions(report=tmp_path / "fleet.html")
    printed, table = replayed("=cmd.csv", "site", "broken.csv", as_json=False, options=options)
    assert "Not read" in printed and "site/hard.csv" in printed and ",'=cmd.csv," in table
    assert "site/&lt;b&gt;.csv" in options.report.read_text()


def test_local_workers_give_the_same_table(logs, replayed, solderlife, tmp_path):
    solderlife("replay", ".", "--workers", 2, "--table", tmp_path / "two.csv", cwd=logs)
    assert (tmp_path / "two.csv").read_text() == replayed(".")[1]


def test_a_cluster_that_loses_a_worker_gives_the_same_table(replayed, monkeypatch):
    from distributed import LocalCluster

    expected, finished = replayed(".")[1], workers._finished
    local = {"processes": False, "threads_per_worker": 1, "dashboard_address": None}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, protocol="tcp://", host="127.0.0.1", **local) as cluster:

        def with_a_loss(*arguments):
            results = finished(*arguments)
            yield next(results)
            cluster.sync(cluster.workers[0].close)
            yield from results

        monkeypatch.setattr(workers, "_finished", with_a_loss)
        assert replayed(".", scheduler=cluster.scheduler_address)[1] == expected


class Deadly(str):
    """A file's name that kills the process which unpacks it, as a crash in a reader would."""

    def __reduce__(self):
        return signal.raise_signal, (signal.SIGKILL,)


def test_a_log_that_kills_its_worker_is_the_only_one_lost(logs):
    files = [Deadly("deadly"), str(logs / "mild.csv")]
    played = dict(workers.in_processes(Job(ReplayOptions(), "run"), files, 1))
    assert "died" in played["deadly"].error and not played[files[1]].error


def test_a_worker_of_another_release_and_a_bug_are_told(logs, monkeypatch):
    with pytest.raises(InputError, match="a worker has solderlife"):
        play(Job(ReplayOptions(), "other", "0.0.1"), str(logs / "mild.csv"))
    monkeypatch.setattr("solderlife.archive.task.replay_log", lambda *_, **__: 1 / 0)
    played = play(Job(ReplayOptions(), "run"), str(logs / "mild.csv"))
    assert played == Played(error=played.error) and "ZeroDivisionError" in played.error


def test_links_and_odd_names_are_found_once(tmp_path):
    (tmp_path / "loop").symlink_to(tmp_path)
    (odd := tmp_path / os.fsdecode(b"caf\xe9.csv")).touch()
    (tmp_path / "same.csv").symlink_to(odd)
    os.mkfifo(tmp_path / "pipe")
    assert find_logs([str(tmp_path)]) == [str(odd)]


@pytest.mark.parametrize(
    ("names", "keywords", "message"),
    [
        (["."], {"table": Path("mild.csv")}, "is no such table"),
        ([".", "-"], {}, "standard input"),
        (["."], {"workers": 2, "scheduler": "x"}, "not both"),
        (["."], {"options": ReplayOptions(half_cycles=Path("h.csv"))}, "for a single log"),
        (["."], {"options": ReplayOptions(model="r9999")}, "neither a folder nor"),
        (["broken.csv", "gone.csv"], {}, "no log could be read. broken.csv"),
    ],
)
def test_refusals(replayed, names, keywords, message):
    with pytest.raises(InputError, match=message):
        replayed(*names, **keywords)
