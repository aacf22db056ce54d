"""How soon `solderlife ui` answers: `python benchmarks/ui.py BOARD [MINUTES_BETWEEN_SAMPLES]...`.

Each run starts the command with an empty cache, and sends it what the page sends. The log is a
generated year. The targets are 5 s for the first answer and 1 s for an edit.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

import numpy as np
import psutil
from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

_EDITS = 5
_COMMAND = "from solderlife.cli import main; main()"


def write_year(path: Path, minutes: float) -> None:
    """Days of different loads, with the seasons and a sensor's noise."""
    rng, seconds = np.random.default_rng(0), np.arange(0, 365.25 * 86_400, 60 * minutes)
    days = seconds / 86_400
    load = rng.uniform(0.6, 1.2, 366)[days.astype(int)]
    celsius = 20 - 10 * np.cos(2 * np.pi * days / 365) + 25 * load * (1 - np.cos(2 * np.pi * days))
    rows = np.column_stack((1.75e9 + seconds, celsius + rng.normal(0, 0.1, len(days))))
    np.savetxt(path, rows, "%d,%.2f", header="time,temperature_c", comments="")


class Page:
    def __init__(self, server: subprocess.Popen[str]) -> None:
        assert server.stdout
        self._address, self._server = (
            server.stdout.readline().split()[-1],
            psutil.Process(server.pid),
        )
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        self.regions: dict[str, str] = {}

    def timed(self, path: str, **form: str | Path) -> np.ndarray:
        """The server's CPU seconds, and the seconds that passed."""
        request = urllib.request.Request(self._address + path)
        if path.startswith("step/"):
            files = {
                k: FileStorage(x.open("rb"), x.name) for k, x in form.items() if isinstance(x, Path)
            }
            boundary, request.data = encode_multipart(form | files)
            request.add_header("Content-Type", f'multipart/form-data; boundary="{boundary}"')
        before = self._clocks()
        with self._opener.open(request) as answer:
            self.regions = json.load(answer)["regions"]
        return self._clocks() - before

    def _clocks(self) -> np.ndarray:
        return np.array([sum(self._server.cpu_times()[:2]), time.monotonic()])


def measure(page: Page, board: Path, log: Path) -> None:
    def say(what: str, seconds: np.ndarray) -> None:
        print(f"  {what:36} {seconds[0]:5.2f} s of CPU, {seconds[1]:5.2f} s passed")

    first = page.timed("step/design", file=board) + page.timed("step/use", file=log)
    print(" ", *re.findall(r"[\d,]+ of [\d,]+ parts? assessed", page.regions["design"]))
    say("first answer, from both files", first)
    say("then the test and what would help", page.timed("advice"))
    ref = re.findall(r'data-part="(.*?)"', page.regions["part"])[0]
    usual_mm = float(re.findall(r'name="standoff_mm" value="(.*?)"', page.regions["part"])[0])
    edits = [
        page.timed("step/correct", ref=ref, all_alike="on", standoff_mm=f"{usual_mm * more:.4f}")
        for more in np.linspace(1.02, 1.1, _EDITS)
    ]
    say(f"a correction of {ref}, median of {_EDITS}", np.median(edits, axis=0))
    say("a new thickness, for every part", page.timed("step/board", thickness_mm="1.3"))


def main(board: Path, intervals_min: list[float]) -> None:
    for minutes in intervals_min:
        print(f"{board.name}, with a sample every {minutes:g} min")
        with tempfile.TemporaryDirectory() as folder:
            write_year(log := Path(folder, "year.csv"), minutes)
            command = [sys.executable, "-c", _COMMAND, "ui", "--port", "0", "--no-browser"]
            cold = os.environ | {"XDG_CACHE_HOME": folder}
            with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=cold) as server:
                try:
                    measure(Page(server), board, log)
                finally:
                    server.terminate()


if __name__ == "__main__":
    main(Path(sys.argv[1]), [*map(float, sys.argv[2:])] or [60, 10, 1])
