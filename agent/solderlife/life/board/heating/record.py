"""One source's past: how much of each swing was its rise, and when its signals were missing."""

import math
from collections.abc import Sequence

import msgspec
import numpy as np

from solderlife.core.series import DAY_S, Floats
from solderlife.life.forecast.usage import KEPT_DAYS
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter, HalfCycles
from solderlife.life.temperature.fatigue.rainflow import Counted, Leg
from solderlife.life.temperature.fatigue.spectrum import Spectrum, cell_of
from solderlife.life.temperature.heat_source import HeatedPath, HeatSource

#: The rise at a turning point, and what it was tending to.
_Turn = tuple[float, float]
#: Over the cycles of one cell: their number and ranges, and the sums of the hot and the cold turn.
_Sums = tuple[float, float, float, float, float, float]
_NO_RISE: _Turn = (0.0, 0.0)
#: A rise that came closer to its target than this share of the way does not tell how long it took.
_ARRIVED = 1e-6


class HeatRecord(msgspec.Struct):
    #: By time: the turning points that still wait for a partner.
    turns: dict[float, _Turn] = {}
    cells: dict[int, _Sums] = {}
    #: By observed day: the milliseconds in which a signal was missing. And all of them.
    missing_ms: dict[int, int] = {}
    all_missing_ms: int = 0

    def note_turns(self, path: HeatedPath, closed: HalfCycles, counter: HalfCycleCounter) -> None:
        """Of a batch, before its cycles are counted."""
        times = np.concatenate((closed.turn_time, [counter.turn_time], path.times[:1]))
        times = times[times >= path.times[0]][: None if not self.turns else -1]
        at = np.minimum(path.times.searchsorted(times), len(path.times) - 1)
        turns = zip(path.rise_k[at].tolist(), path.target_k[at].tolist(), strict=True)
        self.turns = dict(zip(times.tolist(), turns, strict=True)) | self.turns

    def add(self, counted: Sequence[Counted], stack: Sequence[Leg], open_turn: float) -> None:
        """Take the cycles that a batch has closed. `stack` is the residue after it."""
        self.cells = self._with(counted)
        kept = (open_turn, *(leg.start_time for leg in stack[:1]), *(x.end_time for x in stack))
        first = {} if stack or not self.turns else {min(self.turns)}
        self.turns = {t: self.turns[t] for t in sorted({*kept, *first}) if t in self.turns}

    def note_missing(self, clock_s: Floats, lengths_s: Floats) -> None:
        """Steps that end at these readings of the clock of use."""
        days, lengths_ms = (clock_s // DAY_S).astype(int), np.rint(1000 * lengths_s)
        firsts = np.flatnonzero(np.diff(days, prepend=-1))
        for day, ms in zip(days[firsts].tolist(), np.add.reduceat(lengths_ms, firsts), strict=True):
            self.missing_ms[day] = self.missing_ms.get(day, 0) + int(ms)
        self.all_missing_ms += int(lengths_ms.sum())
        oldest = int(days[-1]) - KEPT_DAYS
        self.missing_ms = {day: ms for day, ms in self.missing_ms.items() if day >= oldest}

    def set_missing(self, share: float, observed_days: float) -> None:
        """The same share of every day so far."""
        days = np.arange(max(math.ceil(observed_days) - KEPT_DAYS, 0), math.ceil(observed_days))
        lengths_ms = np.minimum(observed_days - days, 1) * (share * DAY_S * 1000)
        self.missing_ms = {int(d): int(ms) for d, ms in zip(days, lengths_ms, strict=True) if ms}
        self.all_missing_ms = round(share * observed_days * DAY_S * 1000)

    def missing_share(self, observed_days: float) -> float:
        return min(self.all_missing_ms / max(observed_days * DAY_S * 1000, 1.0), 1.0)

    def missing_by_day(self, observed_days: float) -> Floats | None:
        """The share of each whole day that is kept."""
        if not self.missing_ms:
            return None
        days = range(max(int(observed_days) - KEPT_DAYS, 0), int(observed_days))
        return np.minimum([self.missing_ms.get(day, 0) / (1000 * DAY_S) for day in days], 1.0)

    def self_heating_share(self, whole: Spectrum, residue: Sequence[Leg]) -> float:
        """The share of the swings that is the rise. Each cell counts by its damage."""
        cells = self._with([(leg, 1) for leg in residue])
        weighed = [
            (damage, abs(sums[2] - sums[4]) / sums[1])
            for cell, (_, damage) in whole.cells.items()
            if damage > 0 and (sums := cells.get(cell)) and sums[1] > 0
        ]
        total = sum(damage for damage, _ in weighed)
        return min(sum(damage * share for damage, share in weighed) / total, 1.0) if total else 0.0

    def shifts_k(
        self, old: HeatSource, new: HeatSource, residue: Sequence[Leg]
    ) -> dict[int, tuple[float, float]]:
        """By cell: how much warmer its low and its high would have been with the new figures."""
        shifts = {}
        for cell, (count, _, *sums) in self._with([(leg, 1) for leg in residue]).items():
            hot, hot_target, cold, cold_target = (each / count for each in sums)
            low_k, high_k = _rises_k(old, new, (hot, hot_target), (cold, cold_target))
            shifts[cell] = low_k - cold, high_k - hot
        return shifts

    def _with(self, counted: Sequence[Counted]) -> dict[int, _Sums]:
        cells, turns = dict(self.cells), self.turns
        for leg, halves in counted:
            hot, cold = turns.get(leg.end_time, _NO_RISE), turns.get(leg.start_time, _NO_RISE)
            if (range_k := leg.to_c - leg.from_c) < 0:
                hot, cold, range_k = cold, hot, -range_k
            count, ranges, a, b, c, d = cells.get(cell := cell_of(leg)) or (0.0,) * 6
            cells[cell] = (
                count + halves,
                ranges + halves * range_k,
                a + halves * hot[0],
                b + halves * hot[1],
                c + halves * cold[0],
                d + halves * cold[1],
            )
        return cells


def _rises_k(old: HeatSource, new: HeatSource, hot: _Turn, cold: _Turn) -> tuple[float, float]:
    """The low and the high rise of a cycle under the new figures.

    The load is taken to switch between two values. How near each turn came to its target tells
    how long that value lasted, in time constants.
    """
    high, low = (float(new.steady_k(np.array(old.load_for(turn[1])))) for turn in (hot, cold))
    slower = old.time_constant_s / new.time_constant_s if new.time_constant_s else math.inf

    def left(turn: _Turn, start_k: float) -> float:
        """The share of the way to the target that would be left."""
        way_k = turn[1] - start_k
        share = (turn[1] - turn[0]) / way_k if abs(way_k) > 0.5 else 0.0
        return float(min(max(share, _ARRIVED), 0.98) ** slower) if old.time_constant_s else 0.0

    up, down = left(hot, cold[0]), left(cold, hot[0])
    high_k = (high * (1 - up) + up * low * (1 - down)) / (1 - up * down)
    return low + (high_k - low) * down, high_k
