"""Loads on a live channel, against `replay`: through a real Mosquitto, and from an old log."""

import json
from pathlib import Path

import numpy as np
import pytest

from solderlife import InputError, Monitor
from solderlife.cli import import_
from solderlife.monitoring.config.loader import parse_config
from solderlife.service.intake.routes import Router
from support.assemblies import by_ref
from support.in_process import printed_by
from support.loads import MOSFET, drive, write_heated
from support.ordeal import drain, endure
from support.service import ANY, Service, differences, state
from support.temperatures import write_csv

MODEL = "r1206-sac305"
TIMES, SENSOR, CURRENT = drive(0.6, step_s=30)
FAN = np.abs(CURRENT[::-1]) / 40
SINK = (SENSOR + 9 * np.sin(np.arange(len(TIMES)) / 40) ** 2).round(2)
CHANNEL = (
    '[[channel]]\nname = "drive"\ntopic = "drive/t"\nfield = "board_c"\nboard = "board.toml"\n'
)
SIGNALS = """[channel.signals]
current = { topic = "drive/i", field = "iq_ca", scale = 0.01 }
fan = {}
sink = { topic = "drive/sink", unit = "K" }
"""


@pytest.fixture
def board(tmp_path):
    heat = [
        {"refs": ["Q1"]} | MOSFET,
        {"refs": ["U1"], "sensor": "sink", "load": "fan", "rise_k": 9, "at_load": 1},
    ]
    return write_heated(tmp_path / "board.toml", heat, Q1=MODEL, U1=MODEL, R1=MODEL)


def replayed(board, rows=slice(None), **signals):
    monitor = Monitor(name="drive", board=board).feed(TIMES[rows], SENSOR[rows], signals=signals)
    return json.loads(json.dumps(monitor.summary()))


def test_run_agrees_with_replay_through_kills_with_loads_at_three_rates(broker, tmp_path, board):
    slow, seen = slice(None, None, 5), np.r_[0:700, 1000 : len(TIMES)]
    amperes, kelvins = (100 * CURRENT).round(), SINK + 273.15
    streams = [
        *(
            (t, "drive/t", {"board_c": c, "fan": f})
            for t, c, f in zip(TIMES[::2], SENSOR[::2], FAN[::2], strict=True)
        ),
        *((t, "drive/i", {"iq_ca": a}) for t, a in zip(TIMES[seen], amperes[seen], strict=True)),
        *((t, "drive/sink", {"value": k}) for t, k in zip(TIMES[slow], kelvins[slow], strict=True)),
    ]
    # The current arrives ten minutes late.
    streams.sort(key=lambda each: each[0] + 600 * (each[1] == "drive/i"))
    messages = [(topic, json.dumps({"time": t} | keys)) for t, topic, keys in streams]
    signals = {"current": (TIMES[seen], 0.01 * amperes[seen]), "fan": FAN[::2]}
    expected = replayed(board, slice(None, None, 2), sink=(TIMES[slow], SINK[slow]), **signals)
    assert "'current' was missing for 17 %" in expected["health_cause"]

    with Service(tmp_path, broker.port, CHANNEL + SIGNALS + ANY) as service:
        endure(service, broker, messages, kills=3, restart_every=3)
        drain(service, broker)
        status = json.loads(json.dumps(service.status()["drive"]))
    assert differences(status, expected) == {} and status["verdict"] == "Check sensor"


def test_wildcards_give_each_drive_its_own_load_and_all_a_shared_one(broker, tmp_path, board):
    tables = (CHANNEL + SIGNALS).replace('"drive"', '"d{1}"').replace("drive/t", "drive/+/t")
    with (
        Service(tmp_path, broker.port, tables.replace("drive/i", "drive/+/i")) as service,
        broker.client("out/#") as client,
    ):
        service.start()
        own = [(f"drive/{n}/t", '{"board_c": 20, "fan": 0}') for n in (1, 2)]
        broker.flood([*own, ("drive/sink", "300"), *[("drive/2/i", '{"iq_ca": 5}')] * 3])
        for name, counts in ("d1", [0, 1, 1]), ("d2", [3, 1, 1]):
            keys = {"rejected": {}, "missing_share": 0.0}
            wanted = zip(("current", "fan", "sink"), counts, strict=True)
            signals = [{"name": n, "samples": k, "stale": not k} | keys for n, k in wanted]
            state(client, name, samples=1, signals=signals)
        service.stop()


def test_logs_that_are_imported_in_any_order_count_their_loads(tmp_path, board):
    service, third = Service(tmp_path, 1883, CHANNEL + SIGNALS), len(TIMES) // 3
    columns = np.column_stack((SENSOR, CURRENT, FAN, SINK))
    for rows in slice(third, 2 * third), slice(2 * third, None), slice(third):
        write_csv(tmp_path / "log.csv", TIMES[rows], columns[rows], "time,temp,current,fan,sink")
        said = printed_by(import_.command, "log.csv", "--channel", "drive", "--json", cwd=tmp_path)
    found, whole = service.status()["drive"], replayed(board, current=CURRENT, fan=FAN, sink=SINK)
    assert (found["samples"], found["health"]) == (len(TIMES), "ok")
    error = json.loads(said)["join_error"]
    assert found["damage"] == pytest.approx(whole["damage"], rel=error) and error < 1
    for ref, part in by_ref(whole).items():
        assert by_ref(found)[ref]["damage"] == pytest.approx(part["damage"], rel=0.3), ref


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CHANNEL, r"\[\[heat\]\] needs 'current'; say where"),
        (CHANNEL + 'signals = { current = "iq_a" }', r"\[signals.current\] .* must be a table"),
        (CHANNEL + SIGNALS.replace("field", "feild"), "did you mean 'field'"),
        (CHANNEL + SIGNALS.replace("drive/i", "+/i"), "as many wildcards"),
        (CHANNEL + SIGNALS.replace("{}", '{ field = "board_c" }'), "the channel's own temperature"),
        (CHANNEL.replace('board = "board.toml"\n', "") + SIGNALS, "needs a `board`"),
    ],
)
def test_a_bad_signal_is_refused_at_the_start(board, text, words):
    with pytest.raises(InputError, match=words):
        Router(parse_config(text, Path(board).parent))
