import hashlib
import json
import shutil
import subprocess
import sys

import pytest

from solderlife import InputError
from solderlife.life.temperature.model_folder import find_model, load_model


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(find_model("r1206-sac305"), tmp_path / "model")


def edit(folder, **changes):
    card = json.loads((folder / "card.json").read_text())
    (folder / "card.json").write_text(json.dumps(card | changes))


def replace_network(folder):
    (folder / "model.onnx").write_bytes(b"not a network")
    edit(folder, sha256=hashlib.sha256(b"not a network").hexdigest())


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda f: (f / "model.onnx").write_bytes(b"x"), "does not match the checksum"),
        (lambda f: (f / "model.onnx").unlink(), "cannot read model.onnx"),
        (lambda f: (f / "card.json").write_text("{"), "card.json is damaged"),
        (lambda f: (f / "card.json").write_text('{"a":' + "[" * 100_000), "card.json is damaged"),
        (lambda f: (f / "card.json").write_text(" " * 5_000_000), "over the limit"),
        (lambda f: edit(f, format_version=4, novel=1), "format 4 .* upgrade"),
        (lambda f: edit(f, features=["humidity"]), "features .* humidity"),
        (lambda f: edit(f, life_law={"coefficient": -1}), "life_law.coefficient"),
        (lambda f: edit(f, training_ranges={"humidity": [0, 1]}), "humidity"),
        (lambda f: edit(f, state_size=3), "not a creep network"),
        (replace_network, "not a creep network"),
    ],
)
def test_a_damaged_model_is_refused_by_cause(folder, damage, message):
    damage(folder)
    with pytest.raises(InputError, match=message) as refusal:
        load_model(folder)
    assert str(folder) in str(refusal.value)


def test_a_mistyped_name_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean r1206-sac305"):
        load_model("r1206")


def test_shipped_life_falls_with_size(solderlife):
    listed = json.loads(solderlife("models", "--json").stdout)["models"]
    names = [entry["card"]["name"] for entry in listed]
    assert names == [f"r{size}-sac305" for size in ("0603", "0805", "1206", "2512")]
    lives = [entry["reference_cycles"] for entry in listed]
    assert lives == sorted(lives, reverse=True)
    assert all(name in solderlife("models").stdout for name in names[2:3])


@pytest.mark.parametrize("package", ["solderlife", "solderlife_training"])
def test_telemetry_is_off_before_onnxruntime_loads(package):
    code = (
        f"import os, sys, {package}; "
        "print(os.environ['ORT_DISABLE_TELEMETRY'], 'onnxruntime' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], env={}).split() == [b"1", b"False"]
