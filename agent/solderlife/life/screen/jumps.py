"""Whether a jump is the board's or the sensor's.

A board has a heat capacity: it nears a new temperature with a tail, and its sensor goes on
flickering there. A fault arrives in one step, and then returns at once (`spike`), does not move
(`stuck_value`), follows the old signal in another unit (`other_unit`) or thrashes (`erratic`).
"""

import math
from itertools import pairwise

import msgspec
import numpy as np

from solderlife.core.series import Floats

#: A DS18B20 reads 85 after power-up and 0 with its line held low; both can also be true.
AMBIGUOUS_C = (85.0, 0.0)

#: A lone sample is a spike beyond (kelvin + kelvin per second × interval) from both neighbours.
SPIKE = (10.0, 0.05)
AMBIGUOUS_SPIKE = (3.0, 0.005)
#: Samples further apart than this say too little about each other.
NEIGHBOUR_S = 600.0
#: A step is calm when it is below this share of the jump beside it.
CALM = 0.25

#: A jump is judged on at most this many samples, or that many where nothing came before it.
HOLD, HOLD_AT_START = 8, 1024
#: The sensor's habits are taken from this many believed samples.
RECENT_SAMPLES = 24
#: No finer resolution makes a difference.
FINEST_K = 0.0625
#: A lasting fault begins with a jump of this many kelvin, and of this many of the sensor's
#: smallest steps: a coarser sensor could hide a tail.
JUMP_K, JUMP_STEPS = 8.0, 30.0
#: A board's time constant is about a minute or more, so a tail shows for this long.
SETTLING_S = 330.0
#: Equal readings are suspect when the sensor's habits give them less than this chance: on a board
#: that has never been seen to jump so far, and on one that has.
UNLIKELY, MOST_UNLIKELY = 0.2, 1e-4
#: A step this far from a round set point outside room temperatures is a chamber's programme.
PROGRAMME_K, ROOM_C = 80.0, (5.0, 60.0)
#: No board swings this far and back, twice, between samples this close.
THRASH_K, THRASH_S = 30.0, 20.0
#: (gain, offset) of °F among °C, and of °C that was converted as if it were °F.
OTHER_UNITS = ((1.8, 32.0), (1 / 1.8, -32 / 1.8))

BELIEVE, WAIT = "believe", "wait"
Sample = tuple[float, float]


class SensorStatistics(msgspec.Struct):
    """What the believed samples have shown of the sensor and its board."""

    recent_c: list[float] = []
    smallest_step_k: float = math.inf
    #: The largest jump that the board has made and lived on from.
    stride_k: float = 0.0
    #: The ambiguous values to which it has so jumped.
    visited_c: list[float] = []

    def learn(self, values: Floats) -> None:
        if self.smallest_step_k > FINEST_K:
            step_k = smallest_step(self.recent_c[-1] if self.recent_c else values[0], values)
            self.smallest_step_k = max(min(self.smallest_step_k, step_k), FINEST_K)
        self.recent_c = [*self.recent_c, *values[-RECENT_SAMPLES:].tolist()][-RECENT_SAMPLES:]

    def learn_jump(self, from_c: float, to_c: float) -> None:
        self.stride_k = max(self.stride_k, abs(to_c - from_c))
        self.visited_c = [c for c in AMBIGUOUS_C if c in self.visited_c or abs(c - to_c) < 1]

    def chance_of_equal(self, count: int) -> float:
        """That so many readings in a row are the same, by the rule of succession."""
        repeats = sum(a == b for a, b in pairwise(self.recent_c))
        return ((repeats + 1) / (len(self.recent_c) + 1)) ** (count - 1)


def judge(
    before: list[Sample], samples: list[Sample], sensor: SensorStatistics, wild: bool, final: bool
) -> str:
    """Of the first of `samples`: `BELIEVE`, `WAIT`, or the reason to reject it.

    It is `wild` if the sensor gave an impossible reading just before or after it.
    """
    spike = is_spike(before, samples[0], samples[1:3], final)
    if spike is not False:
        return "spike" if spike else WAIT
    if not before:
        return _judge_first(samples, final)
    if not _is_abrupt(before, samples[0]):
        return BELIEVE
    (time, value), (last_time, last) = samples[0], before[-1]
    if (
        wild
        and time - last_time <= NEIGHBOUR_S
        and abs(value - last) > _limit_k(value, time - last_time)
    ):
        return "erratic"
    for rule in (_judge_unit, _judge_equal_run, _judge_thrashing):
        if (verdict := rule(before, samples, sensor, final)) != BELIEVE:
            return verdict
    return _learn_from(before, samples, sensor, final)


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


def judge_recovery(samples: list[Sample]) -> str:
    """A sensor that thrashed is believed again from three samples that agree."""
    for (start, a), (end, b) in pairwise(samples[:3]):
        if abs(b - a) > AMBIGUOUS_SPIKE[0] and end - start <= NEIGHBOUR_S:
            return "erratic"
    return BELIEVE if len(samples) >= 3 else WAIT


def _is_abrupt(before: list[Sample], sample: Sample) -> bool:
    """Whether it leaves a calm signal in one step, with no sign of a ramp's beginning."""
    (time, value), (last_time, last) = sample, before[-1]
    jump = value - last
    ambiguous_k = _limit_k(value, min(time - last_time, NEIGHBOUR_S))
    if abs(jump) <= (ambiguous_k if value in AMBIGUOUS_C else JUMP_K):
        return False
    *_, earlier, latest = [0.0, 0.0, *(b[1] - a[1] for a, b in pairwise(before))]
    begun = len(before) > 2 and latest * jump > 0 and abs(latest) > 2 + abs(earlier) / CALM
    return abs(latest) < CALM * abs(jump) and not begun


def _judge_first(samples: list[Sample], final: bool) -> str:
    """A record that opens with an ambiguous value is judged by how it leaves it."""
    value, count = samples[0][1], _equal(samples)
    if value not in AMBIGUOUS_C or count == 1 or count + 2 > HOLD_AT_START:
        return BELIEVE
    if len(samples) < count + 2:
        return BELIEVE if final else WAIT
    (_, first), (_, second) = samples[count : count + 2]
    jump_k, step_k = abs(first - value), abs(second - first)
    programme = jump_k > PROGRAMME_K and not step_k
    return (
        "stuck_value" if jump_k > SPIKE[0] and step_k < jump_k / 20 and not programme else BELIEVE
    )


def _judge_equal_run(
    before: list[Sample], samples: list[Sample], sensor: SensorStatistics, final: bool
) -> str:
    (time, value), (last_time, last) = samples[0], before[-1]
    jump_k, count = abs(value - last), _equal(samples[:HOLD])
    ambiguous = value in AMBIGUOUS_C and value not in sensor.visited_c
    if _is_set_point(before) and jump_k > PROGRAMME_K:
        return BELIEVE
    clear = jump_k > min(SPIKE[0], JUMP_STEPS * sensor.smallest_step_k)
    if not ((ambiguous and clear) or _is_resolved(before, samples[0], sensor, JUMP_STEPS)):
        return BELIEVE

    familiar = sensor.stride_k > jump_k / 2
    unsettled = count >= 3 and time - last_time <= SETTLING_S and not familiar
    unlikely = sensor.chance_of_equal(count) < (MOST_UNLIKELY if familiar else UNLIKELY)
    suspect = count > 1 and (ambiguous or unsettled or unlikely)
    if count == len(samples) < HOLD:
        return BELIEVE if final and not suspect else WAIT
    flickers = count < HOLD and abs(samples[count][1] - value) < jump_k / 8
    return "stuck_value" if suspect and not flickers else BELIEVE


def _judge_unit(
    before: list[Sample], samples: list[Sample], sensor: SensorStatistics, final: bool
) -> str:
    """Converted back, the samples must go on just as the signal went."""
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
    tolerance_k = 1.3 * bend_k + rounding_k * (not strict) + 0.06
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
    before: list[Sample], samples: list[Sample], sensor: SensorStatistics, final: bool
) -> str:
    if len(before) < 2 or before[-1][0] - before[-2][0] > THRASH_S:
        return BELIEVE
    if abs(samples[0][1] - before[-1][1]) < max(SPIKE[0], JUMP_STEPS * sensor.smallest_step_k):
        return BELIEVE
    swings = []
    for (start, a), (end, b) in pairwise([before[-1], *samples[:HOLD]]):
        if abs(b - a) <= AMBIGUOUS_SPIKE[0] or end - start > HOLD * THRASH_S:
            break
        swings.append(b - a)
        wide = [swing for swing in swings if abs(swing) > THRASH_K]
        if sum(a * b < 0 for a, b in pairwise(wide)) >= 2:
            return "erratic"
    return WAIT if len(swings) == len(samples) < HOLD and not final else BELIEVE


def _learn_from(
    before: list[Sample], samples: list[Sample], sensor: SensorStatistics, final: bool
) -> str:
    """A believed jump after which the readings move on is one that this board can make."""
    if not _is_resolved(before, samples[0], sensor, JUMP_STEPS / 2):
        return BELIEVE
    last, value, count = before[-1][1], samples[0][1], _equal(samples[:HOLD])
    if count == len(samples) < HOLD and not final:
        return WAIT
    if count < min(len(samples), HOLD) and (samples[count][1] - last) / (value - last) > 0.5:
        sensor.learn_jump(last, samples[count][1])
    return BELIEVE


def _is_resolved(
    before: list[Sample], sample: Sample, sensor: SensorStatistics, steps: float
) -> bool:
    """Whether the sensor is fine enough, and was read without a break, to have seen a tail."""
    if len(before) < 2 or abs(sample[1] - before[-1][1]) < steps * sensor.smallest_step_k:
        return False
    usual_s = max(b[0] - a[0] for a, b in pairwise(before))
    return sample[0] - before[-1][0] <= max(5 * usual_s, SETTLING_S)


def _is_set_point(before: list[Sample]) -> bool:
    value = before[-1][1]
    return _equal(before[-2:]) == 2 and value % 5 == 0 and not ROOM_C[0] < value < ROOM_C[1]


def _equal(samples: list[Sample]) -> int:
    """How many at the start have one value."""
    return next((i for i, (_, v) in enumerate(samples) if v != samples[0][1]), len(samples))


def is_spike(before: list[Sample], sample: Sample, ahead: list[Sample], final: bool) -> bool | None:
    """Whether it leaves a calm signal and returns at once. None until later samples tell."""
    time, value = sample
    ambiguous = value in AMBIGUOUS_C
    if before:
        interval_s = time - before[-1][0]
        jump = value - before[-1][1]
        if interval_s > NEIGHBOUR_S and not ambiguous:
            return False
        if abs(jump) <= _limit_k(value, min(interval_s, NEIGHBOUR_S)):
            return False
    elif not ambiguous:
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
    if ambiguous:
        return jump * back > 0
    return interval_s <= NEIGHBOUR_S and abs(jump - back) < abs(jump) / 2


def _limit_k(value: float, interval_s: float) -> float:
    kelvin, rate = AMBIGUOUS_SPIKE if value in AMBIGUOUS_C else SPIKE
    return kelvin + rate * interval_s
