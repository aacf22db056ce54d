"""No value of a flag is dropped in silence."""

import json
from pathlib import Path

import pytest

LOG = Path(__file__).parents[3] / "docs" / "examples" / "log.csv"


@pytest.mark.parametrize(
    "command",
    [
        ["status", "--config", "a.toml", "--config=b.toml"],
        ["replay", LOG, "--board", "a.toml", "--board", "b.toml"],
    ],
)
def test_a_second_file_is_refused(solderlife, command):
    assert "takes one value, and was given 2 times" in solderlife(*command, status=2).stderr


@pytest.mark.parametrize("command", [["replay", LOG], ["plan", LOG, "--years", 10]])
def test_even_the_default_model_is_refused_beside_a_board(solderlife, command):
    flags = "--model", "r1206-sac305", "--board", LOG.with_name("inverter.kicad_pcb")
    assert "not both" in solderlife(*command, *flags, status=2).stderr


def test_the_last_of_two_numbers_holds_with_a_warning(solderlife):
    flags = "--initial-damage", 0.9, "--initial-damage", 0.5, "--json", "--json"
    done = solderlife("replay", LOG, *flags)
    assert json.loads(done.stdout)["channels"][0]["damage"] == pytest.approx(0.5, abs=0.1)
    assert done.stderr.count("takes one value") == 1 and "--initial-damage" in done.stderr
