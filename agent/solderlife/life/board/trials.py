"""Short runs of new joints along a made-up path, from which a recorded past is estimated."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solderlife.core.series import DAY_S, Floats
from solderlife.life.board.heat import LIMITS_C, Heat
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter
from solderlife.life.temperature.fatigue.chamber import reference
from solderlife.life.temperature.fatigue.damage import Load, count
from solderlife.life.temperature.fatigue.rainflow import Pairing, Rainflow
from solderlife.life.temperature.model.network import Model, predict_together

#: A cycle is taken to last as long as the time between such cycles, within these limits.
SHORTEST_S, LONGEST_S = 60.0, DAY_S
#: So many points are taken at a time, since the agent has little memory to spare.
_BLOCK = 600

#: Kinds of part: the model of each, and its temperature along the path.
Subjects = tuple[tuple[Model, Heat], ...]
#: The seconds of a cycle's rise, hot dwell, fall and cold dwell.
Steps = tuple[float, float, float, float]


def like_a_sine(period_s: float) -> Steps:
    return 0.4 * period_s, 0.1 * period_s, 0.4 * period_s, 0.1 * period_s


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


@lru_cache(maxsize=4096)
def half_cycle_damages(
    subjects: Subjects, low_c: float, high_c: float, steps_s: Steps, rest_s: float, cycles: int
) -> Floats:
    """Of one in the second half of so many cycles, which follow a rest at their mean."""
    times = np.cumsum([0, rest_s, *steps_s * cycles])
    path_c = np.array([*[(low_c + high_c) / 2] * 2, *[high_c, high_c, low_c, low_c] * cycles])
    path_c = path_c.clip(*LIMITS_C)
    gate_k = min(max((high_c - low_c) / 3, 0.01), 1.0)
    each = (x for _, x in damages_along(subjects, times, path_c, gate_k))
    last = [x[-1] - x[-1 - cycles] if len(x) > cycles + 2 else 0.0 for x in each]
    return np.maximum(last, 0.0) / cycles


def _at_one_temperature(
    models: Sequence[Model], times: Floats, celsius: Floats, gate_k: float
) -> list[Wearing]:
    counter, rainflows = HalfCycleCounter(), [Rainflow() for _ in models]
    memories: list[list[float]] = [[] for _ in models]
    closes, damages = [times[:0]], [np.empty((len(models), 0))]
    for start in range(0, len(times), _BLOCK):
        rows = slice(start, start + _BLOCK)
        if not (closed := counter.feed(times[rows], celsius[rows], gate_k).closed).size:
            continue
        predictions = predict_together(models, [closed] * len(models), memories)
        memories = [memory for _, memory in predictions]
        loads = [
            Load(rainflow, closed, creep, model.card.damage, reference(model).creep_per_k)
            for model, rainflow, (creep, _) in zip(models, rainflows, predictions, strict=True)
        ]
        closes.append(closed.end_time)
        damages.append(np.array([x.totals for x in count(Pairing.of(rainflows[0], closed), loads)]))
    return [Wearing(np.concatenate(closes), row) for row in np.hstack(damages)]
