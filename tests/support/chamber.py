"""Chamber cycles, and logs of them."""

import numpy as np

from solderlife.life.temperature.fatigue.chamber import chamber_cycles

HARSH, MILD, MIDDLE = (-40, 125, 15, 15), (20, 90, 10, 5), (0, 110, 20, 30)


def path(cycle, cycles):
    low_c, high_c, ramp_min, dwell_min = cycle
    return chamber_cycles(cycles, low_c, high_c, 60 * ramp_min, 60 * dwell_min)


def logged(cycles, noise_k=0.0, step_s=30):
    """The harsh cycle as a logger sees it."""
    corners = path(HARSH, cycles)
    times = np.arange(0, corners[0][-1], step_s)
    noise = np.random.default_rng(0).normal(0, noise_k, len(times))
    return times, np.interp(times, *corners) + noise


def write_log(file, times, values):
    rows = np.column_stack([1.7e9 + times, values])
    np.savetxt(file, rows, "%.2f", ",", header="time,temperature_c", comments="")
