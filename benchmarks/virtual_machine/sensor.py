"""A sensor outside the guest, which sends a stamped reading every second while it is connected."""

import json
import math
import random
import threading
import time
from datetime import datetime

import paho.mqtt.client as mqtt

from support.broker import HOST, wait_for
from virtual_machine.guest import PATIENCE_S

TOPIC = "plant/inverter/temp"
USER, PASSWORD = "solderlife", "only-for-this-guest"


def celsius(stamp: int) -> float:
    swings = 15 * math.sin(stamp * math.tau / 14_400) + 4 * math.sin(stamp * math.tau / 600)
    return round(45 + swings + random.Random(stamp).gauss(0, 0.05), 2)


class Sensor:
    """For one boot of the guest. `sent` gets the stamp of each reading, acknowledged or not."""

    def __init__(self, port: int, sent: list[int]) -> None:
        self.sent, self.sending = sent, False
        #: The agent's latest state message, and whether it has said `online` since this boot.
        self.state: dict = {}
        self.agent_online = False
        self._closed = threading.Event()
        client = self._client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        client.username_pw_set(USER, PASSWORD)
        client.on_connect = lambda *_: client.subscribe("solderlife/#")
        client.on_message = lambda _client, _data, message: self._take(message)
        client.reconnect_delay_set(1, 1)
        client.connect_async(HOST, port, keepalive=600)
        client.loop_start()
        self._thread = threading.Thread(target=self._tick, daemon=True)
        self._thread.start()

    def __enter__(self) -> "Sensor":
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._thread.join()
        self._client.disconnect()
        self._client.loop_stop()

    def await_broker(self) -> None:
        wait_for(self._client.is_connected, PATIENCE_S, every=0.2)

    def settle(self) -> dict:
        """Stop sending, and return the state once it holds the last reading."""
        self.sending = False
        time.sleep(1.5)

        def has_last() -> bool:
            last = self.state.get("last_time")
            return bool(last) and datetime.fromisoformat(last).timestamp() >= self.sent[-1]

        wait_for(has_last, 900, every=0.2)
        return self.state

    def _send(self, stamp: int) -> None:
        self.sent.append(stamp)
        payload = json.dumps({"time": stamp, "temperature": celsius(stamp)})
        self._client.publish(TOPIC, payload, qos=1)

    def _tick(self) -> None:
        while not self._closed.wait(1.001 - time.time() % 1):
            if self.sending and self._client.is_connected():
                self._send(int(time.time()))

    def _take(self, message: mqtt.MQTTMessage) -> None:
        if message.topic.endswith("/state") and message.payload:
            self.state = json.loads(message.payload)
        elif message.topic == "solderlife/status" and not message.retain:
            self.agent_online = message.payload == b"online"
