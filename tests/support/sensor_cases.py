"""Generated sensor faults, and honest records that look like them.

A board is a first-order lag behind its surroundings. Its sensor adds noise, then rounds.
"""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from support.temperatures import START, channel

DAY = 86_400.0
STEPS_S = (1, 10, 60, 300, 900, 1800, 3600)
#: (resolution, noise) in kelvin: DS18B20, Tasmota's rounding of it, SHT, MAX31855, LM75, a CPU.
SENSORS = ((0.0625, 0.03), (0.1, 0.0), (0.1, 0.05), (0.01, 0.02), (0.25, 0.2), (0.5, 0.1), (1, 0.1))
MOST = 6000


class Case(NamedTuple):
    times: np.ndarray
    values: np.ndarray
    #: The samples that no board had.
    wrong: np.ndarray


def _times(random, steps_s=STEPS_S, days=6):
    step_s = random.choice(steps_s)
    return START + step_s * np.arange(min(int(days * DAY / step_s), MOST))


def _read(random, times, surroundings, lag_s=None, sensors=SENSORS):
    """`surroundings` maps times to °C. It is followed in steps finer than the samples."""
    fine = np.linspace(times[0], times[-1], 8 * (len(times) - 1) + 1)
    keep = np.exp(-(fine[1] - fine[0]) / (lag_s or random.uniform(60, 900)))
    drive = surroundings(fine - times[0])
    board = lfilter([1 - keep], [1, -keep], drive, zi=[keep * drive[0]])[0][::8]
    resolution, noise = sensors[random.integers(len(sensors))]
    steps = np.round((board + random.normal(0, noise, len(times))) / resolution)
    return np.round(steps * resolution, 4)


def _room(random, mean=None):
    mean, swing = mean or random.uniform(18, 50), random.uniform(2, 8)
    phase = random.uniform(0, 7)
    return lambda t: mean + swing * np.sin(2 * np.pi * t / DAY + phase)


def _switched(random, times, off, on):
    """Between two surroundings, with at least four samples in each."""
    half_s = (times[1] - times[0]) * random.uniform(4, len(times) / 5)
    return lambda t: np.where(t // half_s % 2, on(t), off(t))


def _episode(random, times):
    """From three samples to three days, evenly in the logarithm."""
    most = min(3 * DAY / (times[1] - times[0]), len(times) / 2)
    count = int(np.exp(random.uniform(np.log(3), np.log(most))))
    start = random.integers(30, len(times) - count - 10)
    return np.isin(np.arange(len(times)), np.arange(start, start + count))


def _fault(reading, steps_s=STEPS_S, busy=False):
    def make(random):
        times, room = _times(random, steps_s), _room(random)
        if busy:
            room = _switched(random, times, _room(random, 22), _room(random, 55))
        values, wrong = _read(random, times, room), _episode(random, times)
        values[wrong] = reading(random, values[wrong])
        return Case(times, values, wrong)

    return make


def _honest(make):
    def made(random):
        times, values = make(random)
        return Case(times, values, np.zeros(len(times), bool))

    return made


def _held_at(level, steps_s=STEPS_S[:5]):
    """Its controller holds the set point to the last digit."""

    def make(random):
        times = _times(random, steps_s)
        drive = _switched(random, times, _room(random, 22), lambda t: level + 0 * t)
        return times, _read(random, times, drive, sensors=[(0.0625, 0), (0.1, 0), (0.5, 0)])

    return make


def _shock(random):
    times = _times(random, STEPS_S[:5])
    low, high = [(-40, 125), (-55, 150), (0, 100), (-40, 85), (25, 85)][random.integers(5)]
    drive = _switched(random, times, lambda t: low + 0 * t, lambda t: high + 0 * t)
    return times, _read(random, times, drive, lag_s=random.uniform(5, 120))


def _steady(random):
    times, level = _times(random, STEPS_S[2:]), random.uniform(30, 70)
    drift = random.uniform(0, 0.7)
    return times, _read(
        random, times, lambda t: level + drift * np.sin(t / DAY), sensors=[(1, 0), (1, 0.1)]
    )


def _machine(random, steps_s=STEPS_S):
    times, room, rise = _times(random, steps_s), _room(random, 22), random.uniform(10, 65)
    return times, _read(random, times, _switched(random, times, room, lambda t: room(t) + rise))


def _across_gaps(random):
    """Nothing is logged while the temperature changes."""
    times, values = _machine(random, STEPS_S[1:5])
    moving = np.abs(np.diff(values, prepend=values[0])) > 1
    kept = np.convolve(moving, np.ones(7), "same") == 0
    return times[kept], values[kept]


def _other_value(random, true):
    return random.choice([-55, -45, -40, -0.0625, 100, 125, 127.9375, 128, 130, 150, 200])


def _placeholder(random):
    """Any value at all: a common one, a round one, or a converted register."""
    return random.choice([0, 85, -10, -40, 100, 127, 53.33, round(random.uniform(-30, 120), 2)])


def _scattered(random):
    """From 2 to 40 % of the readings, in runs of one to three, at least 5 K from all true ones."""
    times = _times(random)[:2000]
    values, value = _read(random, times, _room(random)), _placeholder(random)
    while np.abs(values - value).min() < 5:
        value = _placeholder(random)
    starts = random.random(len(times)) < random.uniform(0.01, 0.2)
    wrong = np.convolve(starts, np.ones(random.integers(1, 4)))[: len(times)] > 0
    return Case(times, np.where(wrong, value, values), wrong)


def _power_up(random):
    """One reading of 85.0 or 0.0: the first, the first after an outage, or any other."""
    times = _times(random)[:500]
    values, at = _read(random, times, _room(random)), random.choice([0, 150, 300])
    times[150:] += random.uniform(0, DAY)
    wrong = np.arange(len(times)) == at % len(times)
    return Case(times, np.where(wrong, random.choice([0, 85]), values), wrong)


def _inverter(wakes_on_placeholder):
    """It warms up by day. By night it sends a placeholder, or nothing and then a few at dawn."""

    def make(random):
        times = _times(random, STEPS_S[2:]) + random.uniform(0, DAY)
        day = times % DAY / DAY
        idle, rise = random.uniform(12, 30), random.uniform(10, 35)
        sun = np.maximum(np.sin(np.pi * (day - 0.25) / 0.55), 0) ** 2
        values = _read(random, times, lambda t: idle + rise * np.interp(t, times - times[0], sun))
        night, value = (day < 0.25) | (day > 0.8), random.choice([0, 0, -10, -40, -25.5])
        if not wakes_on_placeholder:
            return Case(times, np.where(night, value, values), night)
        dawn = np.convolve(night, np.ones(random.integers(3, 6)))[: len(times)] > 0
        return Case(times[~night], np.where(dawn, value, values)[~night], dawn[~night])

    return make


def _typed(random):
    """Two or three whole levels in turn, with no noise and no ramps."""
    levels = random.choice([-55, -40, 0, 20, 25, 60, 85, 100, 125], random.integers(2, 4), False)
    values = np.tile(np.repeat(levels, random.integers(2, 60, len(levels))), 12).astype(float)
    return START + random.choice(STEPS_S[2:]) * np.arange(len(values)), values


def _processor(random):
    """Whole degrees each second or so. Bursts of load heat it at once, up to its throttle."""
    times = _times(random, (1, 2, 5, 10))[:3000]
    load = np.repeat(random.random(600) * (random.random(600) < 0.3), random.integers(1, 30, 600))
    die = random.uniform(10, 70) * np.resize(load, len(times))
    sink = lfilter([0.02], [1, -0.98], die) / 2
    return times, np.minimum(np.round(40 + die + sink + random.normal(0, 0.7, len(times))), 95)


def _weather(random):
    """Hourly, in whole °F, with fronts and frost."""
    times = START + 3600.0 * np.arange(2000)
    fronts = lfilter([1], [1, -0.97], random.standard_t(3, len(times)) * 0.7)
    celsius = random.uniform(-2, 20) + 6 * np.sin(2 * np.pi * times / DAY) + fronts
    return times, np.round((np.round(1.8 * celsius + 32) - 32) / 1.8, 1)


FAULTS = {
    "a lone 85.0 or 0.0": _power_up,
    "a run of 85.0": _fault(lambda random, true: 85.0),
    "a run of 0.0": _fault(lambda random, true: 0.0),
    "either, on a switched machine": _fault(lambda random, _: random.choice([0, 85]), busy=True),
    "a run of another value": _fault(_other_value),
    "any placeholder, scattered": _scattered,
    "a placeholder every night": _inverter(wakes_on_placeholder=False),
    "a placeholder every dawn": _inverter(wakes_on_placeholder=True),
    "°F among °C": _fault(lambda random, true: np.round(1.8 * true + 32, 1)),
    "°F, on a switched machine": _fault(lambda _, true: np.round(1.8 * true + 32, 1), busy=True),
    "°C converted twice": _fault(lambda random, true: np.round((true - 32) / 1.8, 2)),
    "an open thermocouple": _fault(lambda r, true: r.uniform(-50, 1100, len(true)), (1, 10)),
}
HONEST = {
    "an oven at exactly 85.0": _honest(_held_at(85.0)),
    "an ice bath": _honest(_held_at(0.0)),
    "an oven at exactly 60.0": _honest(_held_at(60.0)),
    "the oven at 85.0, read every 30 or 60 min": _honest(_held_at(85.0, STEPS_S[5:])),
    "thermal shock": _honest(_shock),
    "a 1 K sensor on a steady machine": _honest(_steady),
    "a switched machine": _honest(_machine),
    "the same, logged hourly": _honest(lambda random: _machine(random, (3600,))),
    "the same, switched in gaps": _honest(_across_gaps),
    "typed levels": _honest(_typed),
    "a processor": _honest(_processor),
    "hourly weather": _honest(_weather),
}


def screened(case):
    """Which samples were accepted, and the summary."""
    stage = channel()
    accepted = np.append(stage.feed(case.times, case.values).times, stage.finish().times)
    return np.isin(case.times, accepted), stage.summary().plain()
