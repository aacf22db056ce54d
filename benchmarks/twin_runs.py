"""Runs the twin of a published test, and keeps the result in results/twin_runs.csv.

A run that is in that file is not repeated. The file holds no measured value.
"""

import csv
import dataclasses
import sys
from functools import cache
from pathlib import Path

import numpy as np

from solderlife.life.temperature.fatigue.chamber import chamber_cycles
from solderlife_training.fe.full import FullModel
from solderlife_training.fe.mesh import build_mesh
from solderlife_training.fe.paths import legs
from solderlife_training.fe.reduced.projection import Projection
from solderlife_training.fe.reduced.solver import Solver
from solderlife_training.packages.joint import as_joint

RESULTS = Path(__file__).parent / "results" / "twin_runs.csv"
COLUMNS = "case", "alloy", "laminate", "mould", "profile", "work_mpa", "elastic_mpa_per_k2"
#: The expansions of a BGA's laminate and mould that are shipped, in ppm/K.
SHIPPED = 11, 11.5
#: A reduced model that is only asked about hot chamber tests learns from one such cycle.
_CHAMBER = [(125, 0.15, 0.25), (-50, 0.25, 0.15), (125, 0.25, 0.1)]
_DAY = [(45, 6, 3), (10, 6, 3)]
_solvers = {}


def joint_of(case, expansions=SHIPPED):
    names = "laminate", "bga_mould"
    materials = {name: {"cte_ppm_per_k": x} for name, x in zip(names, expansions, strict=True)}
    document = {"alloy": case.alloy, "part": case.part, "board": case.board}
    return as_joint(document | {"name": "test", "materials": materials})


def run(case, profile, expansions=SHIPPED):
    """The worst joint's work in a settled cycle, and its elastic energy for one kelvin."""
    substrate = case.part.get("substrate", "laminate") if case.part["family"] == "bga" else ""
    laminate = expansions[0] if substrate == "laminate" else ""
    mould = expansions[1] if substrate in ("laminate", "tape") else ""
    key = case.name, case.alloy, str(laminate), str(mould), " ".join(f"{x:g}" for x in profile)
    if key not in _kept():
        print("Running", *key, file=sys.stderr)
        mild = profile[1] < 100
        if (*key[:4], mild) not in _solvers:
            _solvers[*key[:4], mild] = _reduced(case, expansions, mild)
        solver, elastic = _solvers[*key[:4], mild]
        solver.reset()
        low_c, high_c, ramp, dwell = profile
        work = solver.advance(*chamber_cycles(20, low_c, high_c, 60 * ramp, 60 * dwell)).work_mpa
        _keep(key, (work[-1] - work[-21]) / 5, elastic)
    return _kept()[key]


def _reduced(case, expansions, mild):
    joint = joint_of(case, expansions)
    mesh = build_mesh(joint.geometry())
    if case.mirrored:
        held, levels = mesh.held.copy(), mesh.nodes_mm[:, 2]
        held[:, 2] = levels < levels.min() + 1e-6
        mesh = dataclasses.replace(mesh, held=held)
    model = FullModel(mesh, joint.solids(), joint.solder)
    times, path_c = legs(_DAY + _CHAMBER if mild else _CHAMBER)
    states = list(model.march(times, path_c, 0.25))
    settled = next(state for state in states if state.time_s == times[-5])
    worst = np.argsort(model.gauges @ (settled.work_mpa - states[-1].work_mpa))[:2]
    system = Projection(model, states, worst, 18).system(128)
    return Solver(system, joint.solder), model.elastic_energy_mpa()


@cache
def _kept():
    if not RESULTS.exists():
        return {}
    with RESULTS.open(newline="") as file:
        return {tuple(row[:5]): tuple(map(float, row[5:])) for row in [*csv.reader(file)][1:]}


def _keep(key, *values):
    cells = [f"{value:.4g}" for value in values]
    _kept()[key] = tuple(map(float, cells))
    with RESULTS.open("a", newline="") as file:
        out = csv.writer(file, lineterminator="\n")
        if not file.tell():
            out.writerow(COLUMNS)
        out.writerow((*key, *cells))
