"""A Sparkplug node, as pysparkplug encodes it, through a real Mosquitto to the commands."""

import threading
import time
from contextlib import contextmanager

import pytest

from solderlife.monitoring.config import load_config
from solderlife.service.agent import CHORES_S
from support.broker import Broker, wait_for
from support.service import Service, differences, mission, replayed, state
from support.sparkplug import DATA, T, birth, data, metric, node_birth, node_death, psp

CHANNEL = f'[[channel]]\nname = "board"\ntopic = "{DATA}"\nfield = "Board/Temp"\n'


def test_aliases_outlive_a_kill_and_history_fills_an_outage(tmp_path, broker):
    times, values = mission(300)

    def reading(n, alias, name=None, **more):
        return metric(name, float(values[n]), times[n] - T, alias, **more)

    with Service(tmp_path, broker.port, CHANNEL) as service, broker.client("out/#") as client:
        service.start()
        born = birth(metric("Set", 99.0, alias=1), reading(0, 2, "Board/Temp"))
        client.send_all([node_birth(0), born, *(data(reading(n, 2)) for n in range(1, 100))])
        state(client, samples=100)
        service.kill()
        client.send_all([data(reading(n, 2)) for n in range(100, 150)])
        service.start()
        state(client, samples=150)

        reborn = birth(reading(250, 1, "Board/Temp"), metric("Set", 99.0, alias=2))
        history = [reading(n, 1, is_historical=True) for n in range(150, 250)]
        client.send_all([node_death(0), node_birth(1), reborn, data(*history[:50])])
        client.send_all([data(*history[50:]), *(data(reading(n, 1)) for n in range(251, 300))])
        assert differences(state(client, samples=300), replayed(times, values)) == {}
        service.stop()


@pytest.mark.parametrize("rebirth", ["true", "false"])
def test_a_node_that_was_born_before_the_agent_is_asked_once(tmp_path, broker, rebirth):
    command = "spBv1.0/plant/NCMD/edge"
    tables = CHANNEL.replace("DDATA", "+") + f"rebirth = {rebirth}\n"
    with Service(tmp_path, broker.port, tables) as service, broker.client("#") as client:
        service.start()
        for count in (1, 2):
            client.send(*data(metric(None, 20.0, count, alias=2)))
            state(client, rejected={"unknown_alias": count})
            time.sleep(2 * CHORES_S)
        asked = [psp.NCmd.decode(each).metrics[0].name for each in client.payloads(command)]
        assert asked == ["Node Control/Rebirth"] * (rebirth == "true")
        service.stop()


@pytest.mark.broker
def test_aliases_that_were_swapped_during_an_outage_are_not_believed(tmp_path):
    """Mosquitto's defaults: a birth at QoS 0 is not kept for an absent agent, and data are."""
    command = "spBv1.0/plant/NCMD/edge"

    def births(at, temperature_alias):
        temperature = metric("Board/Temp", 41.0, at, temperature_alias)
        humidity = metric("Humidity", 80.0, at, 3 - temperature_alias)
        for topic, payload in node_birth(0), birth(temperature, humidity):
            client.paho.publish(topic, payload)

    with (
        Broker(tmp_path, durable=False) as broker,
        Service(tmp_path, broker.port, CHANNEL) as service,
        broker.client("out/#", command) as client,
    ):
        service.start()
        births(0, temperature_alias=1)
        client.send(*data(metric(None, 42.0, 10, alias=1)))
        state(client, samples=2)
        service.stop()
        births(20, temperature_alias=2)
        client.send(*data(metric(None, 44.0, 30, alias=1)))
        service.start()
        [request] = wait_for(lambda: [m for m in client.messages if m.topic == command])
        births(40, temperature_alias=2)
        client.send(*data(metric(None, 43.0, 50, alias=2)))
        found = state(client, samples=4, rejected={"unknown_alias": 1})
    assert (found["max"], request.qos, request.retain) == (43, 0, False)


@contextmanager
def publishing(client, messages):
    """A node that sends what `messages` gives, ten times a second."""
    done = threading.Event()

    def publish():
        while not done.wait(0.1):
            client.send_all(messages())

    (node := threading.Thread(target=publish)).start()
    try:
        yield
    finally:
        done.set()
        node.join()


def test_init_finds_the_temperatures_of_a_node_that_it_may_ask(tmp_path, broker, solderlife):
    born = birth(metric("Board/Temp", 41.3, alias=1), metric("Fan/Speed", 900.0, alias=2))
    path = tmp_path / "new.toml"
    command = "init", "--config", path, "--force", "--port", broker.port, "--seconds", 1.5

    def messages():
        asked = client.payloads("spBv1.0/plant/NCMD/edge")
        return [*[born] * bool(asked), data(metric(None, 42.0, 1, alias=1))]

    with broker.client("spBv1.0/+/NCMD/+") as client, publishing(client, messages):
        assert "--rebirth asks for them" in solderlife(*command).stderr
        solderlife(*command, "--rebirth")
        report = solderlife("doctor", "--config", path, "--seconds", 1).stdout
    (channel,) = load_config(path).channels
    assert (channel.name, channel.topic) == ("plant-edge-oven-board", DATA)
    assert "plant-edge-oven-board: reads 4" in report
