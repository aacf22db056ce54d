"""A broker that allows few unacknowledged messages, and sensors that are polled together."""

import time
from collections import deque

from paho.mqtt.packettypes import PacketTypes

from support.proxy import Proxy, Relay
from support.service import START

QUEUE = 1000
#: Mosquitto's own defaults, without the long queue that the other tests give it.
SETTINGS = ("persistence true", f"max_queued_messages {QUEUE}")
_RECEIVE_MAXIMUM = b"\x21" + (1000).to_bytes(2)


class SmallWindow(Proxy):
    """Lowers the Receive Maximum that a client asks of Mosquitto.

    Mosquitto 2.0.11 then stops at the window, but answers an acknowledgement with its whole queue.
    With `strict`, the relay keeps the window and the queue itself, and never exceeds either.
    """

    def __init__(self, broker, window, strict=False):
        super().__init__(broker)
        self.window, self.RequestHandlerClass = window, _Strict if strict else _Lowering


class _Lowering(Relay):
    def from_client(self, whole):
        if whole[0] >> 4 == PacketTypes.CONNECT:
            assert _RECEIVE_MAXIMUM in whole
            whole = whole.replace(_RECEIVE_MAXIMUM, b"\x21" + self.server.window.to_bytes(2), 1)
        return super().from_client(whole)


class _Strict(Relay):
    def setup(self):
        self.queue, self.unacknowledged = deque(), 0

    def from_broker(self, whole, body):
        if whole[0] >> 4 != PacketTypes.PUBLISH or not whole[0] & 6:
            return super().from_broker(whole, body)
        at = 2 + int.from_bytes(body[:2])
        self.broker.sendall(b"\x40\2" + body[at : at + 2])
        if len(self.queue) < QUEUE:
            self.queue.append((whole, body))
        self._fill()

    def from_client(self, whole):
        if whole[0] >> 4 != PacketTypes.PUBACK:
            return super().from_client(whole)
        self.unacknowledged -= 1
        self._fill()

    def _fill(self):
        while self.queue and self.unacknowledged < self.server.window:
            self.unacknowledged += 1
            super().from_broker(*self.queue.popleft())


def poll(brokers, sensors, polls, every_s=1.0):
    """Send one stamped reading of every sensor to each broker, in real time."""
    began = time.monotonic()
    for number in range(polls):
        time.sleep(max(began + number * every_s - time.monotonic(), 0))
        payload = f'{{"time":{START + number},"value":{40 + number % 50 / 10}}}'
        for broker in brokers:
            broker.flood([(f"in/s{sensor}", payload) for sensor in range(sensors)])


def counted(service):
    return sum(channel["samples"] for channel in service.status().values())
