"""What the live page costs a real agent with 1,000 channels: ingestion speed and memory.

    python benchmarks/page.py [--channels 1000] [--rounds 3]

The same backlog is drained in turn with nobody looking, and with four clients that ask for every
route without pause. Broker, agent and clients are started here, on loopback.
"""

import argparse
import json
import os
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.client import HTTPConnection
from itertools import cycle, islice
from pathlib import Path
from statistics import median

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from support.broker import HOST, Broker, Client, free_port, wait_for
from support.service import ANY, Service
from support.views import cabinet

ROUTES = ("/", "/channel?name=unit-7", "/api/channels", "/metrics", "/healthz")
CLIENTS, MOST_REQUESTS = 4, 5000
SAMPLES_A_ROUND = 240
MOST_SLOWDOWN = 1.5


def get(port: int, path: str) -> bytes:
    connection = HTTPConnection(HOST, port, timeout=120)
    connection.request("GET", path)
    answer = connection.getresponse()
    body = answer.read()
    connection.close()
    assert answer.status == 200, (path, answer.status)
    return body


def look(port: int, done: threading.Event, asked: Counter[str]) -> None:
    for path in islice(cycle(ROUTES), MOST_REQUESTS):
        if done.is_set():
            return
        get(port, path)
        asked[path] += 1


def drain(client: Client, channels: int, number: int) -> float:
    """Seconds until every channel has published a state with this round's samples."""
    total = (number + 1) * SAMPLES_A_ROUND
    times, values = (column[total - SAMPLES_A_ROUND : total].tolist() for column in cabinet(99))
    samples = [{"time": t, "value": round(v, 2)} for t, v in zip(times, values, strict=True)]
    payload, mark = json.dumps(samples), b'"samples":%d,' % total
    client.messages.clear()
    started = time.monotonic()
    client.send_all([(f"in/unit-{n}", payload) for n in range(channels)])
    wait_for(
        lambda: len({m.topic for m in list(client.messages) if mark in m.payload}) == channels,
        seconds=600,
        every=0.1,
    )
    return time.monotonic() - started


def cost(pid: int, client: Client, channels: int, number: int) -> tuple[float, float]:
    """A drain's seconds by the clock, and of the agent's CPU."""

    def cpu_s() -> float:
        ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
        return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")

    before = cpu_s()
    return drain(client, channels, number), cpu_s() - before


def resident_mib(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition("VmRSS:")[2].split()[0]) / 1024


@contextmanager
def watched(port: int, asked: Counter[str]) -> Iterator[None]:
    done = threading.Event()
    with ThreadPoolExecutor(CLIENTS) as pool:
        lookers = [pool.submit(look, port, done, asked) for _ in range(CLIENTS)]
        try:
            yield
        finally:
            done.set()
    for looker in lookers:
        looker.result()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--channels", type=int, default=1000)
    parser.add_argument("--rounds", type=int, default=3, choices=range(9))
    options = parser.parse_args()
    channels, port = options.channels, free_port()
    with (
        tempfile.TemporaryDirectory() as folder,
        Broker(folder) as broker,
        broker.client("out/+/state") as client,
        Service(folder, broker.port, f"[http]\nport = {port}\n{ANY}").start() as agent,
    ):
        drain(client, channels, 0)
        before, asked = resident_mib(agent.process.pid), Counter[str]()
        with watched(port, asked):
            wait_for(lambda: asked.total() >= 100, seconds=600)
        after = resident_mib(agent.process.pid)
        print(f"resident {before:.1f} MiB, and {after - before:.1f} more after 100 requests")
        for path in ROUTES:
            time.sleep(1.5)
            started = time.monotonic()
            size = len(get(port, path)) / 1000
            print(f"{path:22} {size:7.1f} kB in {1000 * (time.monotonic() - started):4.0f} ms")
        ratios = []
        for number in range(options.rounds):
            alone = cost(agent.process.pid, client, channels, 2 * number + 1)
            with watched(port, asked):
                beside = cost(agent.process.pid, client, channels, 2 * number + 2)
            ratios.append(beside[0] / alone[0])
            print(
                f"drained in {alone[0]:.1f} s ({alone[1]:.1f} s of CPU); watched, "
                f"{ratios[-1]:.2f} times that ({beside[1] / alone[1]:.2f} times the CPU)"
            )
    slowdown = median(ratios or [1.0])
    most_mib = 80 if channels <= 10 else 110
    return 0 if after <= most_mib and slowdown <= MOST_SLOWDOWN else 1


if __name__ == "__main__":
    sys.exit(main())
