"""How much of a young record's damage is a new joint's settling, which will not come again.

A joint is free of stress at 25 °C. At any other mean temperature it first creeps towards that mean,
for months if it is cold. So an outline of the first weeks is kept. It is played on a new joint,
and then repeated for a year. The last repeat has only the wear that recurs.
"""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from solderlife.core.series import DAY_S, YEAR_S, Floats
from solderlife.life.board.trials import Subjects, damages_along
from solderlife.life.forecast.corrections import Settling
from solderlife.life.forecast.usage import Clock

#: For so many observed days, the lowest and the highest temperature of each slot are kept.
OUTLINE_DAYS, _SLOTS_A_DAY = 14, 12
_SLOT_S = DAY_S / _SLOTS_A_DAY
_SLOT_BYTES, _DAY_BYTES = 4, 4 * _SLOTS_A_DAY
#: They are whole numbers of this step. The lowest such number marks a slot without a sample.
_STEP_K, _NONE = 1 / 64, -(2**15)
_EMPTY = np.full(2, _NONE, "<i2").tobytes()
#: The repeats have about so many half-cycles. If these do not fill a year, some are slowed down.
_HALF_CYCLES = 700


def outline_after(outline: bytes, clock: Clock, times: Floats, celsius: Floats) -> bytes:
    """With these points of a path too. It is dropped after a year, when settling is long over.

    Each slot holds its two extremes in the order in which they came.
    """
    first, last = (int(each // _SLOT_S) for each in clock.span_s)
    if last * _SLOT_S > YEAR_S:
        return b""
    last = min(last, OUTLINE_DAYS * _SLOTS_A_DAY - 1)
    if first > last or (first > 0 and not outline):  # an earlier release has kept none
        return outline
    slots = np.frombuffer(outline + _EMPTY * (last + 1), "<i2").reshape(-1, 2)[: last + 1].copy()
    ends = times.searchsorted(clock.when(np.arange(first + 1, last + 2, dtype=float) * _SLOT_S))
    for slot, (start, end) in enumerate(pairwise([0, *ends.tolist()]), first):
        if end > start:
            values = np.rint(celsius[start:end] * (1 / _STEP_K))
            if slots[slot, 0] != _NONE:
                values = np.append(slots[slot], values)
            slots[slot] = values[sorted((values.argmin(), values.argmax()))]
    return slots.tobytes()


def cut_back(outline: bytes, observed_days: float) -> bytes:
    """For a clock of use that has been set back."""
    return outline[: _SLOT_BYTES * (int(observed_days * _SLOTS_A_DAY) + 1)]


def settling_of(
    outline: bytes, observed_days: float, subjects: Subjects, gate_k: float
) -> tuple[Settling, ...]:
    """One for each subject, or none without an outline of whole days."""
    days = min(int(observed_days), len(outline) // _DAY_BYTES)
    days -= days % 7 if days > 7 else 0  # each play costs time, and memory that numpy keeps
    return _played(outline[: days * _DAY_BYTES], subjects, gate_k) if days else ()


@lru_cache(maxsize=2048)
def _played(outline: bytes, subjects: Subjects, gate_k: float) -> tuple[Settling, ...]:
    steps = np.frombuffer(outline, "<i2")
    days, length_s = len(outline) // _DAY_BYTES, len(steps) * _SLOT_S / 2
    times = (np.arange(len(steps)) + 0.5) * (_SLOT_S / 2)
    times, celsius = times[steps != _NONE], steps[steps != _NONE] * _STEP_K
    steps_k = np.diff(celsius)
    turns = np.count_nonzero(np.diff(np.sign(steps_k[steps_k != 0]))) + 2
    repeats = max(min(round(_HALF_CYCLES / turns), math.ceil(YEAR_S / length_s)), 5)
    # The last repeat only closes the half-cycles of the one before, which is measured.
    paces = np.ones(repeats + 1)
    slow = slice(repeats // 2, 3 * repeats // 4)
    paces[slow] += max(YEAR_S / length_s - repeats, 0) / len(paces[slow])
    starts = length_s * (paces.cumsum() - paces)
    path_s = (starts[:, None] + paces[:, None] * times).ravel()
    day_ends = DAY_S * np.arange(days + 1)
    found = []
    for closes, damages in damages_along(subjects, path_s, np.tile(celsius, len(paces)), gate_k):
        if len(closes) < repeats:  # it has no cycles
            return ()
        new, settled = (np.interp(at + day_ends, closes, damages) for at in (0, starts[-2]))
        later = np.diff(np.interp(starts[1 : slow.start + 1], closes, damages)) / days
        found.append(Settling(np.diff(new).clip(0), np.diff(settled).clip(0), later))
    return tuple(found)
