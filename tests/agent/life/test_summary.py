"""The published JSON Schema is current, and real results keep to it."""

import json
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

import solderlife as package
from support.assemblies import write_board
from support.stored import CONFIG, streams

DOCS = Path(__file__).parents[3] / "docs"
STORED = Path(__file__).parents[1] / "formats" / "1"
SCHEMA = json.loads((DOCS / "results.schema.json").read_text())


@pytest.fixture(scope="module")
def validator():
    """Stricter than the schema: it also refuses a key that the schema does not know."""
    closed = {name: own | {"additionalProperties": False} for name, own in SCHEMA["$defs"].items()}
    checker = pytest.importorskip("jsonschema").Draft202012Validator
    checker.check_schema(SCHEMA)
    return checker(SCHEMA | {"$defs": closed})


def test_the_schema_and_the_reference_pages_are_those_of_the_code():
    for name, made in runpy.run_path(str(DOCS / "reference.py"))["PAGES"].items():
        assert made() == (DOCS / name).read_text("utf-8"), "run `python docs/reference.py`"


@pytest.mark.parametrize("samples", [30, 1800, 2400])
def test_replayed_results_keep_to_it(validator, tmp_path, samples):
    log, board = tmp_path / "log.csv", write_board(tmp_path / "b.toml", ["J1"], R1="r1206-sac305")
    np.savetxt(log, np.transpose(streams(0, samples)), "%.2f", header="time board ticks")
    channels = package.replay(log, column="board") + package.replay(
        log, kind="charge-time", temperature_column="board", board=board, part="R1",
        baseline=STORED / "baseline.json", stage_calibration=STORED / "stages.json",
    )  # fmt: skip
    validator.validate({"channels": channels})
    assert "parts" not in channels[0] and channels[2]["not_assessed"] == 1
    assert not validator.is_valid({"channels": [channels[0] | {"damage": None}]})
    assert not validator.is_valid({"channels": [channels[0] | {"kind": "charge-time"}]})


def test_the_status_of_a_database_keeps_to_it(validator, solderlife, tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    (tmp_path / "solderlife.toml").write_text(CONFIG)
    for flags in ([], ["--retired"]):
        shown = json.loads(solderlife("status", "--json", *flags, cwd=tmp_path).stdout)
        assert shown["channels"] and shown["records"]
        validator.validate(shown)
