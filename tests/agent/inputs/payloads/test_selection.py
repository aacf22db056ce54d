"""Arrays, tables within tables, and the doubts that a decoder reports."""

import json

import pytest

from solderlife.inputs.payloads import Decoder, Rejected
from solderlife.monitoring.config import ChannelConfig

T = 1_772_619_330


def decode(payload, times=1, **keys):
    """The samples of the last of so many equal messages, and what was reported."""
    reports = []
    decoder = Decoder(ChannelConfig("c", "t", **keys), reports.append)
    data = (payload if isinstance(payload, str) else json.dumps(payload)).encode()
    return [decoder.decode(data, T + 99) for _ in range(times)][-1], "\n".join(reports)


BATCH = [
    {"ts": T, "v": {"temp": 1}},
    {"ts": T + 5, "v": {"rh": 9}},
    {"ts": T + 9, "v": {"temp": 2}},
]
NAMED = [{"name": "t", "at": T, "value": 1}, {"name": "fan", "at": T, "value": 7},
         {"name": "t", "at": T + 9, "value": 2}]  # fmt: skip


@pytest.mark.parametrize(
    ("payload", "keys"),
    [
        ({"a": BATCH}, {"field": "a.*.v.temp"}),
        ({"a": BATCH}, {"field": "a.v.temp"}),
        (BATCH, {"field": "*.v.temp"}),
        ({"a": [[T, 1], [T + 9, 2]]}, {"field": "a.*.1", "time_field": "a.*.0"}),
        ([[T, 1], [T + 9, 2]], {"field": "*.1", "time_field": "*.0"}),
        ({"t": [T, T + 9], "c": [1, 2]}, {"field": "c.*", "time_field": "t.*"}),
        ({"name": "gate", "m": NAMED},
         {"field": "value", "select": {"name": "t"}, "time_field": "at"}),
        ({"x": {"m": NAMED}}, {"select": {"name": "t"}, "time_field": "at"}),
        ({"m": NAMED}, {"field": "m.*.value", "select": {"m.*.name": "t"}, "time_field": "m.*.at"}),
        ({"m": NAMED}, {"field": "value", "select": {"m.name": "t"}, "time_field": "at"}),
        ({"g": 5, "m": NAMED}, {"select": {"g": 5, "name": "t"}, "time_field": "at"}),
        ({"d": [{"id": "x", "r": []}, {"id": "y", "r": BATCH}]},
         {"field": "r.v.temp", "select": {"id": "y"}}),
        ({"received_at": T + 50, "a": [{"measuredAt": T, "c": 1}, {"measuredAt": T + 9, "c": 2}]},
         {"field": "a.c"}),
    ],
)  # fmt: skip
def test_every_reading_of_a_batch_has_its_own_time(payload, keys):
    assert decode(payload, **keys) == ([(T, 1), (T + 9, 2)], "")


@pytest.mark.parametrize(
    ("payload", "keys", "reason"),
    [
        ({"ts": T, "probes": [20, 60]}, {"field": "probes.*"}, "ambiguous"),
        ({"m": NAMED}, {"field": "m.value", "time_field": "at"}, "ambiguous"),
        ({"m": [{"label": "a", "ts": T, "c": 1}, {"label": "b", "ts": T + 1, "c": 9}]},
         {"field": "m.c"}, "ambiguous"),
        ({"t": [T], "c": [1, 2]}, {"field": "c.*", "time_field": "t.*"}, "bad_time"),
        ({"a": [[1] * 40_000] * 2}, {"field": "a.*.*"}, "too_large"),
        ({"a": BATCH}, {"field": "a.*.temp"}, "missing_field"),
        ([{"bver": 11, "n": "a", "v": 1}], {}, "malformed"),
        ([{"bver": "10"}, {"n": "a", "v": 1}], {}, "malformed"),
        ("m,unit=% value=45", {}, "bad_unit"),
    ],
)  # fmt: skip
def test_what_is_rejected(payload, keys, reason):
    with pytest.raises(Rejected) as caught:
        decode(payload, **keys)
    assert caught.value.reason == reason


def test_select_in_an_array_apart_from_the_reading_and_in_the_same_one():
    tagged = {"tags": ["x", "oven"], "temp": 1}
    assert decode(tagged, field="temp", select={"tags.*": "oven"})[0] == [(None, 1)]
    assert decode(tagged, field="temp", select={"tags.*": "yard"})[0] == []
    assert decode({"m": NAMED}, field="m.1.value", select={"m.name": "t"})[0] == []


def test_a_known_version_of_senml_is_read():
    assert decode([{"bver": 10, "n": "a", "v": 1}])[0] == [(None, 1)]


@pytest.mark.parametrize(
    ("key", "stamp", "time"),
    [("Received_At", "2026-03-04T10:15:30Z", T), ("epoch", T * 1000, T), ("@timestamp", T, T),
     ("rx_time", 5000, None), ("created_at", "2020-01-01T00:00:00Z", None),
     ("TIME", "10:15", None)],
)  # fmt: skip
def test_less_usual_keys_are_times_only_if_they_hold_a_date(key, stamp, time):
    assert decode({key: stamp, "temp": 1}, field="temp")[0] == [(time, 1)]


@pytest.mark.parametrize(
    ("payload", "keys", "celsius", "report"),
    [
        ("m,unit=F temp=50", {}, 10, ""),
        ("m,unit=nginx.service temp=50", {}, 50, ""),
        ({"state": "50", "attributes": {"unit_of_measurement": "°F"}}, {"field": "state"}, 10, ""),
        ({"m": [{"name": "cab/temp_f", "value": 50}]}, {"select": {"name": "cab/temp_f"}}, 10, ""),
        ("m,unit=F temp=50", {"unit": "C"}, 10, "the payload says °F and the config °C"),
        ("50 °F", {"unit": "C"}, 10, "the payload says °F and the config °C"),
        ("m,unit=F temp=50", {"unit": "C", "unit_field": False}, 50, ""),
        ({"temp_f": 50}, {"unit": "C"}, 50, "the name 'temp_f' says °F"),
        ({"temp": 50, "temperature_unit": "F"}, {}, 50, "the setting of a display"),
        ({"temp_probe_f": 50}, {}, 50, "is not read as a unit"),
        ({"temp": 50, "tempScale": "fahrenheit"}, {}, 50, "the setting of a display"),
        ({"temp": 50, "temperature_unit": "F"}, {"unit": "C"}, 50, ""),
        ({"temp": 50, "temperature_unit": "F"}, {"unit_field": "temperature_unit"}, 10, ""),
    ],
)
def test_a_unit_that_is_in_doubt_is_reported_once(payload, keys, celsius, report):
    samples, reports = decode(payload, times=3, **keys)
    assert samples == [(None, celsius)]
    assert report in reports and bool(report) == bool(reports) and "\n" not in reports


def test_a_selection_that_never_matches_is_reported_with_what_is_there():
    assert decode({"m": NAMED}, times=4, select={"name": "T"}) == ([], "")
    _, reports = decode({"m": NAMED}, times=60, select={"name": "T"})
    assert len(reports.splitlines()) == 2 and "the last has name = 't', name = 'fan'" in reports


def test_one_element_of_a_batch_is_reported_and_one_of_several_probes_is_not():
    assert "write 'a.*.v.temp'" in decode({"a": BATCH}, field="a.0.v.temp")[1]
    assert decode({"ts": T, "p": [{"c": 1}, {"c": 9}]}, field="p.1.c") == ([(T, 9)], "")


def test_every_16_bit_register_reads_as_its_twos_complement():
    for raw in [*range(0, 65_536, 97), 850, 32_767, 32_768, 65_535]:
        tenths = int.from_bytes(raw.to_bytes(2), signed=True)
        assert decode(str(raw), signed=True, scale=0.1)[0] == [(None, tenths / 10)]
    assert decode("6543.6", signed=True)[0] == decode("645.36", signed=True)[0] == [(None, -10)]
    assert decode("500", scale=0.1, unit="F")[0] == [(None, 10)]
    assert decode("5", scale=1e-12, kind="charge-time")[0] == [(None, 5e-12)]
