"""Splits the broker's bytes into packets. ARCHITECTURE.md says why paho does not do this."""

from collections.abc import Callable

from solderlife.inputs.payloads.formats import MAX_BYTES

#: A longer packet is skipped, not held. The margin is for the longest topic, and properties.
LARGEST_PACKET = MAX_BYTES + (1 << 17)
# The first byte of a packet (MQTT 5, section 3.3.1).
_PUBLISH, _QOS, _QOS_2 = 3, 6, 4

#: Takes the first byte, the packet id (0 for QoS 0), the topic, and the payload unless skipped.
OnMessage = Callable[[int, int, bytes, bytes | None], None]
#: Takes the type of any other packet, and what follows its length.
OnAnswer = Callable[[int, bytes], None]


class PacketReader:
    """For one connection. Bytes that are not MQTT raise `ConnectionError`."""

    def __init__(self, version: int, on_message: OnMessage, on_answer: OnAnswer) -> None:
        self._on_message, self._on_answer = on_message, on_answer
        self._has_properties = version == 5
        self._rest = b""
        self._to_skip = 0
        #: Ids of messages at QoS 2. Only a subscription that the broker has altered brings those.
        self.at_qos_2: set[int] = set()

    def feed(self, chunk: bytes) -> None:
        data, start = self._rest + chunk, self._to_skip
        size = len(data)
        while start + 2 <= size:
            first, (length, body) = data[start], variable_integer(data, start + 1)
            end, is_message = body + length, first >> 4 == _PUBLISH
            if length < 0 or size < body + min(length, LARGEST_PACKET):
                break
            if is_message:
                self._message(data, first, body, end)
            elif length > LARGEST_PACKET:
                raise ConnectionError
            else:
                self._on_answer(first >> 4, data[body:end])
            start = end
        self._rest, self._to_skip = data[start:], max(start - size, 0)

    def _message(self, data: bytes, first: int, body: int, end: int) -> None:
        at = body + 2 + (data[body] << 8 | data[body + 1])
        topic, packet_id = data[body + 2 : at], 0
        if first & _QOS:
            packet_id, at = data[at] << 8 | data[at + 1], at + 2
            if first & _QOS_2:
                self.at_qos_2.add(packet_id)
        if self._has_properties:
            length, at = variable_integer(data, at)
            at += length
        if at > end:
            raise ConnectionError
        self._on_message(
            first, packet_id, topic, None if end - body > LARGEST_PACKET else data[at:end]
        )


def variable_integer(data: bytes, at: int) -> tuple[int, int]:
    """A variable byte integer (section 1.5.5) and the place after it; -1 if it is cut off."""
    value = 0
    for shift in (0, 7, 14, 21):
        if at >= len(data):
            return -1, at
        byte, at = data[at], at + 1
        value |= (byte & 127) << shift
        if byte < 128:
            return value, at
    raise ConnectionError  # whatever is at the other end, it does not speak MQTT
