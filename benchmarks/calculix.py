"""The reduced twin against CalculiX in 3D, with the same bricks and Norton's law in both.

    python benchmarks/calculix.py [chamber] [day] [FAMILY...]

CalculiX solves a whole quarter with its own elements, ties, creep law and time steps. The figure
is the worst joint's creep from 25 °C through a hot and a cold dwell. Times are CPU times of one
thread; the twin's leaves out its making. The exit status is 1 if the two differ by over 10 %.
"""

import os
import sys
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from solderlife_training.fe.calculix import run_calculix
from solderlife_training.fe.paths import legs
from solderlife_training.fe.twin import Twin, full_model
from solderlife_training.packages.joint import as_joint

PARTS = {
    "chip": {"body_mm": [1.6, 0.8]},
    "bga": {"body_mm": [1.5, 1.5], "pins": 9, "pitch_mm": 0.5, "substrate": "silicon"},
    "qfn": {"body_mm": [2, 2], "pins": 8, "pitch_mm": 0.5, "rows": [2, 2]},
    "gull-wing": {
        "body_mm": [3, 3],
        "pins": 8,
        "pitch_mm": 0.65,
        "rows": [0, 4],
        "lead": "alloy-42",
    },
    "leadless": {"body_mm": [2, 1.6], "pins": 4, "material": "alumina"},
    "power": {"body_mm": [3.3, 3.3], "pins": 4},
}
#: With CalculiX's longest steps, in kelvin. Its backward Euler errs in proportion to the step, most
#: of all on a mild day, so there two runs are extrapolated to a step of zero.
PATHS = {
    "chamber": ([(125, 0.33, 0.03), (125, 0.1, 0.37), (-40, 0.55, 0.03), (-40, 0.1, 0.37)], [6]),
    "day": ([(35, 3.3, 0.4), (35, 1, 2.3), (10, 8.3, 0.4), (10, 1, 2.3)], [2, 1]),
}


def main(asked):
    missed, labels = False, [word for word in asked if word in PATHS]
    for family in [word for word in asked if word in PARTS] or PARTS:
        keys = PARTS[family]
        joint = as_joint(
            {"name": family, "alloy": "sac305-norton", "part": keys | {"family": family}}
        )
        twin, model = Twin(joint), full_model(joint)
        for label in labels or PATHS:
            path, steps_k = legs(PATHS[label][0]), PATHS[label][1]
            twin.reset()
            start = time.process_time()
            ours, ours_s = twin.advance(*path).creep[-1], time.process_time() - start
            worst, start = model.run(*path, 0.2).worst, os.times().children_user
            runs = [run_calculix(joint, *path, gauge=worst, step_k=k).creep[-1] for k in steps_k]
            theirs, ratio = 2 * runs[-1] - runs[0], (os.times().children_user - start) / ours_s
            missed |= abs(ours / theirs - 1) > 0.1
            cells = f"{theirs:.3e} | {ours:.3e} | {ours / theirs - 1:+.1%} | {ratio:,.0f}×"
            print(f"| {family} | {label} | {cells} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
