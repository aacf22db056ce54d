"""Half-cycles and creep that are made up, for the pairing alone."""

import math

import numpy as np

from solderlife.life.temperature.cycles.half_cycles import HalfCycles
from solderlife.life.temperature.fatigue.damage import Load, count
from solderlife.life.temperature.fatigue.rainflow import Pairing
from solderlife.life.temperature.model.creep import Creep


def legs_between(turns_c):
    turns_c, times = np.array(turns_c, float), np.arange(len(turns_c), dtype=float)
    known = {"from_c": turns_c[:-1], "to_c": turns_c[1:], "start_time": times[:-1]}
    return HalfCycles(**dict.fromkeys(HalfCycles._fields, times[1:]) | known)


def linear(creep, _from_c, _to_c):
    return creep


def count_legs(rainflow, cycles, creep, net=0.0, law=linear, creep_per_k=math.inf):
    load = Load(rainflow, cycles, Creep(creep, net + 0 * creep), law, creep_per_k)
    return count(Pairing.of(rainflow, cycles), [load])[0]
