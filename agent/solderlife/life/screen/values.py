"""Drops temperatures that no board had: non-numbers, fault codes, placeholders and false jumps."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import compress, pairwise

import msgspec
import numpy as np

from solderlife.core.series import Floats
from solderlife.life.screen import jumps
from solderlife.life.screen.coverage import Flags
from solderlife.life.screen.jumps import BELIEVE, NEAR_K, WAIT, Samples, SensorStatistics
from solderlife.life.screen.placeholders import Placeholders, is_jump
from solderlife.life.screen.tally import Tally

LOWEST_C, HIGHEST_C = -90.0, 250.0
#: What probes and their drivers send when disconnected or shorted, and loggers for "no reading".
#: A log in °F has the same codes, which arrive converted.
_CODES = np.array(
    [-99, -99.9, -99.99, -127, -196.6, -250, -251, -252, -253, -254, -999, 999, 1023.75]
)
FAULT_CODES_C = np.concatenate([_CODES, (_CODES - 32) / 1.8])
#: No code lies between these.
_CLEAR_C = (-72.0, HIGHEST_C)
#: A signed 16-bit register that is read unsigned puts frost just below 65,536 of its steps.
_REGISTER_STEPS_K = np.array([1, 0.1, 1 / 16, 0.01])

#: A reading is an ignored value within this, so that the value may be given to two decimals.
IGNORED_WITHIN_K = 0.00501
#: Long batches are searched in blocks of this many samples, which keeps the time linear.
_BLOCK = 2048


class TemperatureScreen(msgspec.Struct):
    """A sample that jumps out of a calm signal is held until the next ones tell what it was.

    A fault that lasts needs no more holding: its samples are dropped for as long as it goes on.
    """

    previous: Samples = []
    held: Samples = []
    #: For each held sample, and for the next: whether an impossible reading came just before it.
    after_wild: list[bool] = []
    sensor: SensorStatistics = msgspec.field(default_factory=SensorStatistics, name="habits")
    #: The reason of the fault that is going on, and its latest reading.
    fault: str | None = None
    fault_c: float = 0.0
    #: The one of `jumps.OTHER_UNITS` that such a fault is in.
    unit: tuple[float, float] = (1.0, 0.0)
    placeholders: Placeholders = msgspec.field(default_factory=Placeholders)

    def feed(
        self,
        times: Floats,
        values: Floats,
        rejected: Tally,
        spikes: bool,
        final: bool = False,
        ignore_values: Sequence[float] = (),
    ) -> tuple[Floats, Floats]:
        """The samples that are believed. Without `spikes`, no jump is doubted."""
        if len(ignore_values):
            times, values = self._without(ignore_values, times, values, rejected)
        times, values, wild = _possible(times, values, rejected)
        *held_wild, latest_wild = self.after_wild or [False] * (len(self.held) + 1)
        wild[0] |= latest_wild
        if self.held:
            wild = np.concatenate([held_wild, wild])
            held_times, held_values = np.array(self.held).T
            times = np.concatenate([held_times, times])
            values = np.concatenate([held_values, values])
        if not spikes:
            self.fault, self.placeholders = None, Placeholders()

        suspects = [*_suspects(times, values), len(times)]
        if self.previous and not self.fault and len(suspects) == 1:
            start = [self.previous[-1][1], *values[:3].tolist()]
            if all(abs(b - a) <= NEAR_K for a, b in pairwise(start)):
                self._remember(times, values)
                self.held, self.after_wild = [], wild[-1:].tolist()
                return times, values

        kept = np.ones(len(times), bool)
        i = done = 0
        while spikes and i < len(times):
            self._remember(times[done:i], values[done:i])
            done = i
            verdict, count = self._judge(times[i:], values[i:], wild[i:-1], final)
            if verdict == WAIT:
                break
            if verdict != BELIEVE:
                rejected.add_at(verdict, times[i : i + count])
                kept[i : i + count] = False
                i = done = i + count
            elif i < 2 or not (kept[i - 1] and kept[i - 2]):
                i += 1  # `_suspects` holds only for a sample whose last three were believed
            else:
                i = self._next_known(values, i, suspects[bisect_left(suspects, i + 1)])
        end = i if spikes else len(times)
        self._remember(times[done:end], values[done:end])
        self.held = list(zip(times[end:].tolist(), values[end:].tolist(), strict=True))
        self.after_wild = wild[end:].tolist()
        kept[end:] = False
        return (times, values) if kept.all() else (times[kept], values[kept])

    def _without(
        self, ignore_values: Sequence[float], times: Floats, values: Floats, rejected: Tally
    ) -> tuple[Floats, Floats]:
        """Drop the values that the user has named, also from what came before they were named."""
        for suspect in self.placeholders.suspects:
            if is_ignored(suspect.celsius, ignore_values):
                self.placeholders.explain(suspect.celsius)
        held_times, held_values = np.array(self.held).reshape(-1, 2).T
        if (ignored := is_ignored(held_values, ignore_values)).any():
            rejected.add_at("ignored_value", held_times[ignored])
            self.held, self.after_wild = list(compress(self.held, ~ignored)), []
        ignored = is_ignored(values, ignore_values)
        rejected.add_at("ignored_value", times[ignored])
        return times[~ignored], values[~ignored]

    def _next_known(self, values: Floats, at: int, end: int) -> int:
        """The first sample after `at` that jumps to a known placeholder; or one to go on from."""
        if not (known := self.placeholders.known_c):
            return end
        block = values[at : min(end, at + _BLOCK)]
        found = (block[1:, None] == known).any(axis=1) & (np.abs(np.diff(block)) > NEAR_K)
        return at + (1 + int(found.argmax()) if found.any() else len(block))

    def _judge(self, times: Floats, values: Floats, wild: Flags, final: bool) -> tuple[str, int]:
        """The verdict on the first sample, and for how many it holds."""
        if self.fault and (count := self._lasts(values[:_BLOCK])):
            self.fault_c = float(values[count - 1])
            return self.fault, count
        value, before = float(values[0]), self.previous
        if self.fault == "stuck_value":
            self.placeholders.end_run(self.fault_c, float(times[0]), value)
        samples = list(
            zip(times[: jumps.HOLD].tolist(), values[: jumps.HOLD].tolist(), strict=True)
        )
        if self.fault == "erratic" and (verdict := jumps.judge_recovery(samples)) != BELIEVE:
            return verdict, 1
        self.fault = None
        if before and abs(value - before[-1][1]) <= NEAR_K:
            return BELIEVE, 1
        if value in self.placeholders.known_c:
            verdict = "stuck_value"
        else:
            verdict = jumps.judge(before, samples, self.sensor, bool(wild[:2].any()), final)
        if verdict == BELIEVE:
            stride_k = jumps.stride_k(before, samples)
            if stride_k is None and not final:
                return WAIT, 1
            verdict = self.placeholders.judge(before, times, values, self.sensor, final)
            if verdict == BELIEVE:
                self.sensor.stride_k = max(self.sensor.stride_k, stride_k or 0.0)
        if verdict in ("stuck_value", "other_unit", "erratic"):
            self.fault, self.fault_c = verdict, value
        if verdict == "other_unit":
            self.unit = jumps.other_unit(before[-1][1], value)
        return verdict, 1

    def _lasts(self, values: Floats) -> int:
        """For how many of these samples the fault goes on."""
        if self.fault == "stuck_value":
            ends = values != self.fault_c
        elif self.fault == "other_unit":
            gain, offset = self.unit
            earlier = np.append(self.fault_c, values[:-1])
            ends = np.abs(values - (earlier - offset) / gain) < np.abs(values - earlier)
            # A true change that was mistaken for it ends when the board is back where it was.
            ends |= (values - self.previous[-1][1]) * np.sign(offset) < 1
        else:
            return 0
        return int(ends.argmax()) if ends.any() else len(values)

    def _remember(self, times: Floats, values: Floats) -> None:
        if len(times):
            latest = zip(times[-3:].tolist(), values[-3:].tolist(), strict=True)
            self.previous = [*self.previous, *latest][-3:]
            self.sensor.learn(values)


def is_ignored(values: Floats | float, ignore_values: Sequence[float]) -> Flags:
    distances = np.abs(np.subtract.outer(values, ignore_values))
    return np.asarray((distances < IGNORED_WITHIN_K).any(axis=-1))


def _suspects(times: Floats, values: Floats) -> list[int]:
    """The samples from the fourth on that a rule may doubt, apart from known placeholders."""
    if len(values) < 4:
        return []
    steps = np.abs(values[3:] - values[2:-1])
    if steps.max() <= NEAR_K:
        return []
    at = 3 + np.flatnonzero(steps > NEAR_K)
    value, last, step_k = values[at], values[at - 1], steps[at - 3]
    after = np.minimum(at + 1, len(values) - 1)
    onward = values[after] - value
    abrupt = (step_k > jumps.JUMP_K) & jumps.is_calm(last - values[at - 2], step_k)
    ahead = values[np.minimum(at[:, None] + np.arange(1, jumps.HOLD + 1), len(values) - 1)]
    apart_k = np.abs(ahead - value[:, None])
    has_neighbour = ((apart_k > 0) & (apart_k <= NEAR_K)).any(axis=1)
    returns = (onward * np.sign(last - value) > NEAR_K) & ~has_neighbour
    visit = ((onward == 0) | returns) & is_jump(value, last, values[at - 2], values[at - 3])
    shared = (times[at] == times[at - 1]) | (times[at] == times[after])
    return list(at[abrupt | visit | (shared & (step_k > jumps.JUMP_K))].tolist())


def _possible(times: Floats, values: Floats, rejected: Tally) -> tuple[Floats, Floats, Flags]:
    """Those that a board can have, and for each and the next whether it follows a wild one."""
    possible = (values >= _CLEAR_C[0]) & (values <= _CLEAR_C[1])
    if possible.all():
        return times, values, np.zeros(len(times) + 1, bool)
    doubtful = np.flatnonzero(~possible)
    odd, odd_times = values[doubtful], times[doubtful]
    finite = np.isfinite(odd)
    coded = (np.abs(odd[:, None] - FAULT_CODES_C) < 0.004).any(axis=1)
    cold = ~coded & (odd >= LOWEST_C) & (odd < 0)
    signed = odd[:, None] - 65_536 * _REGISTER_STEPS_K
    wrapped = ((signed >= LOWEST_C) & (signed < 0)).any(axis=1)
    rejected.add_at("not_a_number", odd_times[~finite])
    rejected.add_at("fault_value", odd_times[coded])
    impossible = finite & ~coded & ~cold
    rejected.add_at("impossible_value", odd_times[impossible])
    rejected.wrapped += int(wrapped.sum())
    possible[doubtful[cold]] = True
    wild = np.zeros(int(possible.sum()) + 1, bool)
    wild[np.cumsum(possible)[doubtful[impossible]]] = True
    return times[possible], values[possible], wild
