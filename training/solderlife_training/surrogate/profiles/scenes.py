"""Kinds of temperature history. Each gives seconds from 0, and °C.

`recipe` draws what a scene is like and `chance` how it happens to go, so that a hard scene can be
drawn again with other luck.
"""

import numpy as np
from numpy.random import Generator

from solderlife.core.series import DAY_S, YEAR_S, Floats
from solderlife_training.packages.draws import log_uniform
from solderlife_training.surrogate.profiles.signals import lagged, sine, switching, wander

LOWEST_C, HIGHEST_C = -60.0, 165.0

Scene = tuple[Floats, Floats]


def weather(recipe: Generator, chance: Generator, samples: int, level_c: float) -> Scene:
    """Outdoors or in a cabinet: seasons, fronts, days, sun through clouds, and a working load."""
    step_s = float(recipe.choice([120, 300, 600, 900, 1800, 3600, 3600, 3600]))
    day = DAY_S / step_s
    path_c = np.full(samples, recipe.uniform(-5, 35) if recipe.random() < 0.7 else level_c)
    path_c += recipe.uniform(0, 18) * sine(chance, samples, YEAR_S / step_s)
    fronts = wander(chance, samples, day * log_uniform(recipe, 0.5, 6))
    path_c += recipe.uniform(1, 7) * lagged(fronts, day * log_uniform(recipe, 0.01, 0.5))
    daily = sine(chance, samples, day)
    clear = 1 / (1 + np.exp(-1 - 1.5 * wander(chance, samples, day * log_uniform(recipe, 0.3, 3))))
    path_c += log_uniform(recipe, 1.5, 14) * clear * daily
    sun = np.maximum(daily - recipe.uniform(-0.3, 0.4), 0) * clear
    clouds = wander(chance, samples, day * log_uniform(recipe, 0.003, 0.1))
    sun *= np.clip(1 + recipe.uniform(0, 0.5) * clouds, 0.1, 1.4)
    gain_k = log_uniform(recipe, 2, 70) * (recipe.random() < 0.7)
    path_c += gain_k * lagged(sun, log_uniform(recipe, 200, 7200) / step_s)
    if recipe.random() < 0.25:
        path_c += _load(recipe, chance, samples, day * log_uniform(recipe, 0.05, 3))
    return np.arange(samples, dtype=np.float64) * step_s, path_c


def process(recipe: Generator, chance: Generator, samples: int, level_c: float) -> Scene:
    """Equipment at work: waves, drift and loads at several time scales, with rare shutdowns."""
    step_s = (
        log_uniform(recipe, 1, 3600) if recipe.random() < 0.5 else log_uniform(recipe, 30, 1200)
    )
    path_c = np.full(samples, level_c)
    for _ in range(recipe.integers(1, 5)):
        kind, scale = recipe.random(), log_uniform(recipe, 6, 3000)
        size = min(1.0, (scale / 200) ** recipe.uniform(0, 0.7))
        if kind < 0.3:
            path_c += log_uniform(recipe, 1, 45) * size * sine(chance, samples, scale)
        elif kind < 0.7:
            drift = lagged(wander(chance, samples, scale), scale * log_uniform(recipe, 0.003, 0.5))
            path_c += log_uniform(recipe, 1, 22) * size * drift
        else:
            load = size * _load(recipe, chance, samples, scale)
            path_c += load - load.mean()
    if recipe.random() < 0.4:
        period, duty = log_uniform(recipe, 100, 3000), log_uniform(recipe, 0.02, 0.4)
        down = lagged(switching(chance, samples, period, duty, 0.9), log_uniform(recipe, 0.5, 40))
        path_c += (recipe.uniform(-10, 45) - level_c) * np.minimum(down, 1.2)
    return np.arange(samples, dtype=np.float64) * step_s, path_c


def _load(recipe: Generator, chance: Generator, samples: int, period: float) -> Floats:
    on = switching(chance, samples, period, recipe.uniform(0.1, 0.9), log_uniform(recipe, 0.02, 1))
    return log_uniform(recipe, 4, 90) * lagged(on, period * log_uniform(recipe, 0.004, 0.3))


def chamber(recipe: Generator, chance: Generator, samples: int, level_c: float) -> Scene:
    """Blocks of equal test cycles, varied in range, ramp, ramp shape and dwell."""
    legs = []
    for _ in range(recipe.integers(1, 5)):
        if recipe.random() < 0.6:
            low_c, high_c = recipe.uniform(LOWEST_C, 30), recipe.uniform(65, HIGHEST_C)
        else:
            half_k = log_uniform(recipe, 3, 50)
            low_c, high_c = level_c - half_k, level_c + half_k
        slow = recipe.random() < 0.2
        ramp_s = log_uniform(recipe, 5, DAY_S) if slow else log_uniform(recipe, 100, 7200)
        dwell_s = log_uniform(recipe, 1, 10 * DAY_S) if slow else log_uniform(recipe, 60, 7200)
        shape = int(recipe.choice([0, 0, 1, 2]))
        uneven = recipe.lognormal(0, 0.7, 2) if recipe.random() < 0.3 else np.ones(2)
        cycle = [
            (high_c, ramp_s, dwell_s, shape),
            (low_c, ramp_s * uneven[0], dwell_s * uneven[1], shape),
        ]
        legs += cycle[:: chance.choice([1, -1])] * int(log_uniform(recipe, 3, 25))
    return _follow(legs[0][0] if recipe.random() < 0.5 else recipe.uniform(15, 35), legs)


def steps(recipe: Generator, chance: Generator, samples: int, level_c: float) -> Scene:
    """Unrelated ramps and dwells, from seconds to years long."""
    spread_k, typical_s = log_uniform(recipe, 3, 70), log_uniform(recipe, 30, 30 * DAY_S)
    legs = [
        (
            float(np.clip(level_c + spread_k * chance.normal(), LOWEST_C, HIGHEST_C)),
            float(np.clip(typical_s * chance.lognormal(-1, 2), 0.1, YEAR_S)),
            float(np.clip(typical_s * chance.lognormal(0, 2), 0.1, 2 * YEAR_S)),
            int(chance.integers(3)),
        )
        for _ in range(int(log_uniform(recipe, 2, 80)))
    ]
    return _follow(legs[0][0] if recipe.random() < 0.3 else level_c, legs)


_ALONG = np.linspace(0, 1, 9)[1:]
#: Share of the time and of the swing along a straight, a settling and an S-shaped ramp.
_RAMPS = (
    (_ALONG[1::2], _ALONG[1::2]),
    (_ALONG**2, np.expm1(-4 * _ALONG**2) / np.expm1(-4)),
    (_ALONG, (1 - np.cos(np.pi * _ALONG)) / 2),
)


def _follow(start_c: float, legs: list[tuple[float, float, float, int]]) -> Scene:
    """The path through (target, ramp time, dwell time, ramp shape) legs."""
    times, path_c = [0.0], [start_c]
    for target_c, ramp_s, dwell_s, shape in legs:
        along, swung = _RAMPS[shape]
        times += [*(times[-1] + np.append(ramp_s * along, ramp_s + dwell_s * np.array([0.2, 1])))]
        path_c += [*(path_c[-1] + (target_c - path_c[-1]) * swung), target_c, target_c]
    return np.array(times), np.array(path_c)
