"""The damage that is missed if the equipment cooled down during a pause in the readings."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.forecast.unseen import UnseenCooling
from solderlife.life.screen.pauses import Pauses
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter
from solderlife.life.temperature.fatigue.chamber import chamber_cycles
from solderlife.life.temperature.fatigue.sums import damages_from_new
from solderlife.life.temperature.model.creep import CreepSource

#: Assumed, for each of the forecast's depths. Equipment that is off cools to a warm room, a cool
#: hall or a frosty night; and where the readings on either side are that cold already, further.
AMBIENT_C, FURTHER_K = np.array([25.0, 12.0, -10.0]), np.array([0.0, 5.0, 10.0])
_RAMP_S, _DWELL_S, _DAYS = 3 * 3600.0, 9 * 3600.0, 6


def unseen_cold(
    source: CreepSource,
    pauses: Pauses,
    now: float | None,
    at_joint: Callable[[Floats], Floats] = np.asarray,
) -> UnseenCooling | None:
    """None without a pause. `at_joint` turns the sensor's °C into the joint's."""
    if not pauses.count or now is None:
        return None
    peak_c, end_c = pauses.peaks_c / pauses.count, pauses.ends_c / pauses.count
    lows_c = np.minimum(AMBIENT_C, end_c - FURTHER_K)
    # In whole kelvins, so that few swings are ever worked out.
    high_c, *whole_c = map(round, at_joint(np.array([peak_c, end_c, *lows_c])).tolist())
    seen, *deeper = (_daily_damage(source, high_c, low_c) for low_c in whole_c)
    each: Floats = np.maximum.accumulate(np.maximum(np.array(deeper) - seen, 0.0))
    return UnseenCooling(each, pauses.count, pauses.per_day(now))


@lru_cache(maxsize=1024)
def _daily_damage(source: CreepSource, high_c: int, low_c: int) -> float:
    """Of one swing a day between these temperatures, once the joint has settled."""
    if high_c - low_c <= 1:
        return 0.0
    path = chamber_cycles(_DAYS, low_c, high_c, _RAMP_S, _DWELL_S)
    cut = HalfCycleCounter().feed(*path, gate_k=1.0)
    damages = damages_from_new(cut.closed, source.close(cut, [])[0], source.card.damage)
    return float(damages[-1] - damages[-5]) / 2
