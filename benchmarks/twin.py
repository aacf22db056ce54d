"""Checks of the 3D twin against itself. Times are CPU times of one thread.

    python benchmarks/twin.py reduced [JOINT...]    the reduced model against the full one
    python benchmarks/twin.py mesh [JOINT...]       bricks half the size each way
    python benchmarks/twin.py steps                 the time loop against SciPy's BDF

A JOINT is a name or a file. The default is one of each family, and for `reduced` a 256-ball BGA.
"""

import os
import sys
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from scipy.integrate import solve_ivp

from solderlife.life.temperature.fatigue.chamber import chamber_cycles
from solderlife_training.fe.creep import compile_law
from solderlife_training.fe.paths import legs
from solderlife_training.fe.reduced import rates
from solderlife_training.fe.reduced.reduction import errors_of, reduce
from solderlife_training.fe.twin import Twin, full_model
from solderlife_training.packages.joint import as_joint, load_joint

CHIPS = [load_joint(f"r{size}-sac305") for size in ("0603", "0805", "1206", "2512")]
OTHERS = [load_joint(name) for name in ("qfn32-sac305", "lqfp48-sac305")]
#: Neither these nor the random path are among those that a reduction is made or checked with.
CHAMBER = legs([(100, 0.13, 0.08), (0, 0.17, 0.08), (100, 0.17, 0.08)])
HARSH = legs([(125, 0.33, 0.5), (-40, 0.55, 0.5), (125, 0.55, 0.5)])
DAY = legs([(35, 3.3, 3.7), (10, 8.3, 3.7), (35, 8.3, 3.7)])


def bga(side, pitch_mm):
    body_mm = [(side + 1) * pitch_mm] * 2
    part = {"family": "bga", "body_mm": body_mm, "pins": side**2, "pitch_mm": pitch_mm}
    return as_joint({"name": f"bga{side**2}", "part": part})


def random_path(seed=7):
    random = np.random.default_rng(seed)
    hours = 10 ** random.uniform(-1.5, 2.5, (2, 5))
    return legs(list(zip(random.uniform(-30, 110, 5), *hours, strict=True)))


def timed(work, *arguments):
    start = time.process_time()
    return work(*arguments), time.process_time() - start


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def percents(shares):
    return " / ".join(f"{100 * share:+.1f}" for share in shares).replace("-", "−")


def reduced(joints):
    row("part", "unknowns", "modes, points", "to make", "half-cycle", "0/100 °C", "day", "random")
    for joint in joints or [CHIPS[2], *OTHERS, bga(16, 1.0)]:
        model, building_s = timed(full_model, joint)
        reduction, reducing_s = timed(reduce, model)
        twin, errors = Twin(joint, reduction), []
        for path in (CHAMBER, DAY, random_path()):
            twin.reset()
            errors.append(percents(errors_of(twin.advance(*path), model.run(*path))))
        twin.reset()
        half_cycle_s = timed(twin.advance, *chamber_cycles(10))[1] / 20
        size = f"{len(reduction.system.strain)}, {len(reduction.system.volumes_mm3)}"
        costs = f"{building_s + reducing_s:.0f} s", f"{1e3 * half_cycle_s:.1f} ms"
        row(joint.name, f"{len(model.operators.load_per_k):,}", size, *costs, *errors)


def last_cycle(model, path):
    totals = model.run(*path, 0.15)
    return np.array([(total[-1] - total[-5]).max() for total in totals])


def mesh(joints):
    row("part", "−40/125 °C: creep / work", "10/35 °C day")
    for joint in joints or [CHIPS[2], *OTHERS, bga(6, 0.8)]:
        models = full_model(joint), full_model(joint, 2)
        pairs = ([last_cycle(model, path) for model in models] for path in (HARSH, DAY))
        row(joint.name, *(percents(fine / coarse - 1) for coarse, fine in pairs))


def settled_work(joint, *cycle):
    work_mpa = Twin(joint).advance(*chamber_cycles(20, *cycle)).work_mpa
    return work_mpa[-1] - work_mpa[-5]


def steps(_):
    twin, (times, path_c) = Twin(CHIPS[2]), chamber_cycles(1)
    system, law = twin.reduction.system, compile_law(twin.joint.solder)
    work, shape = rates.new_work(system, law), (rates.DISSIPATED + 1, len(system.volumes_mm3))

    def slopes(time_s, state):
        out, at_c = np.empty(shape), np.interp(time_s, times, path_c)
        rates.evaluate(system, law, np.ascontiguousarray(state).reshape(shape), at_c, work, out)
        return out.ravel()

    def by_bdf():
        end = solve_ivp(slopes, times[[0, -1]], start, "BDF", rtol=1e-3, atol=1e-6, max_step=300).y
        return system.gauges[0] @ end[:, -1].reshape(shape)[rates.ACCUMULATED]

    slopes(0.0, start := np.zeros(shape).ravel())
    twin.advance([0], [25])
    (ours, ours_s), (theirs, theirs_s) = timed(twin.advance, times, path_c), timed(by_bdf)
    print(f"{theirs_s / ours_s:.0f} times as fast as BDF, {ours.creep[-1] / theirs - 1:+.2%} off")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (reduced, mesh, steps)}
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    parts[sys.argv[1]]([load_joint(name) for name in sys.argv[2:]])
