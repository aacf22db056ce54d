"""The main commands once, by a program that is installed elsewhere, against a real Mosquitto."""

import json
import subprocess
import urllib.request
from itertools import chain

import openpyxl

from solderlife.cli import COMMANDS
from support.broker import Broker, free_port
from support.service import BOARD, Service, mission, replayed, state

SAMPLES = 2000
#: The network runs in float32, whose sums differ in order between processors and versions.
TOLERANCE = 1e-4


def short_run(program, folder, environment=None):
    """`program` is the start of a command line. Raises unless all agrees with this installation."""

    def run(*arguments):
        command = list(map(str, (*program, *arguments)))
        done = subprocess.run(command, capture_output=True, text=True, cwd=folder, env=environment)
        assert done.returncode == 0, f"{arguments}: {done.stdout}{done.stderr}"
        return done.stdout

    def compare(what, found):
        apart = abs(found["damage"] / expected["damage"] - 1)
        print(f"{what:>22}: {found['samples']} samples, damage apart by {apart:.1e}")
        assert found["samples"] == SAMPLES and apart <= TOLERANCE

    times, values = mission(SAMPLES)
    expected = replayed(times, values)
    rows = [("time", "temperature"), *zip(times.tolist(), values.tolist(), strict=True)]
    for name, part in ("log", rows[1:]), ("first", rows[1:1000]), ("rest", rows[1000:]):
        (folder / f"{name}.csv").write_text("\n".join(f"{t},{v}" for t, v in [rows[0], *part]))
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    workbook.save(folder / "log.xlsx")

    for command in chain(*COMMANDS.values()):
        assert "--help" in run(command, "--help")
    run("models")
    run("replay", "log.csv", "--report", "replay.html")
    for log in ("log.csv", "log.xlsx"):
        compare(f"replay {log}", json.loads(run("replay", log, "--json"))["channels"][0])

    page = free_port()
    with (
        Broker(folder) as broker,
        broker.client("out/#") as client,
        Service(folder, broker.port, f"[http]\nport = {page}\n{BOARD}") as service,
    ):
        service.program = program
        service.start(env=environment)
        run("publish", "first.csv", "--config", service.config, "--batch", 1)
        service.kill()
        run("publish", "rest.csv", "--config", service.config, "--batch", 10)
        service.start(env=environment)
        compare("run, across a kill", state(client, samples=SAMPLES))
        fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
        assert json.load(fetch(f"http://127.0.0.1:{page}/healthz"))["ok"]
        assert b"board" in fetch(f"http://127.0.0.1:{page}/channel?name=board").read()
        run("doctor", "--seconds", 0.2)
        run("init", "--port", broker.port, "--seconds", 0.2, "--config", "-")
        run("backup", "copy.db")
        run("reset", "board")
        service.stop()
    run("backup", "copy.db", "--restore")
    run("status")
    run("report", "--out", "report.html")
    compare("status, from a backup", json.loads(run("status", "--json"))["channels"][0])
