"""Generated sensor faults and honest look-alikes: the shares caught and wrongly rejected.

python benchmarks/screening.py [FIRST_SEED] [CASES]
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.sensor_cases import FAULTS, HONEST, screened

#: The tests, and the choice of the screen's limits, use seeds below this.
FRESH_SEED = 100_000


def main(first_seed: int = FRESH_SEED, cases: int = 200) -> None:
    print(
        "| kind | caught whole | missed, and `ok` | records that lose a true sample "
        "| true samples lost | not `ok` |"
    )
    print("|---" * 6 + "|")
    for name, make in (FAULTS | HONEST).items():
        rows = []
        for seed in range(first_seed, first_seed + cases):
            case = make(np.random.default_rng(seed))
            accepted, summary = screened(case)
            lost = ~accepted[~case.wrong]
            caught = not accepted[case.wrong].any()
            ok = summary["health"] == "ok"
            rows.append((caught, ok and not caught, lost.any(), lost.mean(), not ok))
        cells = [f"{100 * x:.1f} %" for x in np.mean(rows, axis=0)]
        print("|", " | ".join([name, *(cells if name in FAULTS else ["", "", *cells[2:]])]), "|")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
