"""A loopback port in front of Mosquitto, which behaves as stricter or slower brokers do."""

import select
import socket
import socketserver
import threading
import time
from collections import deque
from contextlib import suppress

from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties, VariableByteIntegers

from support.broker import HOST

#: Acknowledgements are held back this long, so that a client which ignores the limit exceeds it.
ACK_DELAY_S = 0.03


class Answer(bytes):
    """From `intercept`: this takes the broker's place, and the connection stays up."""


def packet(kind, body):
    return bytes([kind << 4]) + VariableByteIntegers.encode(len(body)) + body


def disconnect(code, words):
    properties = Properties(PacketTypes.DISCONNECT)
    properties.ReasonString = words
    return packet(PacketTypes.DISCONNECT, bytes([code]) + properties.pack())


def _cut(buffer):
    """Takes whole packets out of the buffer, and gives each with its body."""
    while any(byte < 128 for byte in buffer[1:5]):
        length, size = VariableByteIntegers.decode(buffer[1:5])
        if len(buffer) < (end := 1 + size + length):
            return
        whole = bytes(buffer[:end])
        del buffer[:end]
        yield whole, whole[1 + size :]


class Proxy(socketserver.ThreadingTCPServer):
    """`stated` are CONNACK properties by paho's names; a `ReceiveMaximum` is enforced.

    `intercept` sees each packet from a client. It may return bytes, which are sent in place of
    the broker's answer before the connection is closed.
    """

    daemon_threads = True

    def __init__(self, broker, intercept=lambda _: None, bytes_per_s=None, **stated):
        super().__init__((HOST, 0), Relay)
        self.broker, self.port = broker, self.server_address[1]
        self.intercept, self.bytes_per_s, self.stated = intercept, bytes_per_s, stated
        self.connections = self.most_in_flight = 0
        #: While set, nothing passes, as over a cable that was pulled.
        self.frozen = False

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class Relay(socketserver.BaseRequestHandler):
    def handle(self):
        proxy, client = self.server, self.request
        proxy.connections += 1
        self.in_flight, self.to_client = 0, deque()
        with suppress(OSError), socket.create_connection((HOST, proxy.broker.port)) as self.broker:
            buffers = {client: bytearray(), self.broker: bytearray()}
            for sock in buffers:
                sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while True:
                for sock in select.select(list(buffers), [], [], 0.005)[0]:
                    if not (data := sock.recv(65_536)):
                        return self._release(everything=True)
                    buffers[sock] += b"" if proxy.frozen else data
                for whole, body in _cut(buffers[self.broker]):
                    self.from_broker(whole, body)
                for whole, _ in _cut(buffers[client]):
                    if (last := self.from_client(whole)) is not None:
                        return client.sendall(last)
                self._release()

    def from_client(self, whole):
        proxy = self.server
        if (last := proxy.intercept(whole)) is not None:
            return self.request.sendall(last) if isinstance(last, Answer) else last
        if whole[0] >> 4 == PacketTypes.PUBLISH and whole[0] & 6:
            self.in_flight += 1
            proxy.most_in_flight = max(proxy.most_in_flight, self.in_flight)
            if self.in_flight > proxy.stated.get("ReceiveMaximum", 65_535):
                return disconnect(0x93, "too many in flight")
        self.broker.sendall(whole)

    def from_broker(self, whole, body):
        proxy, kind, due = self.server, whole[0] >> 4, time.monotonic()
        if kind == PacketTypes.CONNACK and proxy.stated:
            properties = Properties(kind)
            properties.unpack(body[2:])
            for name, value in proxy.stated.items():
                setattr(properties, name, value)
            whole = packet(kind, body[:2] + properties.pack())
        if proxy.bytes_per_s:
            due = max(due, self.to_client[-1][0] if self.to_client else 0)
            due += len(whole) / proxy.bytes_per_s
        self.to_client.append((due + ACK_DELAY_S * (kind == PacketTypes.PUBACK), whole))

    def _release(self, everything=False):
        while self.to_client and (everything or self.to_client[0][0] <= time.monotonic()):
            whole = self.to_client.popleft()[1]
            self.in_flight -= whole[0] >> 4 == PacketTypes.PUBACK
            self.request.sendall(whole)


def without_mqtt_5(broker, refusal=b"\x20\x02\x00\x01"):
    """Answers MQTT 5 with `refusal`, and passes 3.1.1 on."""
    return Proxy(broker, lambda whole: refusal if b"\0\4MQTT\5" in whole[:12] else None)
