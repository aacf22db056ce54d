"""Starts a broker on loopback and an agent, in a temporary folder, and removes all three."""

import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from solderlife.core.errors import SolderlifeError
from solderlife.core.whole_file import write_whole
from solderlife.monitoring.config import Config, load_config

HOST = "127.0.0.1"
TEMPERATURE_TOPIC, CHARGE_TIME_TOPIC = "tram/inverter/temperature", "tram/charge-time/R15"

_BROKER = """\
id = 0
[router]
id = 0
max_connections = 10
max_outgoing_packet_count = 200
max_segment_size = 16_000_000
max_segment_count = 10
[v5.1]
name = "demo"
listen = "{host}:{port}"
next_connection_delay_ms = 1
[v5.1.connections]
connection_timeout_ms = 60_000
max_payload_size = 1_048_576
max_inflight_count = 100
dynamic_filters = true
"""
# The two filters overlap on purpose, so that the agent subscribes to one that covers both. This
# broker keeps order only within a filter, and at this speed the streams would drift years apart.
_AGENT = """\
commit_seconds = 0.2
stale_seconds = 1e9  # the five years lie in the past
[mqtt]
host = "{host}"
port = {port}
[[channel]]
name = "{{1}}"
topic = "tram/+/temperature"
board = "board.toml"
[[channel]]
name = "joint-{{1}}"
topic = "tram/charge-time/+"
kind = "charge-time"
temperature_channel = "inverter"
part = "R15"
crack_share = 0.6
"""


class Rig(NamedTuple):
    config: Config
    agent: "subprocess.Popen[bytes]"
    log: Path

    def check(self) -> None:
        if self.agent.poll() is not None:
            said = self.log.read_text(errors="replace").strip().rpartition("\n")[2]
            raise SolderlifeError(f"the demo's agent stopped: {said}")


@contextmanager
def running_rig() -> Iterator[Rig]:
    try:
        from iotcore import Broker
    except ImportError:
        raise SolderlifeError(
            "the demo needs its embedded broker: pip install 'solderlife[demo]', or run `make demo`"
        ) from None
    with ExitStack() as stack:
        for ending in (signal.SIGTERM, signal.SIGHUP):
            before = signal.signal(ending, lambda number, _: sys.exit(128 + number))
            stack.callback(signal.signal, ending, before)
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="solderlife-demo-")))
        port = _free_port()
        for name, text in (("broker.toml", _BROKER), ("agent.toml", _AGENT)):
            write_whole(folder / name, text.format(host=HOST, port=port).encode())
        write_whole(folder / "board.toml", Path(__file__).with_name("board.toml").read_bytes())
        broker = Broker(port=port, listen=HOST, config_path=str(folder / "broker.toml"))
        try:
            stack.callback(broker.stop)
            broker.start(timeout=60)
        except RuntimeError as error:
            raise SolderlifeError(f"the demo's broker did not start: {error}") from None
        log = stack.enter_context((folder / "agent.log").open("wb"))
        agent = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-m",
                "solderlife.cli.demo.agent",
                "run",
                "--config",
                folder / "agent.toml",
            ],
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
        )
        stack.enter_context(agent)
        stack.callback(agent.kill)  # its database goes with the folder
        yield Rig(load_config(folder / "agent.toml"), agent, folder / "agent.log")


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        return int(probe.getsockname()[1])
