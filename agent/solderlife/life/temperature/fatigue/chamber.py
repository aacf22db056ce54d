"""Thermal-cycling profiles, and the damage that one cycle does once the joint has settled."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.temperature.cycles.features import STRESS_FREE_C
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter
from solderlife.life.temperature.fatigue.sums import damages_from_new
from solderlife.life.temperature.model.creep import CreepSource

#: In the twin, swings between 10 and 60 °C with dwells of half a year creep 1.5 to 2 times as much
#: for each kelvin as the chamber cycle does.
FULL_RELAXATION = 2.0


def chamber_cycles(
    cycles: int,
    low_c: float = -40.0,
    high_c: float = 125.0,
    ramp_s: float = 1980.0,
    dwell_s: float = 1800.0,
) -> tuple[Floats, Floats]:
    """The corners of a trapezoid that starts from 25 °C, as seconds and °C.

    The defaults are the test of Bhat et al. (2025): −40/125 °C, 5 K/min, 30-minute dwells.
    """
    steps_s = np.tile([ramp_s, dwell_s], 2 * cycles)
    steps_s[0] *= abs(high_c - STRESS_FREE_C) / (high_c - low_c)
    corners_c = np.tile([high_c, high_c, low_c, low_c], cycles)
    return np.append(0.0, np.cumsum(steps_s)), np.append(STRESS_FREE_C, corners_c)


class ChamberResponse(NamedTuple):
    """What a joint's response to −40/125 °C cycles says of it."""

    cycle_damage: float
    #: The weighted creep of a swing that relaxes fully, for each kelvin.
    creep_per_k: float


@lru_cache(maxsize=512)
def reference(source: CreepSource) -> ChamberResponse:
    """From the sixth to the tenth cycle."""
    cut = HalfCycleCounter().feed(*chamber_cycles(11), gate_k=1.0)
    creep, _ = source.close(cut, [])
    damages = damages_from_new(cut.closed, creep, source.card.damage)
    per_k = (creep.weight * creep.total)[11:21].mean() / np.ptp(cut.temperatures_c)
    return ChamberResponse(float(damages[20] - damages[10]) / 5, FULL_RELAXATION * float(per_k))
