"""Short runs of new joints along a made-up path, from which a recorded past is estimated."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solderlife.core.series import DAY_S, Floats
from solderlife.life.board.heat import Heat
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter
from solderlife.life.temperature.fatigue.chamber import reference
from solderlife.life.temperature.fatigue.damage import Load, count
from solderlife.life.temperature.fatigue.rainflow import Pairing, Rainflow
from solderlife.life.temperature.model.network import Model, predict_together

#: A cycle is taken to last as long as the time between such cycles, within these limits.
SHORTEST_S, LONGEST_S = 60.0, DAY_S
#: The shares of that time for a ramp and a dwell, which make it about a sine.
_RAMP, _DWELL = 0.4, 0.1
#: Frequent cycles mostly come while the joint is relaxed. A daily one meets the stress that the
#: last day's change of weather has left.
_RELAXED_S = 30 * DAY_S

#: Kinds of part: the model of each, and its temperature along the path.
Subjects = tuple[tuple[Model, Heat], ...]


class Wearing(NamedTuple):
    """When each half-cycle closed, and the damage by then."""

    times: Floats
    damages: Floats


def damages_along(
    subjects: Subjects, times: Floats, celsius: Floats, gate_k: float
) -> list[Wearing]:
    places: dict[Heat, list[int]] = {}
    for place, (_, heat) in enumerate(subjects):
        places.setdefault(heat, []).append(place)
    found: dict[int, Wearing] = {}
    for heat, own in places.items():
        models = [subjects[place][0] for place in own]
        each = _at_one_temperature(models, times, heat.at(celsius), gate_k * heat.gain)
        found.update(zip(own, each, strict=True))
    return [found[place] for place in range(len(subjects))]


@lru_cache(maxsize=1024)
def half_cycle_damages(subjects: Subjects, low_c: float, high_c: float, period_s: float) -> Floats:
    """Of one among some such cycles, after a new joint has had time to settle at their mean."""
    settling_s = _RELAXED_S if period_s < LONGEST_S else DAY_S
    steps_s = [0, settling_s, *np.tile([_RAMP, _DWELL], 12) * period_s]
    path_c = np.array([*[(low_c + high_c) / 2] * 2, *[high_c, high_c, low_c, low_c] * 6])
    gate_k = min(max((high_c - low_c) / 3, 0.01), 1.0)
    each = damages_along(subjects, np.cumsum(steps_s), path_c, gate_k)
    return np.array([max(x[-1] - x[-7], 0.0) / 6 if len(x) > 8 else 0.0 for _, x in each])


def _at_one_temperature(
    models: Sequence[Model], times: Floats, celsius: Floats, gate_k: float
) -> list[Wearing]:
    closed = HalfCycleCounter().feed(times, celsius, gate_k).closed
    if not closed.size:
        return [Wearing(closed.end_time, closed.end_time)] * len(models)
    predictions = predict_together(models, [closed] * len(models), [[]] * len(models))
    loads = [
        Load(Rainflow(), closed, creep, model.card.damage, reference(model).creep_per_k)
        for model, (creep, _) in zip(models, predictions, strict=True)
    ]
    return [
        Wearing(closed.end_time, x.totals) for x in count(Pairing.of(Rainflow(), closed), loads)
    ]
