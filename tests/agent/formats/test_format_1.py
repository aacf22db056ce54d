"""What the first release stored must open in every later one. Never write the files in 1/ again.

They hold the start of `support.stored.streams`, counted by a network that no release ships, so
continuing is a swap of models. The database is the backup of a killed agent: 1,500 samples are in
its saved states and 300 only in its journal. `recorded.json` has what was shown at the time.

2/ pins format 2 of the database in the same way: the files of a killed agent, with its log.
"""

import json
import shutil
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from solderlife import Monitor
from solderlife.core.errors import InputError
from solderlife.life.temperature.fatigue.chamber import reference
from solderlife.life.temperature.model_folder import load_model
from solderlife.service.store.database import reading
from support.broker import Broker
from support.service import Service, native, state
from support.stored import CONFIG, START, STEP_S, streams

FOLDER = Path(__file__).parent / "1"
RECORDED = json.loads((FOLDER / "recorded.json").read_text())
STORED, ALL = 1800, 2400


def assert_shows(summary, recorded):
    for key, value in recorded.items():
        if key == "alarm" and summary["kind"] == "temperature" and summary.get("joint"):
            value = "critical"  # its joint is cracked, which the release left to the other channel
        expected = pytest.approx(value, rel=1e-5) if isinstance(value, float) else value
        assert summary[key] == expected, key


def assert_continued(summary, recorded):
    """The damage has grown from where it was, and in this mild use more slowly than it did."""
    assert summary["samples"] == ALL
    assert summary["half_cycles"] > recorded["half_cycles"]
    assert 1.02 < summary["damage"] / recorded["damage"] < ALL / STORED + 0.2
    assert summary["model_changes"][-1]["damage"] == pytest.approx(recorded["damage"], rel=1e-5)


def sample_at(iso):
    return (datetime.fromisoformat(iso).timestamp() - START) / STEP_S


@pytest.mark.broker
@pytest.mark.parametrize("version", [1, 2])
def test_the_database_shows_its_records_and_continues(solderlife, tmp_path, version):
    for folder in FOLDER, FOLDER.with_name(str(version)):
        shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    stored = json.loads((tmp_path / "recorded.json").read_text())
    with (
        Broker(tmp_path) as broker,
        broker.client("out/#") as client,
        Service(tmp_path, broker.port, CONFIG) as service,
    ):
        status = ["status", "--config", service.config, "--json"]
        for flags, part in (([], "live"), (["--retired"], "retired")):
            shown = json.loads(solderlife(*status, *flags).stdout)["channels"]
            for summary, recorded in zip(shown, stored[part], strict=True):
                assert_shows(summary, recorded)
        solderlife("report", "--config", service.config, "--out", tmp_path / "report.html")

        board, *joints = stored["live"]
        service.start()
        assert state(client, samples=STORED)["damage"] == pytest.approx(board["damage"], rel=1e-5)
        times, celsius, ticks = streams(STORED - 50, ALL)
        broker.flood(native(times, celsius) + native(times, ticks, "in/rc"))
        assert_continued(state(client, samples=ALL), board)
        for joint in joints:
            final = state(client, joint["channel"], samples=ALL, stage="failure")
            assert final["crack_initiation_time"] == joint["crack_initiation_time"]
            assert sample_at(final["failure_time"]) == pytest.approx(2200, abs=60)


def test_the_note_of_format_2_still_shows_that_its_log_is_missing(tmp_path):
    for name in ("state.db", "state.db-commit"):
        shutil.copy(FOLDER.with_name("2") / name, tmp_path)
    with pytest.raises(InputError, match="lost, with 900 samples"), reading(tmp_path / "state.db"):
        pass


def test_the_saved_monitor_keeps_its_damage_and_continues():
    monitor = Monitor().restore((FOLDER / "monitor.state").read_bytes())
    assert_shows(monitor.summary(), RECORDED["monitor"])
    assert_continued(monitor.feed(*streams(STORED, ALL)[:2]).summary(), RECORDED["monitor"])


def test_a_model_folder_gives_what_it_gave_and_hands_its_damage_to_its_successor():
    """`r1206-sac305` is the first release's default model; its manual gave it 958 cycles."""
    old = load_model(FOLDER / "r1206-sac305")
    assert (1 / reference(old).cycle_damage, old.card.basis) == (
        pytest.approx(958, abs=1),
        "simulation",
    )
    before = Monitor(model=FOLDER / "r1206-sac305").feed(*streams(0, STORED)[:2])
    after = Monitor().restore(before.save())
    assert after.summary()["damage"] == pytest.approx(before.summary()["damage"], rel=1e-12)
    assert_continued(after.feed(*streams(STORED, ALL)[:2]).summary(), before.summary())


def test_the_baseline_and_the_calibration_still_date_the_crack(solderlife, tmp_path):
    log = tmp_path / "log.csv"
    np.savetxt(log, np.transpose(streams(0, STORED)), "%.2f", header="time board ticks")
    done = solderlife(
        "replay", log, "--kind", "charge-time", "--temperature-column", "board", "--json",
        "--baseline", FOLDER / "baseline.json", "--stage-calibration", FOLDER / "stages.json",
    )  # fmt: skip
    joint = json.loads(done.stdout)["channels"][0]
    assert (joint["stage"], joint["baseline"]["source"]) == ("crack_propagation", "file")
    assert sample_at(joint["crack_initiation_time"]) == pytest.approx(1000, abs=150)
    assert joint["joint"]["crack_share"] == joint["crack_share"] and joint["joint"]["in_forecast"]
    assert joint["failure_forecast"]["p50"] > joint["crack_initiation_time"]
