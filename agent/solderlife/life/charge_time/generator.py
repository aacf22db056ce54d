"""Simulated charging times of a joint with a growing crack. Nothing here is measured.

A pin charges a capacitor through a series resistor and the joint, and a timer counts until the
voltage reaches half of the supply: `t = R C ln 2`. The crack adds to R in one of several ways from
t_m on. Near the end the joint breaks through: R climbs steeply from n1 to n2 and the contact opens
more and more often. The true t_n is midway, as in the QFP paper.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from solderlife.core.series import Floats

Signature = Literal["healthy", "drift", "steps", "scatter", "spikes", "mixed"]
Noise = Literal["gaussian", "heavy", "correlated"]
DriftShape = Literal["ageing", "even", "settling", "sudden"]


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A circuit, its noise and its crack. Shares of life are shares of the readings."""

    readings: int = 20_000
    start_time: float = 1_767_225_600.0
    interval_s: float = 1.0
    resistance_ohm: float = 100.0
    capacitance_f: float = 1e-6
    #: The timer's step (here 72 MHz), or 0 for none.
    tick_s: float = 1 / 72e6
    #: Standard deviation of a reading, as a share of the healthy time.
    noise: float = 0.002
    #: `heavy` is Student's t with 3 degrees of freedom; `correlated` is first-order autoregressive.
    noise_kind: Noise = "gaussian"
    correlation: float = 0.9
    #: Change of R C per kelvin from 25 °C, and per square kelvin.
    per_k: float = 8e-4
    per_k2: float = -3e-6
    signature: Signature = "mixed"
    #: t_m and n1, and the length of the rise to n2, as shares of life.
    crack_at: float = 0.55
    rise_at: float = 0.9
    rise_length: float = 0.04
    #: The crack's effect by n1 and the break's by n2, as shares of the healthy time.
    crack_size: float = 0.03
    break_size: float = 0.6
    #: The crack's effect grows as this power of its age.
    growth: float = 1.5
    #: The chance that a reading times out, from n2 on. A timeout reads NaN.
    open_chance: float = 0.7
    #: The sensor's drift by the last reading, as a share; below zero it shortens the time.
    drift: float = 0.0
    #: `ageing` is logarithmic in the time since soldering, which was `drift_at` lives before the
    #: start. The others begin at `drift_at`: evenly, as a sag that settles, or all at once.
    drift_shape: DriftShape = "ageing"
    drift_at: float = 0.1


class SimulatedRun(NamedTuple):
    """Simulated readings in seconds, with the true t_m and t_n (None for a healthy joint)."""

    times: Floats
    values: Floats
    crack_time: float | None
    failure_time: float | None


def simulate(
    scenario: Scenario, seed: int = 0, temperatures_c: Floats | None = None
) -> SimulatedRun:
    """One life. `temperatures_c` has a value for each reading; without it the joint is at 25 °C."""
    s, random = scenario, np.random.default_rng(seed)
    life = np.arange(s.readings) / s.readings
    ratio = 1 + s.noise * _noise(s, random)
    crack_time = failure_time = None
    if s.signature != "healthy":
        ratio += _crack(s, life, random) + _break(s, life, random)
        duration_s = s.readings * s.interval_s
        crack_time = s.start_time + s.crack_at * duration_s
        failure_time = s.start_time + (s.rise_at + s.rise_length / 2) * duration_s
    if temperatures_c is not None:
        ratio *= 1 + s.per_k * (temperatures_c - 25) + s.per_k2 * (temperatures_c - 25) ** 2
    if s.drift:
        ratio *= 1 + s.drift * _drifted(s, life)
    values = s.resistance_ohm * s.capacitance_f * math.log(2) * ratio
    if s.tick_s:
        values = np.ceil(values / s.tick_s) * s.tick_s
    return SimulatedRun(
        s.start_time + np.arange(s.readings) * s.interval_s, values, crack_time, failure_time
    )


def _noise(s: Scenario, random: np.random.Generator) -> Floats:
    if s.noise_kind == "heavy":
        return random.standard_t(3, s.readings) / math.sqrt(3)
    noise = random.standard_normal(s.readings)
    if s.noise_kind == "correlated":
        fresh = math.sqrt(1 - s.correlation**2)
        for i in range(1, s.readings):
            noise[i] = s.correlation * noise[i - 1] + fresh * noise[i]
    return noise


def _drifted(s: Scenario, life: Floats) -> Floats:
    """From 0 to 1."""
    if s.drift_shape == "ageing":
        return np.log1p(life / s.drift_at) / math.log1p(1 / s.drift_at)
    since = np.maximum(life - s.drift_at, 0) / (1 - s.drift_at)
    shapes: dict[str, Floats] = {
        "even": since,
        "settling": -np.expm1(-8 * since),
        "sudden": np.sign(since),
    }
    return shapes[s.drift_shape]


def _crack(s: Scenario, life: Floats, random: np.random.Generator) -> Floats:
    """The share by which the crack lengthens each reading."""
    age = np.clip((life - s.crack_at) / (s.rise_at - s.crack_at), 0, 1)
    grown: Floats = age**s.growth
    # The faces of a crack touch and part with vibration, and ever more often.
    touching = 1 + np.abs(random.standard_normal(s.readings))
    spikes = (random.random(s.readings) < (0.02 + 0.06 * grown) * (age > 0)) * touching
    scatter = grown * random.standard_normal(s.readings) / 2
    opens = np.where(random.random(s.readings) < 0.01 * grown**4, np.nan, 0)
    effects: dict[str, Floats] = {
        "drift": grown,
        "steps": np.ceil(4 * age) / 4,
        "scatter": scatter,
        "spikes": spikes + opens,
        "mixed": grown + scatter / 3 + spikes * grown / 2 + opens,
    }
    return s.crack_size * effects[s.signature]


def _break(s: Scenario, life: Floats, random: np.random.Generator) -> Floats:
    through = np.clip((life - s.rise_at) / s.rise_length, 0, 1)
    rise = s.break_size * through * (1 + 0.1 * random.standard_normal(s.readings))
    return np.where(random.random(s.readings) < s.open_chance * through**2, np.nan, rise)
