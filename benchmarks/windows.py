"""Does `solderlife run` lose readings behind a broker that allows few unacknowledged messages?

    python benchmarks/windows.py [--strict] [--sensors 100] [--seconds 600] [WINDOW ...]

Each window has a Mosquitto with a queue of 1,000, and an agent with the default `commit_seconds`.
They run side by side in real time, and all sensors are polled together once a second.
"""

import argparse
import json
import sys
import tempfile
import time
import urllib.request
from contextlib import ExitStack
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import psutil

from support.broker import HOST, Broker, free_port
from support.service import ANY, Service
from support.windows import SETTINGS, SmallWindow, counted, poll

#: The last readings may wait for the timer of 30 s.
SETTLE_S = 35


def health(port):
    try:
        return json.load(urllib.request.urlopen(f"http://{HOST}:{port}/healthz"))
    except urllib.error.HTTPError as unhealthy:
        return json.load(unhealthy)


def written_bytes(service):
    lines = Path(f"/proc/{service.process.pid}/io").read_text().splitlines()
    return int(dict(line.split(": ") for line in lines)["write_bytes"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("windows", type=int, nargs="*", default=[10, 20, 32, 50, 1000])
    parser.add_argument("--strict", action="store_true", help="never exceed the window")
    parser.add_argument("--sensors", type=int, default=100)
    parser.add_argument("--seconds", type=int, default=600)
    options = parser.parse_args()
    sent, lost, sites = options.sensors * options.seconds, 0, []
    with ExitStack() as stack:
        for window in options.windows:
            # /tmp may be in memory, where a commit would cost nothing.
            folder = stack.enter_context(tempfile.TemporaryDirectory(dir="/var/tmp"))
            broker = stack.enter_context(Broker(folder, *SETTINGS, durable=False))
            relay = stack.enter_context(SmallWindow(broker, window, options.strict))
            port = free_port()
            service = Service(folder, relay.port, f"{ANY}[http]\nport = {port}\n", top="")
            stack.enter_context(service).start()
            sites.append((window, broker, service, port, written_bytes(service)))
        poll([site[1] for site in sites], options.sensors, options.seconds)
        time.sleep(SETTLE_S)
        for window, _, service, port, before in sites:
            found, written = health(port), written_bytes(service) - before
            cpu_s = sum(psutil.Process(service.process.pid).cpu_times()[:2])
            lost += (missing := sent - counted(service))
            print(
                f"window {window}: {missing:,} of {sent:,} lost, {found['commits_total']:,} "
                f"commits, {written / 1e6:.1f} MB written, {cpu_s:.0f} CPU seconds, "
                f"health ok: {found['ok']}"
            )
    print(f"Load average over the last 5 minutes: {psutil.getloadavg()[1]:.1f}")
    return int(lost > 0)


if __name__ == "__main__":
    sys.exit(main())
