"""A real `solderlife run` process beside a broker, and streams to feed it."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.temperature.model_folder import load_model
from solderlife.service.tracking.reader import Reader
from support.broker import wait_for

PROGRAM = Path(sys.executable).parent / "solderlife"
START = 1_700_000_000.0
BOARD = '[[channel]]\nname = "board"\ntopic = "in/board"\n'
ANY = '[[channel]]\nname = "{1}"\ntopic = "in/+"\n'


class Service:
    """`tables` are the config's channels and further tables; `top` its top-level keys."""

    def __init__(self, folder, port, tables=BOARD, top="commit_seconds = 0.2"):
        self.folder, self.port = Path(folder), port
        self.config = self.folder / "solderlife.toml"
        self.database = self.folder / "state.db"
        self.log_file = self.folder / "agent.log"
        self.program, self.process = [PROGRAM], None
        self.configure(tables, top)

    def configure(self, tables=BOARD, top="commit_seconds = 0.2"):
        mqtt = f'[mqtt]\nhost = "127.0.0.1"\nport = {self.port}\nprefix = "out"'
        self.config.write_text(f"{top}\n{mqtt}\n{tables}")

    def spawn(self, **options):
        with self.log_file.open("w") as log:
            command = [*self.program, "run", "--config", self.config]
            self.process = subprocess.Popen(command, stderr=log, **options)
        return self

    def start(self, **options):
        return self.spawn(**options).logged("online at")

    def logged(self, words):
        def found():
            alive = self.process.poll() is None
            assert words in self.log or alive, self.log
            return words in self.log

        wait_for(found)
        return self

    def stop(self):
        self.process.terminate()
        assert self.process.wait(timeout=120) == 0, self.log
        assert "Traceback" not in self.log, self.log

    def kill(self):
        if self.process is not None:
            self.process.kill()
            self.process.wait()

    @property
    def log(self):
        return self.log_file.read_text()

    def status(self, **options):
        """What `solderlife status` prints, by name."""
        return {one.channel: one.plain() for one in Reader(self.database).summaries(**options)}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()


def state(client, name="board", leaf="state", **wanted):
    """The channel's retained message, once it has these values."""
    seen = {}

    def ready():
        payload = client.latest(f"out/{name}/{leaf}")
        seen.update(json.loads(payload) if payload else {})
        return seen and all(seen.get(key) == value for key, value in wanted.items())

    try:
        wait_for(ready, seconds=60)
    except TimeoutError:
        raise AssertionError(f"wanted {wanted}, last saw {seen}") from None
    return seen


def mission(count, seed=0, step_s=10.0):
    """Times, and noisy temperatures that swing on two scales."""
    seconds = np.arange(count) * step_s
    swings = 25 * np.sin(seconds / 900 + seed) + 6 * np.sin(seconds / 130)
    noise = np.random.default_rng(seed).normal(0, 0.2, count)
    return START + seconds, np.round(50 + swings + noise, 2)


def native(times, values, topic="in/board"):
    pairs = zip(np.asarray(times).tolist(), np.asarray(values).tolist(), strict=True)
    return [(topic, f'{{"time":{time},"value":{value}}}') for time, value in pairs]


def replayed(times, values, name="board", **options):
    """The summary that `replay` gives for these samples, after the round trip through JSON."""
    channel = TemperatureChannel(name, load_model(), **options)
    channel.feed(times, values)
    channel.finish()
    return json.loads(json.dumps(channel.summary().plain()))


def differences(summary, expected, ignoring=()):
    keys = expected.keys() - {"pending", *ignoring}
    return {key: (summary[key], expected[key]) for key in keys if summary[key] != expected[key]}
