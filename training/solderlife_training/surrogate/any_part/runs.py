"""Runs sampled parts in 3D, and keeps what the map and the network need of each.

A run is a quick reduction from one short path, and is not checked as a twin is. Its error is noise
to the map, and is part of what `benchmarks/any_part.py` measures against checked twins.
"""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Literal

import msgspec
import numpy as np

from solderlife.core.series import Floats
from solderlife.core.whole_file import append_whole, whole_file
from solderlife.life.parts import Part
from solderlife.life.parts.mounting import Mounting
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
#: A mild day, a hard one, a machine at work, and the chamber: low, high, ramp and dwell.
PROBES = ((10, 30, 28_800, 14_400), (-5, 55, 28_800, 14_400), (70, 100, 3600, 3600), ())
_TRAINING = legs([(38, 6, 3), (5, 6, 3), (95, 0.5, 3), (-45, 0.3, 0.25), (125, 0.3, 0.5)])
_TOLERANCE, _MODES, _POINTS = 0.35, 16, 88


class PartRun(msgspec.Struct, frozen=True):
    number: int
    part: Part
    mounting: Mounting
    signature: list[float]
    format_version: Literal[1] = 1


def signature(solver: Solver) -> Floats:
    """A joint in five numbers: ln work in a cycle of each probe, and ln stress in the last."""
    works = []
    for probe in PROBES:
        solver.reset()
        response = solver.advance(*chamber_cycles(4, *probe))
        works.append((response.work_mpa[-1] - response.work_mpa[4]) / 3 + 1e-12)
    return np.log([*works, 3 * works[-1] / (response.creep[-1] - response.creep[4])])


def simulate(family: str, number: int) -> tuple[PartRun, System]:
    part, mounting = sample(family, SEED, number)
    model = full_model(joint_of("sample", part, mounting))
    states = list(model.march(*_TRAINING, _TOLERANCE))
    day = next(state for state in states if state.time_s == _TRAINING[0][4])
    joints = np.unique([(model.gauges @ state.work_mpa).argmax() for state in (day, states[-1])])
    system = Projection(model, states, joints, _MODES).system(_POINTS)
    return PartRun(
        number, part, mounting, signature(Solver(system, model.alloy)).round(3).tolist()
    ), system


def read_runs(folder: Path, family: str) -> list[PartRun]:
    path = folder / f"{family}.jsonl"
    runs = msgspec.json.Decoder(PartRun).decode_lines(path.read_bytes()) if path.exists() else []
    return sorted(runs, key=lambda run: run.number)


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
    """Add the runs that the folder lacks of that many for each family, all families in step."""
    done = {(family, run.number) for family in counts for run in read_runs(folder, family)}
    wanted = {(family, n): n / count for family, count in counts.items() for n in range(count)}
    missing = sorted(wanted.keys() - done, key=wanted.__getitem__)
    (folder / "reduced").mkdir(parents=True, exist_ok=True)
    finished = results(simulate, {key: key for key in missing}, scheduler, workers)
    for count, (_, (run, system)) in enumerate(finished, 1):
        if run.number < KEPT:
            arrays = system._asdict() | {"strain": system.strain.astype(np.float32)}
            with whole_file(_system_path(folder, run)) as draft:
                np.savez_compressed(draft, allow_pickle=False, **arrays)
        append_whole(folder / f"{run.part.family}.jsonl", msgspec.json.encode(run) + b"\n")
        progress(count, len(missing))


def _system_path(folder: Path, run: PartRun) -> Path:
    return folder / "reduced" / f"{run.part.family}-{run.number}.npz"
