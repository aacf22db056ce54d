"""One source's past: how much of each swing was its rise, and when its signals were missing."""

import math
from collections.abc import Sequence

import msgspec
import numpy as np

from solderlife.core.series import DAY_S, Floats
from solderlife.life.board.recount import UsualCycle
from solderlife.life.board.trials import Steps
from solderlife.life.forecast.usage import KEPT_DAYS
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter, HalfCycles
from solderlife.life.temperature.fatigue.rainflow import Counted, Leg
from solderlife.life.temperature.fatigue.spectrum import Spectrum, cell_of
from solderlife.life.temperature.heat_source import HeatedPath, HeatSource

#: At a turning point: the rise, what it was tending to, and its half-cycle's seconds and range.
_Turn = tuple[float, float, float, float]
_NO_TURN: _Turn = (0.0, 0.0, 0.0, 0.0)
#: Sums over the half-cycles of one cell: 1 and the range. Then the rise, its target, and the
#: logarithm of the seconds that this lasted, first at the hot end and then at the cold.
_Sums = tuple[float, float, float, float, float, float, float, float]
_NO_SUMS: _Sums = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
#: A half-cycle with less than this share of a cycle's range is only a ripple on it.
_RIPPLE = 0.7


class HeatRecord(msgspec.Struct):
    #: By time: the turning points that still wait for a partner.
    turns: dict[float, _Turn] = {}
    cells: dict[int, _Sums] = {}
    #: By observed day: the milliseconds in which a signal was missing. And all of them.
    missing_ms: dict[int, int] = {}
    all_missing_ms: int = 0

    def note_turns(self, path: HeatedPath, closed: HalfCycles, counter: HalfCycleCounter) -> None:
        """Of a batch, before its cycles are counted."""
        first = () if self.turns else path.times[:1]
        times = np.concatenate((closed.turn_time, [counter.turn_time], first))
        at = np.minimum(path.times.searchsorted(times), len(path.times) - 1)
        rows = np.zeros((4, len(times)))
        rows[:2] = path.rise_k[at], path.target_k[at]
        rows[2:, : closed.size] = closed.end_time - closed.start_time, closed.to_c - closed.from_c
        if earlier := self.turns.get(times[0]):  # the half-cycle that was open
            rows[:2, 0] = earlier[:2]
        turns: list[_Turn] = [*zip(*rows.tolist(), strict=True)]
        self.turns.update(zip(times.tolist(), turns, strict=True))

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

    def amend(
        self, whole: "HeatRecord", thinned: "HeatRecord", stretches: Floats, days: float
    ) -> None:
        """Put a whole record of so many days in place of what its outline has added here.

        It lies within this one in `stretches`: rows of a first and a last day.
        """
        for cell in whole.cells.keys() | thinned.cells.keys():
            more, less = (each.cells.get(cell, _NO_SUMS) for each in (whole, thinned))
            if (sums := np.add(self.cells.pop(cell, _NO_SUMS), more) - less)[0] > 0:
                self.cells[cell] = tuple(sums.tolist())
        lengths = np.diff(stretches).ravel()
        theirs = np.column_stack((lengths.cumsum() - lengths, lengths.cumsum()))
        theirs *= days / max(lengths.sum(), 1e-300)
        for day, ms in whole.missing_ms.items():
            here = int(np.interp(min(day + 0.5, days), theirs.ravel(), stretches.ravel()))
            self.missing_ms[here] = self.missing_ms.get(here, 0) + ms
        self.all_missing_ms += whole.all_missing_ms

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
            (damage, abs(sums[2] - sums[5]) / sums[1])
            for cell, (_, damage) in whole.cells.items()
            if damage > 0 and (sums := cells.get(cell)) and sums[1] > 0
        ]
        total = sum(damage for damage, _ in weighed)
        return min(sum(damage * share for damage, share in weighed) / total, 1.0) if total else 0.0

    def reshaped(
        self, cycles: list[UsualCycle], old: HeatSource, new: HeatSource, residue: Sequence[Leg]
    ) -> list[UsualCycle]:
        """Cycles that were recorded under the `old` figures, as the `new` ones would give them.

        Those that the load has made get the shape of a load that is switched on and off.
        """
        cells, found = self._with([(leg, 1) for leg in residue]), []
        for cycle in cycles:
            count, ranges_k, *sums = cells.get(cycle.cell, _NO_SUMS)
            if not (count and new.load):
                found.append(cycle)
                continue
            means = np.divide(sums, count).reshape(2, 3)
            shifts_k = _rises_k(new, means, old) - _rises_k(old, means, old)
            low_c, high_c = sorted(np.add(shifts_k, (cycle.high_c, cycle.low_c)).tolist())
            is_switched = means[0, 0] - means[1, 0] > ranges_k / count / 2
            steps_s = _switched(new, means[:, 2]) if is_switched else cycle.steps_s
            found.append(cycle._replace(low_c=low_c, high_c=high_c, steps_s=steps_s))
        return found

    def _with(self, counted: Sequence[Counted]) -> dict[int, _Sums]:
        cells, turns = dict(self.cells), self.turns
        for leg, halves in counted:
            hot, cold = turns.get(leg.end_time, _NO_TURN), turns.get(leg.start_time, _NO_TURN)
            if (range_k := leg.to_c - leg.from_c) < 0:
                hot, cold, range_k = cold, hot, -range_k
            whole_s, least_k = leg.end_time - leg.start_time, _RIPPLE * range_k
            hot_s = hot[2] if hot[3] > least_k else max(hot[2], whole_s)
            cold_s = cold[2] if -cold[3] > least_k else max(cold[2], whole_s)
            count, ranges, a, b, c, d, e, f = cells.get(cell := cell_of(leg), _NO_SUMS)
            cells[cell] = (
                count + halves,
                ranges + halves * range_k,
                a + halves * hot[0],
                b + halves * hot[1],
                c + halves * math.log(hot_s + 1e-3),
                d + halves * cold[0],
                e + halves * cold[1],
                f + halves * math.log(cold_s + 1e-3),
            )
        return cells


def _switched(source: HeatSource, log_seconds: Floats) -> Steps:
    """The times on and off are rounded to powers of two, so that few trials are ever run."""
    on_s, off_s = (2.0 ** np.rint(log_seconds / math.log(2))).tolist()
    lag_s = max(2 * source.time_constant_s, 1.0)
    rise_s, fall_s = min(lag_s, 0.8 * on_s), min(lag_s, 0.8 * off_s)
    return rise_s, on_s - rise_s, fall_s, off_s - fall_s


def _rises_k(source: HeatSource, means: Floats, recorded: HeatSource) -> Floats:
    """The high and the low rise under a load that switches between two values.

    `means` has a row for each: the recorded rise, its target, and the logarithm of its seconds.
    """
    loads = np.array([recorded.load_for(target_k) for target_k in means[:, 1].tolist()])
    high, low = source.steady_k(loads)
    up, down = np.exp(-np.exp(means[:, 2]) / max(source.time_constant_s, 1e-6))
    high_k = (high * (1 - up) + up * low * (1 - down)) / (1 - up * down)
    return np.array([high_k, low + (high_k - low) * down])
