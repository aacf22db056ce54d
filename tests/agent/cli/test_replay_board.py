import json

import pytest

import solderlife as api
from solderlife.core.errors import InputError
from solderlife.monitoring.config.loader import parse_config
from support.assemblies import write_board
from support.temperatures import noisy_days, write_csv

TIMES, CELSIUS = noisy_days(5, step_s=600)


@pytest.fixture
def files(tmp_path):
    parts = {"R1": "r0603-sac305", "R2": {"model": "r2512-sac305", "offset_k": 3}}
    board = write_board(tmp_path / "board.toml", ["J1"], **parts)
    return write_csv(tmp_path / "log.csv", TIMES, CELSIUS), board


def test_the_flags_heat_every_part_and_python_gives_the_same(solderlife, files, tmp_path):
    log, board = files
    flags = "--offset", 10, "--gain", 1.5, "--half-cycles", tmp_path / "rows.csv"
    done = solderlife("replay", log, "--board", board, "--json", *flags)
    [flagged] = json.loads(done.stdout)["channels"]
    parts = {
        "R1": {"model": "r0603-sac305", "offset_k": 10, "gain": 1.5},
        "R2": {"model": "r2512-sac305", "offset_k": 13, "gain": 1.5},
    }
    written = write_board(tmp_path / "hot.toml", ["J1"], **parts)
    assert api.replay(log, board=written) == [flagged]
    monitor = api.Monitor(board=written).feed(TIMES[:300], CELSIUS[:300])
    resumed = api.Monitor(board=written).restore(monitor.save()).feed(TIMES[300:], CELSIUS[300:])
    assert resumed.summary()["parts"] == flagged["parts"]
    rows = (tmp_path / "rows.csv").read_text().splitlines()
    assert len(rows) == flagged["half_cycles"] + 1
    assert float(rows[-1].split(",")[6]) == pytest.approx(flagged["damage"], rel=0.05)


def test_the_text_names_the_worst_part_and_what_is_missing(solderlife, files):
    text = solderlife("replay", files[0], "--board", files[1]).stdout
    assert "of life used on R2" in text and "1 of 3 parts" in text and "+3 K" in text
    assert text.startswith("unit (temperature)") and "The board has less" in text


def test_refusals(solderlife, files, tmp_path):
    log, board = files
    for flags, words in {
        ("--offset", 5): "need --board",
        ("--board", board, "--gain", "nan"): "--gain must be",
        ("--board", board, "--model", "r0603-sac305"): "not both",
        ("--board", board, "--report", board): "--report",
    }.items():
        assert words in solderlife("replay", log, *flags, status=2).stderr
    with pytest.raises(InputError, match="both model and board"):
        parse_config('[[channel]]\nname="a"\ntopic="a"\nmodel="m"\nboard="b"', tmp_path)
