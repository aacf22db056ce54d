"""Finds the value that a device sends in place of a reading.

An exact value that recurs far more often than its neighbours, and is reached by jumps, is no
temperature. A board nears a new temperature gradually and flickers there, so its jumps end on
many neighbouring values. A placeholder's jumps all end on the one value.

A *visit* is a run of the value that the signal jumps into and back out of. The samples from a
visit on are held until they show what the value is. If they do not, they count, with a warning.
"""

from typing import Any, Literal, NamedTuple

import msgspec
import numpy as np

from solderlife.core.series import DAY_S, Floats
from solderlife.life.screen.coverage import GAP_FACTOR, SHORTEST_GAP_S, Flags
from solderlife.life.screen.jumps import (
    BELIEVE,
    CALM,
    FINEST_K,
    HOLD,
    JUMP_K,
    JUMP_STEPS,
    NEAR_K,
    RECENT_SAMPLES,
    SETTLING_S,
    WAIT,
    Samples,
    SensorStatistics,
    is_calm,
)

#: Many devices send 0 for no reading, and a DS18B20 reads 85 after power-up. Both can be true.
#: These two need not recur: one visit can be enough.
COMMON_PLACEHOLDERS_C = (85.0, 0.0)
#: A value is judged when its first visit ends, and again on this many samples if it is still open.
LOOKAHEADS = (64, 1024)
#: No sample is held for longer. That is long enough to see a nightly placeholder three times.
LONGEST_HOLD_S = 3 * DAY_S
#: A placeholder has this many visits for each jump that ends on a neighbouring value.
VISITS_PER_NEIGHBOUR = 4
#: Fewer equal readings than this, or a run more likely than that, can be chance.
LEAST_READINGS, CHANCE = 3, 0.1
#: A common placeholder is rejected on this share of the evidence. Any other is then doubted.
WEAK_EVIDENCE = 1 / 3
#: Equipment at rest is within this range, so a steady value there needs more evidence.
ROOM_C = (5.0, 60.0)
MOST_SUSPECTS = 8

Verdict = Literal["true", "open", "doubtful", "placeholder"]


class Suspect(msgspec.Struct, array_like=True):
    """An exact value that the signal has visited."""

    celsius: float
    verdict: Verdict = "open"
    #: The readings of it that were counted, and the sum of the jumps to them.
    readings: int = 0
    jumps_k: float = 0.0
    #: The verdict holds until this time, because the samples up to it have been examined.
    until: float = -np.inf


class _Visits(NamedTuple):
    """What some samples show of one exact value."""

    #: The jump to each visit, and the number of its readings.
    jumps_k: Floats
    readings: Floats
    #: How many readings near the value were reached or left by a comparable jump.
    neighbours: int
    #: Whether a jump to the value was too quick for a board to have settled.
    quick: bool
    #: Whether some visit is too brief for a programmed dwell.
    brief: bool
    #: Whether the visits may be true although no neighbour confirms them: a timed oven or a rest
    #: at room temperature that is read too seldom to show its approach, or a throttled chip.
    may_be_true: bool
    #: Whether the other readings wander, as measured ones do. Typed levels all recur exactly.
    measured: bool
    #: The smallest step of the other readings, and the chance that one repeats the one before.
    step_k: float
    repeat_chance: float


class Placeholders(msgspec.Struct):
    """The suspects of one sensor, oldest first."""

    suspects: list[Suspect] = []

    @property
    def known_c(self) -> list[float]:
        return [each.celsius for each in self.suspects if each.verdict == "placeholder"]

    @property
    def counted(self) -> Suspect | None:
        """The likeliest placeholder, sure or doubtful, of which readings have been counted."""
        return min(
            (each for each in self.suspects if each.verdict != "open" and each.readings),
            key=lambda each: (each.celsius not in COMMON_PLACEHOLDERS_C, each.readings),
            default=None,
        )

    def forget(self, celsius: float) -> None:
        self.suspects = [each for each in self.suspects if each.celsius != celsius]

    def end_run(self, celsius: float, time: float, next_c: float) -> None:
        """A run that ends on a neighbour was true. Its value is then believed for some days."""
        if abs(next_c - celsius) <= NEAR_K:
            self.forget(celsius)
            self._add(Suspect(celsius, until=time + LONGEST_HOLD_S))

    def explain(self, celsius: float) -> None:
        """This value is a placeholder. Its jumps may be what made other values doubtful."""
        self.suspects = [
            each for each in self.suspects if each.celsius != celsius and each.verdict != "doubtful"
        ]

    def judge(
        self, before: Samples, times: Floats, values: Floats, sensor: SensorStatistics, final: bool
    ) -> str:
        """The verdict on the first sample: `BELIEVE`, `WAIT`, or the reason to reject it."""
        value = float(values[0])
        if not _may_begin_visit(before, values[: HOLD + 1].tolist(), sensor):
            return BELIEVE
        earlier = next((each for each in self.suspects if each.celsius == value), None)
        if earlier and (times[0] <= earlier.until or sensor.smallest_step_k > NEAR_K):
            return BELIEVE  # it has been examined, or the record is still nothing but typed levels
        most = int(times[: LOOKAHEADS[-1]].searchsorted(times[0] + LONGEST_HOLD_S, "right"))
        complete = most < len(times) or most == LOOKAHEADS[-1]
        run = int(np.append(values[:most] != value, True).argmax())
        if not before and run > HOLD and ROOM_C[0] < value < ROOM_C[1]:
            return BELIEVE
        if run < most and abs(values[run] - value) <= NEAR_K:
            if before:
                self.end_run(value, float(times[run]), float(values[run]))
            return BELIEVE
        if run == 1 and len(values) <= HOLD and not final:
            return WAIT
        # Holding after every lone excursion would delay too many honest records.
        lone = run == 1 and not earlier and len(sensor.recent_c) == RECENT_SAMPLES
        if lone and value not in COMMON_PLACEHOLDERS_C:
            self._add(Suspect(value, readings=1, jumps_k=abs(value - before[-1][1])))
            return BELIEVE
        for count in (run + 3, *(count for count in LOOKAHEADS if count > run + 3)):
            if count > most and not (complete or final):
                return WAIT
            count = min(count, most)
            usable = ~np.isin(values[:count], self.known_c)
            visits = _visits(before, times[:count][usable], values[:count][usable], sensor)
            verdict = _verdict(visits, earlier or Suspect(value))
            if verdict == "true":
                self.forget(value)
            if verdict == "true" or (not len(visits.jumps_k) and (before or run == 1)):
                return BELIEVE
            # A board that has made such jumps before is given every chance to show a neighbour.
            sure = verdict == "placeholder" and visits.quick
            sure = sure and sensor.stride_k < visits.jumps_k[0] / 2
            if sure or lone or (count == most and (complete or final)):
                break
        if verdict == "placeholder" and not earlier and visits.readings.sum() == 1:
            return "spike"  # one reading is too few to condemn the later ones
        self._note(earlier or Suspect(value), verdict, visits, float(times[count - 1]))
        return "stuck_value" if verdict == "placeholder" else BELIEVE

    def _note(self, suspect: Suspect, verdict: Verdict, visits: _Visits, until: float) -> None:
        if verdict == "placeholder":
            self.explain(suspect.celsius)
        else:
            suspect.readings += int(visits.readings.sum())
            suspect.jumps_k += float(visits.jumps_k.sum())
            self.forget(suspect.celsius)
        suspect.verdict, suspect.until = verdict, until
        self._add(suspect)

    def _add(self, suspect: Suspect) -> None:
        if len(self.suspects) == MOST_SUSPECTS:
            self.suspects.remove(min(self.suspects, key=lambda each: each.verdict != "open"))
        self.suspects.append(suspect)


def is_jump(value: Floats, last: Floats, second_last: Floats, third_last: Floats) -> Flags:
    """Whether each value jumps out of the calm readings before it, and is no step of a ramp.

    One reading may lie on the way, as when a logger averages readings and placeholders.
    """
    on_the_way = (value - last) * (last - second_last) > 0
    led_in = on_the_way & is_calm(second_last - third_last, value - second_last)
    return (abs(value - last) > NEAR_K) & (led_in | is_calm(last - second_last, value - last))


def _may_begin_visit(before: Samples, ahead: list[float], sensor: SensorStatistics) -> bool:
    """A single reading is no visit if a neighbour was read just before or after it."""
    value, following = ahead[0], ahead[:2][-1]
    others = ahead + sensor.recent_c if following != value else []
    if any(0 < abs(other - value) <= NEAR_K for other in others):
        return False
    if not before:
        return True
    path: list[Any] = [value, *(celsius for _, celsius in before[::-1]), *[before[0][1]] * 2]
    return (following - value) * (value - path[1]) <= 0 and bool(is_jump(*path[:4]))


def _visits(before: Samples, times: Floats, values: Floats, sensor: SensorStatistics) -> _Visits:
    value = values[0]
    history = np.array(max(sensor.recent_c, [celsius for _, celsius in before], key=len))
    own = values == value
    others = np.concatenate([history[history != value], values[~own]])
    if not len(others):
        return _Visits(others, others, 0, False, False, False, False, np.inf, 1.0)
    starts, ends = np.flatnonzero(np.diff(own, prepend=False, append=False)).reshape(-1, 2).T
    readings = (ends - starts).astype(float)
    entered, left = (starts > 0) | bool(before), ends < len(values)
    # The three other readings before each run, and the two after it.
    at = len(others) - int((~own).sum()) + starts - (readings.cumsum() - readings).astype(int)
    third, second, last, after, later = (
        others[(at + shift).clip(0, len(others) - 1)] for shift in range(-3, 2)
    )
    # A record may truly open on a steady value, so its exit must be far cleaner to count.
    back_k = np.abs(after - value)
    calm = is_calm(later - after, np.where(entered, back_k, CALM * back_k))
    exits_k = np.where(left & calm, back_k, 0.0)
    entries_k = np.where(entered & is_jump(value, last, second, third), np.abs(last - value), 0.0)

    intervals_s = np.diff(times, prepend=before[-1][0] if before else times[0], append=times[-1])
    if value not in COMMON_PLACEHOLDERS_C:  # a gap hides how the value was reached
        usual_s = np.sort(intervals_s)[len(intervals_s) // 2]
        seen = intervals_s <= max(GAP_FACTOR * usual_s, SETTLING_S)
        entries_k, exits_k = entries_k * seen[starts], exits_k * seen[ends]
    jumps_k = np.maximum(entries_k, exits_k)
    visit = (jumps_k > 0) & ((last - value) * (after - value) > 0)
    visit &= np.minimum(np.abs(last - value), back_k) > NEAR_K

    size_k = jumps_k[visit][0] if visit.any() else np.inf
    direct = visit & (entries_k > 0) & is_calm(last - second, entries_k)
    quick = bool((intervals_s[starts[direct]] <= SETTLING_S).any())
    whole = visit & entered & left
    lengths, dwells_s = readings[whole], times[ends[whole]] - times[starts[whole]]
    timed = not quick and len(lengths) > 1 and lengths.min() > 1 >= np.ptp(lengths)
    resting = not quick and ROOM_C[0] < value < min(ROOM_C[1], others.min())
    throttled = sensor.stride_k > size_k / 2 and value not in COMMON_PLACEHOLDERS_C

    steps = np.abs(np.diff(others))
    jumped = steps > CALM * min(size_k, np.abs(others - value).max())
    near = np.abs(others - value) <= NEAR_K
    wandered = others[1:][(steps > 0) & (steps <= NEAR_K) & ~near[1:]].tolist()
    brief = bool((dwells_s < SHORTEST_GAP_S).any() or (1 in lengths and lengths.max() > 1))
    # A typed record has two small steps for each visit at most, and they are whole degrees.
    measured = len(set(wandered)) > LEAST_READINGS or len(wandered) > 2 * len(starts) + 1
    measured |= sensor.smallest_step_k < 1 and sensor.stride_k < size_k / 2
    measured |= bool(wandered) and (brief or value in COMMON_PLACEHOLDERS_C)
    return _Visits(
        jumps_k[visit],
        readings[visit],
        neighbours=int((near & (np.append(jumped, False) | np.append(False, jumped))).sum()),
        quick=quick,
        brief=brief,
        may_be_true=bool(resting or ((timed or throttled) and value > others.max())),
        measured=measured,
        step_k=float(steps[steps > 0].min(initial=sensor.smallest_step_k)),
        repeat_chance=(int((steps == 0).sum()) + 1) / (len(steps) + 2),
    )


def _verdict(visits: _Visits, earlier: Suspect) -> Verdict:
    count, common = len(visits.jumps_k), earlier.celsius in COMMON_PLACEHOLDERS_C
    if count < 2 * visits.neighbours:
        return "true"
    readings = earlier.readings + visits.readings.sum()
    by_chance = not visits.quick and visits.repeat_chance ** max(readings - 1, 0) > CHANCE
    if not common and (readings < LEAST_READINGS or by_chance):
        return "open"
    if readings < 2 and not (visits.quick or visits.jumps_k.sum() > JUMP_K):
        return "open"
    if not visits.measured:
        return "doubtful" if visits.brief and not visits.neighbours else "open"
    steps = (earlier.jumps_k + visits.jumps_k.sum()) / max(visits.step_k, FINEST_K)
    if steps < WEAK_EVIDENCE * JUMP_STEPS:
        return "open"
    alone = count >= VISITS_PER_NEIGHBOUR * visits.neighbours and not visits.may_be_true
    return "placeholder" if alone and (common or steps >= JUMP_STEPS) else "doubtful"
