"""`solderlife-train calibrate` on life tests."""

import json
import re
import shlex
from pathlib import Path

import pytest

from solderlife.core.errors import InputError
from solderlife.life.temperature.model_folder import load_model
from solderlife_training.cli.calibrate import command as calibrate_command
from solderlife_training.cli.weibull import command as weibull_command
from support.in_process import printed_by

COMMANDS = {"calibrate": calibrate_command, "weibull": weibull_command}


def test_the_commands_of_the_manual(tmp_path):
    page = (Path(__file__).parents[4] / "docs" / "calibration.md").read_text()
    for name, text in re.findall(r"`(\w+\.csv)`:\n\n```csv\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(text)
    printed = [
        printed_by(COMMANDS[name], *shlex.split(arguments), cwd=tmp_path)
        for name, arguments in re.findall(r"^solderlife-train (\w+) (.*)", page, re.MULTILINE)
    ]
    assert printed[0] in page
    assert load_model(tmp_path / "our-1206").card.calibrated
    assert load_model(tmp_path / "syed-1206").card.life_law.name == "syed"


def test_nothing_is_written_without_a_test_or_a_law(tmp_path, solderlife_train):
    done = solderlife_train("calibrate", "--out", tmp_path / "ours", status=2)
    assert "give a life test" in done.stderr
    assert not (tmp_path / "ours").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--cycle 32,212,15,15 --n63 900 --unit F", "--unit is for a log"),
        ("--cycle 0,100,900,900 --n63 900 --time-unit s", "--time-unit is for a log"),
        ("tests.csv --unit F", "--unit is for a log"),
        ("--cycle 0,100,5,5 --lives lives.csv --time-column hours", "--cycles-column"),
        ("--cycle 0,100,5,5 --lives lives.csv --cycles-column hours", "not in cycles"),
        ("hours.csv", "not in cycles"),
        ("rate.csv", "not in min"),
        ("--cycle 0,100,5,5 --n63 900 --where a=b", "--where picks"),
        ("--exponent 2", "its own --coefficient"),
    ],
)
def test_what_would_give_a_wrong_life_is_refused(tmp_path, flags, message):
    (tmp_path / "lives.csv").write_text("hours\n300\n400\n")
    tests = "t_min_c,t_max_c,ramp_min,dwell_min,n63\n0,100,5,5,900\n"
    (tmp_path / "tests.csv").write_text(tests)
    (tmp_path / "hours.csv").write_text(tests.replace("n63", "n63 (h)"))
    (tmp_path / "rate.csv").write_text(tests.replace("ramp_min", "ramp_min (K/min)"))
    with pytest.raises(InputError, match=message):
        printed_by(calibrate_command, *flags.split(), "--out", "ours", cwd=tmp_path)
    assert not (tmp_path / "ours").exists()


def test_syeds_table_is_read_as_it_is_one_assembly_at_a_time(tmp_path, real_data):
    table = real_data / "life" / "syed_2004_thermal_cycling.csv"
    flags = [table, "--out", "ours", "--json"]
    for message, more in (
        ("--where assembly=VALUE.*ceramic", ["--where", "assembly=ceramic-BGA-8mm-64"]),
        ("--n63-column", ["--n63-column", "sac_n63", "--shape-column", "sac_beta"]),
    ):
        with pytest.raises(InputError, match=message):
            printed_by(calibrate_command, *flags, cwd=tmp_path)
        flags += more
    tests = json.loads(printed_by(calibrate_command, *flags, cwd=tmp_path))["tests"]
    found = [(test["name"], test["n63"], test["shape"]) for test in tests]
    assert found == [("TC1", 445, 7.08), ("TC3", 1103, 9.55)]
