"""Forecasts that follow the board: `python benchmarks/edits.py [DATA]`.

It measures p10 after an edit against `replay` with the new file, and the rate of a short log
against that of the same days for a year. DATA is a folder that holds real logs in temperature/.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from solderlife import Monitor
from solderlife.inputs.logs import LogOptions, open_log
from support.assemblies import by_ref
from support.duty import daily, repeated
from support.loads import MOSFET, drive, write_heated
from support.temperatures import noisy_days

CHIP, QFN = {"package": "R_2512_6332Metric"}, {"package": "QFN-32-1EP_5x5mm_P0.5mm_EP3.1x3.1mm"}
#: Each is the board's top-level keys, its parts, and the changes to the heat of R1.
EDITS = {
    "gain 2": ("", {"R1": CHIP | {"gain": 2}}),
    "offset 30 K": ("", {"R1": CHIP | {"offset_k": 30}}),
    "alloy snpb": ('alloy = "sn63pb37"\n', {}),
    "size 0805": ("", {"R1": {"package": "R_0805_2012Metric"}}),
    "own model": ("", {"R1": "r1206-sac305"}),
    "new ref": ("", {"R9": CHIP | {"gain": 1.5, "offset_k": 10}}),
}
HEAT_EDITS = {
    "rise 70 K": {"rise_k": 70},
    "rise 20 K": {"rise_k": 20},
    "exponent 1": {"exponent": 1},
    "time constant 120 s": {"time_constant_s": 120},
    "time constant 3 s": {"time_constant_s": 3},
    "no heat": None,
}


def real(data, file, column):
    with open_log(Path(data, "temperature", file), LogOptions(column=column)) as log:
        return np.hstack([batch[1:] for batch in log])


def board(folder, top="", parts=None, heat=None):
    tables = [] if heat is None else [{"refs": ["R1"]} | MOSFET | heat]
    path = write_heated(folder / "board.toml", tables, **{"R1": CHIP, "U1": QFN} | (parts or {}))
    path.write_text(top + path.read_text())
    return path


def after_edit(folder, log, signals, old, new):
    """p10 over that of `replay`: with the forecast as it was, and after the edit."""
    before = Monitor(board=board(folder, **old)).feed(*log, signals=signals)
    edited = Monitor(board=board(folder, **new)).restore(before.save())
    needed = signals if new.get("heat") is not None else None
    replayed = Monitor(board=board(folder, **new)).feed(*log, signals=needed)
    p10 = [each.summary()["rul_days"]["p10"] for each in (before, edited, replayed)]
    return f"{p10[1] / p10[2]:.2f} ({p10[0] / p10[2]:.2g})"


def edits(folder, data):
    print("p10 after an edit over that of `replay`. In brackets: the same before the edit.")
    logs = {"200 days of 15/75 °C": daily(200, 15, 75), "60 noisy days": noisy_days(60)}
    logs["10 cold days"] = daily(10, -15, 20)
    if data:
        logs["a year of weather"] = real(data, "tmy3_greensboro_year.CSV", "Dry-bulb (C)")
        logs["a machine"] = real(data, "nab_machine_temperature.csv", None)
    for name, log in logs.items():
        found = (
            f"{edit} {after_edit(folder, log, None, {}, {'top': top, 'parts': parts})}"
            for edit, (top, parts) in EDITS.items()
        )
        print(f"  {name}: {', '.join(found)}")
    for ambient_c in -10, 40:
        times, sensor, current = drive(20, ambient_c)
        arguments = folder, (times, sensor), {"current": current}, {"heat": {}}
        found = (f"{edit} {after_edit(*arguments, {'heat': h})}" for edit, h in HEAT_EDITS.items())
        print(f"  a drive at {ambient_c} °C: {', '.join(found)}")


def short_logs(folder, data):
    print("The rate of five days over that of the same days for a year, and the same of p50:")
    logs = {f"{low}/{high} °C": daily(5, low, high) for low, high in ((-8, 10), (15, 75), (70, 80))}
    logs["noisy days"] = noisy_days(5)
    for column in ("inveter_temp__784", "module_temp_1__781") if data else ():
        logs[f"NREL {column}"] = real(data, "nrel_pv_inverter_serf_west.csv", column)
    for name, log in logs.items():
        short, year = (
            Monitor(board=board(folder)).feed(*each).summary()
            for each in (log, repeated(*log, 370))
        )
        lives = (
            by_ref(short)[ref]["rul_days"]["p50"] / (by_ref(year)[ref]["rul_days"]["p50"] + 365)
            for ref in ("R1", "U1")
        )
        rate = short["damage_per_day"] / year["damage_per_day"]
        medians = ", ".join(f"{each:.2f}" for each in lives)
        print(f"  {name}: rate {rate:.2f}; p50 of a 2512 and a QFN {medians}")
    if data:
        log = logs["NREL inveter_temp__784"]
        each = (
            Monitor(board=board(folder), offset=k).feed(*log).summary() for k in (-10, 0, 10, 20)
        )
        years = ", ".join(f"{one['rul_days']['p10'] / 365.25:.0f}" for one in each)
        print(f"  p10 on NREL's inverter at offsets of -10, 0, 10 and 20 K: {years} years")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        for measure in short_logs, edits:
            measure(Path(name), sys.argv[1] if sys.argv[1:] else None)
