"""How long `solderlife fleet` takes for 10,000 channels of 100 agents.

    python benchmarks/fleet_broker.py [--agents 100] [--channels 100] [--report OUT.html]

Mosquitto has its default limits. The states are those of 40 generated years on the example board,
each retained under many names. Every tenth agent is offline.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))

import solderlife  # noqa: E402
from solderlife.cli.demo.tram import tram_mission  # noqa: E402
from support.broker import Broker  # noqa: E402


def states(count: int = 40) -> list[dict]:
    times, celsius = (each[::6] for each in tram_mission(365))
    times += time.time() - times[-1]
    monitor = solderlife.Monitor(board=ROOT / "docs/examples/inverter.kicad_pcb")
    new = monitor.save()
    return [
        monitor.restore(new).feed(times, celsius * (0.5 + 0.7 * n / count)).summary()
        for n in range(count)
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--agents", type=int, default=100)
    parser.add_argument("--channels", type=int, default=100)
    parser.add_argument("--report", type=Path)
    options, kinds = parser.parse_args(), states()
    health = json.dumps({"ok": True, "storage": "ok", "channels": options.channels})
    with tempfile.TemporaryDirectory() as folder, Broker(folder, durable=False) as broker:
        with broker.client() as client:
            for agent in range(options.agents):
                prefix = f"solderlife/site{agent}"
                for n in range(options.channels):
                    state = kinds[(agent + n) % len(kinds)] | {"channel": f"tram{n}"}
                    client.paho.publish(f"{prefix}/tram{n}/state", json.dumps(state), retain=True)
                status = "online" if agent % 10 else "offline"
                last = [(f"{prefix}/health", health), (f"{prefix}/status", status)]
                client.send_all(last, retain=True)
        command = [
            Path(sys.executable).with_name("solderlife"),
            "fleet",
            "--port",
            str(broker.port),
        ]
        command += ["--json", "--report", options.report or Path(folder, "fleet.html")]
        began = time.monotonic()
        output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
        spent_s, used = time.monotonic() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
    found = json.loads(output)
    print(
        f"{len(found['channels']):,} channels of {len(found['agents'])} agents, "
        f"{sum(agent['silent'] for agent in found['agents'])} silent: {spent_s:.1f} s, "
        f"{used.ru_utime + used.ru_stime:.1f} CPU s, {used.ru_maxrss / 1024:.0f} MiB."
    )
    return int(len(found["channels"]) != options.agents * options.channels)


if __name__ == "__main__":
    sys.exit(main())
