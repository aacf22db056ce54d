"""Which stamp and which quality belong to a reading."""

import json
import math
from datetime import UTC, datetime

import numpy as np
import pytest

from solderlife.inputs.payloads import Decoder, Rejected
from solderlife.monitoring.config import ChannelConfig

T = int(datetime(2026, 3, 4, 10, 15, 30, tzinfo=UTC).timestamp())


def decode(payload, now=T, report=id, **keys):
    channel = ChannelConfig("c", "t", **{"field": "v", "timezone": "UTC"} | keys)
    return Decoder(channel, report).decode(json.dumps(payload).encode(), now)


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%dT%H:%M:%S", "%Y-%b-%d %H:%M:%S.000", "%d/%m/%Y %H:%M:%S", "%m/%d/%y %I:%M:%S %p",
     "%d.%m.%Y, %H:%M:%S", "%a %b %d %H:%M:%S %Y", "%a, %d %b %Y %H:%M:%S GMT", "%Y%m%d_%H%M%S"],
)  # fmt: skip
def test_a_live_message_may_write_its_date_in_any_form(form):
    for time in np.random.default_rng(0).integers(1.6e9, 2e9, 25).tolist():
        text = datetime.fromtimestamp(time, UTC).strftime(form)
        assert decode({"time": text, "v": 1}, now=time + 5) == [(time, 1)], text


def test_an_old_date_that_reads_two_ways_needs_date_order():
    message, later = {"time": "04/03/2026 10:15:30", "v": 1}, T + 99 * 86_400
    with pytest.raises(Rejected, match='set date_order = "dmy" or "mdy"'):
        decode(message, later)
    assert decode(message, later, date_order="dmy") == [(T, 1)]
    assert decode(message, later, date_order="mdy") == [(T + 30 * 86_400, 1)]
    with pytest.raises(Rejected, match="does not fit"):
        decode({"time": "13/03/2026 10:15", "v": 1}, date_order="mdy")


@pytest.mark.parametrize(
    "keys",
    [
        {"time": "10:15", "unixtime": T},
        {"ts": 86_123, "measured_at": "2026-03-04T10:15:30Z"},
        {"date": "2026-03-04", "time": "10:15:30"},
        {"t": 1000 * T},
    ],
)
def test_a_date_goes_before_a_clock_or_an_uptime(keys):
    assert decode(keys | {"v": 1}) == [(T, 1)]


@pytest.mark.parametrize("key", ["t", "SourceTimestamp", "measured_at"])
def test_a_values_own_time_goes_before_that_of_its_batch(key):
    batch = {"timestamp": T + 99, "values": [{"v": n, key: T + n} for n in (1, 2)]}
    assert decode(batch, field="values.*.v") == [(T + 1, 1), (T + 2, 2)]


@pytest.mark.parametrize(
    ("keys", "bad"),
    [
        ({"q": False}, True),
        ({"q": True}, False),
        ({"is_valid": False}, True),
        ({"Quality": "BadNoCommunication"}, True),
        ({"quality": "Good"}, False),
        ({"Quality": "The operation failed. StatusBad (0x80000000)"}, True),
        ({"Status": 0x80AB0000}, True),
        ({"Status": 0}, False),
        ({"StatusCode": {"Code": 0x40900000, "Symbol": "UncertainLastUsableValue"}}, True),
        ({"StatusCode": {"Symbol": "Bad_InvalidArgument"}}, True),
        ({"StatusCode": {"Code": 0x00300000, "Symbol": "GoodClamped"}}, False),
        ({"status": False}, False),  # the machine is off
        ({"status": "error"}, False),
        ({"linkquality": 0}, False),
    ],
)
def test_a_reading_of_bad_quality_is_no_number(keys, bad):
    ((_, value),) = decode(keys | {"v": 41.5})
    assert math.isnan(value) if bad else value == 41.5
    assert decode(keys | {"v": 41.5}, quality_field=False) == [(None, 41.5)]


def test_a_numbered_quality_is_asked_about_and_then_followed():
    reports = []
    assert decode({"v": 4, "quality": 0}, report=reports.append) == [(None, 4)]
    assert "good_quality" in reports[0]
    keys = {"quality_field": "meta.code", "good_quality": (192,)}
    assert decode({"v": 4, "meta": {"code": 192}}, **keys) == [(None, 4)]
    assert math.isnan(decode({"v": 4, "meta": {"code": 0}}, **keys)[0][1])


def test_an_ignored_value_reaches_the_screen_as_the_device_wrote_it():
    keys = {"scale": 0.1, "ignore_values": (850,)}
    assert [decode({"v": raw}, **keys)[0][1] for raw in (850, 851)] == [850, 85.1]


def test_a_charging_time_of_bad_quality_is_no_open_circuit():
    with pytest.raises(Rejected, match="marks the reading as bad"):
        decode({"v": 1000, "q": False}, kind="charge-time")
