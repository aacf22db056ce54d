"""What the recorded use would have done to a part that has been edited or added.

No samples are kept, but the spectrum says how many cycles of each range and mean there were. Some
typical cycles stand for them, and give a rough damage. Each joint is saved with the ratio of its
true damage to that rough one. The same ratio then corrects the rough damage of the new part.
"""

import math
from typing import NamedTuple

import numpy as np

from solderlife.core.series import YEAR_S, Floats
from solderlife.life.board.trials import (
    LONGEST_S,
    SHORTEST_S,
    Steps,
    Subjects,
    half_cycle_damages,
    like_a_sine,
)
from solderlife.life.temperature.fatigue.spectrum import Spectrum, cell_spans

#: So many cells of a spectrum stand for all of it.
_CELLS = 10
#: Periods and ranges are rounded to powers of these, and means to so many kelvins. So few trials
#: are ever run.
_PERIOD_STEP, _RANGE_STEP, _MEAN_STEP_K = 4.0, 1.08, 5.0
#: A trial has so many cycles, after a rest of a year.
_CYCLES = 60


class UsualCycle(NamedTuple):
    cell: int
    half_cycles: int
    low_c: float
    high_c: float
    steps_s: Steps


def usual_cycles(spectrum: Spectrum, observed_s: float) -> list[UsualCycle]:
    """Those that matter most, since damage goes about as the square of the range."""
    cycles, as_wide = [], 0
    for cell, (halves, _) in sorted(spectrum.cells.items(), reverse=True):
        (least_k, most_k), means_c = cell_spans(cell)
        range_k = min((least_k + most_k) / 2, 1.5 + 1.25 * least_k) if least_k else 1.5
        range_k, mean_c = spectrum.typical(cell) or (range_k, min(max(sum(means_c) / 2, -45), 155))
        range_k = _RANGE_STEP ** round(math.log(range_k, _RANGE_STEP))
        mean_c = _MEAN_STEP_K * round(mean_c / _MEAN_STEP_K)
        as_wide += halves
        period_s = min(max(2 * observed_s / max(as_wide, 1), SHORTEST_S), LONGEST_S)
        period_s = LONGEST_S / _PERIOD_STEP ** round(math.log(LONGEST_S / period_s, _PERIOD_STEP))
        cycles.append(
            UsualCycle(
                cell, halves, mean_c - range_k / 2, mean_c + range_k / 2, like_a_sine(period_s)
            )
        )
    cycles.sort(key=lambda each: -each.half_cycles * (each.high_c - each.low_c) ** 2)
    return cycles[:_CELLS]


def rough_damages(subjects: Subjects, cycles: list[UsualCycle]) -> Floats:
    damages = np.zeros(len(subjects))
    for cycle in cycles:
        damages += cycle.half_cycles * half_cycle_damages(subjects, *cycle[2:], YEAR_S, _CYCLES)
    return damages
