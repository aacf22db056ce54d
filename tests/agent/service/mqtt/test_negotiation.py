"""The requests that follow a refused CONNECT, and messages at a QoS that was not asked for."""

import pytest
from paho.mqtt.client import CallbackAPIVersion, Client

from solderlife.monitoring.config import Mqtt
from solderlife.service.mqtt.answers import Reason, ReasonError
from solderlife.service.mqtt.negotiation import establish, fallback
from solderlife.service.mqtt.requests import ConnectRequest, Will
from support.broker import HOST, Broker, wait_for

FULL = ConnectRequest("id", will=Will("status", b"offline"))


def last_request(failure):
    request = FULL
    while less := fallback(request, failure):
        request = less
    return request


@pytest.mark.parametrize("code", [0x80, 0x82, 0x83, 0x87, 0x90, 0x95, 0x97, 0x99, 0x9A, 0x9B])
def test_any_refusal_that_may_be_of_the_will_ends_without_one(code):
    assert last_request(ReasonError(Reason(code))) == FULL._replace(will=None)


def test_a_broker_that_only_hangs_up_is_at_last_asked_without_a_will():
    assert last_request(ConnectionResetError()) == FULL._replace(version=3, will=None)


@pytest.mark.parametrize("code", [0x85, 0x86, 0x88, 0x89, 0x8A, 0x9D, 0x9F])
def test_a_wrong_login_or_a_busy_broker_does_not_cost_the_will(code):
    assert last_request(ReasonError(Reason(code))) == FULL


@pytest.mark.broker
def test_messages_at_qos_2_complete_their_handshake(tmp_path):
    """Mosquitto frees a place in the window of 2 only once it has the PUBCOMP."""
    received, unacknowledged = [], []

    def take(flags, packet_id, _topic, payload):
        received.append((flags >> 1 & 3, payload))
        unacknowledged.append(packet_id)

    def all_have_come():
        connection.acknowledge(unacknowledged)
        unacknowledged.clear()
        if connection.wait(0.05):
            connection.read()
        return len(received) == count

    with Broker(tmp_path) as broker, broker.client() as client:
        earlier, granted = Client(CallbackAPIVersion.VERSION2, "id", False), []
        earlier.on_subscribe = lambda *_: granted.append(True)
        earlier.connect(HOST, broker.port)
        earlier.subscribe("t", 2)
        wait_for(lambda: earlier.loop(0.1) or granted)
        earlier.disconnect()
        request = ConnectRequest("id", session_s=60, window=2)
        connection = establish(Mqtt(port=broker.port), request, take)
        for count in range(1, 8):
            client.paho.publish("t", str(count), qos=2)
            wait_for(all_have_come)
        connection.close(in_order=True)
    assert received == [(2, b"%d" % number) for number in range(1, 8)]
