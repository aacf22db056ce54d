"""Each line of a use as one period of temperatures, and how often that comes in a year."""

import math
from typing import NamedTuple, Self

import numpy as np

from solderlife.core.series import DAY_S, YEAR_S, Floats, extremes
from solderlife.life.board.heat import PIVOT_C
from solderlife.life.plan.use import SHORTEST_YEAR_DAYS, CycleLine, Line, LogLine, Use
from solderlife.life.screen.pauses import ROUTINE_S, Pauses

#: An outline keeps the lowest and the highest point of so many runs of samples.
_OUTLINE_RUNS = 60


class Change(NamedTuple):
    """The sensor would read `pivot_c` + `gain` × (reading − `pivot_c`) + `offset_k`."""

    name: str
    offset_k: float = 0.0
    gain: float = 1.0
    pivot_c: float = PIVOT_C

    def of(self, celsius: Floats) -> Floats:
        return self.pivot_c + self.gain * (celsius - self.pivot_c) + self.offset_k


class Stretch(NamedTuple):
    """Temperatures at so many seconds after the end of what came before."""

    times: Floats
    celsius: Floats

    @property
    def length_s(self) -> float:
        return float(self.times[-1])

    def repeated(self, count: int) -> Self:
        times = np.add.outer(self.length_s * np.arange(count), self.times).ravel()
        return self._replace(times=times, celsius=np.tile(self.celsius, count))

    def outline(self, length_s: float) -> Self:
        """Its main peaks and troughs, slowed down or sped up to this length."""
        starts = np.arange(0, len(self.times), max(len(self.times) // _OUTLINE_RUNS, 1))
        times, celsius = extremes(self.times, self.celsius, starts)
        return self._replace(times=times * (length_s / self.length_s), celsius=celsius)

    def changed(self, change: Change) -> Self:
        return self._replace(celsius=change.of(self.celsius))


class Period(NamedTuple):
    stretch: Stretch
    per_year: float
    #: In a year: the days of gaps that recur, and the pauses in which the board may have cooled.
    gap_days: float = 0.0
    pauses: Pauses | None = None


def periods_of(use: Use) -> list[Period]:
    return [_period(line, use.rest_min) for line in use.lines]


def _period(line: Line, rest_min: float) -> Period:
    return _of_log(line) if isinstance(line, LogLine) else _of_cycle(line, rest_min)


def _of_cycle(line: CycleLine, rest_min: float) -> Period:
    steps_min = np.array([line.ramp_min, line.dwell_min, line.ramp_min, rest_min], float)
    corners_c = np.array([line.high_c, line.high_c, line.low_c, line.low_c])
    return Period(Stretch(np.maximum(60 * steps_min, 1e-3).cumsum(), corners_c), line.per_year)


def _of_log(line: LogLine) -> Period:
    """Of a log with all seasons, the last whole years are taken, so that none counts twice."""
    log, first = line.recording, 0
    if log.has_all_seasons:
        years = math.floor((log.elapsed_days - SHORTEST_YEAR_DAYS) * DAY_S / YEAR_S) + 1
        first = int(log.times.searchsorted(log.times[-1] - years * YEAR_S, "right"))
    times = log.times[first:]
    steps_s = np.minimum(np.diff(times, prepend=times[0] - log.rest_s), ROUTINE_S)
    whole_logs = line.days_per_year / log.days
    per_year = whole_logs * (log.times[-1] - log.times[0] + log.rest_s)
    per_year /= times[-1] - times[0] + log.rest_s
    gap_days = log.routine_gap_days + (log.rest_s / DAY_S if log.pauses.routine > 1 else 0.0)
    stretch = Stretch(steps_s.cumsum(), log.celsius[first:])
    return Period(stretch, float(per_year), whole_logs * gap_days, log.pauses.times(whole_logs))
