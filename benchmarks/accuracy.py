"""The shipped networks against the twin, on profiles that they were neither trained nor tuned on.

    python benchmarks/accuracy.py logs DATA [MODEL...]    real logs, for gates of 0.5 to 5 K
    python benchmarks/accuracy.py sampling DATA [MODEL...]
    python benchmarks/accuracy.py decade DATA [MODEL...]
    python benchmarks/accuracy.py pairing DATA MODEL      both damage sums; needs no twin

A cell is: error in accumulated creep, % / error in damage, % / R² of the increments.
DATA is a folder whose temperature/ holds the three public logs named below.
"""

import sys
from pathlib import Path

import numpy as np

from solderlife.core.series import DAY_S, YEAR_S, Floats
from solderlife.inputs.logs import LogOptions
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.temperature.fatigue.chamber import chamber_cycles
from solderlife.life.temperature.model.network import Model
from solderlife.life.temperature.model_folder import load_model, shipped_models
from solderlife_training.surrogate.network.evaluation import screened, through_twin, twin_of
from solderlife_training.surrogate.network.scores import Comparison, compare
from solderlife_training.surrogate.profiles.signals import lagged, switching, wander

LOGS = {
    "machine": ("nab_machine_temperature.csv", None),
    "PV module": ("nrel_pv_inverter_serf_west.csv", "module_temp_1__781"),
    "outdoor year": ("tmy3_greensboro_year.CSV", "Dry-bulb (C)"),
}
GATES_K = (0.5, 1.0, 2.0, 5.0)
SEED = 2_000_003

Series = tuple[Floats, Floats]


def real_logs(data: Path, model: Model) -> dict[str, Series]:
    return {
        name: screened(
            str(data / "temperature" / file), LogOptions(column=column), model
        ).popitem()[1]
        for name, (file, column) in LOGS.items()
    }


def against_twin(model: Model, path: Series, gate_k: float = 1.0) -> Comparison:
    return compare(model, through_twin(twin_of(model), "", *path, gate_k))


def cell(result: Comparison) -> str:
    return f"{100 * result.creep_error:+.2f} / {100 * result.damage_error:+.1f} / {result.r2:.3f}"


def table(*head: object) -> None:
    row(*head)
    print("|---" * len(head) + "|")


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)).replace("-", "−").replace("−sac", "-sac") + " |")


def logs(data: Path, models: list[Model]) -> None:
    table("model", "log", *(f"gate {gate_k:g} K" for gate_k in GATES_K))
    for model in models:
        for name, path in (real_logs(data, model) | {"chamber": chamber_cycles(20)}).items():
            row(model.card.name, name, *(cell(against_twin(model, path, k)) for k in GATES_K))


def sampling(data: Path, models: list[Model]) -> None:
    """Logs read again at other rates. Faster than the original, 0.1 K of sensor noise is added,
    and only the first five days are taken."""
    steps_s = (1, 60, 900, 3600)
    table("model", "log", *(f"every {step_s} s" for step_s in steps_s))
    for model in models:
        for name, (times, path_c) in real_logs(data, model).items():
            cells = []
            for step_s in steps_s:
                faster = step_s < np.median(np.diff(times))
                end = min(times[-1], times[0] + 5 * DAY_S) if step_s < 900 else times[-1]
                again = np.arange(times[0], end, step_s)
                noise_k = np.random.default_rng(SEED).normal(0, 0.1 * faster, len(again))
                cells.append(
                    cell(against_twin(model, (again, np.interp(again, times, path_c) + noise_k)))
                )
            row(model.card.name, name, *cells)


def decade(data: Path, models: list[Model]) -> None:
    """The outdoor year ten times over, bare and with a generated working load on top."""
    table("model", "ten years of", "year 1", "year 2", "year 5", "year 10", "all ten")
    for model in models:
        outdoor_c = np.tile(real_logs(data, model)["outdoor year"][1], 10)
        times, random = 3600.0 * np.arange(len(outdoor_c)), np.random.default_rng(SEED)
        load_k = 30 * lagged(switching(random, len(times), 24, 0.6, 0.4), 0.7)
        cabinet_c = outdoor_c + 10 + load_k + 0.7 * wander(random, len(times), 2)
        for name, path_c in (("outdoors", outdoor_c), ("a cabinet", cabinet_c)):
            result = against_twin(model, (times, path_c))
            year = (result.end_times // YEAR_S).astype(int)
            errors = np.bincount(year, result.predicted) / np.bincount(year, result.true) - 1
            row(
                model.card.name,
                name,
                *(f"{100 * errors[i]:+.1f}" for i in (0, 1, 4, 9)),
                cell(result),
            )


def pairing(data: Path, models: list[Model]) -> None:
    def sums(path: Series, gate_k: float = 1.0) -> Floats:
        channel = TemperatureChannel("", models[0], gate_k)
        channel.feed(*path)
        summary = channel.summary().plain()
        return np.array([summary["damage"], summary["damage_sequential"]])

    chamber = sums(chamber_cycles(1000))
    ratios = {"1,000 chamber cycles, over their sequential sum": chamber / chamber[1]}
    times = np.arange(0, 10 * DAY_S, 30.0)
    for mean_c in (25, 45, 70):
        day_c = mean_c + 25 * np.sin(2 * np.pi * times / DAY_S)
        rippled = sums((times, day_c + 2 * np.sin(2 * np.pi * times / 600)))
        case = f"{mean_c} ± 25 °C days with a ±2 K ripple of 10 minutes, over the smooth days"
        ratios[case] = rippled / sums((times, day_c))
    machine = real_logs(data, models[0])["machine"]
    ratios["the machine log with a gate of 2 K, over 0.5 K"] = sums(machine, 2) / sums(machine, 0.5)
    table("ratio", "`damage`", "`damage_sequential`")
    for case, ratio in ratios.items():
        row(case, *(f"{value:.3f}" for value in ratio))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (logs, sampling, decade, pairing)}
    if len(sys.argv) < 3 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    names = sys.argv[3:] or shipped_models()
    parts[sys.argv[1]](Path(sys.argv[2]), [load_model(name) for name in names])
