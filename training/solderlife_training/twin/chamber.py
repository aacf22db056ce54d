"""Thermal-chamber cycles as paths for the twin."""

import numpy as np

from solderlife.series import Floats
from solderlife_training.twin.condense import STRESS_FREE_C
from solderlife_training.twin.solver import Solver


def chamber_path(
    cycles: int,
    cold_c: float = -40.0,
    hot_c: float = 125.0,
    rate_k_per_min: float = 5.0,
    dwell_s: float = 1800.0,
) -> tuple[Floats, Floats]:
    """Times and temperatures: from 25 °C to a hot dwell, then cycles of four points each.

    The defaults are the test of Bhat et al. (2025).
    """
    temperatures_c = np.array(
        [STRESS_FREE_C, hot_c, hot_c, *[cold_c, cold_c, hot_c, hot_c] * cycles]
    )
    durations_s = 60 * np.abs(np.diff(temperatures_c)) / rate_k_per_min
    durations_s[1::2] = dwell_s
    return np.concatenate([[0], np.cumsum(durations_s)]), temperatures_c


def last_cycle_creep(solver: Solver, times: Floats, temperatures_c: Floats) -> float:
    """The creep in the last cycle of a chamber path, starting from a new joint."""
    solver.reset()
    creep = solver.advance(times, temperatures_c).creep
    return float(creep[-1] - creep[-5])
