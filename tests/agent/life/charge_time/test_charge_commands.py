"""The installed commands: `replay` on plain files, and `run` against a real Mosquitto."""

import json

import numpy as np
import pytest
from msgspec.structs import replace

import solderlife as package
from solderlife.life.charge_time.files import read_baseline, write_calibration
from solderlife.life.charge_time.generator import Scenario, simulate
from solderlife.life.charge_time.stages.stage_law import StageCalibration
from solderlife_training.evidence.crack_stages.paper import LAWS
from support.broker import Broker, wait_for
from support.charging import healthy, ramp, seconds, stamps
from support.service import BOARD, Service, differences, native, state

CELSIUS = np.round(45 + 25 * np.sin(np.arange(2500) / 40), 2)
PAIRED = """
[[channel]]
name = "ticks"
topic = "in/rc"
kind = "charge-time"
temperature_channel = "board"
baseline_file = "baseline.json"
stage_calibration = "stages.json"
"""


def write_log(path, run):
    ticks = ["null" if np.isnan(value) else f"{value * 72e6:.0f}" for value in run.values]
    rows = zip(run.times, ticks, CELSIUS, strict=False)
    path.write_text("time,ticks,board\n" + "".join(f"{t},{v},{c}\n" for t, v, c in rows))
    return ticks


def test_replay_needs_no_option_but_the_kind(solderlife, tmp_path):
    run = simulate(Scenario(readings=6000), seed=5)
    micros = np.nan_to_num(run.values * 1e6, nan=0)
    rows = "".join(
        f"{t:.0f};{v:.3f}\n".replace(".", ",") for t, v in zip(run.times, micros, strict=True)
    )
    (tmp_path / "log.csv").write_text("Zeit;Ladezeit (µs)\n" + rows)
    done = solderlife("replay", tmp_path / "log.csv", "--kind", "charge-time", "--json")
    [summary] = json.loads(done.stdout)["channels"]
    assert (summary["stage"], summary["opens"]) == ("failure", np.isnan(run.values).sum())
    assert seconds(summary["crack_initiation_time"]) == pytest.approx(0.55 * 6000, abs=280)
    assert seconds(summary["failure_time"]) == pytest.approx(0.92 * 6000, abs=280)


@pytest.mark.broker
def test_run_agrees_with_replay_through_a_kill(solderlife, tmp_path):
    """With a baseline file, a calibration, timeouts, and temperatures that come late."""
    replay = ["replay", tmp_path / "log.csv", "--kind", "charge-time", "--json"]
    replay += ["--column", "ticks", "--temperature-column", "board"]
    write_log(
        tmp_path / "log.csv", simulate(Scenario(signature="healthy", readings=2500), 1, CELSIUS)
    )
    solderlife(*replay, "--save-baseline", tmp_path / "baseline.json")
    law = replace(LAWS["FM1"].at([(0.2, 0.1)]), spread=0.2)
    write_calibration(tmp_path / "stages.json", StageCalibration(1.0, {"FM1": law}))
    run = simulate(Scenario(readings=2500, crack_at=0.3, rise_at=0.8), 2, CELSIUS)
    ticks = write_log(tmp_path / "log.csv", run)
    done = solderlife(*replay, "--baseline", tmp_path / "baseline.json")
    expected = {one["channel"]: one for one in json.loads(done.stdout)["channels"]}["ticks"]

    readings, temperatures = native(run.times, ticks, "in/rc"), native(run.times, CELSIUS)
    with (
        Broker(tmp_path) as broker,
        broker.client("out/#") as client,
        Service(tmp_path, broker.port, BOARD + PAIRED) as service,
    ):
        service.start()
        broker.flood(readings[:1805] + temperatures[:1600])
        cracked = state(client, "ticks", samples=1805, stage="crack_propagation")
        assert cracked["pending"] >= 205
        forecast = cracked["failure_forecast"]
        assert (
            cracked["crack_initiation_time"] < forecast["p10"] < forecast["p50"] < forecast["p90"]
        )
        assert "Inspect the joint" in cracked["joint"]["warning"]
        service.kill()
        broker.flood(temperatures[1600:] + readings[1805:])
        service.start()
        final = state(client, "ticks", samples=2500, pending=0)
        wait_for(lambda: b'"critical"' in (client.latest("out/ticks/alarm") or b""))
    assert differences(final, expected, ignoring=["joint"]) == {}
    assert final["crack_initiation_time"] == cracked["crack_initiation_time"]
    assert (final["stage"], final["opens"]) == ("failure", ticks.count("null"))


def test_a_log_too_short_for_the_baseline_names_a_length_that_works(solderlife, tmp_path):
    (tmp_path / "log.csv").write_text("ticks\n" + "".join(f"{v:.1f}\n" for v in healthy(800)))
    replay = ["replay", tmp_path / "log.csv", "--kind", "charge-time"]
    assert "--baseline-periods 20 " in solderlife(*replay).stdout
    shorter = solderlife(*replay, "--baseline-periods", "20").stdout
    assert "strain accumulation" in shorter
    assert "--baseline-periods" not in shorter


def test_a_sparse_column_is_no_failure_and_costs_no_temperature(tmp_path):
    ticks = [f"{v:.1f}" if row % 5 == 0 else "" for row, v in enumerate(healthy(2500))]
    rows = "".join(f"{row},{ticks[row]},{c}\n" for row, c in enumerate(CELSIUS))
    (tmp_path / "log.csv").write_text("time,ticks,board\n" + rows)
    joint, board = package.replay(
        tmp_path / "log.csv", kind="charge-time", temperature_column="board"
    )
    assert (joint["samples"], joint["opens"], joint["failure_time"]) == (500, 0, None)
    assert board["samples"] == 2500


REFERENCED = """
[[channel]]
name = "ticks{1}"
topic = "in/+/rc"
kind = "charge-time"
temperature_channel = "board"
reference_channel = "twin{1}"
baseline_periods = 60

[[channel]]
name = "twin{1}"
topic = "in/+/twin"
kind = "charge-time"
reference = true
baseline_periods = 60
"""


def write_rising_log(path):
    """Both circuits rise by 4 %, and the joint cracks at reading 2,000."""
    rise = 1 + 0.04 * ramp(2500, 700, 2500)
    ticks = np.round((healthy(2500) + CELSIUS + 12 * ramp(2500, 2000, 2001)) * rise, 1)
    twin = np.round((healthy(2500, seed=1) + CELSIUS) * rise, 1)
    rows = np.column_stack([stamps(2500), twin, ticks, CELSIUS])
    np.savetxt(path, rows, "%.2f", ",", header="time,twin7,ticks7,board", comments="")
    return ticks, twin


@pytest.mark.broker
def test_run_agrees_with_replay_on_a_reference_through_a_kill(solderlife, tmp_path):
    ticks, twin = write_rising_log(tmp_path / "log.csv")
    replay = ["replay", tmp_path / "log.csv", "--kind", "charge-time", "--json"]
    replay += ["--temperature-column", "board", "--reference-column", "twin7"]
    done = solderlife(
        *replay, "--baseline-periods", "60", "--save-baseline", tmp_path / "b.json",
        "--report", tmp_path / "report.html",
    )  # fmt: skip
    expected = {one["channel"]: one for one in json.loads(done.stdout)["channels"]}
    assert seconds(expected["ticks7"]["crack_initiation_time"]) == pytest.approx(2000, abs=30)
    assert (expected["twin7"]["reference"], "joint" in expected["twin7"]) == (True, False)
    assert "with twin7 as reference" in (tmp_path / "report.html").read_text()
    assert read_baseline(tmp_path / "b.json").reference.level == pytest.approx(1045, abs=15)

    readings, twins = (
        native(stamps(2500), ticks, "in/7/rc"),
        native(stamps(2500), twin, "in/7/twin"),
    )
    with (
        Broker(tmp_path) as broker,
        broker.client("out/#") as client,
        Service(tmp_path, broker.port, BOARD + REFERENCED) as service,
    ):
        service.start()
        broker.flood(readings[:1500] + twins[:1200] + native(stamps(2500), CELSIUS))
        assert state(client, "ticks7", samples=1500, pending=300)["stage"] == "strain_accumulation"
        service.kill()
        broker.flood(twins[1150:] + readings[1500:])
        service.start()
        final = state(client, "ticks7", samples=2500, pending=0)
        reference = state(client, "twin7", samples=2500)
    assert differences(final, expected["ticks7"], ignoring=["joint"]) == {}
    assert (final["sensor_drift"], reference["stage"]) == (True, "strain_accumulation")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"reference_column": "twin7", "kind": "temperature"}, "needs --kind charge-time"),
        ({"reference_column": "twin7", "column": "twin7"}, "a column of its own"),
        (
            {"reference_column": "board", "temperature_column": "board", "column": "ticks7"},
            "a column of its own",
        ),
        ({"reference_column": "absent"}, "absent"),
    ],
)
def test_a_wrong_reference_column_is_refused(options, words, tmp_path):
    write_rising_log(tmp_path / "log.csv")
    with pytest.raises(package.InputError, match=words):
        package.replay(tmp_path / "log.csv", **{"kind": "charge-time"} | options)
