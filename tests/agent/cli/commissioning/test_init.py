import json
from itertools import islice
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solderlife.cli.commissioning.draft import draft_config, path_from
from solderlife.cli.commissioning.survey import Survey
from solderlife.inputs.payloads import Decoder
from solderlife.monitoring.config import Mqtt, Tls, load_config
from solderlife.monitoring.config.loader import parse_config
from support.broker import free_port
from support.fuzzing import mutants
from support.recipes import EXAMPLES

NOW = 1_772_619_330.0


def drafted(*messages):
    survey = Survey()
    for topic, payload in messages:
        survey.take(topic, payload if isinstance(payload, bytes) else payload.encode(), NOW)
    return draft_config(Mqtt(), survey.channels())


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.channel)
def test_every_documented_feed_is_found(example, tmp_path):
    (channel,) = parse_config(drafted((example.topic, example.payload)), tmp_path).channels
    values = [value for _, value in Decoder(channel).decode(example.payload, NOW)]
    assert (channel.topic, values) == (example.topic, [value for _, value in example.samples])


def test_sensors_on_one_topic_become_channels_of_their_own(tmp_path):
    events = [("rtl", json.dumps({"model": "A", "id": n, "temperature_C": n})) for n in (1, 2, 1)]
    lines = ("tg", "temp,sensor=cpu temp=51\ntemp,sensor=gpu temp=70\nmem used=5")
    channels = parse_config(drafted(*events, lines), tmp_path).channels
    assert [channel.name for channel in channels] == ["rtl-a-1", "rtl-a-2", "tg-cpu", "tg-gpu"]
    assert Decoder(channels[3]).decode(lines[1].encode(), NOW) == [(None, 70)]


@pytest.mark.parametrize(
    ("topic", "payload"),
    [
        ("z/bulb", '{"color_temp":370,"brightness":3}'),
        ("z/valve", '{"target_temperature":21,"local_temperature_calibration":0}'),
        ("z/valve/temperature/set", "21"),
        ("net", '{"attempts":3,"template":2}'),
        ("temp-sensor/humidity", "45"),
        ("solderlife/a/state", '{"channel":"a","kind":"temperature","temperature":4}'),
        ("camera", b"\xff\xd8\xff\xe0"),
    ],
)
def test_other_things_are_not_taken_for_temperatures(topic, payload):
    assert "\n[[channel]]" not in drafted((topic, payload))


def tasmota(*probes):
    names = [f"DS18B20-{n + 1}" for n in range(len(probes))] if len(probes) > 1 else ["DS18B20"]
    tables = ({"Id": serial, "Temperature": value} for serial, value in probes)
    return json.dumps(dict(zip(names, tables, strict=True)))


def listed(*probes):
    return json.dumps({"sensors": [{"name": f"{n} temp", "value": value} for n, value in probes]})


@pytest.mark.parametrize("message", [tasmota, listed])
def test_a_channel_keeps_to_its_probe_when_another_is_unplugged(tmp_path, message):
    channels = parse_config(drafted(("t", message(("A1", 20), ("B2", 60)))), tmp_path).channels
    later = message(("B2", 61)).encode()
    assert [Decoder(channel).decode(later, NOW) for channel in channels] == [[], [(None, 61)]]


@pytest.mark.parametrize("stamp", ["1970-01-01T00:03:10", "2000-01-01T00:00:09Z", 86_400_000, 3e9])
def test_a_clock_that_was_never_set_is_not_used(tmp_path, stamp):
    text = drafted(("t", json.dumps({"Time": stamp, "temp": 1})))
    assert parse_config(text, tmp_path).channels[0].time_field is False and "no true date" in text


@pytest.mark.parametrize("name", ["thingsboard-batch", "sparkplug-json", "ttn-received-at"])
def test_one_sensor_is_one_channel_with_all_its_readings_and_times(tmp_path, name):
    messages = (Path(__file__).parents[2] / f"faults/feeds/{name}.jsonl").read_bytes().splitlines()
    survey = Survey()
    survey.take("t", messages[0], 1.8e9)
    (channel,) = parse_config(draft_config(Mqtt(), survey.channels()), tmp_path).channels
    samples = [each for message in messages for each in Decoder(channel).decode(message, 1.8e9)]
    assert len(dict(samples)) == 96


def test_an_unmarked_number_is_offered_as_a_comment():
    assert '# topic = "plant/7"' in drafted(("plant/7", '{"time":1772619330,"value":41.3}'))


def test_a_time_in_another_zone_is_pointed_out():
    assert "+2.0 h" in drafted(("t", '{"time":"2026-03-04T12:15:30Z","temp":1}'))


@given(st.text(max_size=12), st.text(max_size=12))
def test_strangers_text_stays_text(tmp_path_factory, key, tag):
    tag += '"\n[http]\n'
    payload = json.dumps({"fields": {"temp": 1}, "tags": {f"k{key}": tag}})
    config = parse_config(drafted(('a"\\b', payload)), tmp_path_factory.getbasetemp())
    assert config.http is None and config.channels[0].select == {f"k{key}": tag}


def test_damaged_payloads_still_give_a_config_that_loads(tmp_path):
    text = drafted(*((f"t/{n}", payload) for n, payload in enumerate(islice(mutants(3), 1500))))
    assert len(parse_config(text, tmp_path).channels) > 50


def test_the_login_is_carried_over(tmp_path):
    survey = Survey()
    survey.take("temp", b"1", NOW)
    mqtt = Mqtt("b", 1883, "p", "me", tmp_path / "pw", tls=Tls(ca_file=tmp_path / "ca"))
    assert parse_config(draft_config(mqtt, survey.channels()), tmp_path).mqtt == mqtt


def test_the_command(broker, solderlife, tmp_path):
    path = tmp_path / "new.toml"
    with broker.client() as client:
        client.send("cab7/sensor/board_temp/state", "41.3", retain=True)
    done = solderlife("init", "--config", path, "--port", broker.port, "--seconds", 2)
    assert "41.3 °C  cab7-board_temp" in done.stdout
    assert load_config(path).mqtt.port == broker.port
    written = path.read_text()
    again = ["init", "--config", path, "--port", free_port()]
    assert "--force" in solderlife(*again, status=2).stderr
    assert "no broker" in solderlife(*again, "--force", status=1).stderr
    assert path.read_text() == written


def test_every_channel_is_given_the_board(tmp_path):
    survey, board = Survey(), tmp_path / 'a "b".toml'
    for topic in "ab":
        survey.take(topic, b'{"temperature": 21.5}', 1.8e9)
    text = draft_config(Mqtt(), survey.channels(), board=path_from(tmp_path / "s.toml", board))
    moved = parse_config(text, tmp_path / "etc")
    assert [channel.board for channel in moved.channels] == [tmp_path / "etc" / board.name] * 2
    assert path_from(tmp_path / "etc/s.toml", board) == str(board)
