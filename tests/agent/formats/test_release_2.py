"""What the second release stored must open in every later one. Never write release-2/ again.

Its files hold 1,800 samples of `support.stored.streams`. The database is the backup of a killed
agent with a board, a watched part and an earlier board that failed; 300 of its samples are only in
the journal. `solderlife board` wrote inverter.toml. `recorded.json` has what was shown at the time.
"""

import json
import shutil
from pathlib import Path

import pytest

from solderlife import Monitor
from support.assemblies import by_ref
from support.broker import Broker
from support.service import Service, native, state
from support.stored import streams

FOLDER = Path(__file__).parent / "release-2"
RECORDED = json.loads((FOLDER / "recorded.json").read_text())
STORED, ALL = 1800, 2400
#: What was counted, as opposed to what is forecast from it.
COUNTED = {"samples", "first_time", "last_time", "min", "max", "half_cycles", "stage", "retired"}


def damages(summary):
    parts = by_ref(summary) if "parts" in summary else {None: summary}
    return {ref: part["damage"] for ref, part in parts.items()}


def assert_kept(summary, recorded, recounted=False):
    """Damage that is `recounted` under the new life law is checked in test_new_law.py."""
    assert recorded.keys() <= summary.keys()
    for key in COUNTED & recorded.keys():
        assert summary[key] == recorded[key], key
    if recorded["kind"] == "temperature" and not recounted:
        then, now = damages(recorded), damages(summary)
        assert {ref: now[ref] for ref in then} == pytest.approx(then, rel=1e-5)


def assert_grown(summary, recorded):
    assert summary["samples"] == ALL and summary["half_cycles"] > recorded["half_cycles"]
    for ref, damage in damages(recorded).items():
        assert damages(summary)[ref] > damage, ref


@pytest.mark.parametrize(("name", "board"), [("joint", None), ("inverter", "inverter.toml")])
def test_a_saved_monitor_keeps_its_history_and_continues(name, board):
    monitor = Monitor(board=board and FOLDER / board)
    monitor.restore((FOLDER / f"{name}.state").read_bytes())
    restored = monitor.summary()
    assert_kept(restored, RECORDED[name], recounted=True)
    assert_grown(monitor.feed(*streams(STORED, ALL)[:2]).summary(), restored)


@pytest.mark.broker
def test_the_database_shows_its_board_and_continues(tmp_path):
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)
    with (
        Broker(tmp_path) as broker,
        broker.client("out/#") as client,
        Service(tmp_path, broker.port, (FOLDER / "channels.toml").read_text()) as service,
    ):
        for part, shown in (("live", service.status()), ("retired", service.status(retired=True))):
            for recorded in RECORDED[part]:
                assert_kept(shown[recorded["channel"]], recorded)

        board, watched = RECORDED["live"]
        service.start()
        restored = state(client, samples=STORED)
        assert_kept(restored, board, recounted=True)
        assert restored["model_changes"][-1]["new_law"]
        times, celsius, ticks = streams(STORED - 50, ALL)
        broker.flood(native(times, celsius) + native(times, ticks, "in/rc"))
        assert_grown(state(client, samples=ALL), restored)
        final = state(client, "ticks", samples=ALL, stage="failure")
        assert final["crack_initiation_time"] == watched["crack_initiation_time"] is not None
