"""Kills the agent at random moments in a stream, and compares what it ends with to `replay`.

    python benchmarks/durability.py [--kills 200] [--samples 200000] [--seed 0]

One channel gets the stream once and a second gets it twice over, through the same kills and
broker restarts. A third gets a sample without a stamp for every tenth.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from support.broker import Broker
from support.ordeal import drain, endure
from support.service import ANY, PROGRAM, Service, differences, mission, native


def replay(folder, times, values):
    rows = (f"{time},{value}" for time, value in zip(times.tolist(), values.tolist(), strict=True))
    (folder / "log.csv").write_text("\n".join(["time,temperature", *rows]))
    printed = subprocess.check_output([PROGRAM, "replay", folder / "log.csv", "--json"])
    return json.loads(printed)["channels"][0]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--samples", type=int, default=200_000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    times, values = mission(options.samples, options.seed)
    twice, messages = native(times, values, "in/twice") * 2, []
    for number, message in enumerate(native(times, values, "in/once")):
        messages += [message, *twice[2 * number : 2 * number + 2]]
        messages += [("in/bare", "41.5")] * (number % 10 == 0)

    with tempfile.TemporaryDirectory() as folder, Broker(folder) as broker:
        with Service(folder, broker.port, ANY, top="") as service:
            print(dict(endure(service, broker, messages, options.kills, options.seed)))
            drain(service, broker)
            status = service.status()
        expected = replay(Path(folder), times, values)

    print(f"replay: {expected['samples']} samples, damage {expected['damage']!r}")
    faults = status["bare"]["samples"] != len(times[::10])
    print(f"bare: {status['bare']['samples']} of {len(times[::10])} samples")
    for name, ignoring in ("once", ["channel"]), ("twice", ["channel", "rejected"]):
        found, different = status[name], differences(status[name], expected, ignoring)
        print(f"{name}: {found['samples']} samples, damage {found['damage']!r}", end=", ")
        print(f"rejected {found['rejected']}, keys that differ: {different or 'none'}")
        faults |= bool(different)
    return int(faults)


if __name__ == "__main__":
    sys.exit(main())
