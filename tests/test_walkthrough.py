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


@pytest.fixture
def broker(tmp_path):
    with Broker(tmp_path) as running:
        yield running


def test_the_readme_answers_for_the_example_board(tmp_path):
    shutil.copytree(DOCS / "examples", tmp_path / "docs/examples")
    readme = commands((DOCS.parent / "README.md").read_text(encoding="utf-8"))
    (plan,) = [command for command in readme if command[0] == "solderlife"]
    assert "most likely fails first" in run(plan, tmp_path)
    assert 'aria-label="Top"' in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_walkthrough_does_what_it_says(tmp_path, broker):
    board, cool, hot, compare, report, past, start, publish, status, fleet = commands(PAGE)
    heat, laminate, config = toml_blocks("walkthrough.md")
    service, parts = Service(tmp_path, broker.port), tmp_path / "board.toml"
    shutil.copytree(DOCS / "examples", tmp_path, dirs_exist_ok=True)
    assert service.config.read_text() == config
    service.config.write_text(config.replace("1883", str(broker.port)))

    run(board, tmp_path, "R1 has the shortest life of 13 parts", "fails first")
    run(cool, tmp_path, "Goal met")
    parts.write_text(parts.read_text(encoding="utf-8") + heat, encoding="utf-8")
    run(hot, tmp_path, "Goal likely, but not proven", "What would help")
    (tmp_path / "laminate.toml").write_bytes(laminate.encode() + parts.read_bytes())
    run(compare, tmp_path, "Goal met")
    run(report, tmp_path)
    assert "Goal met" in (tmp_path / "report.html").read_text(encoding="utf-8")

    run(past, tmp_path, "Imported 1,008 samples")
    assert start == ["solderlife", "run", "--config", service.config.name]
    flags = dict(zip(publish[1::2], publish[2::2], strict=True))
    imported = service.status()["drive"]["damage"]
    try:
        service.start()
        with broker.client() as sensor:
            sensor.send(flags["-t"], flags["-m"])
        wait_for(lambda: service.status()["drive"]["samples"] == 1009, seconds=30, every=0.2)
        run(status, tmp_path, "Fails first", "Uncertain")
        run([*fleet[:-1], str(broker.port)], tmp_path, "Spares")
        assert service.status()["drive"]["damage"] == pytest.approx(imported, rel=0.05)
        service.stop()
    finally:
        service.kill()
