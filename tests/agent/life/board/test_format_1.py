"""A stored board and its saved state, as the first release with boards wrote them."""

import json
from pathlib import Path

import msgspec
import pytest

from solderlife.life.board.assembly import rebuilt
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.temperature.model_folder import load_model
from support.assemblies import by_ref
from support.stored import streams

FOLDER = Path(__file__).parent / "format-1"
MODEL = Path(__file__).parents[2] / "formats" / "1" / "r1206-sac305"


def test_it_opens_and_goes_on():
    assembly = rebuilt((FOLDER / "board.json").read_bytes(), lambda _: load_model(MODEL).trunk.onnx)
    channel = TemperatureChannel("unit", assembly)
    channel.restore(msgspec.msgpack.decode((FOLDER / "channel.state").read_bytes()))
    channel.feed(*streams(1500, 2000)[:2])
    summary = channel.summary().plain()
    assert (summary["model_changes"], summary["not_assessed"]) == ([], 1)
    damages = {ref: part["damage"] for ref, part in by_ref(summary).items()}
    assert damages == pytest.approx(json.loads((FOLDER / "damage.json").read_text()), rel=1e-5)
