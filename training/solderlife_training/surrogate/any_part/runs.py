"""Runs sampled parts in 3D, and keeps what the map and the network need of each.

A run is a quick reduction from one short path, and is not checked as a twin is. Its error is noise
to the map, and is part of what `benchmarks/any_part.py` measures against checked twins.
"""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Literal

import msgspec
import numpy as np

from solderlife.core.series import Floats
from solderlife.core.whole_file import append_whole, whole_file
from solderlife.life.parts import Part
from solderlife.life.parts.mounting import Mounting
from solderlife.life.parts.signature_map import PROBES
from solderlife.life.temperature.fatigue.chamber import chamber_cycles
from solderlife_training.cluster import results
from solderlife_training.fe.paths import legs
from solderlife_training.fe.reduced.projection import Projection
from solderlife_training.fe.reduced.rates import System
from solderlife_training.fe.reduced.solver import Solver
from solderlife_training.fe.twin import full_model
from solderlife_training.packages.joint import joint_of
from solderlife_training.surrogate.any_part.sampling import sample

SEED = 0
#: The reduced models of this many parts of each family are kept, to train the network on.
KEPT = 30
#: So many runs of BGAs are enough to map their elastic energy. Later ones of format 1 lack it.
_WITH_ELASTIC = 150
_TRAINING = legs([(38, 6, 3), (5, 6, 3), (95, 0.5, 3), (-45, 0.3, 0.25), (125, 0.3, 0.5)])
_TOLERANCE, _MODES, _POINTS = 0.35, 16, 88


class PartRun(msgspec.Struct, frozen=True):
    """Format 1 lacks the signature's last number, and has the local mismatch of flat joints."""

    number: int
    part: Part
    mounting: Mounting
    signature: list[float]
    format_version: Literal[1, 2] = 2

    @property
    def outdated(self) -> bool:
        flat = self.part.terminal is not None
        return self.format_version == 1 and (flat or self.number < _WITH_ELASTIC)


def signature(solver: Solver, log_elastic_mpa: float) -> Floats:
    """ln work in a cycle of each probe, ln stress in the last, and ln elastic energy."""
    works = []
    for probe in PROBES:
        solver.reset()
        response = solver.advance(*chamber_cycles(4, *probe))
        works.append((response.work_mpa[-1] - response.work_mpa[4]) / 3 + 1e-12)
    stress_mpa = 3 * works[-1] / (response.creep[-1] - response.creep[4])
    return np.append(np.log([*works, stress_mpa]), log_elastic_mpa)


def simulate(family: str, number: int, old: PartRun | None = None) -> tuple[PartRun, System | None]:
    """An `old` run of format 1 is made again. That of a BGA only needs its elastic energy."""
    part, mounting = (old.part, old.mounting) if old else sample(family, SEED, number)
    model = full_model(joint_of("sample", part, mounting))
    log_elastic_mpa = round(math.log(model.elastic_energy_mpa()), 3)
    if old and part.terminal is None:
        return PartRun(number, part, mounting, [*old.signature, log_elastic_mpa]), None
    states = list(model.march(*_TRAINING, _TOLERANCE))
    day = next(state for state in states if state.time_s == _TRAINING[0][4])
    joints = np.unique([(model.gauges @ state.work_mpa).argmax() for state in (day, states[-1])])
    system = Projection(model, states, joints, _MODES).system(_POINTS)
    found = signature(Solver(system, model.alloy), log_elastic_mpa)
    if part.family == "power":
        tab, *leads = model.gauges @ states[-1].work_mpa + 1e-12
        found = np.append(found, math.log(tab / max(leads)))
    return PartRun(number, part, mounting, found.round(3).tolist()), system


def read_runs(folder: Path, family: str) -> list[PartRun]:
    """Of a run that was made again, only the later one."""
    path = folder / f"{family}.jsonl"
    runs = msgspec.json.Decoder(PartRun).decode_lines(path.read_bytes()) if path.exists() else []
    latest = {run.number: run for run in runs}
    return [latest[number] for number in sorted(latest)]


def read_system(folder: Path, run: PartRun) -> System:
    with np.load(_system_path(folder, run), allow_pickle=False) as arrays:
        return System._make(arrays[name].astype(np.float64) for name in System._fields)


def extend(
    folder: Path,
    counts: Mapping[str, int],
    scheduler: str | None,
    workers: int,
    progress: Callable[[int, int], None],
) -> None:
    """Bring the folder to that many runs for each family, and renew any that is outdated."""
    done = {(family, run.number): run for family in counts for run in read_runs(folder, family)}
    wanted = {(family, n): n / count for family, count in counts.items() for n in range(count)}
    missing = [key for key, run in done.items() if run.outdated]
    missing += sorted(wanted.keys() - done, key=wanted.__getitem__)
    (folder / "reduced").mkdir(parents=True, exist_ok=True)
    tasks = {key: (*key, done.get(key)) for key in missing}
    for count, (_, (run, system)) in enumerate(results(simulate, tasks, scheduler, workers), 1):
        if system and run.number < KEPT:
            arrays = system._asdict() | {"strain": system.strain.astype(np.float32)}
            with whole_file(_system_path(folder, run)) as draft:
                np.savez_compressed(draft, allow_pickle=False, **arrays)
        append_whole(folder / f"{run.part.family}.jsonl", msgspec.json.encode(run) + b"\n")
        progress(count, len(missing))


def _system_path(folder: Path, run: PartRun) -> Path:
    return folder / "reduced" / f"{run.part.family}-{run.number}.npz"
