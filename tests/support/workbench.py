"""The example board under a short use, and the workbench with no browser."""

import html
import io
import json
import re
import shlex
from pathlib import Path

from solderlife.cli import compare, plan
from solderlife.inputs.logs import LogOptions
from solderlife.inputs.options import ModelOptions
from solderlife.life.plan.demonstration import Goal
from solderlife.planning import assess_board, read_use
from solderlife.ui.routes import application
from solderlife.ui.workbench import Workbench
from support.in_process import printed_by
from support.recipes import DOCS

DESIGN, LOG = DOCS / "examples/inverter.kicad_pcb", DOCS / "examples/log.csv"
GOAL = Goal.of(10, 0.9, 0.9, None)
#: For `write_profile`. It has few cycles, which makes it quick.
HARSH = [(-20, 110, 60, 120, 100)]


def assessed(use, board):
    return assess_board(read_use(use, LogOptions(), ModelOptions()), board, ModelOptions(), GOAL)


def run_shown(command_line, folder, *more):
    """What a command that the page or a report shows prints, in that folder."""
    _, name, *arguments = shlex.split(command_line)
    command = {"plan": plan, "compare": compare}[name].command
    return printed_by(command, *arguments, *more, cwd=folder)


def text_of(markup):
    return html.unescape(
        re.sub(r"\s+", " ", re.sub(r"<style>.*?</style>|<[^>]+>", " ", markup, flags=re.S))
    )


class Client:
    """Sends what the page sends. A file is a path, or a name and a text."""

    def __init__(self):
        self.bench = Workbench()
        self.http = application(self.bench).test_client()

    def step(self, step, /, status=200, **form):
        """The regions, or the message of a refusal."""
        answer = self.http.post(f"/step/{step}", data={k: _sent(x) for k, x in form.items()})
        assert answer.status_code == status, answer.text
        return json.loads(answer.text)["regions" if status == 200 else "error"]

    def download(self, name):
        answer = self.http.get(f"/download/{name}")
        assert answer.status_code == 200, answer.text
        return answer.text


def _sent(value):
    if isinstance(value, list):
        return [*map(_sent, value)]
    if isinstance(value, Path):
        return io.BytesIO(value.read_bytes()), value.name
    return (io.BytesIO(value[1].encode()), value[0]) if isinstance(value, tuple) else value
