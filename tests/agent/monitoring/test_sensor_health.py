"""A channel that is empty, stuck or losing readings is not `ok` anywhere."""

import numpy as np
import pytest
from msgspec.structs import replace

from solderlife.monitoring.alarms import Alarm
from solderlife.monitoring.config import Alarms
from solderlife.monitoring.config.schema import ChannelConfig
from solderlife.monitoring.judging import judged, status
from solderlife.monitoring.kinds import prepare
from solderlife.views.html.overview import overview
from solderlife.views.metrics import channel_metrics
from solderlife.views.verdict import verdict
from support.contract import check_contract
from support.temperatures import START, channel, stamps, summary, write_csv
from support.views import typed

SETTINGS = prepare(ChannelConfig("board", "in/board"))[0]
TIMES = stamps(2880, 600)
DAY = (TIMES - START) / 86_400
ROOM = np.round(22 + 4 * np.sin(2 * np.pi * DAY), 1)
FROST = np.round(ROOM - 19, 1)

UNHEALTHY = {
    "stopped": (np.where(DAY > 19, 23.7, ROOM), "stuck", "exactly 23.7"),
    "stopped for a while": (np.where(abs(DAY - 9) < 1.5, 23.7, ROOM), "losing", "one value"),
    "never started": (np.full(2880, 85.0), "stuck", "exactly 85"),
    "power-up value": (np.where(DAY > 19.9, 85.0, ROOM), "stuck", "supply"),
    "unplugged": (np.where(DAY > 19.9, -127, ROOM), "losing", "disconnected"),
    "failing since today": (
        np.where((DAY > 19) & (TIMES % 1800 < 900), np.nan, ROOM),
        "losing",
        "open",
    ),
    "unsigned": (np.where(FROST < -0.95, FROST + 6553.6, FROST), "losing", "wrap-round"),
}


@pytest.mark.parametrize("name", UNHEALTHY)
def test_the_cause_is_named_and_the_all_clear_withheld(name):
    values, state, words = UNHEALTHY[name]
    found = typed(check_contract(channel, TIMES, values, rounds=1))
    live, [alarm] = judged(found, SETTINGS, Alarm(), START, START)
    assert (found.health, live.alarm, alarm.level) == (state, "warning", "warning")
    assert alarm.reasons == (f"sensor_{state}",)
    assert status(found) == status(live) == ("warning", "Check sensor", None)
    for text in (alarm.message, verdict(found).warning, overview([found], lambda name: None)):
        assert words in text
    assert b'solderlife_sensor_ok{channel="board"} 0' in b"".join(channel_metrics([live]))
    assert judged(found, SETTINGS, alarm, START, START)[1] == []


@pytest.mark.parametrize(
    "values",
    [
        ROOM,
        np.where(np.arange(2880) % 50, ROOM, np.nan),
        np.round(41 + 0.7 * np.sin(DAY)),  # a 1 K sensor on a steady machine
        np.interp(DAY, [10, 10.1, 15, 15.1], [0, 1, 1, 0]) * (85 - ROOM) + ROOM,  # an oven
    ],
)
def test_a_sound_sensor_is_ok(values):
    found = typed(summary(values.round(1), TIMES))
    assert (found.health, found.health_cause) == ("ok", None)
    assert judged(found, SETTINGS, Alarm(), START, START)[1] == []


def test_an_empty_channel_is_not_ok_and_pages_after_a_moment():
    empty = channel().summary()
    live, alarms = judged(empty, SETTINGS, Alarm(), START, START + 1)
    assert (live.health, live.alarm, alarms) == ("empty", "warning", [])
    [alarm] = judged(empty, SETTINGS, Alarm(), START, START + 11)[1]
    assert (alarm.level, alarm.reasons) == ("warning", ("sensor_empty",))
    [cleared] = judged(typed(summary(ROOM, TIMES)), SETTINGS, alarm, START, START)[1]
    assert (cleared.level, cleared.reasons, cleared.message) == ("ok", (), Alarm().message)


def test_a_failing_sensor_does_not_hide_a_worn_joint():
    settings = replace(SETTINGS, alarms=Alarms(critical_rul=0.2))
    worn = typed(summary(UNHEALTHY["unplugged"][0], TIMES, initial_damage=0.9))
    live, [alarm] = judged(worn, settings, Alarm(), START, START)
    assert (alarm.level, status(live).label) == ("critical", "Replace soon")
    assert {"critical_rul", "sensor_losing"} <= set(alarm.reasons)
    mended = typed(summary(ROOM, TIMES, initial_damage=0.9))
    assert judged(mended, settings, alarm, START, START)[0].alarm == "critical"


def test_messages_that_cannot_be_read_count_as_lost():
    stage = channel()
    stage.feed(TIMES, ROOM)
    stage.reject("duplicate", 500)
    assert stage.summary().health == "ok"
    stage.reject("unavailable", 100)
    assert "unavailable" in stage.summary().health_cause


def test_replay_says_so(solderlife, tmp_path):
    said = solderlife("replay", write_csv(tmp_path / "log.csv", TIMES, UNHEALTHY["stopped"][0]))
    assert "Check sensor" in said.stdout
    assert "exactly 23.7" in said.stdout
