"""The temperature profile of a life test, and the damage that the agent counts under it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import YEAR_S, Floats
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.plan.profiles import ChamberProfile
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter
from solderlife.life.temperature.model.network import Model

#: A test is replayed for at most this many cycles, samples and seconds, then continued at its rate.
MOST_CYCLES, MOST_SAMPLES, LONGEST_S = 2000, 1_000_000, 100 * YEAR_S
#: A log that is repeated whole must end within this share of its range of where it began.
WIDEST_SEAM = 0.1


@dataclass(frozen=True)
class Cycling:
    """A stretch of `cycles` test cycles that repeats every `period_s`. Times start at 0."""

    times: Floats
    temperatures_c: Floats
    period_s: float
    cycles: float

    @classmethod
    def chamber(
        cls,
        low_c: float,
        high_c: float,
        ramp_min: float,
        dwell_min: float,
        cold_dwell_min: float | None = None,
    ) -> "Cycling":
        """A trapezoid. The cold dwell is as long as the hot one unless it is given."""
        steps_min = ChamberProfile.of(low_c, high_c, ramp_min, dwell_min, cold_dwell_min).steps_min
        ends_s = 60.0 * np.cumsum([0, *steps_min])
        corners_c = np.array([high_c, high_c, low_c, low_c], float)
        return cls(ends_s[:-1], corners_c, float(ends_s[-1]), 1.0)

    @classmethod
    def logged(cls, times: Floats, values_c: Floats, cycles: float | None = None) -> "Cycling":
        """The whole log as `cycles` cycles or, without that, the whole swings found in it.

        A swing spans more than half of the log's range. What comes before the first rise and after
        the last is left out, so the log may begin and end anywhere.
        """
        if len(times) < 3 or not np.ptp(values_c) or not np.ptp(times):
            raise InputError("the log holds no temperature cycle")
        if cycles is None:
            rises = _rises(times, values_c)
            first, last = np.searchsorted(times, rises[[0, -1]], side="right")
            period_s, kept = float(times[last - 1] - times[first - 1]), slice(first, last)
            return cls(times[kept] - times[first], values_c[kept], period_s, len(rises) - 1.0)
        if not 0 < cycles <= len(times):
            raise InputError(f"a log of {len(times)} readings cannot hold {cycles:g} cycles")
        if abs(values_c[-1] - values_c[0]) > WIDEST_SEAM * np.ptp(values_c):
            raise InputError(
                f"the log begins at {values_c[0]:g} °C and ends at {values_c[-1]:g} °C, so it is "
                "not a whole number of cycles; trim it, or leave the cycles to be counted"
            )
        period_s = float(np.ptp(times) + np.median(np.diff(times)))
        return cls(times - times[0], values_c, period_s, cycles)

    def repeated(self, first: int, stop: int) -> tuple[Floats, Floats]:
        starts_s = self.period_s * np.arange(first, stop)
        return np.add.outer(starts_s, self.times).ravel(), np.tile(
            self.temperatures_c, stop - first
        )


def _rises(times: Floats, values_c: Floats) -> Floats:
    """When the temperature had risen from each low by half the log's range."""
    closed = HalfCycleCounter().feed(times, values_c, gate_k=float(np.ptp(values_c)) / 2).closed
    rises = closed.end_time[closed.to_c < closed.from_c]
    if len(rises) < 2:
        raise InputError(
            "too few swings in the log to count its cycles; give a log of three or more, or say "
            "how many it holds with --log-cycles"
        )
    return rises


class Replay(NamedTuple):
    damage: float
    creep_per_cycle: float
    #: The share of the damage from half-cycles outside the network's training.
    extrapolated_share: float


def replay(model: Model, cycling: Cycling, cycles: float, gate_k: float = 1.0) -> Replay:
    """What a channel with this model shows after `cycles` of the test.

    The settling of a new joint counts once, as it does in service; the steady rate is that of the
    second half of the replay.
    """
    wanted = cycles / cycling.cycles
    most = min(
        MOST_CYCLES / cycling.cycles,
        MOST_SAMPLES / len(cycling.times),
        LONGEST_S / cycling.period_s,
    )
    half = max(1, math.floor(min(wanted, most) / 2))
    channel = TemperatureChannel("test", model, gate_k, spikes=False)
    channel.feed(*cycling.repeated(0, half))
    early = channel.summary()
    channel.feed(*cycling.repeated(half, 2 * half))
    late = channel.summary()
    if late.half_cycles < 2 * half - 1 or late.damage <= early.damage:
        raise InputError(f"the profile does no damage: it must swing by more than {gate_k:g} K")
    rate = (late.damage - early.damage) / half
    # A life that ends within the first stretch takes its share of that stretch.
    damage = late.damage + rate * (wanted - 2 * half) if wanted > 1 else early.damage * wanted
    creep = (late.creep_strain - early.creep_strain) / (half * cycling.cycles)
    return Replay(damage, creep, late.extrapolated_share)
