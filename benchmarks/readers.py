"""Rows a second and peak memory of the log reader, beside the csv module and numpy.

    python benchmarks/readers.py [ROWS]

Times are CPU seconds, and each file is read in a process of its own. Exits with status 1 if a
clean CSV is read more slowly than the plain loop over `csv.reader` that it replaces, or if memory
grows with the length of the file.
"""

import csv
import gzip
import subprocess
import sys
import tempfile
import time
from datetime import datetime
from pathlib import Path

import numpy as np

from solderlife.inputs.logs import open_log

MAX_GROWTH_MIB = 8
CLEAN = ("ISO stamps", "Unix seconds", "ISO stamps, gzip", "ISO stamps, standard input")


def with_reader(path: str) -> int:
    return sum(len(batch.times) for batch in open_log(path).rows())


def with_csv_module(path: str) -> int:
    times, values = [], []
    with Path(path).open(newline="") as file:
        rows = csv.reader(file)
        next(rows)
        for stamp, value in rows:
            times.append(datetime.fromisoformat(stamp).timestamp())
            values.append(float(value))
    return len(np.array([times, values])[0])


def with_loadtxt(path: str) -> int:
    return len(np.loadtxt(path, delimiter=",", skiprows=1, dtype="M8[s],f8"))


def measure(function: str, path: Path, *, piped: bool = False) -> tuple[float, float]:
    """Rows a CPU second, and peak resident MiB."""
    command = [sys.executable, __file__, function, "-" if piped else str(path)]
    with path.open("rb") as file:
        done = subprocess.run(command, stdin=file, capture_output=True, text=True, check=True)
    rate, peak_mib = map(float, done.stdout.split())
    return rate, peak_mib


def child(function: str, path: str) -> None:
    began = time.process_time()
    rows = globals()[function](path)
    rate = rows / (time.process_time() - began)
    peak_kib = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    print(rate, int(peak_kib) / 1024)


def write_files(folder: Path, count: int) -> dict[str, Path]:
    seconds = 1_700_000_000 + 10 * np.arange(count)
    stamps = seconds.astype("M8[s]").astype(str).tolist()
    values = (40 + 20 * np.sin(seconds / 5000)).round(2).astype(str).tolist()
    pairs = list(zip(stamps, values, strict=True))
    forms = {
        "ISO stamps": (f"{t},{v}" for t, v in pairs),
        "Unix seconds": (f"{t},{v}" for t, v in zip(seconds.tolist(), values, strict=True)),
        "newest first": (f"{t},{v}" for t, v in reversed(pairs)),
        "quoted": (f'"{t}","{v}"' for t, v in pairs),
        "day first, decimal commas": (
            f"{t[8:10]}.{t[5:7]}.{t[:4]} {t[11:]};{v.replace('.', ',')}" for t, v in pairs
        ),
        "JSON Lines": (f'{{"time": "{t}", "temp": {v}}}' for t, v in pairs),
        "a fifth as long": (f"{t},{v}" for t, v in pairs[: count // 5]),
    }
    paths = {name: folder / f"{number}.csv" for number, name in enumerate(forms)}
    for name, lines in forms.items():
        header = {"JSON Lines": "", "day first, decimal commas": "Zeit;Temperatur\n"}
        paths[name].write_text(header.get(name, "time,temp\n") + "\n".join(lines))
    paths["ISO stamps, gzip"] = folder / "log.csv.gz"
    paths["ISO stamps, gzip"].write_bytes(gzip.compress(paths["ISO stamps"].read_bytes(), 1))
    return paths | {"ISO stamps, standard input": paths["ISO stamps"]}


def main(count: int) -> int:
    with tempfile.TemporaryDirectory() as folder:
        paths = write_files(Path(folder), count)
        results = {
            "peer: csv module": measure("with_csv_module", paths["ISO stamps"]),
            "peer: numpy.loadtxt": measure("with_loadtxt", paths["ISO stamps"]),
        }
        for name, path in paths.items():
            results[name] = measure("with_reader", path, piped=name.endswith("input"))
    peer = results["peer: csv module"][0]
    print(f"{f'{count:,} rows':30} {'rows/s':>10} {'× csv':>6} {'MiB':>5}")
    for name, (rate, peak_mib) in results.items():
        print(f"{name:30} {rate:10,.0f} {rate / peer:6.2f} {peak_mib:5.0f}")
    fast = all(results[name][0] >= peer for name in CLEAN)
    flat = results["ISO stamps"][1] - results["a fifth as long"][1] <= MAX_GROWTH_MIB
    return 0 if fast and flat else 1


if __name__ == "__main__":
    if len(sys.argv) == 3:
        child(*sys.argv[1:])
    else:
        sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 2_000_000))
