"""Heat from a load: `python benchmarks/heat.py [DATA]`.

It measures the damage of a heated part against `replay` of its exact temperature, the cost of three
sources, and a fit to NREL's real log. DATA is a folder that holds
temperature/nrel_pv_inverter_serf_west.csv.
"""

import sys
import tempfile
import time
from itertools import combinations
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from solderlife import Monitor, replay
from solderlife.inputs.heat_log import read_heat_log
from solderlife.inputs.logs import LogOptions
from solderlife.life.board.heating.fit import HeatLog, fit_heat
from support.assemblies import by_ref, write_many_kinds
from support.loads import DAY_S, MOSFET, drive, exact_rise, heat_tables, write_heated

PARTS = {
    "R1": {"package": "R_2512_6332Metric"},
    "U1": {"package": "QFN-32-1EP_5x5mm_P0.5mm_EP3.1x3.1mm"},
    "U2": {"package": "SOIC-8_3.9x4.9mm_P1.27mm"},
}


def damages(board, times, celsius, **signals):
    monitor = Monitor(board=board, keep_spikes=True).feed(times, celsius, signals=signals)
    return np.array([by_ref(monitor.summary())[ref]["damage"] for ref in PARTS])


def span(ratios):
    return f"{np.min(ratios):.3f} to {np.max(ratios):.3f}"


def accuracy(folder):
    heated = write_heated(folder / "heated.toml", [{"refs": [*PARTS]} | MOSFET], **PARTS)
    plain = write_heated(folder / "plain.toml", [], **PARTS)
    print("Damage over that of the exact temperature, for three parts and 3 days at 1 Hz:")
    for ambient_c in -30, 0, 30, 60:
        times, sensor, current = drive(3, ambient_c, step_s=1, seed=ambient_c + 30)
        exact = damages(plain, times, sensor + exact_rise(times, current))
        ratios = [
            damages(heated, times[::n], sensor[::n], current=(times[::m], current[::m])) / exact
            for n, m in ((1, 1), (60, 1), (10, 10))
        ]
        ways = "in the same rows", "sensor each minute", "both each 10 s"
        said = (f"{way} {span(each)}" for way, each in zip(ways, ratios, strict=True))
        print(f"  {ambient_c:3} °C: {'; '.join(said)}")


def cost(folder):
    plain = write_many_kinds(folder / "plain.toml", 24)
    heated = folder / "heated.toml"
    tables = [MOSFET | {"refs": [f"U{n}", f"U{n + 3}"], "load": f"i{n}"} for n in range(3)]
    heated.write_text(plain.read_text() + heat_tables(tables))
    print("CPU time of 24 kinds with three sources, over that without them:")
    for bursts, noise_k in (40, 0.1), (400, 0.1):
        times, sensor, _ = drive(10, step_s=1)
        sensor = (sensor + np.random.default_rng(0).normal(0, noise_k, len(times))).round(2)
        loads = {f"i{n}": drive(10, step_s=1, seed=n, bursts_a_day=bursts)[2] for n in range(3)}
        log = folder / "log.csv"
        table = np.column_stack((times, sensor, *loads.values()))
        np.savetxt(log, table, "%.12g", ",", header=f"time,temp,{','.join(loads)}", comments="")

        def in_memory(board, signals, size, count, columns=(times, sensor)):
            monitor = Monitor(board=board)
            for start in range(0, count, size):
                rows = slice(start, start + size)
                given = {name: each[rows] for name, each in signals.items()}
                monitor.feed(columns[0][rows], columns[1][rows], signals=given)
                if size < count:
                    monitor.summary(), monitor.save()
            monitor.summary()

        ways = {
            "replay": lambda board, _, log=log: replay(log, board=board, column="temp"),
            "arrays": lambda board, signals: in_memory(board, signals, 10 * int(DAY_S), 864_000),
            "live, each 30 s": lambda board, signals: in_memory(board, signals, 30, 3000),
        }
        ratios = {
            name: least_s(run, heated, loads) / least_s(run, plain, {})
            for name, run in ways.items()
        }
        said = ", ".join(f"{name} {ratio:.2f}" for name, ratio in ratios.items())
        print(f"  {bursts} bursts a day each, noise of {noise_k} K: {said}")


def least_s(run, *arguments):
    spent = []
    for _ in range(3):
        began = time.process_time()
        run(*arguments)
        spent.append(time.process_time() - began)
    return min(spent)


def nrel(folder, data):
    """Each choice of two of the five days is fitted, and judged on the other three."""
    file = Path(data, "temperature", "nrel_pv_inverter_serf_west.csv")
    plain = write_heated(folder / "plain.toml", [], **PARTS)
    options = LogOptions(column="ambient_temp__780")
    log, _ = read_heat_log(file, options, "poa_irradiance__771", "module_temp_1__781")
    days = (log.times - log.times[0]) // DAY_S
    print("NREL's module from irradiance and ambient. Damage on the other days over the measured:")
    found = []
    for fitted in combinations(range(5), 2):
        chosen = np.isin(days, fitted)
        fit = fit_heat(HeatLog(*log[:4], log.usable & chosen), "sun", 1000, None)
        table = {key: getattr(fit.source, key) for key in MOSFET} | {"refs": [*PARTS]}
        parts = {ref: part | {"offset_k": fit.offset_k} for ref, part in PARTS.items()}
        heated = write_heated(folder / "heated.toml", [table], **parts)
        times = log.times[: (~chosen).sum()]
        sensor, sun, module = (each[~chosen] for each in log[1:4])
        measured = damages(plain, times, module)
        found.append(damages(heated, times, sensor, sun=sun) / measured)
        error_k = np.sqrt(np.mean((fit.fitted_c - log.part_c)[~chosen] ** 2))
        print(
            f"  days {fitted}: {fit.source.rise_k:4.1f} K, exponent {fit.source.exponent:.2f}, off "
            f"by {error_k:.1f} K; damage {span(found[-1])}; "
            f"ambient alone {span(damages(plain, times, sensor) / measured)}"
        )
    print(f"  all: median {np.median(found):.2f}, {span(found)}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        accuracy(Path(name))
        if sys.argv[1:]:
            nrel(Path(name), sys.argv[1])
        cost(Path(name))
