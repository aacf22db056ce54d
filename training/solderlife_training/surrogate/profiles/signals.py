"""The random signals that scenes are made of. Time scales are in samples."""

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from solderlife.core.series import Floats


def lagged(signal: Floats, scale: float) -> Floats:
    """The signal behind a first-order lag, as a thermal mass sees it."""
    keep = np.exp(-1 / scale)
    response: Floats = lfilter([1 - keep], [1, -keep], signal - signal[0]) + signal[0]
    return response


def wander(random: Generator, samples: int, scale: float) -> Floats:
    """Noise of unit variance that forgets over `scale` (Ornstein–Uhlenbeck)."""
    keep = np.exp(-1 / scale)
    kicks = random.normal(size=samples) * np.sqrt(1 - keep**2)
    kicks[0] = random.normal()
    path: Floats = lfilter([1], [1, -keep], kicks)
    return path


def sine(random: Generator, samples: int, period: float) -> Floats:
    return np.sin(2 * np.pi * (np.arange(samples) / period + random.random()))


def switching(random: Generator, samples: int, period: float, duty: float, spread: float) -> Floats:
    """An on/off load of about unit height; `spread` varies its times and levels."""
    cycles = int(2 * samples / period) + 4
    lengths = np.tile([1 - duty, duty], cycles) * period * random.lognormal(0, spread, 2 * cycles)
    levels = np.tile([0.0, 1.0], cycles) * random.lognormal(0, spread / 3, 2 * cycles)
    phase = np.searchsorted(np.cumsum(lengths), np.arange(samples) + random.random() * period)
    return np.asarray(levels[np.minimum(phase, 2 * cycles - 1)])
