"""Against pysparkplug, and the protobuf classes that it has from the standard's schema."""

import gzip
import math
import random

import msgspec
import pytest
from google.protobuf.message import DecodeError
from hypothesis import given
from hypothesis import strategies as st

from solderlife.inputs.payloads import Decoder, Rejected
from solderlife.inputs.payloads.sparkplug import Births, EdgeNode, rebirth_request
from solderlife.monitoring.config import ChannelConfig
from solderlife.monitoring.config.topics import with_births
from support.sparkplug import DATA, T, birth, data, metric, node_birth, node_death, psp

Payload = psp._protobuf.Payload
BORN = birth(metric("fan", 900, alias=1, kind="INT32"), metric("temp", 20.0, alias=2))


def read(*messages, births=None, **keys):
    """Seconds from T with their readings, and the reasons of rejections, as they come."""
    births, found = births or Births(), []
    decoder = Decoder(ChannelConfig("c", DATA, **({"field": "temp"} | keys)))
    for message in messages:
        for topic, metrics in births.read(*message):
            try:
                samples = decoder.decode(metrics, T) if topic == DATA else []
                found += [(round(time - T, 3), value) for time, value in samples]
            except Rejected as rejected:
                found.append(rejected.reason)
    return found


def live(value, at, alias=2, **more):
    return data(metric(None, value, at, alias, **more))


def edited(message, edit):
    payload = Payload.FromString(message[1])
    edit(payload)
    return message[0], payload.SerializeToString()


def with_property(message, key, **value):
    def edit(payload):
        payload.metrics[-1].properties.keys.append(key)
        payload.metrics[-1].properties.values.add(**value)

    return edited(message, edit)


@given(st.data(), st.sampled_from([8, 16, 32, 64]), st.booleans(), st.integers(0, 2**64 - 1))
def test_every_integer_comes_back_by_its_alias(draws, bits, signed, alias):
    low = -(2 ** (bits - 1)) if signed else 0
    value, kind = draws.draw(st.integers(low, low + 2**bits - 1)), f"{'U' * (not signed)}INT{bits}"
    born = birth(metric("temp", 1, alias=alias, kind=kind))
    assert read(born, live(value, 1.001, alias, kind=kind)) == [(0, 1), (1.001, float(value))]


@pytest.mark.parametrize(("kind", "sent"), [("FLOAT", 41.3), ("DOUBLE", 41.3), ("STRING", "41.3")])
def test_other_types(kind, sent):
    assert read(birth(metric("temp", sent, kind=kind))) == [(0, 41.3)]


def test_a_sign_that_was_extended_to_32_bits():
    sent = edited(
        live(0, 1, kind="INT16"), lambda p: setattr(p.metrics[0], "int_value", 2**32 - 87)
    )
    born = birth(metric("temp", 0, alias=2, kind="INT16"))
    assert read(born, sent, scale=0.1)[-1] == (1, -8.7)


def test_other_metrics_and_commands_are_passed_over():
    command = (DATA.replace("DATA", "CMD"), live(99.0, 2)[1])
    assert read(BORN, live(5, 1, alias=1, kind="INT32"), command, live(21.0, 3)) == [
        (0, 20),
        (3, 21),
    ]
    assert read(BORN, field=None, select={"name": "temp"}) == [(0, 20)]
    assert read(BORN, field=None) == ["ambiguous"]


def test_the_unit_of_the_birth_holds_for_the_data():
    born = with_property(BORN, "engUnit", type=12, string_value="degF")
    assert read(born, live(50.0, 1))[-1] == (1, 10)
    assert read(with_property(BORN, "engUnit", type=12, string_value="bar")) == ["bad_unit"]


def test_null_and_bad_quality_are_faults():
    marked = [with_property(live(21.0, 1), "Quality", type=3, int_value=q) for q in (0, 500, 192)]
    values = [value for _, value in read(BORN, live(None, 1), *marked)]
    assert list(map(math.isnan, values)) == [False, True, True, True, False]


def test_history_goes_before_the_values_of_the_birth_that_it_follows():
    old = [metric(None, float(n), -n, 2, is_historical=True) for n in range(1, 5)]
    messages = BORN, data(*old[2:]), data(*old[:2]), live(21.0, 1)
    expected = [(-4, 4), (-3, 3), (-2, 2), (-1, 1), (0, 20), (1, 21)]
    assert read(*messages, births=Births(hold=True)) == expected
    assert read(BORN, node_death(0), births=Births(hold=True)) == [(0, 20)]


def test_aliases_end_with_their_session():
    swapped = birth(metric("temp", 22.0, 2, alias=1), metric("set", 99.0, 2, alias=2))
    messages = (
        node_birth(7),
        BORN,
        node_death(7),
        live(99.0, 1),
        swapped,
        live(99.0, 3),
        live(23.0, 4, 1),
    )
    assert read(*messages) == [(0, 20), "unknown_alias", (2, 22), (4, 23)]
    assert read(BORN, node_birth(8), live(99.0, 1)) == [(0, 20), "unknown_alias"]
    assert read(BORN, (BORN[0], None), live(99.0, 1)) == [(0, 20), "too_large", "unknown_alias"]


def test_the_late_will_of_an_earlier_session_ends_nothing():
    assert read(node_birth(0), BORN, node_death(255), live(21.0, 1))[-1] == (1, 21)


def test_a_value_of_another_type_shows_that_a_birth_was_missed():
    assert read(BORN, live(900, 1, kind="INT32"), live(9.0, 2))[1:] == ["unknown_alias"] * 2


def test_stored_births_serve_after_a_restart_and_are_asked_for_again():
    stored = b"""{"format_version":1,"session":null,"devices":{"oven":{"declared":{"fan":[3,null],
        "temp":[10,null]},"aliases":{"1":"fan","2":"temp"},"held":[["fan",1700000000000,900.0,null],
        ["temp",1700000000000,20.0,null]]}}}"""
    node = msgspec.json.decode(stored, type=EdgeNode)
    assert read(BORN, births=(first := Births(hold=True))) == []
    assert (first.changed, first.unsure) == ({"plant/edge": node}, {})
    second = Births(lambda _: node, hold=True)
    assert read(live(21.0, 1), births=second) == [(0, 20), (1, 21)]
    assert second.unsure == {"spBv1.0/plant/NCMD/edge": DATA}


def test_the_members_of_a_template():
    def instance(value, **keys):
        payload = Payload(timestamp=(T + value) * 1000)
        template = payload.metrics.add(alias=4, datatype=19, **keys).template_value
        template.metrics.add(name="temp", datatype=10, double_value=value)
        return payload.SerializeToString()

    messages = (BORN[0], instance(5, name="drive")), (DATA, instance(6))
    assert read(*messages, field="drive/temp") == [(5, 5), (6, 6)]


def test_a_compressed_payload_and_its_limit():
    def packed(body):
        return BORN[0], Payload(
            uuid="SPBV1.0_COMPRESSED", body=gzip.compress(body)
        ).SerializeToString()

    assert read(packed(BORN[1]), packed(bytes(1 << 21))) == [(0, 20), "too_large"]


def test_the_request_for_a_rebirth():
    (asked,) = psp.NCmd.decode(rebirth_request(T)).metrics
    assert (asked.name, asked.value, asked.timestamp) == ("Node Control/Rebirth", True, T * 1000)


def test_json_on_a_sparkplug_topic_and_the_state_of_hosts_are_left_alone():
    assert Births().read(DATA, b'{"metrics":[]}') is Births().read("spBv1.0/STATE/h", b"1") is None


def test_a_channel_subscribes_to_the_births_and_deaths_of_its_data():
    ends = "NBIRTH/edge", "NDEATH/edge", "DBIRTH/edge/oven", "DDEATH/edge/oven"
    assert with_births(DATA) == [DATA, *(f"spBv1.0/plant/{end}" for end in ends)]
    assert with_births("spBv1.0/+/DDATA/#")[1:4:2] == ["spBv1.0/+/NBIRTH/+", "spBv1.0/+/DBIRTH/+/+"]


def test_damage_raises_nothing_and_a_cut_that_protobuf_rejects_is_rejected():
    chance = random.Random(5)
    whole = with_property(BORN, "engUnit", type=12, string_value="°C")[1]
    for _ in range(2000):
        payload = bytearray(whole)
        payload[chance.randrange(1, len(payload))] ^= 1 << chance.randrange(8)
        read((BORN[0], bytes(payload)), live(21.0, 1))
    for cut in (whole[:end] for end in range(len(whole))):
        try:
            Payload.FromString(cut)
        except DecodeError:
            assert read((BORN[0], cut)) == ["malformed"]
        else:
            assert "malformed" not in read((BORN[0], cut))
