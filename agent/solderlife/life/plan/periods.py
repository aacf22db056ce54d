"""Each line of a use as one period of temperatures, and how often that comes in a year."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import DAY_S, YEAR_S, Floats, extremes
from solderlife.life.board.heat import LIMITS_C, PIVOT_C
from solderlife.life.board.heating.merger import Merger
from solderlife.life.plan.use import SHORTEST_YEAR_DAYS, CycleLine, LogLine, Recording, Use
from solderlife.life.screen.pauses import ROUTINE_S, Pauses
from solderlife.life.temperature.heat_source import HeatedPath, HeatSource

#: An outline keeps the lowest and the highest point of so many runs of samples.
_OUTLINE_RUNS = 60
#: After a load is switched, a cycle has a point at each of these multiples of the time constant.
_TIME_CONSTANTS = np.array([0.25, 0.5, 1, 1.5, 2, 3, 4, 6])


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
    #: The path of each source of heat. It ends when the sensor's does.
    heated: Mapping[HeatSource, HeatedPath]

    @property
    def length_s(self) -> float:
        return float(self.times[-1])

    def end(self) -> Self:
        """Its last point, at the time 0."""
        return self._each(lambda columns: [np.zeros(1), *(each[-1:] for each in columns[1:])])

    def later(self, seconds: float) -> Self:
        return self._each(lambda columns: [columns[0] + seconds, *columns[1:]])

    def repeated(self, count: int) -> Self:
        starts = self.length_s * np.arange(count)

        def repeat(columns: Sequence[Floats]) -> list[Floats]:
            times = np.maximum.accumulate(np.add.outer(starts, columns[0]).ravel())
            return [times, *(np.tile(each, count) for each in columns[1:])]

        return self._each(repeat)

    def outline(self, length_s: float) -> Self:
        """Its main peaks and troughs, slowed down or sped up to this length."""

        def thin(columns: Sequence[Floats]) -> list[Floats]:
            count = len(columns[0])
            starts = np.arange(0, count, max(count // _OUTLINE_RUNS, 1))
            rows = extremes(np.arange(count, dtype=float), columns[1], starts)[0].astype(int)
            return [columns[0][rows] * (length_s / self.length_s), *(c[rows] for c in columns[1:])]

        return self._each(thin)

    def changed(self, change: Change) -> Self:
        """The rise that a load gives stays as it is."""
        heated = {
            source: path._replace(celsius=change.of(path.celsius - path.rise_k) + path.rise_k)
            for source, path in self.heated.items()
        }
        return self._replace(celsius=change.of(self.celsius), heated=heated)

    def _each(self, make: Callable[[Sequence[Floats]], list[Floats]]) -> Self:
        """`make` gives the columns of each new path from those of the old one, times first."""
        times, celsius = make(self[:2])
        known = np.zeros(len(times), bool)
        heated = {s: HeatedPath._make([*make(p[:4]), known]) for s, p in self.heated.items()}
        return self._replace(times=times, celsius=celsius, heated=heated)


class Period(NamedTuple):
    stretch: Stretch
    per_year: float
    #: In a year: the days of gaps that recur, and the pauses in which the board may have cooled.
    gap_days: float = 0.0
    pauses: Pauses | None = None
    #: For each source of heat, the days of a year in which its signals are missing.
    missing_days: Mapping[HeatSource, float] = {}


def periods_of(use: Use, sources: Sequence[HeatSource], spikes: bool) -> list[Period]:
    """`spikes` is the setting for the screen of a second sensor."""
    return [
        _of_log(line, sources, spikes)
        if isinstance(line, LogLine)
        else _of_cycle(line, use.rest_min, sources)
        for line in use.lines
    ]


def _of_cycle(line: CycleLine, rest_min: float, sources: Sequence[HeatSource]) -> Period:
    steps_min = np.array([line.ramp_min, line.dwell_min, line.ramp_min, rest_min], float)
    corners = np.append(0.0, np.maximum(60 * steps_min, 1e-3).cumsum())
    heated = {source: _heated_cycle(line, source, corners) for source in sources}
    corners_c = np.array([line.high_c, line.high_c, line.low_c, line.low_c])
    return Period(Stretch(corners[1:], corners_c, heated), line.per_year)


def _heated_cycle(line: CycleLine, source: HeatSource, corners: Floats) -> HeatedPath:
    """The load is on from the start of the ramp to the end of the dwell, in a steady cycle.

    A load that the line does not state is `at_load`, and such a second sensor is the board's.
    """
    on_s, period_s, lag_s = corners[2], corners[-1], max(source.time_constant_s, 1.0)
    lags_s = lag_s * _TIME_CONSTANTS
    times = np.unique([*corners[1:], *lags_s[lags_s < on_s], *(on_s + lags_s)])
    times = times[times <= period_s]
    high_c = line.signals.get(source.sensor or "", line.high_c)
    base_c = np.interp(times, corners, [line.low_c, high_c, high_c, line.low_c, line.low_c])
    load = np.array(line.signals.get(source.load or "", source.at_load))
    target_k, is_on = float(source.steady_k(load)), times <= on_s
    peak_k = target_k * math.expm1(-on_s / lag_s) / math.expm1(-period_s / lag_s)
    start_k = peak_k * math.exp((on_s - period_s) / lag_s)
    rising_k = target_k + (start_k - target_k) * np.exp(-times / lag_s)
    rise_k = np.where(is_on, rising_k, peak_k * np.exp(np.minimum(on_s - times, 0) / lag_s))
    path_c = (base_c + rise_k).clip(*LIMITS_C)
    return HeatedPath(times, path_c, rise_k, target_k * is_on, np.zeros(4, bool))


def _heated_log(
    log: Recording, sources: Sequence[HeatSource], spikes: bool
) -> dict[HeatSource, HeatedPath]:
    merger = Merger(sources, spikes)
    times = np.concatenate([batch.times for batch in log.batches])
    for name in merger.signals:
        if name not in log.batches[0].signals:
            raise InputError(f"{log.file} was read without the column {name!r:.60} for [[heat]]")
    columns = {n: np.concatenate([b.signals[n] for b in log.batches]) for n in merger.signals}
    return merger.paths(log.times, log.celsius, ((n, times, x) for n, x in columns.items()))


def _of_log(line: LogLine, sources: Sequence[HeatSource], spikes: bool) -> Period:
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
    stretch = Stretch(steps_s.cumsum(), log.celsius[first:], {})
    heated, missing_days = {}, {}
    for source, whole in (_heated_log(log, sources, spikes) if sources else {}).items():
        path = whole.within(slice(first, None), np.nextafter(times[0], -np.inf), np.inf)
        heated[source] = path._replace(times=np.interp(path.times, times, stretch.times))
        missing_days[source] = line.days_per_year * float(path.missing.mean())
    stretch, pauses = stretch._replace(heated=heated), log.pauses.times(whole_logs)
    return Period(stretch, float(per_year), whole_logs * gap_days, pauses, missing_days)
