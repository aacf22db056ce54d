"""The walkthrough and the README's first commands, run as they stand on docs/examples."""

import re
import shlex
import shutil
import subprocess

import pytest

from support.broker import Broker, wait_for
from support.recipes import DOCS, toml_blocks
from support.service import PROGRAM, Service

PAGE = (DOCS / "walkthrough.md").read_text(encoding="utf-8")


def commands(page):
    lines = "".join(re.findall(r"```sh\n(.*?)```", page, re.S)).splitlines()
    return [shlex.split(line, comments=True) for line in lines]


def run(command, folder, *quoted):
    """What a command prints, which must hold the words that the page quotes."""
    program = [PROGRAM.with_name(command[0]), *command[1:]]
    done = subprocess.run(program, cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    for words in quoted:
        assert f"`{words}`" in PAGE
        assert words in done.stdout + done.stderr
    return done.stdout


def used_by_r1(printed):
    return float(re.search(r"^ *=?\d +R1 .*? % +([\d.]+) %", printed, re.M)[1])


@pytest.fixture
def broker(tmp_path):
    with Broker(tmp_path) as running:
        yield running


def test_the_readme_ranks_the_example_board(tmp_path):
    shutil.copytree(DOCS / "examples", tmp_path / "docs/examples")
    readme = commands((DOCS.parent / "README.md").read_text(encoding="utf-8"))
    board, replay = [command for command in readme if command[0] == "solderlife"]
    run(board, tmp_path, "R1 has the shortest life of 4 parts")
    assert used_by_r1(run(replay, tmp_path)) > 0


def test_the_walkthrough_does_what_it_says(tmp_path, broker):
    board, replay, plan, past, start, publish, status, calibrate, again = commands(PAGE)
    config, calibrated = toml_blocks("walkthrough.md")
    service = Service(tmp_path, broker.port)
    shutil.copytree(DOCS / "examples", tmp_path, dirs_exist_ok=True)
    assert service.config.read_text() == config
    service.config.write_text(config.replace("1883", str(broker.port)))

    run(board, tmp_path, "R1 has the shortest life of 4 parts")
    quoted = "Plan on", "measured lives", "simulation", "less than four weeks of data"
    quoted += ("No action due within a year",)
    used = used_by_r1(run(replay, tmp_path, *quoted))
    assert 'aria-label="Top"' in (tmp_path / "report.html").read_text(encoding="utf-8")
    run(plan, tmp_path, "Goal likely, but not proven", "What would help")

    run(past, tmp_path, "Imported 1,008 samples")
    assert start == ["solderlife", "run", "--config", service.config.name]
    flags = dict(zip(publish[1::2], publish[2::2], strict=True))
    try:
        service.start()
        with broker.client() as sensor:
            sensor.send(flags["-t"], flags["-m"])
        wait_for(lambda: service.status()["inverter"]["samples"] == 1009, seconds=30, every=0.2)
        live = run(status, tmp_path, "Fails first", "R1", "Uncertain")
        service.stop()
    finally:
        service.kill()
    assert used_by_r1(live) == pytest.approx(used, rel=0.05)

    run(calibrate, tmp_path)
    parts = tmp_path / "board.toml"
    edited = parts.read_text(encoding="utf-8").replace('ref = "R1"\n', f'ref = "R1"\n{calibrated}')
    parts.write_text(edited, encoding="utf-8")
    assert used_by_r1(run(again, tmp_path, "life test")) < used
