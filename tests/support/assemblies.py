"""Boards whose parts name model folders, so that they hold whatever networks are shipped."""

import json

import numpy as np
from msgspec.structs import replace

from solderlife.inputs.boards import read_board
from solderlife.life.board.assembly import assemble
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.parts import FAMILIES
from solderlife.life.temperature.model.card import LifeLaw
from solderlife.life.temperature.model.trunk import with_bias
from solderlife.life.temperature.model_folder import load_model, write_model


def write_kin(folder, number, exponent=1.0, **card):
    """A model that differs from the default in its first bias, as the parts of a board do."""
    base = load_model()
    bias = np.frombuffer(base.bias, "<f4")
    own = bias + np.random.default_rng(number).normal(0, 0.03, len(bias)).astype("<f4")
    law = LifeLaw("made-up", 20.0 * 1.4 ** (number % 12) * 0.01 ** (exponent - 1), exponent)
    name = f"kin{number}"
    onnx = with_bias(base.trunk.onnx, own.tobytes())
    write_model(folder / name, replace(base.card, name=name, life_law=law, **card), onnx)
    return str(folder / name)


def write_board(path, not_assessed=(), **parts):
    """Each keyword is a reference, with a model's name or folder, or with all its keys."""
    text = 'name = "unit"\n'
    for place, (ref, part) in enumerate(parts.items()):
        keys = {"ref": ref, "x_mm": 9 * (place % 6), "y_mm": 9 * (place // 6)}
        keys |= part if isinstance(part, dict) else {"model": part}
        text += "[[part]]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in keys.items())
    for ref in not_assessed:
        text += f'[[not_assessed]]\nref = {json.dumps(ref)}\nreason = "a connector"\n'
    path.write_text(text)
    return path


def write_many_kinds(path, count, hot=False, first=0):
    """So many kinds of part, of the four families in turn, each with a network of its own."""
    parts = {}
    for n in range(count):
        heat = {"offset_k": n, "gain": 1 + n % 3 / 5} if hot else {}
        side, family = 5 + (first + n) / 100, list(FAMILIES)[n % 4]
        pins = {"pins": 36, "pitch_mm": 0.8 if family == "bga" else 0.4}
        sizes = {"body_mm": [side, 3]} if family == "chip" else {"body_mm": [side, side]} | pins
        parts[f"U{n}"] = {"family": family} | sizes | heat
    return write_board(path, **parts)


def board_channel(path, name="board", **options):
    return TemperatureChannel(name, assemble(read_board(path)), **options)


def by_ref(summary):
    return {ref: part for part in summary["parts"] for ref in part["refs"]}
