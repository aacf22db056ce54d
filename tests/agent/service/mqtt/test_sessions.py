"""No session is left to grow, and none that may be another agent's is ended."""

import pytest

from solderlife.cli.commissioning import queue_checks
from solderlife.cli.commissioning.doctor import examine
from solderlife.monitoring.config import Mqtt, load_config
from solderlife.service.mqtt import old_sessions
from solderlife.service.mqtt.connection import Connection
from solderlife.service.mqtt.requests import ConnectRequest
from support.broker import Broker, wait_for
from support.service import BOARD, Service, mission, native

pytestmark = pytest.mark.broker


def has_session(broker, client_id):
    present = []
    connection = Connection(
        Mqtt(port=broker.port),
        ConnectRequest(client_id, session_s=999),
        lambda *_: None,
        present.append,
    )
    wait_for(lambda: connection.wait(0.1) and connection.read() and present)
    connection.close(in_order=True)
    return present[0]


def client_id(service):
    return service.log.split(") as '")[1].split("'")[0]


@pytest.mark.parametrize("change", ["new database", "client_id", "another broker", "host's name"])
def test_the_earlier_session_is_ended_unless_it_is_still_the_agent_s(tmp_path, change):
    with (
        Broker(tmp_path) as broker,
        Broker(tmp_path / "other") as other,
        Service(tmp_path, broker.port) as service,
    ):
        service.start().stop()
        first = client_id(service)
        broker.restart()  # from here on, Mosquitto 2.0.11 would never let it expire
        if change == "new database":
            for path in tmp_path.glob("state.db*"):
                path.unlink()
        service.port = other.port if change == "another broker" else broker.port
        service.configure('client_id = "cab8"\n' * (change == "client_id") + BOARD)
        if change == "host's name":
            service.config.write_text(service.config.read_text().replace("127.0.0.1", "localhost"))
        service.start().stop()
        assert has_session(broker, first) == (change == "host's name")
        assert has_session(other if change == "another broker" else broker, client_id(service))


@pytest.mark.parametrize("card", ["the same machine", "a clone"])
def test_on_a_broker_elsewhere_a_clone_leaves_the_original_alone(
    tmp_path, monkeypatch, caplog, card
):
    monkeypatch.setattr(old_sessions, "_is_local", lambda _: False)
    with Broker(tmp_path) as broker:
        has_session(broker, "old")
        for name, hardware in ("old", "a"), ("new", "b" if card == "a clone" else "a"):
            monkeypatch.setattr(old_sessions, "_hardware", lambda hardware=hardware: [hardware])
            old_sessions.end_previous(tmp_path / "state.db", Mqtt(port=broker.port), name, False)
        assert has_session(broker, "old") == (card == "a clone") == ("'old'" in caplog.text)


def test_a_session_expires(tmp_path):
    with Broker(tmp_path) as broker, Service(tmp_path, broker.port) as service:
        service.configure("session_days = 1e-5\n" + BOARD)
        service.start().stop()
        wait_for(lambda: "Expiring client" in broker.log.read_text())
        assert not has_session(broker, client_id(service))


def test_doctor_sees_a_queue_that_nobody_reads(tmp_path):
    with Broker(tmp_path, "sys_interval 1") as broker, Service(tmp_path, broker.port) as service:
        service.start().stop()
        broker.flood(native(*mission(3000)))
        with broker.client(queue_checks.STORED_TOPIC) as client:
            wait_for(lambda: int(client.latest(queue_checks.STORED_TOPIC) or 0) > 3000)
        [found] = [f for f in examine(load_config(service.config), 0.2) if f.check == "queues"]
    assert found.level == "warning" and "messages wait for a client that is away" in found.message


def test_a_power_cut_at_broker_and_agent_loses_only_what_neither_had_saved(tmp_path):
    messages = native(*mission(250))
    with Broker(tmp_path) as broker, Service(tmp_path, broker.port) as service:
        service.start().stop()
        broker.flood(messages[:100])
        broker.restart()  # its last save
        service.start()
        broker.flood(messages[100:200])
        wait_for(lambda: service.status()["board"]["samples"] == 200, every=0.1)
        service.kill()
        broker.flood(messages[200:])
        broker.stop(kill=True)
        broker.start()
        broker.flood([messages[-1]])
        service.start()
        wait_for(lambda: service.status()["board"]["samples"] > 200, every=0.1)
        assert service.status()["board"]["samples"] == 201
