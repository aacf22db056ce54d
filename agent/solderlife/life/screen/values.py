"""Drops temperatures that no board had: non-numbers, fault codes, and what `jumps` condemns."""

from bisect import bisect_left
from itertools import pairwise

import msgspec
import numpy as np
from numpy.typing import NDArray

from solderlife.core.series import Floats
from solderlife.life.screen import jumps
from solderlife.life.screen.jumps import BELIEVE, WAIT, Sample, SensorStatistics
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

Flags = NDArray[np.bool_]


class TemperatureScreen(msgspec.Struct):
    """A sample that jumps out of a calm signal is held until the next ones tell what it was.

    A fault that lasts needs no more holding: its samples are dropped for as long as it goes on.
    """

    previous: list[Sample] = []
    held: list[Sample] = []
    #: For each held sample, and for the next: whether an impossible reading came just before it.
    after_wild: list[bool] = []
    sensor: SensorStatistics = msgspec.field(default_factory=SensorStatistics, name="habits")
    #: The reason of the fault that is going on, and its latest reading.
    fault: str | None = None
    fault_c: float = 0.0
    #: The one of `jumps.OTHER_UNITS` that such a fault is in.
    unit: tuple[float, float] = (1.0, 0.0)

    def feed(
        self, times: Floats, values: Floats, rejected: Tally, spikes: bool, final: bool = False
    ) -> tuple[Floats, Floats]:
        times, values, wild = _possible(times, values, rejected)
        *held_wild, latest_wild = self.after_wild or [False] * (len(self.held) + 1)
        wild[0] |= latest_wild
        if self.held:
            wild = np.concatenate([held_wild, wild])
            held_times, held_values = np.array(self.held).T
            times = np.concatenate([held_times, times])
            values = np.concatenate([held_values, values])
        if not spikes:
            self.fault = None

        suspects = [*_suspects(values), len(times)]
        if len(self.previous) > 1 and not self.fault and len(suspects) == 1:
            start = [self.previous[-1][1], *values[:2].tolist()]
            if all(abs(b - a) <= jumps.AMBIGUOUS_SPIKE[0] for a, b in pairwise(start)):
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
            if verdict == BELIEVE:
                # The step before a sample counts only where both its ends were believed.
                i = i + 1 if i == 0 or not kept[i - 1] else suspects[bisect_left(suspects, i + 1)]
            else:
                rejected.add_at(verdict, times[i : i + count])
                kept[i : i + count] = False
                i = done = i + count
        end = i if spikes else len(times)
        self._remember(times[done:end], values[done:end])
        self.held = list(zip(times[end:].tolist(), values[end:].tolist(), strict=True))
        self.after_wild = wild[end:].tolist()
        kept[end:] = False
        return (times, values) if kept.all() else (times[kept], values[kept])

    def _judge(self, times: Floats, values: Floats, wild: Flags, final: bool) -> tuple[str, int]:
        """The verdict on the first sample, and for how many it holds."""
        if self.fault and (count := self._lasts(values)):
            self.fault_c = float(values[count - 1])
            return self.fault, count
        value = float(values[0])
        if self.fault == "stuck_value" and self.previous and abs(value - self.fault_c) < 1:
            self.sensor.learn_jump(self.previous[-1][1], value)  # it flickers, so it was true
        most = jumps.HOLD if self.previous else jumps.HOLD_AT_START
        samples = list(zip(times[:most].tolist(), values[:most].tolist(), strict=True))
        if self.fault == "erratic" and (verdict := jumps.judge_recovery(samples)) != BELIEVE:
            return verdict, 1
        self.fault = None
        verdict = jumps.judge(self.previous, samples, self.sensor, bool(wild[:2].any()), final)
        if verdict not in (BELIEVE, WAIT, "spike"):
            self.fault, self.fault_c = verdict, value
        if verdict == "other_unit":
            self.unit = jumps.other_unit(self.previous[-1][1], value)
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


def _suspects(values: Floats) -> list[int]:
    """The samples from the third on that jump out of a calm signal. No rule doubts any other."""
    if len(values) < 3:
        return []
    steps = np.abs(values[1:] - values[:-1])
    if steps.max() <= jumps.AMBIGUOUS_SPIKE[0]:
        return []
    found = 1 + np.flatnonzero(steps[1:] > jumps.AMBIGUOUS_SPIKE[0])
    far = (steps[found] > jumps.JUMP_K) | np.isin(values[found + 1], jumps.AMBIGUOUS_C)
    calm = steps[found - 1] < jumps.CALM * steps[found]
    return (found[far & calm] + 1).tolist()  # type: ignore[no-any-return]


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
