"""Small windows and full queues at a real Mosquitto, and other brokers' packet ids."""

import json
import random

import pytest

from solderlife.service.intake.overflow import OverflowCounter
from solderlife.service.notices import Throttle
from support.broker import Broker, wait_for
from support.service import ANY, Service, mission, native, state
from support.windows import QUEUE, SETTINGS, SmallWindow, counted, poll


def health(client):
    return json.loads(wait_for(lambda: client.latest("out/health")))


@pytest.mark.broker
def test_sensors_polled_together_get_through_a_window_of_32_without_the_timer(tmp_path):
    """Messages at QoS 0 pass a full window, so the connection never falls silent."""

    def all_but_the_last_window():
        client.paho.publish("in/other", "unavailable")
        return counted(service) > 180 - 32

    with (
        Broker(tmp_path, *SETTINGS, durable=False) as broker,
        SmallWindow(broker, 32, strict=True) as relay,
        Service(tmp_path, relay.port, ANY, top="commit_seconds = 3600") as service,
        broker.client() as client,
    ):
        service.start()
        poll([broker], sensors=60, polls=3, every_s=0.1)
        wait_for(all_but_the_last_window, every=0.1)
        service.stop()
        assert counted(service) == 180 and "overflowed" not in service.log


@pytest.mark.broker
def test_health_tells_how_many_messages_a_full_queue_dropped(tmp_path):
    """Messages that the agent may not read, and its own, must not look like dropped ones."""
    (acl := tmp_path / "acl").write_text("topic write #\ntopic read in/#\ntopic read out/#\n")
    tables = '[[channel]]\nname = "{1}"\ntopic = "+/board"\n'
    tables += '[[channel]]\nname = "own-{1}"\ntopic = "out/#"\n'
    messages = native(*mission(QUEUE + 300))
    with (
        Broker(tmp_path, *SETTINGS, f"acl_file {acl}", durable=False) as broker,
        Service(tmp_path, broker.port, tables) as service,
        broker.client("out/#") as client,
    ):
        service.start()
        broker.flood([*messages[:20], ("secret/board", "1"), *messages[20:40]])
        state(client, "in", samples=40)
        broker.flood(messages[40:50])
        state(client, "in", samples=50)
        assert health(client)["ok"] and health(client)["dropped_messages"] == 0
        service.stop()
        broker.flood(messages[50:-1])
        service.start()
        state(client, "in", samples=50 + QUEUE)
        broker.flood(messages[-1:])
        missing = len(messages) - state(client, "in", samples=51 + QUEUE)["samples"]
        wait_for(lambda: not health(client)["ok"])
        assert health(client)["dropped_messages"] == missing == 249
        assert "overflowed" in service.log


@pytest.mark.parametrize(
    ("ids", "dropped"),
    [
        ([*range(65_500, 65_536), *range(1, 50)], 0),
        ([*range(65_500, 65_530), *range(5, 50)], 10),
        ([*range(1, 1001), 50_001, 50_002, 50_010], 49_007),
        ([*range(32_700, 32_768), *range(1, 50)], 0),
        ([*range(1, 51), *range(1, 31), *range(36, 60)], 0),
        (random.Random(0).sample(range(1, 65_536), 1000), 0),
    ],
    ids=["wrap", "gap at the wrap", "long outage", "early wrap", "reused", "random"],
)
def test_only_a_gap_in_ids_that_count_upwards_is_a_loss(ids, dropped):
    counter = OverflowCounter(Throttle())
    for packet_id in ids:
        counter.take(packet_id, redelivered=False)
    assert counter.dropped == dropped and bool(counter.fault()) == bool(dropped)
