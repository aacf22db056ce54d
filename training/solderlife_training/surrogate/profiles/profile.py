"""A whole profile: a few scenes in a row, seen through a sensor and cut by one gate."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator, default_rng

from solderlife.core.series import Floats
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter
from solderlife_training.packages.draws import log_uniform
from solderlife_training.surrogate.profiles import scenes
from solderlife_training.surrogate.profiles.signals import wander

GATES_K = (0.5, 5.0)
#: Scenes with their share of the draws.
SCENES = {scenes.weather: 0.27, scenes.process: 0.43, scenes.chamber: 0.18, scenes.steps: 0.12}
#: A scene has at most this many samples for each half-cycle that it may hold.
SAMPLES_PER_HALF_CYCLE = 25
#: The share of profiles that stop after a few half-cycles. A new joint's settling creep can
#: outweigh weeks of service, and every profile shows it only once.
OPENINGS = 0.7


class ProfileKey(NamedTuple):
    """Profiles that differ only in `luck` are alike in kind, level, amplitudes and time scales.

    A chamber test leaves almost nothing to luck, so drawing one again just doubles its weight.
    """

    seed: int
    number: int
    luck: int = 0


class Profile(NamedTuple):
    kind: str
    gate_k: float
    times: Floats
    temperatures_c: Floats


def generate(key: ProfileKey) -> Profile:
    """The same key always gives the same profile."""
    recipe = default_rng([key.seed, key.number])
    chance = default_rng([key.seed, key.number, key.luck, 1])
    gate_k = float(
        recipe.choice([*GATES_K, 1.0, log_uniform(recipe, *GATES_K)], p=[0.1, 0.1, 0.3, 0.5])
    )
    level_c = recipe.uniform(25, 105) if recipe.random() < 0.7 else recipe.uniform(-35, 140)
    kinds: list[str] = []
    times, path_c = np.empty(0), np.empty(0)
    opening = recipe.random() < OPENINGS
    for _ in range(1 if opening else recipe.choice([1, 2, 3], p=[0.55, 0.3, 0.15])):
        scene = list(SCENES)[recipe.choice(len(SCENES), p=list(SCENES.values()))]
        half_cycles = int(log_uniform(recipe, 1, 16) if opening else log_uniform(recipe, 30, 800))
        samples = SAMPLES_PER_HALF_CYCLE * max(half_cycles, 20)
        seconds, clean_c = scene(recipe, chance, samples, level_c)
        sampled = scene in (scenes.weather, scenes.process)
        seen_c = _within_limits(_sensed(recipe, chance, clean_c) if sampled else clean_c)
        ends = HalfCycleCounter().feed(seconds, seen_c, gate_k).closed.end_time
        kept = seconds <= (ends[half_cycles] if len(ends) > half_cycles else np.inf)
        pause_s = log_uniform(recipe, 60, 1e5)
        times = np.append(times, seconds[kept] + (times[-1] + pause_s if kinds else 0))
        path_c = np.append(path_c, seen_c[kept])
        kinds.append(scene.__name__)
        level_c = float(np.clip(level_c + recipe.normal(0, 8), -35, 140))
    return Profile(kinds[0] if len(set(kinds)) == 1 else "mixed", gate_k, times, path_c)


def _sensed(recipe: Generator, chance: Generator, path_c: Floats) -> Floats:
    """With a sensor's noise and resolution."""
    noise_k = log_uniform(recipe, 0.05, 1.5) * (recipe.random() < 0.75)
    resolution_k = recipe.choice([0, 0.0625, 0.1, 0.5, 1.0], p=[0.6, 0.1, 0.1, 0.15, 0.05])
    noisy_c = path_c + noise_k * wander(chance, len(path_c), log_uniform(recipe, 0.1, 3))
    return np.round(noisy_c / resolution_k) * resolution_k if resolution_k else noisy_c


def _within_limits(path_c: Floats) -> Floats:
    """Squeezed, if need be, between the lowest and the highest temperature of the training."""
    low, high = path_c.min(), path_c.max()
    if low >= scenes.LOWEST_C and high <= scenes.HIGHEST_C:
        return path_c
    span = min(high - low, scenes.HIGHEST_C - scenes.LOWEST_C)
    floor = np.clip(low, scenes.LOWEST_C, scenes.HIGHEST_C - span)
    squeezed: Floats = floor + (path_c - low) * (span / (high - low) if high > low else 0)
    return squeezed
