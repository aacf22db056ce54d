"""A crack moves the forecast in one way: replayed, through Python, and live through kills."""

import json

import numpy as np
import pytest
from msgspec.structs import replace

import solderlife as package
from solderlife.core.errors import InputError
from solderlife.monitoring.config import load_config
from solderlife.monitoring.config.schema import ChannelConfig
from solderlife.monitoring.kinds import channel_factory
from solderlife.monitoring.linking import linked, watched_summary
from solderlife.service import reset
from solderlife.service.intake.routes import Router
from solderlife.views.verdict import verdict
from support.assemblies import by_ref, write_board
from support.broker import Broker, wait_for
from support.service import Service, differences, native, state

COUNT = 1600
TIMES = 1_700_000_000.0 + 1800.0 * np.arange(COUNT)
CELSIUS = np.round(50 + 40 * np.sin(2 * np.pi * TIMES / 86_400), 2)
_NOISE = np.random.default_rng(1).normal(0, 0.2, COUNT)
#: A crack from reading 1,400 on.
TICKS = np.round(100 + 0.02 * CELSIUS + 2 * (np.arange(COUNT) >= 1400) + _NOISE, 2)
TABLES = """[[channel]]
name = "board"
topic = "in/board"
board = "board.toml"
[[channel]]
name = "ticks"
topic = "in/rc"
kind = "charge-time"
temperature_channel = "board"
baseline_periods = 40
part = "R2"
crack_share = 0.8
"""


@pytest.fixture
def board(tmp_path):
    parts = {"R1": "r1206-sac305", "R2": "r1206-sac305", "R3": "r0603-sac305"}
    return write_board(tmp_path / "board.toml", ["J1"], **parts)


def pair(celsius, count=COUNT, **options):
    make = channel_factory(
        ChannelConfig("", "", temperature_channel="board", baseline_periods=40, **options)
    )
    thermometer, rc = make("board", "temperature"), make("ticks", "charge-time")
    thermometer.feed(TIMES[:count], celsius[:count])
    rc.feed_temperature(TIMES[:count], CELSIUS[:count])
    rc.feed(TIMES[:count], TICKS[:count])
    return thermometer, rc.summary()


def test_the_life_after_a_crack_is_counted_in_damage_and_not_in_days():
    busy, seen = pair(CELSIUS, crack_share=0.8)
    idle = pair(np.where(np.arange(COUNT) < 1400, CELSIUS, CELSIUS[1399]))[0]
    busy, idle = (watched_summary(channel, [seen]) for channel in (busy, idle))
    # Cracked on day 29, so through on day 36, of which 33 have passed for one and not the other.
    assert 3 < busy.rul_days.p50 < 6 and idle.rul_days.p50 > 1.5 * busy.rul_days.p50
    assert busy.joint.crack_damage == pytest.approx(idle.damage, rel=0.03)
    assert verdict(busy).label == "Replace soon"
    assert "80 % of life" in " ".join(verdict(linked(seen, busy)).caveats)


def test_a_sound_joint_lengthens_the_forecast_unless_its_sensor_is_in_doubt():
    channel, sound = pair(CELSIUS, 1000, initial_damage=0.6)
    alone = channel.summary().rul_days
    assert watched_summary(channel, [sound]).rul_days.p10 > 1.3 * alone.p10
    assert watched_summary(channel, [replace(sound, reference_missing=True)]).rul_days == alone
    assert channel.summary().rul_days == alone


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"R2"', '"R22"', "no part 'R22' to watch"),
        ('"R2"', '"J1"', "J1 is not assessed"),
        ('board = "board.toml"', "", "has no board"),
        ('temperature_channel = "board"', "", "needs a temperature_channel"),
    ],
)
def test_a_part_that_cannot_be_watched_is_refused(board, tmp_path, old, new, message):
    (tmp_path / "c.toml").write_text(TABLES.replace(old, new))
    with pytest.raises(InputError, match=message):
        Router(load_config(tmp_path / "c.toml"))


@pytest.mark.broker
def test_replay_python_and_run_agree_through_kills(board, tmp_path, solderlife):
    log = tmp_path / "log.csv"
    np.savetxt(log, np.c_[TIMES, CELSIUS, TICKS], "%.2f", header="time board ticks", comments="")
    options = {"kind": "charge-time", "temperature_column": "board", "board": board}
    options |= {"baseline_periods": 40, "part": "R2", "crack_share": 0.8}
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
    replayed = json.loads(solderlife("replay", log, "--json", *flags).stdout)["channels"]
    expected = {summary["channel"]: summary for summary in replayed}
    parts = by_ref(expected["board"])
    assert parts["R2"]["rul_days"]["p50"] < 10 < parts["R1"]["rul_days"]["p50"]
    assert parts["R2"]["rul_days"] == expected["ticks"]["joint"]["rul_days"]
    assert json.loads(json.dumps(package.replay(log, **options))) == replayed

    with (
        Broker(tmp_path) as broker,
        broker.client("out/#") as client,
        Service(tmp_path, broker.port, TABLES) as service,
    ):
        service.start()
        client.send_all(native(TIMES[:900], CELSIUS[:900]) + native(TIMES, TICKS, "in/rc"))
        state(client, samples=900)
        service.kill()
        client.send_all(native(TIMES[900:], CELSIUS[900:]))
        service.start()
        for name, summary in expected.items():
            shown = state(client, name, samples=COUNT, joint=summary["joint"])
            assert differences(shown, summary) == {}
            assert differences(json.loads(json.dumps(service.status()[name])), summary) == {}
        alarm = state(
            client, leaf="alarm", reasons=["critical_days", "warning_days", "crack_propagation"]
        )

        service.kill()
        before = len(client.payloads("out/board/alarm"))
        service.start()
        wait_for(lambda: len(client.payloads("out/board/alarm")) > before)
        reset.retire(service.database, ["ticks"])
        state(client, leaf="alarm", level="ok")
        assert [json.loads(one) for one in client.payloads("out/board/alarm")[before:-1]] == [alarm]
        service.stop()
