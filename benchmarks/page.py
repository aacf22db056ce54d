"""What the live page costs a real agent with 1,000 channels: ingestion speed and memory.

    python benchmarks/page.py [--channels 1000]

The same backlog is drained in turn with nobody looking, and with four clients that ask for every
route without pause. Broker, agent and clients are started here, on loopback.
"""

import argparse
import json
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from itertools import cycle, islice
from pathlib import Path
from statistics import median

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from support.broker import HOST, Broker, Client, free_port, wait_for
from support.service import ANY, Service
from support.views import cabinet

ROUTES = ("/", "/channel?name=unit-7", "/api/channels", "/metrics", "/healthz")
CLIENTS, ROUNDS, MOST_REQUESTS = 4, 3, 5000
SAMPLES_A_ROUND = 240
MOST_MIB, MOST_SLOWDOWN = 80, 1.5


def get(port: int, path: str) -> bytes:
    connection = HTTPConnection(HOST, port, timeout=120)
    connection.request("GET", path)
    answer = connection.getresponse()
    body = answer.read()
    connection.close()
    assert answer.status == 200, (path, answer.status)
    return body


def look(port: int, done: threading.Event) -> Counter[str]:
    asked: Counter[str] = Counter()
    for path in islice(cycle(ROUTES), MOST_REQUESTS):
        if done.is_set():
            break
        get(port, path)
        asked[path] += 1
    return asked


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


def peak_mib(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--channels", type=int, default=1000)
    channels, port = parser.parse_args().channels, free_port()
    with (
        tempfile.TemporaryDirectory() as folder,
        Broker(folder) as broker,
        broker.client("out/+/state") as client,
        Service(folder, broker.port, f"[http]\nport = {port}\n{ANY}").start() as agent,
        ThreadPoolExecutor(CLIENTS) as pool,
    ):
        drain(client, channels, 0)
        quiet, watched, asked, unwatched_mib = [], [], Counter[str](), 0.0
        for number in range(ROUNDS):
            quiet.append(drain(client, channels, 2 * number + 1))
            unwatched_mib = unwatched_mib or peak_mib(agent.process.pid)
            done = threading.Event()
            lookers = [pool.submit(look, port, done) for _ in range(CLIENTS)]
            try:
                watched.append(drain(client, channels, 2 * number + 2))
            finally:
                done.set()
            asked = sum((looker.result() for looker in lookers), asked)
        for path in ROUTES:
            time.sleep(1.5)
            started = time.monotonic()
            size = len(get(port, path))
            print(
                f"{path:22} {size / 1000:7.1f} kB in {1000 * (time.monotonic() - started):4.0f} ms"
            )
        peak = peak_mib(agent.process.pid)
    slowdown = median(watched) / median(quiet)
    print(
        f"drained in {median(quiet):.1f} s alone, {median(watched):.1f} s watched: ×{slowdown:.2f}"
    )
    print(f"{asked.total()} requests answered meanwhile")
    print(f"peak memory {unwatched_mib:.1f} MiB before the first request, {peak:.1f} MiB after")
    return 0 if peak <= MOST_MIB and slowdown <= MOST_SLOWDOWN else 1


if __name__ == "__main__":
    sys.exit(main())
