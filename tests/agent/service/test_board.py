"""A channel with a board in the installed command, against a real Mosquitto."""

import json
import os
import re
import shutil
import socket

import pytest

from solderlife.service.state_publisher import MOST_PARTS
from solderlife.views.metrics import channel_metrics
from support.assemblies import by_ref, write_board, write_kin
from support.ordeal import drain, endure
from support.service import ANY, Service, differences, native, state
from support.temperatures import noisy_days, write_csv
from support.views import typed

TABLES = f"""[home_assistant]
[alarms]
warning_rul = 1
[[channel]]
name = "unit"
topic = "boards/unit"
board = "board.toml"
{ANY}"""


def test_run_agrees_with_replay_through_kills_and_keeps_the_damage_through_an_edit(
    broker, tmp_path, solderlife
):
    models = [write_kin(tmp_path / "models", n, 1.3 if n == 7 else 1.0) for n in range(8)]
    parts = {
        f"U{n}": {"model": m, "offset_k": n, "gain": 1 + n % 2 / 4} for n, m in enumerate(models)
    }
    parts |= {f"R{n}": models[0] for n in range(300)}
    board = write_board(tmp_path / "board.toml", ["J1"], **parts)
    times, values = noisy_days(5, step_s=300)
    log = write_csv(tmp_path / "log.csv", times, values)
    [expected] = json.loads(solderlife("replay", log, "--board", board, "--json").stdout)[
        "channels"
    ]
    assert expected["rul_days"] and len(expected["parts"]) == 8

    with Service(tmp_path, broker.port, TABLES) as service:
        endure(service, broker, native(times, values, "boards/unit"), kills=4, restart_every=3)
        drain(service, broker)
        status = service.status()["unit"]
        assert differences(json.loads(json.dumps(status)), expected, ["channel"]) == {}

        write_board(board, ["J1", "U5"], **{ref: parts[ref] for ref in parts if ref != "U5"})
        service.start()
        service.stop()
        assert "no longer assesses U5" in service.log
        write_board(board, ["J1"], **parts | {"U3": models[6]})
        with broker.client("out/#", "homeassistant/#") as client:
            service.start()
            published = state(client, "unit", samples=len(times))
            alarm = state(client, "unit", "alarm", level="warning")
            service.stop()
            announced = [m.payload for m in client.messages if "_unit_" in m.topic]
    worst = expected["worst_part"]
    assert published["worst_part"] == worst and len(published["parts"]) == MOST_PARTS
    assert len(json.dumps(published)) < 4000
    assert re.search(r"of [RU]\d's life is left.* not assessed", alarm["message"])
    assert b"value_json.worst_part" in announced[0]
    assert f'{{channel="unit",ref="{worst}"}} 1'.encode() in b"".join(
        channel_metrics([typed(status)])
    )

    board.unlink()
    shutil.rmtree(tmp_path / "models")
    after = json.loads(solderlife("status", "--config", service.config, "--json").stdout)
    unit = next(one for one in after["channels"] if one["channel"] == "unit")
    assert len(unit["model_changes"]) == 2 and by_ref(unit)["U3"]["model"] == "kin6"
    for ref, part in by_ref(expected).items():
        assert by_ref(unit)[ref]["damage"] == pytest.approx(part["damage"], rel=1e-12)
    solderlife("report", "--config", service.config, "--out", tmp_path / "report.html")
    assert "a connector" in (tmp_path / "report.html").read_text()
    table = solderlife("status", "--config", service.config).stdout
    assert "Fails first" in table and table.count("Not assessed") == 1


def test_it_asks_systemd_for_time_to_make_a_boards_models(broker, tmp_path):
    write_board(tmp_path / "board.toml", R1="r1206-sac305")
    name = f"solderlife-board-{os.getpid()}"
    with (
        Service(tmp_path, broker.port, TABLES) as service,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd,
    ):
        systemd.bind(f"\0{name}")
        systemd.settimeout(120)
        service.spawn(env=os.environ | {"NOTIFY_SOCKET": f"@{name}"})
        assert systemd.recv(999) == b"EXTEND_TIMEOUT_USEC=300000000"
        assert systemd.recv(999) == b"READY=1"
