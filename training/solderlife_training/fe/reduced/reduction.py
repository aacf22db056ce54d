"""Makes a reduced model, and refines it until it is right on paths that it has not seen."""

from typing import NamedTuple

import numpy as np

from solderlife.core.errors import SolderlifeError
from solderlife.core.series import Floats
from solderlife_training.fe.full import FullModel, JointTotals, State
from solderlife_training.fe.paths import Corners, legs
from solderlife_training.fe.reduced.projection import Projection
from solderlife_training.fe.reduced.rates import System
from solderlife_training.fe.reduced.solver import Response, Solver

#: A day, a month of relaxation, fast ripples, and swings as wide as any service.
TRAINING = legs(
    [(38, 8, 4), (5, 8, 4), (60, 1, 700), (45, 0.2, 0.2), (125, 0.25, 0.25), (-55, 0.25, 0.25),
     (150, 0.5, 1), (100, 0.05, 24), (10, 24, 24)]
)  # fmt: skip
CHECKS = {
    "chamber": legs([(125, 0.33, 0.5), (-40, 0.55, 0.5), (125, 0.55, 0.5)]),
    "mild": legs([(45, 7, 3), (15, 9, 5), (45, 7, 3)]),
    "irregular": legs([(85, 0.1, 2), (70, 0.05, 0.05), (20, 3, 40), (50, 100, 300)]),
}
#: The materials whose expansion a datasheet seldom gives, and the path on which each is tried.
UNCERTAIN = "board", "laminate", "bga_mould", "mould"
_SWING = legs([(125, 0.2, 0.5), (-40, 0.3, 0.3)])
#: Snapshots only have to span what happens, so they need less accuracy than a check.
TRAINING_TOLERANCE, CHECK_TOLERANCE = 0.2, 0.04
#: Modes and points, tried in turn.
SIZES = ((12, 64), (16, 96), (20, 136), (24, 184), (32, 256), (40, 400), (56, 640))
#: Refining stops at the first error; above the second, the twin is refused.
GOOD_ERROR, WORST_ERROR = 0.025, 0.05
#: It also stops once the next size moves no error by this much.
_SETTLED = 0.004
#: An error in less than this is judged as if it were in this much.
_NEGLIGIBLE_CREEP, _NEGLIGIBLE_WORK_MPA = 1e-6, 1e-5


class ReductionError(SolderlifeError):
    """No reduced model of any size agreed with the full one."""


class Reduction(NamedTuple):
    system: System
    #: On each of `CHECKS`, the worse of the errors in accumulated creep and in work.
    errors: Floats
    #: The work of one −40/125 °C cycle, and the elastic energy for one kelvin: as the joint is,
    #: and then with one more ppm/K of each `UNCERTAIN` material.
    loads_mpa: Floats


def reduce(model: FullModel) -> Reduction:
    states = list(model.march(*_solid(model, TRAINING), TRAINING_TOLERANCE))
    try:
        return _checked(model, states, CHECK_TOLERANCE)
    except ReductionError:
        # The full model's own work can be 5 % high at that tolerance, as for SnPb in a chamber.
        return _checked(model, states, CHECK_TOLERANCE / 5)


def _checked(model: FullModel, states: list[State], tolerance: float) -> Reduction:
    paths = [_solid(model, path) for path in CHECKS.values()]
    runs = [model.run(*path, tolerance) for path in paths]
    # The worst joint can differ between a mild day and a chamber, so each of those has a gauge.
    joints = np.unique([run.worst for run in runs])
    loads_mpa = _loads(model)
    tried: list[Reduction] = []
    for modes, points in SIZES:
        system = Projection(model, states, joints, modes).system(points)
        responses = (Solver(system, model.alloy).advance(*path) for path in paths)
        errors = np.array(
            [max(errors_of(*pair), key=abs) for pair in zip(responses, runs, strict=True)]
        )
        # What a larger model does not change is the error of the check itself.
        if (
            tried
            and abs(errors - tried[-1].errors).max() < _SETTLED
            and abs(tried[-1].errors).max() <= WORST_ERROR
        ):
            return tried[-1]
        tried.append(Reduction(system, errors, loads_mpa))
        if abs(errors).max() <= GOOD_ERROR:
            break
    best = min(tried, key=lambda each: float(abs(each.errors).max()))
    worst = int(abs(best.errors).argmax())
    if abs(best.errors[worst]) > WORST_ERROR:
        raise ReductionError(
            f"This part's twin cannot be reduced: on a {list(CHECKS)[worst]} path, it stays "
            f"{best.errors[worst]:+.0%} off the full model's, and {WORST_ERROR:.0%} is allowed."
        )
    return best


def errors_of(reduced: Response, full: JointTotals) -> tuple[float, float]:
    """The relative errors in the worst joint's creep and work, at the path's end."""
    creep, work = full.creep[-1, full.worst], full.work_mpa[-1, full.worst]
    return (
        float((reduced.creep[-1] - creep) / max(creep, _NEGLIGIBLE_CREEP)),
        float((reduced.work_mpa[-1] - work) / max(work, _NEGLIGIBLE_WORK_MPA)),
    )


def _loads(model: FullModel) -> Floats:
    def load(trial: FullModel) -> tuple[float, float]:
        work_mpa = trial.run(*_solid(model, _SWING), TRAINING_TOLERANCE).work_mpa
        cycle_mpa = 2 * (work_mpa[-1] - work_mpa[2]).max() + _NEGLIGIBLE_WORK_MPA
        return cycle_mpa, trial.elastic_energy_mpa()

    usual, present = load(model), model.operators.load_per_ppm
    more = (load(model.expanding_more(name, 1)) if name in present else usual for name in UNCERTAIN)
    return np.array([usual, *more])


def _solid(model: FullModel, path: Corners) -> Corners:
    return path[0], np.minimum(path[1], model.alloy.melting_c - 10)
