"""Decides whether a jump in the readings is the board's or the sensor's.

A board has a heat capacity, so its temperature changes gradually. A fault arrives in one step. It
then returns at once (`spike`), shares its time with a very different reading (`conflicting`),
follows the old signal in another unit (`other_unit`) or swings wildly (`erratic`). A fault that
stays on one value is left to `placeholders`.
"""

import math
from itertools import pairwise
from typing import Any, overload

import msgspec
import numpy as np

from solderlife.core.series import Floats
from solderlife.life.screen.coverage import Flags

#: Readings within this of each other are neighbours. A larger step may be a jump.
NEAR_K = 3.0
#: The faults here begin with a step of over this size. A spike exceeds it by this rate as well.
JUMP_K, FASTEST_K_PER_S = 10.0, 0.05
#: Samples further apart than this say too little about each other.
NEIGHBOUR_S = 600.0
#: A step is calm when it is below this share of the jump beside it.
CALM = 0.25

#: A jump is judged on at most this many samples.
HOLD = 8
#: The sensor's statistics are taken from this many believed samples.
RECENT_SAMPLES = 24
#: Jumps count in steps of the sensor, but of at least this size, so that noise makes no jumps.
FINEST_K = 0.25
#: A lasting fault takes jumps of this many steps. A coarser sensor could hide a gradual approach.
JUMP_STEPS = 30.0
#: A board's time constant is about a minute or more, so it takes at least this long to settle.
SETTLING_S = 330.0
#: No board swings this far and back, twice, between samples this close.
THRASH_K, THRASH_S = 30.0, 20.0
#: (gain, offset) of °F among °C, and of °C that was converted as if it were °F.
OTHER_UNITS = ((1.8, 32.0), (1 / 1.8, -32 / 1.8))

BELIEVE, WAIT = "believe", "wait"
TimedValue = tuple[float, float]
Samples = list[TimedValue]


class SensorStatistics(msgspec.Struct):
    """What the believed samples have shown of the sensor and its board."""

    recent_c: list[float] = []
    smallest_step_k: float = math.inf
    #: The largest jump that the board has truly made.
    stride_k: float = 0.0

    def learn(self, values: Floats) -> None:
        if self.smallest_step_k > FINEST_K:
            step_k = smallest_step(self.recent_c[-1] if self.recent_c else values[0], values)
            self.smallest_step_k = max(min(self.smallest_step_k, step_k), FINEST_K)
        self.recent_c = [*self.recent_c, *values[-RECENT_SAMPLES:].tolist()][-RECENT_SAMPLES:]


def judge(
    before: Samples, samples: Samples, sensor: SensorStatistics, wild: bool, final: bool
) -> str:
    """The verdict on the first of `samples`: `BELIEVE`, `WAIT`, or the reason to reject it.

    It is `wild` if the sensor gave an impossible reading just before or after it.
    """
    verdict = _judge_shared_stamp(before, samples, final)
    if verdict != BELIEVE or not (before and is_abrupt(before, samples[0][1])):
        return verdict
    verdict = _judge_spike(before, samples)
    if verdict != BELIEVE and not (verdict == WAIT and final and len(before) < 2):
        return verdict
    if wild and samples[0][0] - before[-1][0] <= NEIGHBOUR_S:
        return "erratic"
    if (verdict := _judge_unit(before, samples, sensor)) != BELIEVE:
        return verdict
    return _judge_thrashing(before, samples, sensor, final)


def stride_k(before: Samples, samples: Samples) -> float | None:
    """The size of a jump if the readings move on from its end, else 0. None until they tell."""
    if len(before) < 2 or not is_abrupt(before, value := samples[0][1]):
        return 0.0
    last = before[-1][1]
    moved = next((celsius for _, celsius in samples if celsius != value), None)
    if moved is None:
        return None if len(samples) < HOLD else 0.0
    return abs(moved - last) if (moved - last) / (value - last) > 0.5 else 0.0


def smallest_step(last: float, values: Floats) -> float:
    """The smallest change from `last` on; infinite if there is none."""
    smallest = abs(float(values[0]) - last) or math.inf
    if len(values) > 1:
        steps = np.abs(values[1:] - values[:-1])
        smallest = float(steps[steps > 0].min(initial=smallest))
    return smallest


def other_unit(believed_c: float, value: float) -> tuple[float, float]:
    """The one of `OTHER_UNITS` that would explain the value best."""
    return min(OTHER_UNITS, key=lambda unit: abs(unit[0] * believed_c + unit[1] - value))


def judge_recovery(samples: Samples) -> str:
    """A sensor that thrashed is believed again from three samples that agree."""
    for (start, a), (end, b) in pairwise(samples[:3]):
        if abs(b - a) > NEAR_K and end - start <= NEIGHBOUR_S:
            return "erratic"
    return BELIEVE if len(samples) >= 3 else WAIT


@overload
def is_calm(step_k: float, jump_k: float) -> bool: ...
@overload
def is_calm(step_k: Floats, jump_k: Floats) -> Flags: ...
def is_calm(step_k: Any, jump_k: Any) -> Any:
    return abs(step_k) < CALM * abs(jump_k)


def is_abrupt(before: Samples, value: float) -> bool:
    """Whether it leaves a calm signal in one large step."""
    last, second_last = before[-1][1], before[-2:][0][1]
    return abs(value - last) > JUMP_K and is_calm(last - second_last, value - last)


def _judge_shared_stamp(before: Samples, samples: Samples, final: bool) -> str:
    """No board has two temperatures at once. The larger is a raw register, or in another unit.

    The signal must return at once, because a typed step may also have two values at one time.
    """
    time, value = samples[0]
    if before and abs(value - before[-1][1]) <= JUMP_K:
        return BELIEVE
    if len(samples) < (2 if before else 3):
        return BELIEVE if final else WAIT
    next_time, other = samples[1]
    if before:
        shared, miss_k = time in (before[-1][0], next_time), abs(other - before[-1][1])
    else:  # a record's first sample has nothing to return to, so the third must return to it
        shared, miss_k = next_time in (time, samples[2][0]), abs(samples[2][1] - value)
    apart_k = abs(value - other)
    returns = apart_k > JUMP_K and is_calm(miss_k, apart_k)
    return "conflicting" if shared and returns and abs(value) > abs(other) > 0 else BELIEVE


def _judge_unit(before: Samples, samples: Samples, sensor: SensorStatistics) -> str:
    """The samples are in another unit if, converted back, they continue the signal."""
    last, value = before[-1][1], samples[0][1]
    if sensor.stride_k > 0.75 * abs(value - last):
        return BELIEVE
    if not _is_resolved(before, samples[0], sensor):
        return BELIEVE
    gain, offset = other_unit(last, value)
    recent = sensor.recent_c[-2 * HOLD :]
    if len(recent) < 3:
        return BELIEVE
    # The signal is carried on in a straight line, and is allowed to bend as it did before.
    bend_k = float(np.abs(np.diff(recent, 2)).max())
    rounding_k = 2 * sensor.smallest_step_k
    strict = bend_k > 0 and samples[0][0] - before[-1][0] > SETTLING_S  # the jump could be true
    tolerance_k = 1.3 * bend_k + (0.0 if strict else rounding_k) + 0.06
    true = (value - offset) / gain
    if (
        tolerance_k > CALM * abs(value - last) / 2
        or abs(true - 2 * last + recent[-2]) > tolerance_k
    ):
        return BELIEVE
    if len(samples) < 2:
        return WAIT
    expected, following = 2 * true - last, samples[1][1]
    off_k = min(abs((following - offset) / gain - expected), abs(following - expected))
    return "other_unit" if off_k <= 1.3 * tolerance_k else BELIEVE


def _judge_thrashing(
    before: Samples, samples: Samples, sensor: SensorStatistics, final: bool
) -> str:
    if len(before) < 2 or before[-1][0] - before[-2][0] > THRASH_S:
        return BELIEVE
    if abs(samples[0][1] - before[-1][1]) < max(JUMP_K, JUMP_STEPS * sensor.smallest_step_k):
        return BELIEVE
    swings = []
    for (start, a), (end, b) in pairwise([before[-1], *samples[:HOLD]]):
        if abs(b - a) <= NEAR_K or end - start > HOLD * THRASH_S:
            break
        swings.append(b - a)
        wide = [swing for swing in swings if abs(swing) > THRASH_K]
        if sum(a * b < 0 for a, b in pairwise(wide)) >= 2:
            return "erratic"
    return WAIT if len(swings) == len(samples) < HOLD and not final else BELIEVE


def _is_resolved(before: Samples, sample: TimedValue, sensor: SensorStatistics) -> bool:
    """Whether the sensor is fine enough, and read without a break, to show an approach."""
    if len(before) < 2 or abs(sample[1] - before[-1][1]) < JUMP_STEPS / 2 * sensor.smallest_step_k:
        return False
    usual_s = max(b[0] - a[0] for a, b in pairwise(before))
    return sample[0] - before[-1][0] <= max(5 * usual_s, SETTLING_S)


def _judge_spike(before: Samples, samples: Samples) -> str:
    """A spike leaves a calm signal and returns at once, faster than a board could."""
    (time, value), (last_time, last) = samples[0], before[-1]
    jump = value - last
    if not _is_too_fast(jump, time - last_time):
        return BELIEVE
    if len(samples) < (2 if len(before) > 1 else 3):
        return WAIT
    # At the very start, the calm must come after it.
    calm_step = last - before[-2][1] if len(before) > 1 else samples[2][1] - samples[1][1]
    back = value - samples[1][1]
    returns = _is_too_fast(back, samples[1][0] - time) and abs(jump - back) < abs(jump) / 2
    return "spike" if returns and is_calm(calm_step, back) else BELIEVE


def _is_too_fast(step_k: float, interval_s: float) -> bool:
    return interval_s <= NEIGHBOUR_S and abs(step_k) > JUMP_K + FASTEST_K_PER_S * interval_s
