"""`solderlife fleet` against a real Mosquitto."""

import json
import time
from pathlib import Path
from tempfile import TemporaryFile

import msgspec
import pytest
from msgspec.structs import replace

from solderlife.cli.commissioning.retained import read_published
from solderlife.monitoring.agents import Published
from solderlife.monitoring.config import Mqtt
from solderlife.monitoring.earlier_states import decode_state
from solderlife.views.fleet.page import fleet_page
from solderlife.views.fleet.ranking import Fleet, advise
from support.broker import Broker
from support.service import ANY, Service, native, state
from support.views import DESKTOP, PHONE, cabinet, charge_view, layout_faults, temperature_view

FORMATS = Path(__file__).parents[1] / "formats"
NO_CELL_OVERFLOWS = (
    "[...document.querySelectorAll('td')].every(c => c.scrollWidth <= c.clientWidth)"
)


@pytest.fixture(scope="module")
def units():
    """From mild to hard use."""
    start = time.time() - 8 * 86_400
    views = [temperature_view("", *cabinet(8, swing_k, start=start)) for swing_k in (5, 30, 45)]
    return [replace(view.summary, stale=False) for view in views]


def agent(prefix, status="online", claimed=None, **channels):
    health = {"ok": True, "storage": "ok", "channels": claimed or len(channels)}
    messages = [(f"{prefix}/status", status.encode()), (f"{prefix}/health", json.dumps(health))]
    return messages + [
        (f"{prefix}/{name}/state", msgspec.json.encode(replace(summary, channel=name)))
        for name, summary in channels.items()
    ]


def advised(messages, spool, now=None):
    published, fleet = Published(), Fleet("agent", spool)
    for topic, payload in messages:
        published.take(topic, payload)
    for each, summaries in published.agents(now or time.time()):
        fleet.add_agent(each, summaries)
    return advise(fleet, 10)


@pytest.mark.broker
def test_a_killed_agent_is_silent_among_the_others(tmp_path, solderlife, units):
    mild, middle, hard = units
    times, values = cabinet(4, 10, 3600, start=round(time.time()) - 4 * 86_400)
    with Broker(tmp_path) as broker, broker.client("out/#") as client:
        assert "no agent" in solderlife("fleet", "--port", broker.port, status=1).stderr
        with Service(tmp_path, broker.port, ANY) as service:
            service.start()
            broker.flood(native(times, values, "in/real"))
            live = state(client, "real", samples=len(times))
            service.process.kill()
        messages = agent("solderlife/a", x=mild, y=hard) + agent("solderlife/b", x=middle)
        messages += [("solderlife/b/link", "0"), ("lamp/1/state", "ON"), ("lamp/status", "online")]
        client.send_all(messages, retain=True)
        outputs = "--report", tmp_path / "fleet.html", "--table", tmp_path / "fleet.csv"
        found = json.loads(solderlife("fleet", "--port", broker.port, "--json", *outputs).stdout)
    silent = {each["agent"]: each["silent"] for each in found["agents"]}
    assert silent == {"out": True, "solderlife/a": False, "solderlife/b": True}
    assert [(each["agent"], each["channel"]) for each in found["swap"][:2]] == [
        ("solderlife/a", "y"),
        ("solderlife/b", "x"),
    ]
    (real,) = (each for each in found["channels"] if each["agent"] == "out")
    assert (real["damage"], real["stale"], real["silent"]) == (live["damage"], True, True)
    assert real["verdict"] == "No recent data" and found["next_year"]["units"] == 4
    assert "bridge is down" in (tmp_path / "fleet.html").read_text()
    assert (tmp_path / "fleet.csv").read_text().count(",true\n") == 2


@pytest.mark.broker
def test_more_states_than_the_broker_queues_all_come(tmp_path):
    text = json.dumps({"channel": "c%d", "samples": 0, "rejected": {}, "more": "." * 4000})
    with Broker(tmp_path, durable=False) as broker, broker.client() as client:
        for n in range(30):
            for m in range(100):
                client.paho.publish(f"site/{n}/agent/c{m}/state", text % m, retain=True)
            client.send_all(agent(f"site/{n}/agent", claimed=100), retain=True)
        states = read_published(Mqtt(port=broker.port), None).states
    assert [len(each) for each in states.values()] == [100] * 30


def test_a_crack_comes_first_and_a_faulty_sensor_is_no_reason_to_swap(units):
    mild, middle, _ = units
    cracked = charge_view("", 0.25).summary
    cracked = replace(cracked, stage="crack_propagation", crack_initiation_time=cracked.last_time)
    messages = agent("a", claimed=5, stuck=replace(mild, health="stuck"), worn=middle, ball=cracked)
    messages.append(("a/cut/state", b'{"channel": "cut", "samples": 1, "rejected": {}}'))
    with TemporaryFile() as spool:
        advice = advised(messages, spool)
        assert [unit.channel for unit in advice.swap] == ["ball", "worn", "stuck"]
        assert advice.failures.low >= 1 and advice.fleet.agents[0].missing == 2
        (later,) = advised(messages, spool, time.time() + 30 * 86_400).fleet.agents
    assert later.silent and "nothing for days" in later.problem


def test_the_states_of_earlier_releases_are_read():
    def channels(value):
        if isinstance(value, dict) and "kind" in value and "samples" in value:
            yield value
        elif isinstance(value, dict | list):
            for each in value.values() if isinstance(value, dict) else value:
                yield from channels(each)

    states = [*channels(json.loads((FORMATS / "release-2/recorded.json").read_text()))]
    states += map(json.loads, (FORMATS / "states/first-release.jsonl").read_text().splitlines())
    messages = [(f"a{n}/{s['channel']}/state", json.dumps(s)) for n, s in enumerate(states)]
    with TemporaryFile() as spool:
        advice = advised(messages, spool)
    assert len(advice.units) == len(states) > 4 and advice.failures.spares
    assert {unit.damage for unit in advice.units} == {each.get("damage") for each in states}


def test_no_value_in_a_state_stops_the_rest(units):
    whole = msgspec.to_builtins(replace(units[2], channel="x"))
    odd = [None, -1, 0, 1e308, "", "x", "0001-01-01T00:00:00Z", "2026-01-01", [], {}, True]
    odd += [{"p10": days, "p50": 0, "p90": -days} for days in (0, -1, 1e308)]
    states = [json.dumps(whole | {key: value}) for key in whole for value in odd]
    readable = [each for each in states if decode_state(each.encode())]
    with TemporaryFile() as spool:
        advice = advised([(f"a{n}/x/state", each) for n, each in enumerate(readable)], spool)
    assert len(advice.units) > 50 and fleet_page(advice, "")


def test_the_page_fits_a_desktop_and_a_phone(page, units):
    long = {"a-channel-with-a-long-name-" * 3: units[2], "<i>": units[0]}
    with TemporaryFile() as spool:
        advice = advised(agent("solderlife/a", **long) + agent("b", "offline", x=units[1]), spool)
    page.set_content(fleet_page(advice, "").decode())
    for size in (DESKTOP, PHONE):
        page.set_viewport_size(size)
        assert layout_faults(page) == []
        assert page.evaluate(NO_CELL_OVERFLOWS)
    assert "solderlife/a/<i>" in page.inner_text("main")
