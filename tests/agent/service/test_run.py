"""The installed command against a real Mosquitto."""

import json
import os
import socket
import urllib.request
from datetime import datetime

import numpy as np
import pytest
from msgspec.structs import replace

from solderlife.life.charge_time import ChargeTimeChannel
from solderlife.life.temperature.model_folder import load_model, write_model
from solderlife.service import reset
from support.broker import Broker, free_port, wait_for
from support.service import (
    ANY,
    BOARD,
    START,
    Service,
    differences,
    mission,
    native,
    replayed,
    state,
)

pytestmark = pytest.mark.broker


def test_run_status_and_replay_agree_on_a_real_log(service, client, solderlife, real_data):
    log = real_data / "temperature" / "nab_machine_temperature.csv"
    [expected] = json.loads(solderlife("replay", log, "--json").stdout)["channels"]
    service.configure(top="")  # the default timer is 30 s: the figures must not wait for it
    service.start()
    solderlife("publish", log, "--config", service.config)
    published = state(client, samples=expected["samples"])
    assert differences(published, expected, ignoring=["channel"]) == {}
    service.kill()
    wait_for(lambda: client.latest("out/status") == b"offline")
    status = json.loads(solderlife("status", "--config", service.config, "--json").stdout)
    [record] = status.pop("records")
    assert record["parts"][0]["damage"] == published["damage"] and status.pop("records_version")
    assert status == {"channels": [published], "running": False, "rejected": {}}


def test_it_waits_for_the_broker_and_keeps_systemd_informed(tmp_path):
    broker = Broker(tmp_path)
    with (
        Service(tmp_path, broker.port) as service,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd,
    ):
        systemd.bind(f"\0solderlife-test-{os.getpid()}")
        systemd.settimeout(120)
        settings = {"NOTIFY_SOCKET": f"@solderlife-test-{os.getpid()}", "WATCHDOG_USEC": "2000000"}
        service.spawn(env=os.environ | settings).logged("no broker is listening")
        assert systemd.recv(999) == b"READY=1"
        assert systemd.recv(999).startswith(b"WATCHDOG=1\nSTATUS=waiting for the broker")
        with broker, broker.client("out/#") as client:
            wait_for(lambda: client.latest("out/status") == b"online")
            assert state(client)["samples"] == 0
            service.stop()
            wait_for(lambda: client.latest("out/status") == b"offline")
        assert service.log.count("no broker is listening") == 1


def test_bad_messages_are_counted_and_harm_nothing(service, client):
    service.configure(BOARD + ANY, top="commit_seconds = 0.2\nmax_channels = 3")
    client.send("in/board", "99", retain=True)
    service.start()
    times, values = mission(300)
    good = native(times, values)
    bad = [b"\xff\xfe{", b"[" * 5000, b"1" * (2 << 20), b"", b"nan", *[b'{"rh": "x"}'] * 200]
    unset, far = native(np.arange(20.0), values[:20]), native(4.1e9 + np.arange(20), values[:20])
    wild = native([START + 3e7, times[199]], [20, -127])
    client.send_all([*unset, *good[:100], *(("in/board", payload) for payload in bad), *far])
    client.send_all([*good[100:200], *wild, *good[200:], ("in/noise", "hello")])
    client.send_all([(f"in/{name}", "20") for name in "abcd"])
    found = state(client, samples=300)
    assert differences(found, replayed(times, values), ["rejected"]) == {}
    assert found["rejected"]["bad_time"] == 40
    assert sum(found["rejected"].values()) == len(bad) + 42
    wait_for(lambda: b'"too_many_channels":2' in client.latest("out/health"))
    assert json.loads(client.latest("out/health"))["rejected"]["malformed"] == 1
    assert list(service.status()) == ["a", "b", "board"]
    service.stop()
    assert len(service.log.splitlines()) < 20


def test_overlapping_and_old_filters_deliver_once(service, client):
    service.configure('[[channel]]\nname = "{1}"\ntopic = "#"\n')
    service.start()
    client.send("in/board", "20")
    state(client, "in.board", samples=1)
    service.stop()
    service.configure(ANY + '[[channel]]\nname = "too-{1}"\ntopic = "+/board"\n')
    service.start()
    client.send_all([("in/board", "20"), ("in/board", "20"), ("in/last", "20")])
    state(client, "last", samples=1)
    counts = {name: found["samples"] for name, found in service.status().items()}
    assert counts == {"in.board": 1, "board": 2, "too-in": 2, "last": 1}


def test_a_backlog_without_stamps_keeps_the_pace_of_its_source(service, client):
    service.start()
    for count in range(1, 5):
        client.send("in/board", "20")
        before = state(client, samples=count)
    service.stop()
    client.send_all([("in/board", f"{value:.1f}") for value in np.linspace(20, 80, 600)])
    service.start()
    after = state(client, samples=604)
    first, last = (datetime.fromisoformat(one["last_time"]) for one in (before, after))
    assert (last - first).total_seconds() > 600 * 0.15  # the four came at least 0.3 s apart


def test_reset_beside_a_running_agent(service, client, solderlife):
    times, values = mission(300)
    service.configure(BOARD + "initial_damage = 0.9\n" + ANY)
    service.start()
    client.send_all([*native(times, values), ("in/stray", "20")])
    old = state(client, samples=300)
    assert state(client, leaf="alarm")["level"] == old["alarm"] == "critical"
    state(client, "stray", samples=1)
    solderlife("reset", "board", "--damage", "0.25", "--config", service.config)
    reset.retire(service.database, ["stray"])
    client.send_all(native(times[:100], values[:100]))
    expected = replayed(times[:100], values[:100], initial_damage=0.25)
    assert differences(state(client, samples=100), expected) == {}
    state(client, leaf="alarm", level="ok")
    wait_for(lambda: client.latest("out/stray/state") == b"")
    service.kill()
    service.start().stop()
    assert differences(service.status()["board"], expected) == {}
    assert (
        differences(service.status(retired=True)["board"], old, ["stale", "alarm", "verdict"]) == {}
    )


def test_a_model_swap_keeps_the_damage(service, client, solderlife, tmp_path):
    model, other = load_model(), tmp_path / "other"
    write_model(other, replace(model.card, name="other", life_factor=0.5), model.onnx)
    service.start()
    client.send_all(native(*mission(500)))
    before = state(client, samples=500)
    service.kill()  # the samples are in the journal only, and belong to the old model

    card = (other / "card.json").read_text()
    (other / "card.json").write_text(card.replace('"format_version": 3', '"format_version": 9'))
    service.configure(BOARD + 'model = "./other"\n')
    files = {path: path.read_bytes() for path in tmp_path.glob("state.db*")}
    assert "format 9" in solderlife("run", "--config", service.config, status=2).stderr
    assert files == {path: path.read_bytes() for path in tmp_path.glob("state.db*")}

    (other / "card.json").write_text(card)
    service.start()
    after = state(client, model="other")
    assert after["damage"] == pytest.approx(before["damage"], rel=1e-9)
    assert [(c["from"], c["to"]) for c in after["model_changes"]] == [(model.card.name, "other")]
    service.kill()
    assert service.status()["board"] == after


def test_stale_channels_discovery_and_the_page(service, client):
    port = free_port()
    tables = f"[home_assistant]\n[http]\nport = {port}\n{BOARD}stale_seconds = 1\n"
    service.configure(tables)
    service.start()
    state(client, stale=True)
    sent, earlier = 0, len(client.payloads("out/board/state"))
    while not any(b'"stale":false' in p for p in client.payloads("out/board/state")[earlier:]):
        assert sent < 100  # on a loaded machine a sample can be a second old when it is shown
        client.send_all(native([START + sent], [20]))
        state(client, samples=(sent := sent + 1))
    published = state(client, samples=sent, stale=True)

    def fetch(path):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"http://127.0.0.1:{port}{path}", timeout=120) as answer:
            return json.load(answer)

    assert fetch("/api/channels") == {"channels": [published]}
    assert fetch("/healthz")["messages_total"] == sent

    def announcements():
        return [m for m in list(client.messages) if m.topic.startswith("homeassistant/device/")]

    assert json.loads(announcements()[0].payload)["state_topic"] == "out/board/state"
    count = len(announcements())
    client.send("homeassistant/status", "online")
    wait_for(lambda: len(announcements()) > count)


def test_charge_time_stages_raise_alarms_and_survive_a_kill(service, client):
    service.configure(
        f'{BOARD}[[channel]]\nname = "rc"\ntopic = "in/rc"\nkind = "charge-time"\n'
        'temperature_channel = "board"\nbaseline_periods = 40\n'
    )
    times, celsius = mission(2000)
    wear = np.clip((np.arange(2000) - 900) / 1000, 0, None) ** 3
    noise = np.random.default_rng(1).normal(0, 0.3, 2000)
    ticks = np.round(100 * (1 + 0.001 * celsius + wear) + noise, 2)
    pairs = zip(native(times, celsius), native(times, ticks, "in/rc"), strict=True)
    messages = [message for pair in pairs for message in pair]
    service.start()
    client.send_all(messages[:1400])
    state(client, "rc", samples=700, stage="strain_accumulation")
    service.kill()
    client.send_all(messages[1400:])
    service.start()
    state(client, samples=2000)
    found = state(client, "rc", samples=2000)

    offline = ChargeTimeChannel("rc", baseline_periods=40, temperature_channel="board")
    offline.feed_temperature(times, celsius)
    offline.feed(times, ticks)
    assert differences(found, json.loads(json.dumps(offline.summary().plain()))) == {}
    assert found["stage"] == "failure"
    assert "still sees" in found["joint"]["warning"]
    state(client, "rc", leaf="alarm", level="critical")
    stages = [json.loads(payload)["stage"] for payload in client.payloads("out/rc/alarm")]
    assert list(dict.fromkeys(stages))[-3:] == [
        "strain_accumulation",
        "crack_propagation",
        "failure",
    ]
    reset.relearn(service.database, ["rc"])
    assert state(client, "rc", stage="learning")["samples"] == 2000
    state(client, "rc", leaf="alarm", level="ok")


def test_a_channel_without_readings_warns_until_they_come(service, client):
    service.configure(BOARD + "stale_seconds = 1\n")
    service.start()
    assert state(client, leaf="alarm", level="warning")["reasons"] == ["sensor_empty"]
    assert service.status()["board"]["alarm"] == "warning"
    client.send_all(native(*mission(100)))
    assert state(client, leaf="alarm", level="ok")["reasons"] == []
