"""A unit means the same in a log and in a payload."""

import json

import pytest

from solderlife.inputs.payloads import Decoder
from solderlife.monitoring.config import ChannelConfig
from support.log_reading import read_log


@pytest.mark.parametrize(
    ("name", "sibling", "celsius"),
    [("board_f", "rh", 10), ("tempF", "rh", 10), ("indoortempf", "rh", 10), ("tF", "rh", 10),
     ("temperaturef", "rh", 10), ("sensor_tempf", "rh", 10), ("Temp [deg F]", "rh", 10),
     ("probe_f", "rh", 50), ("board_f", "board_e", 50), ("board", "rh", 50)],
)  # fmt: skip
def test_a_name_has_one_unit_in_a_file_and_over_mqtt(tmp_path, name, sibling, celsius):
    (path := tmp_path / "log.csv").write_text(f"time,{name},{sibling}\n1710410400,50,40\n")
    assert read_log(path, column=name).values == [celsius]
    decoder = Decoder(ChannelConfig("c", "t", field=name))
    assert decoder.decode(json.dumps({name: 50, sibling: 40}).encode(), 0) == [(None, celsius)]
