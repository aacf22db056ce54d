"""Does a log without its nights keep the whole log's answer inside its bounds?

    python benchmarks/daytime.py [--data FOLDER] [--seed 2028]

The answer is the whole log's p50. With the shipped card the bounds are so wide that little can
miss, so each log is also run with a card that has no model error and next to no scatter.
Development used seeds 0 and 2027, and set nothing by a real log.
"""

import argparse
import sys
from itertools import product
from pathlib import Path

import numpy as np
from msgspec.structs import replace

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from solderlife.cli.demo.tram import START_TIME, tram_mission
from solderlife.core.series import DAY_S, Floats
from solderlife.inputs.logs import LogOptions, open_log
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.temperature.model.network import Model
from solderlife.life.temperature.model_folder import load_model
from support import third_party

Series = tuple[Floats, Floats]

#: File, column, and how often it is played. Five days are too few for a forecast from daytime.
REAL = {
    "machine": ("nab_machine_temperature.csv", None, 1),
    "outdoor year": ("tmy3_greensboro_year.CSV", "Dry-bulb (C)", 1),
    "iButton": ("ibutton_ds1921g.csv", None, 1),
    "PV module": ("nrel_pv_inverter_serf_west.csv", "module_temp_1__781", 8),
    "PV inverter": ("nrel_pv_inverter_serf_west.csv", "inveter_temp__784", 8),
}
WINDOWS_H = ((5, 22), (6, 18), (8, 17), (10, 16))
GAP_SECONDS = (None, 7200.0, 86_400.0)
STEP_S, DRAWS = 600.0, 4


def real_logs(data: Path) -> dict[str, list[Series]]:
    logs = {}
    for name, (file, column, repeats) in REAL.items():
        with open_log(str(data / "temperature" / file), LogOptions(column=column)) as log:
            rows = [log.readings(times, values) for _, times, values, _ in log.rows()]
        times, celsius = map(np.concatenate, zip(*rows, strict=True))
        span_s = np.ceil(np.ptp(times) / DAY_S) * DAY_S
        again = times + span_s * np.arange(repeats)[:, None]
        logs[name] = [(again.ravel(), np.tile(celsius, repeats))]
    return logs


def cabinet(rng, outdoors: bool, switched: bool, cycling: bool) -> Series:
    """A board that heats itself, in a room or in the weather, by day or around the clock."""
    days = int(rng.choice([30, 120, 400]))
    times = START_TIME + DAY_S * rng.integers(365) + np.arange(0, days * DAY_S, STEP_S)
    hour, day = times % DAY_S / 3600, np.arange(len(times)) // round(DAY_S / STEP_S)
    daily = np.cos(2 * np.pi * (hour - 15) / 24)
    air_c = rng.uniform(16, 26) + 1.5 * daily
    if outdoors:
        summer = -np.cos(2 * np.pi * (times - START_TIME) / (365 * DAY_S))
        air_c = rng.uniform(5, 20) + 9 * summer + rng.uniform(3, 8) * daily
    rise_k = rng.uniform(15, 60) * rng.uniform(0.8, 1.1, days)[day]
    if cycling:
        rise_k = rise_k * np.where(hour % 3 < 2, 1, rng.uniform(0.3, 0.8))
    if switched:
        rise_k = rise_k * ((hour >= rng.uniform(5, 8)) & (hour < rng.uniform(16, 22)))
    lag = np.exp(-np.arange(60) * STEP_S / rng.uniform(600, 3600))
    rise_k = np.convolve(np.pad(rise_k, (59, 0), "edge"), lag / lag.sum(), "valid")
    return times, air_c + rise_k + rng.normal(0, 0.1, len(times))


def generated_logs(seed: int) -> dict[str, list[Series]]:
    rng = np.random.default_rng(seed)
    kinds = {
        "indoors, off at night": (False, True, False),
        "outdoors, off at night": (True, True, False),
        "outdoors, always on": (True, False, False),
        "cycling by day": (False, True, True),
        "cycling day and night": (False, False, True),
    }
    logs = {name: [cabinet(rng, *kind) for _ in range(DRAWS)] for name, kind in kinds.items()}
    return logs | {"tram": [tram_mission(120, seed + draw) for draw in range(DRAWS)]}


def replayed(model: Model, times: Floats, celsius: Floats, gap_seconds: float | None = None):
    channel = TemperatureChannel("log", model, gap_seconds=gap_seconds)
    channel.feed(times, celsius)
    return channel.summary().plain()


def trials(model: Model, logs: list[Series]) -> np.ndarray:
    """For each daytime log: held, too long, gaps reported, p50 over the whole's, p90 over p10."""
    rows = []
    for times, celsius in logs:
        whole, hour = replayed(model, times, celsius)["rul_days"]["p50"], times % DAY_S / 3600
        for (start, end), gap_seconds in product(WINDOWS_H, GAP_SECONDS):
            kept = (hour >= start) & (hour <= end)
            found = replayed(model, times[kept], celsius[kept], gap_seconds)
            if days := found["rul_days"]:
                low, middle, high = days.values()
                marks = low <= whole <= high, whole < low, found["gaps"] > 0
                rows.append((*marks, middle / whole, high / low))
    return np.array(rows).reshape(-1, 5)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=third_party.DATA)
    parser.add_argument("--seed", type=int, default=2028)
    options = parser.parse_args()
    logs = generated_logs(options.seed) | (real_logs(options.data) if options.data.is_dir() else {})
    shipped = load_model()
    sharp = Model(replace(shipped.card, weibull_shape=200.0, model_error=0.0), shipped.onnx)
    for label, model in (("shipped card", shipped), ("no error, shape 200", sharp)):
        print(f"{label:24}  runs  held  too long  gaps shown  p50 / whole  p90 / p10")
        for name, series in logs.items():
            if not len(rows := trials(model, series)):
                print(f"  {name:22}  too short for a forecast")
                continue
            (held, long, shown), (bias, width) = rows[:, :3].sum(0), np.median(rows[:, 3:], 0)
            print(f"  {name:22}{len(rows):6}{held:6.0f}{long:10.0f}{shown:12.0f}", end="")
            print(f"{bias:13.2f}{width:11.1f}")
    hourly = [(t[::6], c[::6]) for name, each in logs.items() if name not in REAL for t, c in each]
    marked = sum(replayed(shipped, *log)["gaps"] > 0 for log in hourly)
    print(f"whole logs, read hourly: {marked} of {len(hourly)} have a gap")
    return int(marked > 0)


if __name__ == "__main__":
    sys.exit(main())
