"""The installed command through kills, a full disk and a damaged database."""

import resource

import pytest

from solderlife.service.store.backup import back_up
from support.broker import wait_for
from support.ordeal import drain, endure
from support.service import (
    ANY,
    differences,
    mission,
    native,
    replayed,
    state,
)

pytestmark = pytest.mark.broker


def test_kills_lose_nothing_and_count_nothing_twice(service, broker):
    """One channel gets its stream once, one twice, and one has no stamps."""
    times, values = mission(1500)
    once = native(times, values, "in/once")
    twice = native(times, values, "in/twice") * 2
    bare = [("in/bare", "41.5")] * len(once)
    mixed = [m for group in zip(once, twice[::2], twice[1::2], bare, strict=True) for m in group]
    service.configure(ANY)
    endure(service, broker, mixed, kills=6, restart_every=3)
    drain(service, broker)
    status = service.status()
    assert differences(status["once"], replayed(times, values, "once")) == {}
    assert differences(status["twice"], replayed(times, values, "twice"), ["rejected"]) == {}
    assert sum(status["twice"]["rejected"].values()) == len(times)
    assert status["bare"]["samples"] == len(times)


def test_a_killed_broker_replays_acknowledged_messages_in_vain(service, broker):
    times, values = mission(600)
    service.start().stop()
    with broker.client() as client:
        client.send_all(native(times[:400], values[:400]))
    broker.restart()  # saves the queue, which the kill below brings back
    service.start()
    wait_for(lambda: service.status()["board"]["samples"] == 400, every=0.2)
    broker.stop(kill=True)
    broker.start()
    with broker.client("out/#") as client:
        client.send_all(native(times[400:], values[400:]))
        found = state(client, samples=600)
    assert differences(found, replayed(times, values), ["rejected"]) == {}
    assert sum(found["rejected"].values()) == 400


def test_a_full_disk_stops_the_acks_until_there_is_room(service, client):
    times, values = mission(3000)
    service.start()
    client.send_all(native(times[:100], values[:100]))
    state(client, samples=100)
    limit = resource.getrlimit(resource.RLIMIT_FSIZE)
    for start, end in (100, 1500), (1500, 3000):
        resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, (4096, limit[1]))
        client.send_all(native(times[start:end], values[start:end]))
        service.logged("Is the disk full?")
        wait_for(lambda: b'"storage":"failing"' in client.latest("out/health"))
        assert state(client)["samples"] == service.status()["board"]["samples"] == start
        if start == 100:
            resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, limit)
        else:  # what was not stored must still be the broker's
            service.kill()
            service.start()
        state(client, samples=end)
        wait_for(lambda: b'"storage":"ok"' in client.latest("out/health"))
    assert differences(state(client), replayed(times, values)) == {}


def test_one_agent_only_and_the_way_back_from_damage(service, client, solderlife, tmp_path):
    config, copy = ("--config", service.config), tmp_path / "copy.db"
    times, values = mission(400)
    service.start()
    client.send_all(native(times[:200], values[:200]))
    state(client, samples=200)
    assert "another agent" in solderlife("run", *config, status=2).stderr
    back_up(service.database, copy)
    service.stop()
    client.send_all(native(times[200:], values[200:]))
    ruined = service.database.read_bytes()[:3000] + bytes(range(256)) * 100
    service.database.write_bytes(ruined)
    assert "--restore" in solderlife("run", *config, status=2).stderr
    [aside] = tmp_path.glob("state.db.damaged-*Z")
    assert aside.read_bytes() == ruined
    solderlife("backup", copy, "--restore", *config)
    service.start()
    assert differences(state(client, samples=400), replayed(times, values)) == {}
