"""Our packets against paho's: we read what it writes, and write the same bytes."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from paho.mqtt.client import CallbackAPIVersion, Client, MQTTv5, MQTTv311, PacketTypes, Properties
from paho.mqtt.properties import VariableByteIntegers
from paho.mqtt.subscribeoptions import SubscribeOptions

from solderlife.service.mqtt import answers, requests
from solderlife.service.mqtt.connection import CHUNK_BYTES
from solderlife.service.mqtt.packets import LARGEST_PACKET, PacketReader

MESSAGES = st.lists(
    st.tuples(
        st.sampled_from(["a", "plant/ü/temp", "x" * 300]),
        st.sampled_from([b"", b"41.3", bytes(range(256)) * 70]),
        st.integers(0, 1),
        st.booleans(),
    ),
    max_size=6,
)


def written(protocol, messages):
    """The bytes that paho sends for these messages, and what a reader should make of them."""
    client, packets, expected = Client(CallbackAPIVersion.VERSION2, protocol=protocol), [], []
    client._sock = object()
    client._packet_queue = lambda _command, packet, *_: packets.append(bytes(packet)) or 0
    properties = None
    if protocol == MQTTv5:
        properties = Properties(PacketTypes.PUBLISH)
        properties.UserProperty = ("origin", "y" * 150)
    for topic, payload, qos, retain in messages:
        packet_id = client.publish(topic, payload, qos, retain, properties).mid
        expected.append((0x30 | qos << 1 | retain, packet_id * qos, topic.encode(), payload))
    client._sock = None
    return b"".join(packets), expected


def reader(protocol):
    seen = []
    return PacketReader(int(protocol), lambda *message: seen.append(message), print), seen


@given(st.sampled_from([MQTTv5, MQTTv311]), MESSAGES, st.sampled_from([1, 2, 3, 130, 99_999]))
def test_messages_are_read_however_the_stream_is_cut(protocol, messages, size):
    stream, expected = written(protocol, messages)
    size = max(size, len(stream) // 700)
    wire, seen = reader(protocol)
    for start in range(0, len(stream), size):
        wire.feed(stream[start : start + size])
    assert seen == expected


def test_a_huge_payload_is_skipped_without_being_held():
    stream, expected = written(MQTTv5, [("a", bytes(5 << 20), 1, False), ("b", b"20", 1, False)])
    wire, seen = reader(MQTTv5)
    for start in range(0, len(stream), CHUNK_BYTES):
        wire.feed(stream[start : start + CHUNK_BYTES])
        assert len(wire._rest) < LARGEST_PACKET + CHUNK_BYTES
    assert seen == [(*expected[0][:3], None), expected[1]]


@pytest.mark.parametrize("stream", [b"\x30\xff\xff\xff\xff\x01", b"\x30\x03\x00\x09a" + bytes(20)])
def test_bytes_that_are_not_mqtt_end_the_connection(stream):
    with pytest.raises(ConnectionError):
        reader(MQTTv311)[0].feed(stream)


@given(st.sampled_from([MQTTv5, MQTTv311]), st.text("a/ü", min_size=1), st.integers(0, 20_000))
def test_requests_are_those_of_paho(protocol, topic, size):
    version, packets = 5 if protocol == MQTTv5 else 3, []
    client = Client(CallbackAPIVersion.VERSION2, "id", protocol=protocol)
    client._sock = object()
    client._packet_queue = lambda _command, packet, *_, **__: packets.append(bytes(packet)) or 0
    client.publish(topic, bytes(size), 1, True)
    client.publish(topic, bytes(size))
    live = SubscribeOptions(1, noLocal=True, retainHandling=2) if version == 5 else 1
    client.subscribe([(topic, live), ("#", live)])
    client.unsubscribe([topic, "#"])
    client._send_puback(size + 1)
    client._send_pubrec(7)
    client._send_pubcomp(7)
    client.username_pw_set(topic, "pw")
    client.will_set(topic, b"offline", 1, True)
    client._connect_properties = asked = Properties(PacketTypes.CONNECT)
    asked.SessionExpiryInterval, asked.ReceiveMaximum = size + 1, 1000
    asked.MaximumPacketSize = requests.MAX_PACKET_BYTES
    client._clean_start = client._clean_session = False
    client._send_connect(60)
    client._sock = None
    request = requests.ConnectRequest(
        "id", version, size + 1, will=requests.Will(topic, b"offline")
    )
    assert packets == [
        requests.publish(version, 1, topic, bytes(size), True),
        requests.publish(version, 0, topic, bytes(size), False),
        requests.subscribe(version, 3, [topic, "#"], live_only=True),
        requests.unsubscribe(version, 4, [topic, "#"]),
        requests.acknowledgements([size + 1]),
        requests.acknowledgements([7], at_qos_2={7}),
        requests.pubcomp(7),
        requests.connect(request, 60, topic, b"pw"),
    ]
    assert len(packets[0]) <= requests.OVERHEAD_BYTES + len(topic.encode()) + size


@given(st.integers(0, 255), st.binary(max_size=30))
def test_any_reason_can_be_put_in_printable_words(code, properties):
    said = str(answers.reason(bytes([code, len(properties)]) + properties))
    assert f"0x{code:02X}" in said and said.isprintable()


@pytest.mark.parametrize(
    ("first", "packet_bytes"),
    [
        (b"\x27\xff\xff\xff\xff", 2**32 - 1),
        (b"\x27\x10\0\0\0", 2**28),
        (b"\x27\0\0\0\0", answers.Limits().packet_bytes),
        (b"\x26\0\1\xff\0\2\x21\0" * 20 + b"\x27\0\0\1\0", 256),
        (b"\x1f\0\3\xef\xbb\xbf\x27\0\0\0\1\x27\0\0\1\0", 256),
    ],
    ids=["4 GiB", "256 MiB", "zero", "user properties that are no text", "repeated"],
)
def test_no_property_of_a_connack_hides_the_later_ones(first, packet_bytes):
    later = Properties(PacketTypes.CONNACK)
    later.ReceiveMaximum, later.MaximumQoS, later.RetainAvailable = 7, 0, 0
    later.AssignedClientIdentifier, later.TopicAliasMaximum = "id", 10
    later.ServerKeepAlive, later.SessionExpiryInterval = 9, 7200
    later.WildcardSubscriptionAvailable = later.SharedSubscriptionAvailable = 0
    properties = first + later.pack()[1:]
    body = b"\1\0" + VariableByteIntegers.encode(len(properties)) + properties
    expected = answers.Limits(7, 0, False, packet_bytes, False, 9, 7200)
    assert answers.connack(body, answers.Limits()) == (True, expected)
