"""Uses for a plan: profiles as files, and the years of samples that they describe."""

import json

import numpy as np

START, DAY_S, YEAR_S = 1_735_689_600.0, 86_400.0, 365.25 * 86_400.0
KEYS = ("low_c", "high_c", "ramp_min", "dwell_min", "per_year")


def write_profile(path, cycles=(), logs=()):
    """Each cycle has the values of `KEYS`, and each log is a table of keys."""
    tables = [("cycle", dict(zip(KEYS, cycle, strict=True))) for cycle in cycles]
    text = "format_version = 1\n"
    for name, keys in (*tables, *(("log", log) for log in logs)):
        given = (f"{k} = {json.dumps(v)}\n" for k, v in keys.items() if v is not None)
        text += f"[[{name}]]\n{''.join(given)}"
    path.write_text(text)
    return path


def corners(cycles, length_s=YEAR_S):
    """Every cycle of one year, line after line, with the remaining time at the lows."""
    busy_s = sum(count * 60 * (2 * ramp + dwell) for _, _, ramp, dwell, count in cycles)
    rest_s = (length_s - busy_s) / sum(cycle[-1] for cycle in cycles)
    steps = [np.tile([60 * r, 60 * d, 60 * r, rest_s], n) for _, _, r, d, n in cycles]
    turns = [np.tile([high, high, low, low], n) for low, high, _, _, n in cycles]
    return np.cumsum([0, *np.hstack(steps)]), np.hstack([cycles[-1][0], *turns]).astype(float)


def sampled(cycles, step_s=300.0):
    """The same year as a logger would record it, with a sample on each corner too."""
    times, celsius = corners(cycles)
    every = np.union1d(np.arange(0, times[-1], step_s), times.round())
    return START + every, np.interp(every, times.round(), celsius)


def daily(days, low_c, high_c, step_s=1800.0):
    seconds = np.arange(0, days * DAY_S, step_s)
    return START + seconds, low_c + (high_c - low_c) * np.sin(np.pi * seconds / DAY_S) ** 2


def repeated(times, celsius, days):
    """A log with even steps, again and again for so many days."""
    step_s = times[1] - times[0]
    count = round(days * DAY_S / step_s)
    return times[0] + step_s * np.arange(count), np.resize(celsius, count)
