import json
import math

import pytest

from solderlife.inputs.payloads import MAX_BYTES, MAX_DEPTH, Decoder, FromArrival, Rejected
from solderlife.monitoring.config import ChannelConfig

T = 1_772_619_330
NOW = T + 1000.0


def decode(payload, **keys):
    if not isinstance(payload, str | bytes):
        payload = json.dumps(payload)
    payload = payload.encode() if isinstance(payload, str) else payload
    return Decoder(ChannelConfig("c", "t", **keys)).decode(payload, NOW)


def rejection(payload, **keys):
    with pytest.raises(Rejected) as caught:
        decode(payload, **keys)
    return caught.value


@pytest.mark.parametrize(
    "payload",
    ["41.3", " 41.3\r\n", b"41.3\0", b"\xef\xbb\xbf41.3", '"41.3"', "+41.3", "4.13e1", "41.3 °C",
     b"41.3\xb0C", "106.34F", "314.45 K", '{"value":"41.3"}', '{"t":41.3}', "[41.3]",
     '{"data":{"probe":[41.3]}}', '{"id":"7","temp":41.3}', "m temp=41.3"],
)  # fmt: skip
def test_ways_of_writing_one_reading(payload):
    assert decode(payload) == [(None, 41.3)]


@pytest.mark.parametrize(
    "payload",
    [
        "nan",
        "NaN",
        "None",
        "null",
        '{"value":null}',
        '{"value":NaN}',
        '{"temp":nan}',
        '{"value":""}',
    ],
)
def test_a_failed_measurement_is_nan(payload):
    ((time, value),) = decode(payload)
    assert time is None and math.isnan(value)


@pytest.mark.parametrize("payload", ["timeout", "inf", '{"value":"open"}', '{"value":Infinity}'])
def test_an_endless_measurement_is_infinite(payload):
    assert decode(payload, kind="charge-time") == [(None, math.inf)]


@pytest.mark.parametrize(
    ("payload", "keys", "reason"),
    [
        ("", {}, "empty"),
        ("[]", {}, "empty"),
        ("unavailable", {}, "unavailable"),
        ("unknown", {}, "unavailable"),
        ("41,3", {}, "malformed"),
        ("1_000", {}, "malformed"),
        ("true", {}, "malformed"),
        ('{"value":true}', {}, "malformed"),
        ('{"value":41.3', {}, "malformed"),
        (b"\xff\xfe\x00\x01", {}, "malformed"),
        ("a=b", {}, "malformed"),
        ('{"battery":88}', {}, "missing_field"),
        ('{"humidity":31}', {"field": "temperature"}, "missing_field"),
        ("41.3", {"field": "temperature"}, "missing_field"),
        ('{"temperature":36,"humidity":31}', {}, "ambiguous"),
        (f"[{T},41.3]", {}, "ambiguous"),
        ("t,s=cpu v=50 1\nt,s=gpu v=70 2", {}, "ambiguous"),
        ('[{"id":1,"temp":20},{"id":2,"temp":40}]', {"field": "temp"}, "ambiguous"),
        ('[{"n":"a","v":20},{"n":"b","v":40}]', {}, "ambiguous"),
        ('{"time":"yesterday","value":1}', {}, "bad_time"),
        ('{"time":null,"value":1}', {}, "bad_time"),
        ('{"time":1e30,"value":1}', {}, "bad_time"),
        ('{"time":"04/09/2026 10:15","value":1}', {}, "bad_time"),
        ('{"value":1}', {"time_field": "at"}, "bad_time"),
        ('{"value":45,"unit":"%"}', {}, "bad_unit"),
        ('[{"n":"a","u":"%RH","v":45}]', {"unit": "C"}, "bad_unit"),
        ('[{"n":"a","v":1,"x_":1}]', {}, "malformed"),
    ],
)
def test_reasons(payload, keys, reason):
    assert rejection(payload, **keys).reason == reason


def test_a_missing_field_names_those_that_are_there():
    assert "'a.Temperature'" in str(rejection({"a": {"Temperature": 4}}, field="a.temperature"))


def test_the_readable_part_of_an_array_is_kept():
    rejected = rejection(
        [{"time": T, "value": 1}, {"time": "?", "value": 2}, 7, {"time": T + 1, "value": 3}]
    )
    assert (rejected.reason, rejected.count) == ("bad_time", 2)
    assert rejected.samples == [(T, 1), (T + 1, 3)]
    assert rejection(f"m v=1 {T}\nm v=\nm v=2 {T}").samples == [(T, 1), (T, 2)]


@pytest.mark.parametrize(
    "stamp",
    [T, T * 10**3, T * 10**6, T * 10**9, str(T), str(T * 1000), "2026-03-04T10:15:30Z",
     "2026-03-04T11:15:30+01:00", "2026-03-04 05:15:30-0500", "2026-03-04T10:15:30.000000000z",
     "2026/03/04 10:15:30 UTC", "20260304T101530Z"],
)  # fmt: skip
def test_ways_of_writing_one_time(stamp):
    assert decode({"time": stamp, "value": 1}) == [(T, 1)]
    assert decode({"ts": stamp, "board": {"temp": 1}}, field="board.temp") == [(T, 1)]


def test_time_keys():
    assert decode({"time": 5000, "value": 1}, time_unit="ms") == [(5, 1)]
    assert decode({"time": 5000, "value": 1}, time_field=False) == [(None, 1)]
    assert decode([T, 41.3], field="1", time_field="0") == [(T, 41.3)]
    assert decode({"at": T, "x": 2}, time_field="at") == [(T, 2)]
    assert decode({"time": 1234}, field="time", kind="charge-time") == [(None, 1234)]


@pytest.mark.parametrize(
    ("payload", "keys", "celsius"),
    [
        ("212", {"unit": "F"}, 100),
        ("373.15", {"unit": "K"}, 100),
        ("-196.6", {"unit": "F"}, -127),
        ("185", {"unit": "F"}, 85),
        ({"value": 212, "unit": "°F"}, {}, 100),
        ({"a": {"T": 100}, "TempUnit": "C"}, {"unit": "F"}, 100),
        ({"temperature_F": 212}, {}, 100),
        ({"tempf": 212}, {}, 100),
        ({"probe_f": 100}, {}, 100),
        ({"tC": 100, "tF": 212, "unit": "F"}, {"field": "tC"}, 100),
        ({"x": 212, "meta": {"scale": "degF"}}, {"unit_field": "meta.scale"}, 100),
        ({"temp": 100, "unit": 3}, {"unit": "C"}, 100),
    ],
)
def test_units(payload, keys, celsius):
    assert decode(payload, **keys) == [(None, celsius)]


def test_a_charging_time_is_never_converted():
    assert decode({"value": 212, "unit": "us"}, kind="charge-time") == [(None, 212)]


def test_other_sensors_and_optional_fields_are_passed_over():
    assert decode({"id": 78, "temp": 1}, select={"id": 77}) == []
    assert decode({"id": "77", "temp": 1}, select={"id": 77}) == [(None, 1)]
    assert decode({"id": 77.0, "temp": 1}, select={"id": "77"}) == [(None, 1)]
    assert decode({"params": {"ts": T}}, field="params.t.tC", field_optional=True) == []


def test_numbered_rows_and_shared_stamps_are_one_series():
    rows = [{"id": n, "time": T + n, "value": n} for n in range(3)]
    assert decode(rows) == [(T, 0), (T + 1, 1), (T + 2, 2)]
    assert decode([{"time": T, "value": 1}, {"time": T, "value": 2}]) == [(T, 1), (T, 2)]


def test_keys_may_hold_dots():
    assert decode({"cpu.0": {"temp.c": 5}, "cpu": 1}, field="cpu.0.temp.c") == [(None, 5)]


def test_json_lines():
    assert decode(f'{{"time":{T},"value":1}}\n{{"time":{T},"value":2}}\n') == [(T, 1), (T, 2)]


def test_telegraf_batches_and_escapes():
    lines = (
        f'# a comment\nmy\\ temp,sensor=cpu\\,0 note="a, b=\\"c\\"",temp=51i {T}000000000\r\n'
        f"my\\ temp,sensor=gpu temp=70 {T}000000000\n"
        f"mem,sensor=cpu\\,0 used=3u {T}000000000\n"
    )
    assert decode(lines, field="temp", select={"sensor": "cpu,0"}) == [(T, 51)]
    assert decode(lines, select={"name": "my temp", "tags.sensor": "gpu"}) == [(T, 70)]
    metrics = [
        {"fields": {"temp": temp}, "name": "t", "tags": {"sensor": sensor}, "timestamp": T * 1000}
        for sensor, temp in [("cpu", 51), ("gpu", 70), ("cpu", 52)]
    ]
    assert decode({"metrics": metrics}, select={"sensor": "cpu"}) == [(T, 51), (T, 52)]


def test_senml_base_fields_carry_on_until_replaced():
    pack = [
        {"bn": "a:", "bt": T, "bu": "K", "bv": 300, "n": "x", "t": 5, "v": 0.15},
        {"n": "x", "v": 1.15},
        {"n": "door", "vb": True},
        {"bn": "b:", "bv": 0, "n": "x", "u": "Cel", "v": 9},
    ]
    assert decode(pack, field="a:x") == [(T, 28), (T + 5, 27)]
    assert decode(pack, select={"name": "b:x"}) == [(T, 9)]


def test_senml_times_relative_to_now_are_marked():
    samples = decode([{"n": "x", "t": -10, "v": 1}, {"n": "x", "t": 0, "v": 2}])
    assert samples == [(NOW - 10, 1), (NOW, 2)]
    assert all(type(time) is FromArrival for time, _ in samples)
    assert decode([{"n": "x", "v": 1}]) == [(None, 1)]


def test_limits_lie_where_they_are_stated():
    def nested(depth):
        return '{"a":' * depth + "1" + "}" * depth

    assert decode(nested(MAX_DEPTH)) == [(None, 1)]
    assert rejection(nested(MAX_DEPTH + 1)).reason == "too_deep"
    assert rejection("[" * 500_000).reason == "too_deep"
    assert decode({"note": '\\"' + "[" * 99, "value": 1}) == [(None, 1)]
    assert decode("1".ljust(MAX_BYTES)) == [(None, 1)]
    assert rejection("1".ljust(MAX_BYTES + 1)).reason == "too_large"
    assert rejection("[" + "{}," * 70_000 + "{}]").reason == "too_large"


def test_a_message_for_the_log_is_short_and_has_no_control_characters():
    message = str(rejection("\x1b[2J\n" + "x" * 5000))
    assert message.isprintable() and len(message) < 200
