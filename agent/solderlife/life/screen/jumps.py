"""Decides whether a jump in the readings is the board's or the sensor's.

A board has a heat capacity, so its temperature changes gradually. A fault arrives in one step. It
then returns at once (`spike`), shares its time with a very different reading (`conflicting`),
follows the old signal in another unit (`other_unit`) or swings wildly (`erratic`). A fault that
stays on one value is left to `placeholders`.
"""

import math
from itertools import pairwise

import msgspec
import numpy as np

from solderlife.core.series import Floats

#: Many devices send 0 for no reading, and a DS18B20 reads 85 after power-up. Both can be true.
COMMON_PLACEHOLDERS_C = (85.0, 0.0)

#: Readings within this of each other are neighbours. A larger step may be a jump.
NEAR_K = 3.0
#: A lone sample is a spike beyond (kelvin + kelvin per second × interval) from both neighbours.
SPIKE = (10.0, 0.05)
COMMON_SPIKE = (NEAR_K, 0.005)
#: Samples further apart than this say too little about each other.
NEIGHBOUR_S = 600.0
#: A step is calm when it is below this share of the jump beside it.
CALM = 0.25

#: A jump is judged on at most this many samples.
HOLD = 8
#: The sensor's statistics are taken from this many believed samples.
RECENT_SAMPLES = 24
#: No finer resolution makes a difference.
FINEST_K = 0.0625
#: A lasting fault begins with a jump of this many kelvin, and of this many of the sensor's
#: smallest steps. A coarser sensor could hide a gradual approach.
JUMP_K, JUMP_STEPS = 8.0, 30.0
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
    if (verdict := _judge_shared_stamp(before, samples, final)) != BELIEVE:
        return verdict
    spike = is_spike(before, samples[0], samples[1:3], final)
    if spike is not False:
        return "spike" if spike else WAIT
    if not before or not _is_abrupt(before, samples[0]):
        return BELIEVE
    interval_s, value = samples[0][0] - before[-1][0], samples[0][1]
    far = abs(value - before[-1][1]) > _limit_k(value, interval_s)
    if wild and far and interval_s <= NEIGHBOUR_S:
        return "erratic"
    if (verdict := _judge_unit(before, samples, sensor)) != BELIEVE:
        return verdict
    return _judge_thrashing(before, samples, sensor, final)


def stride_k(before: Samples, samples: Samples, sensor: SensorStatistics) -> float | None:
    """The size of a jump if the readings move on from its end, else 0. None until they tell."""
    abrupt = before and _is_abrupt(before, samples[0])
    if not (abrupt and _is_resolved(before, samples[0], sensor, JUMP_STEPS / 2)):
        return 0.0
    last, value = before[-1][1], samples[0][1]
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


def _is_abrupt(before: Samples, sample: TimedValue) -> bool:
    """Whether it leaves a calm signal in one step, with no sign of a ramp's beginning."""
    (time, value), (last_time, last) = sample, before[-1]
    jump = value - last
    common_k = _limit_k(value, min(time - last_time, NEIGHBOUR_S))
    if abs(jump) <= (common_k if value in COMMON_PLACEHOLDERS_C else JUMP_K):
        return False
    *_, earlier, latest = [0.0, 0.0, *(b[1] - a[1] for a, b in pairwise(before))]
    begun = len(before) > 2 and latest * jump > 0 and abs(latest) > 2 + abs(earlier) / CALM
    return abs(latest) < CALM * abs(jump) and not begun


def _judge_shared_stamp(before: Samples, samples: Samples, final: bool) -> str:
    """No board has two temperatures at once. The larger is a raw register, or in another unit.

    The signal must return at once, because a typed step may also have two values at one time.
    """
    time, value = samples[0]
    if before and abs(value - before[-1][1]) <= SPIKE[0]:
        return BELIEVE
    if len(samples) < (2 if before else 3):
        return BELIEVE if final else WAIT
    next_time, other = samples[1]
    if before:
        shared, miss_k = time in (before[-1][0], next_time), abs(other - before[-1][1])
    else:  # a record's first sample has nothing to return to, so the third must return to it
        shared, miss_k = next_time in (time, samples[2][0]), abs(samples[2][1] - value)
    apart_k = abs(value - other)
    returns = apart_k > SPIKE[0] and miss_k < CALM * apart_k
    return "conflicting" if shared and returns and abs(value) > abs(other) > 0 else BELIEVE


def _judge_unit(before: Samples, samples: Samples, sensor: SensorStatistics) -> str:
    """The samples are in another unit if, converted back, they continue the signal."""
    last, value = before[-1][1], samples[0][1]
    if sensor.stride_k > 0.75 * abs(value - last):
        return BELIEVE
    if not _is_resolved(before, samples[0], sensor, JUMP_STEPS / 2):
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
    if abs(samples[0][1] - before[-1][1]) < max(SPIKE[0], JUMP_STEPS * sensor.smallest_step_k):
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


def _is_resolved(
    before: Samples, sample: TimedValue, sensor: SensorStatistics, steps: float
) -> bool:
    """Whether the sensor is fine enough, and read without a break, to show an approach."""
    if len(before) < 2 or abs(sample[1] - before[-1][1]) < steps * sensor.smallest_step_k:
        return False
    usual_s = max(b[0] - a[0] for a, b in pairwise(before))
    return sample[0] - before[-1][0] <= max(5 * usual_s, SETTLING_S)


def is_spike(before: Samples, sample: TimedValue, ahead: Samples, final: bool) -> bool | None:
    """Whether it leaves a calm signal and returns at once. None until later samples tell."""
    time, value = sample
    common = value in COMMON_PLACEHOLDERS_C
    if before:
        interval_s = time - before[-1][0]
        jump = value - before[-1][1]
        if interval_s > NEIGHBOUR_S and not common:
            return False
        if abs(jump) <= _limit_k(value, min(interval_s, NEIGHBOUR_S)):
            return False
    elif not common:
        return False

    if len(before) > 1:
        calm_step = before[-1][1] - before[-2][1]
        if abs(calm_step) >= CALM * abs(jump):
            return False
        if not ahead:
            return None
    elif len(ahead) < 2:  # at the very start, the calm must come after it
        return False if final else None
    else:
        calm_step = ahead[1][1] - ahead[0][1]

    interval_s, back = ahead[0][0] - time, value - ahead[0][1]
    soon = bool(before) and time - before[-1][0] <= NEIGHBOUR_S
    limit_k = _limit_k(value, min(interval_s, NEIGHBOUR_S) if soon else interval_s)
    if abs(back) <= limit_k or abs(calm_step) >= CALM * abs(back):
        return False
    if not before:
        return abs(back) > SPIKE[0] and interval_s <= NEIGHBOUR_S
    if common:
        return jump * back > 0
    return interval_s <= NEIGHBOUR_S and abs(jump - back) < abs(jump) / 2


def _limit_k(value: float, interval_s: float) -> float:
    kelvin, rate = COMMON_SPIKE if value in COMMON_PLACEHOLDERS_C else SPIKE
    return kelvin + rate * interval_s
