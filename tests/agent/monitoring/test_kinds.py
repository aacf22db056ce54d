"""The table of kinds, and what is built and linked from it."""

from typing import get_args

from solderlife.monitoring.config.schema import KEYS_OF_KIND, ChannelConfig, KindName
from solderlife.monitoring.kinds import KINDS, channel_factory
from solderlife.monitoring.linking import linked


def test_the_config_knows_the_same_kinds():
    assert set(KINDS) == set(KEYS_OF_KIND) == set(get_args(KindName))


def test_each_kind_takes_only_its_own_options():
    make = channel_factory(
        ChannelConfig("", "", gate_k=2.0, temperature_channel="board", gap_seconds=9.0)
    )
    board, rc = make("board", "temperature"), make("rc", "charge-time")
    assert (board.gate_k, board.temperature_channel, board.gap_seconds) == (2, None, 9)
    assert (rc.temperature_channel, rc.gap_seconds) == ("board", 9)


def test_only_a_temperature_channel_completes_a_joint():
    make = channel_factory(ChannelConfig("", "", temperature_channel="board"))
    board, rc = make("board", "temperature").summary(), make("rc", "charge-time").summary()
    assert linked(rc, board).joint.temperature_channel == "board"
    assert linked(rc, None).plain()["joint"] is None
    assert linked(rc, make("board", "charge-time").summary()).plain()["joint"] is None
    assert "joint" not in linked(board, None).plain()
