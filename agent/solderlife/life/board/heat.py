"""A part that runs hotter than the sensor, or swings further."""

from typing import NamedTuple

import msgspec
import numpy as np

from solderlife.core.series import Floats
from solderlife.life.temperature.cycles.half_cycles import Cut, HalfCycleCounter, HalfCycles
from solderlife.life.temperature.cycles.integrals import INTEGRALS, integrate, shifted
from solderlife.life.temperature.fatigue.rainflow import Leg

PIVOT_C = 25.0
#: Far outside every model's training, temperatures are held here, so that all stays finite.
LIMITS_C = (-200.0, 300.0)


class Heat(NamedTuple):
    """joint = 25 + gain × (sensor − 25) + offset_k, in °C."""

    offset_k: float = 0.0
    gain: float = 1.0

    def at(self, sensor_c: Floats) -> Floats:
        if self == AS_SENSED:
            return sensor_c
        joint_c = PIVOT_C + self.gain * (sensor_c - PIVOT_C) + self.offset_k
        return np.minimum(np.maximum(joint_c, LIMITS_C[0]), LIMITS_C[1])

    def half_cycles(self, cycles: HalfCycles, gained: Floats) -> HalfCycles:
        """The sensor's half-cycles at the joint. `gained` are their integrals under the gain."""
        if self == AS_SENSED:
            return cycles
        sensor_c = np.array([cycles.from_c, cycles.to_c, cycles.start_c, cycles.end_c])
        from_c, to_c, start_c, end_c = self.at(sensor_c)
        integrals = shifted(gained, cycles.end_time - cycles.start_time, self.offset_k)
        return cycles._replace(
            from_c=from_c, to_c=to_c, start_c=start_c, end_c=end_c, integrals=integrals
        )

    def counter(self, sensor: HalfCycleCounter, gained: list[float]) -> HalfCycleCounter:
        """The counter as it would stand, had it been given the joint's temperatures."""
        if self == AS_SENSED or (cycle := sensor.open()) is None:
            return sensor
        own = self.half_cycles(cycle, np.array([gained]))
        return msgspec.structs.replace(
            sensor,
            last_c=float(own.end_c[0]),
            from_c=float(own.from_c[0]),
            to_c=float(own.to_c[0]),
            start_c=float(own.start_c[0]),
            integrals=own.integrals[0].tolist(),
        )

    def legs(self, sensor: list[Leg]) -> list[Leg]:
        turns_c = self.at(np.array([(leg.from_c, leg.to_c) for leg in sensor])).tolist()
        return [
            msgspec.structs.replace(leg, from_c=from_c, to_c=to_c)
            for leg, (from_c, to_c) in zip(sensor, turns_c, strict=True)
        ]


AS_SENSED = Heat()


def gained_integrals(
    gain: float, cut: Cut, counter: HalfCycleCounter, carried: list[float]
) -> Floats:
    """A row for each closed half-cycle, and one for the open.

    An offset converts the sensor's integrals exactly, but a gain changes the exponentials' widths.
    """
    starts = np.append(cut.closed.start_time, counter.start_time)
    return integrate(cut.times, Heat(0.0, gain).at(cut.temperatures_c), cut.ends, starts, carried)


def outlined_integrals(gain: float, counter: HalfCycleCounter) -> list[float]:
    """For a gain that is new within a half-cycle, whose path is known only by its corners."""
    if counter.last_time is None:
        return [0.0] * INTEGRALS
    times = np.array([counter.start_time, counter.turn_time, counter.last_time])
    path_c = Heat(0.0, gain).at(np.array([counter.start_c, counter.to_c, counter.last_c]))
    rows = integrate(times, path_c, np.empty(0, np.intp), times[:1], [0.0] * INTEGRALS)
    return [float(value) for value in rows[0]]
