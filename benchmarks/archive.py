"""`replay` of a folder of logs: speed-up, memory, and a Dask cluster that loses a worker.

    python benchmarks/archive.py [--logs 1000] [--step 3600] [--board FILE] [PART ...]

Each log is a generated year of a tram, read every `--step` seconds. The parts are `speed`,
`memory` and `cluster`. `speed` needs two idle cores.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from solderlife.cli.demo.tram import STEP_S, tram_mission

SOLDERLIFE = Path(sys.executable).with_name("solderlife")


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    #: The peak of the largest process.
    mib: float
    table: bytes


def write_logs(folder: Path, count: int, step_s: int) -> None:
    """Twenty years of weather, each shifted and scaled anew for every log."""
    every, random = max(round(step_s / STEP_S), 1), np.random.default_rng(0)
    years = [tram_mission(365, seed) for seed in range(20)]
    stamps = [f"{stamp}Z," for stamp in years[0][0][::every].astype("datetime64[s]")]
    for number in range(count):
        celsius = years[number % 20][1][::every] * random.uniform(0.7, 1.2) + random.uniform(-5, 10)
        rows = map("{}{:.2f}\n".format, stamps, celsius.tolist())
        (folder / f"tram-{number:06}.csv").write_text("time,temperature\n" + "".join(rows))


def replay(logs: list[Path], *flags: object, meanwhile=lambda: None) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        table, began = Path(folder, "table.csv"), time.monotonic()
        command = [SOLDERLIFE, "replay", *logs, "--table", table, "--json", *map(str, flags)]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        meanwhile()
        _, status, used = os.wait4(process.pid, 0)
        assert status == 0
        spent = time.monotonic() - began, used.ru_utime + used.ru_stime
        return Cost(*spent, used.ru_maxrss / 1024, table.read_bytes())


def on_failing_cluster(folder: Path, logs: int, flags: list) -> Cost:
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster, Client(cluster) as c:

        def kill_one_midway() -> None:
            pid = next(iter(c.run(os.getpid).values()))
            while (
                sum(c.run(lambda dask_worker: dask_worker.state.executed_count).values()) < logs / 2
            ):
                time.sleep(1)
            with suppress(psutil.NoSuchProcess):
                psutil.Process(pid).kill()

        address = cluster.scheduler_address
        return replay([folder], "--scheduler", address, *flags, meanwhile=kill_one_midway)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["speed", "memory", "cluster"])
    parser.add_argument("--logs", type=int, default=1000)
    parser.add_argument("--step", type=int, default=3600)
    parser.add_argument("--board", type=Path)
    options = parser.parse_args()
    flags, same = ["--board", options.board] if options.board else [], True
    with tempfile.TemporaryDirectory() as scratch:
        write_logs(folder := Path(scratch), options.logs, options.step)
        one = replay([folder], "--workers", 1, *flags)
        print(f"One worker: {one.wall_s:.1f} s, {one.cpu_s:.1f} CPU s, {one.mib:.0f} MiB.")
        print(f"100,000 such logs take {one.cpu_s / options.logs * 1e5 / 3600:.1f} CPU hours.")
        if "speed" in options.parts:
            two = replay([folder], "--workers", 2, *flags)
            same &= two.table == one.table
            print(
                f"Two workers: {two.wall_s:.1f} s, so {one.wall_s / two.wall_s:.2f} times as fast, "
                f"with {two.cpu_s / one.cpu_s:.2f} times the CPU; {two.mib:.0f} MiB in the largest."
            )
        if "memory" in options.parts:
            tenth = replay(sorted(folder.iterdir())[: options.logs // 10], "--workers", 1, *flags)
            print(f"A tenth of the logs: {tenth.mib:.0f} MiB.")
        if "cluster" in options.parts:
            same &= (dask := on_failing_cluster(folder, options.logs, flags)).table == one.table
            print(f"Dask, with a worker killed midway: {dask.wall_s:.1f} s.")
    print("All tables are the same." if same else "The tables differ.")
    return int(not same)


if __name__ == "__main__":
    sys.exit(main())
