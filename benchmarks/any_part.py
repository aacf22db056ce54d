"""The network for any part against each part's own checked twin, on three real logs.

    python benchmarks/any_part.py DATA [PARTS_OF_EACH_FAMILY]

The parts are drawn as the 3D runs were, with another seed. A cell is the error in damage.
"""

import sys
import time
from pathlib import Path

import numpy as np
from accuracy import against_twin, real_logs

from solderlife.life.parts import FAMILIES
from solderlife.life.parts.models import part_model
from solderlife.life.temperature.fatigue.chamber import chamber_cycles, reference
from solderlife.life.temperature.model_folder import load_model
from solderlife_training.surrogate.any_part.sampling import sample

SEED = 1222
#: A longer life in the chamber is shown only as "over 50,000".
LONGEST_CYCLES = 50_000


def main(data, count="5"):
    paths = real_logs(Path(data), load_model()) | {"chamber": chamber_cycles(20)}
    print("| part | " + " | ".join(paths) + " | cycles |")
    errors, slowest_s, wearing = {family: [] for family in FAMILIES}, 0.0, []
    for number in range(int(count)):
        for family, found in errors.items():
            part, start = sample(family, SEED, number), time.process_time()
            model = part_model(*part)
            slowest_s = max(slowest_s, time.process_time() - start)
            found.append([against_twin(model, path).damage_error for path in paths.values()])
            cells = " | ".join(f"{error:+.0%}" for error in found[-1])
            cycles = 1 / reference(model).cycle_damage
            wearing += found[-1:] if cycles < LONGEST_CYCLES else []
            print(f"| {model.card.name} | {cells} | {cycles:.2g} |", flush=True)
    print("\n| family | logs: median | worst | chamber: median | worst |")
    errors["all"] = np.vstack(list(errors.values()))
    errors[f"the {len(wearing)} with under {LONGEST_CYCLES:,} cycles"] = wearing
    for family, found in errors.items():
        logs, chamber = np.split(np.abs(found), [3], axis=1)
        cells = (
            f"{figure(each):.0%}" for each in (logs, chamber) for figure in (np.median, np.max)
        )
        print(f"| {family} | {' | '.join(cells)} |")
    print(f"\nThe slowest part took {slowest_s:.2f} CPU seconds to get its model.")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) in (2, 3) else sys.exit(__doc__)
