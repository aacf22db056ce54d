"""Chamber profiles, and the damage that they do to a new joint."""

from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.life.screen.values import HIGHEST_C, LOWEST_C
from solderlife.life.temperature.cycles.features import STRESS_FREE_C
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter
from solderlife.life.temperature.fatigue.chamber import reference
from solderlife.life.temperature.fatigue.sums import damages_from_new
from solderlife.life.temperature.model.creep import CreepSource, outside_training

LONGEST_STEP_MIN = 1e6
#: So many cycles are worked through, and the second half of them sets the rate of all later ones.
#: Some parts take hundreds to settle.
_CYCLES = 1000


class ChamberProfile(NamedTuple):
    """A trapezoid of the board's own temperature."""

    low_c: float
    high_c: float
    ramp_min: float
    dwell_min: float
    cold_dwell_min: float
    #: The condition of JESD22-A104 that has these temperatures.
    condition: str | None = None

    @classmethod
    def of(
        cls,
        low_c: float,
        high_c: float,
        ramp_min: float,
        dwell_min: float,
        cold_dwell_min: float | None = None,
    ) -> Self:
        """Checked. The cold dwell is as long as the hot one unless it is given."""
        cold_dwell_min = dwell_min if cold_dwell_min is None else cold_dwell_min
        if not LOWEST_C <= low_c < high_c <= HIGHEST_C:
            raise InputError(
                f"a cycle runs from a low to a higher temperature within {LOWEST_C:g} to "
                f"{HIGHEST_C:g} °C, not from {low_c:g} to {high_c:g}"
            )
        profile = cls(low_c, high_c, ramp_min, dwell_min, cold_dwell_min)
        if not (ramp_min > 0 and all(0 <= step <= LONGEST_STEP_MIN for step in profile.steps_min)):
            raise InputError("a cycle's ramp must be above 0 and its dwells from 0, up to 1e6 min")
        return profile

    @property
    def steps_min(self) -> tuple[float, ...]:
        """From the start of the hot dwell."""
        return self.dwell_min, self.ramp_min, self.cold_dwell_min, self.ramp_min

    @property
    def minutes(self) -> float:
        return sum(self.steps_min)


#: A standard leaves the times to the tester. These ramp at 10 to 12 K/min, and dwell 10 minutes.
USUAL = (
    ChamberProfile(0, 100, 10, 10, 10, "J"),
    ChamberProfile(-40, 85, 12, 10, 10, "N"),
    ChamberProfile(-40, 125, 15, 10, 10, "G"),
    ChamberProfile(-55, 125, 15, 10, 10, "B"),
)


def parse_cycle(text: str) -> tuple[float, ...]:
    try:
        numbers = tuple(float(part.replace("−", "-")) for part in text.split(","))
    except ValueError:
        numbers = ()
    if len(numbers) not in (4, 5):
        raise InputError(
            "--cycle takes low °C, high °C, ramp minutes and dwell minutes, such as "
            f"-40,125,15,15, not {text!r:.80}"
        )
    return numbers


class ChamberDamage(NamedTuple):
    """A new joint in a chamber."""

    #: After no cycle, one, two and so on.
    damages: Floats
    #: Whether the profile lies outside what the network was trained on.
    extrapolated: bool

    @property
    def per_cycle(self) -> float:
        return max(float(self.damages[-1] - self.damages[_CYCLES // 2]) / (_CYCLES // 2), 1e-30)

    def damage(self, cycles: float) -> float:
        within = float(np.interp(cycles, np.arange(_CYCLES + 1), self.damages))
        return within + max(cycles - _CYCLES, 0) * self.per_cycle

    def cycles(self, damage: float) -> float:
        within = float(np.interp(damage, self.damages, np.arange(_CYCLES + 1.0)))
        return within + max(damage - float(self.damages[-1]), 0) / self.per_cycle


@lru_cache(maxsize=1024)
def response(source: CreepSource, profile: ChamberProfile, gate_k: float) -> ChamberDamage:
    """It is the same for any use and goal, and most parts are the same in the next design."""
    low_c, high_c = profile[:2]
    if high_c - low_c <= gate_k:
        raise InputError(f"the cycle does no damage: it must swing by more than {gate_k:g} K")
    steps_s = np.tile(np.maximum(60.0 * np.roll(profile.steps_min, 1), 1e-3), _CYCLES + 1)
    corners_c = np.tile([high_c, high_c, low_c, low_c], _CYCLES + 1)
    # A cycle that lies wholly below the joint's start would begin with a fall.
    start_c = STRESS_FREE_C if high_c > STRESS_FREE_C + gate_k else low_c
    times, path_c = np.append(0.0, steps_s.cumsum()), np.append(float(start_c), corners_c)
    cut = HalfCycleCounter().feed(times, path_c, gate_k)
    creep, _ = source.close(cut, [])
    outside = outside_training(cut.closed, source.card.training_ranges, closed=True)
    per_k = reference(source).creep_per_k
    damages = damages_from_new(cut.closed, creep, source.card.damage, per_k)
    return ChamberDamage(np.append(0.0, damages[1 : 2 * _CYCLES : 2]), bool(outside[2:].any()))
