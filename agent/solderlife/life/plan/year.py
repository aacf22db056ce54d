"""Plays a year of use twice on a new board. The second year has only the wear that recurs.

A new joint relaxes towards its mean temperature, for months if that is cold. This settling is
counted once, in the first year.

A line with very many cycles or samples is played only in part, and that part counts several
times. The time that is left out is filled with a slow outline, in which the joint settles.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solderlife.core.series import DAY_S, YEAR_S, Floats
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.forecast.damage_rate import YEAR_DAYS
from solderlife.life.forecast.usage import Usage
from solderlife.life.plan.periods import Period, Stretch
from solderlife.life.screen.coverage import Coverage
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter
from solderlife.life.temperature.fatigue.swap import Totals
from solderlife.life.temperature.heat_source import HeatSource

#: Each line gets at least so many half-cycles, and its outline is repeated at most so often.
_LEAST_HALF_CYCLES, _MOST_OUTLINES = 80, 20
#: The rows of `_Tally.sums`: those of `Totals`, and the damage outside the network's training.
_CREEP, _DAMAGE, _SEQUENTIAL, _OUTSIDE = range(4)


class Effort(NamedTuple):
    """How much of a year is played. Its lines share this equally."""

    samples: int
    half_cycles: int


FULL = Effort(2_000_000, 200_000)
#: Enough for the ratio of two lives under like uses.
ROUGH = Effort(100_000, 240)
#: Half-cycles times kinds of part in a year, which bounds the time that a large board takes.
_MOST_STEPS = 1_500_000


class Year(NamedTuple):
    #: As it stands after the first year. Its record of use is that of the second.
    channel: TemperatureChannel
    #: By the references of like parts: each line's share of their damage in a year.
    shares: dict[tuple[str, ...], list[float]]


class _Stage(NamedTuple):
    """A stretch of one line, and how many times its damage counts."""

    line: int
    stretch: Stretch
    weight: float
    is_outline: bool = False


class _Tally:
    """The weighted sums of a year."""

    def __init__(self, lines: int, joints: int) -> None:
        self.sums = np.zeros((lines, 4, joints))
        self.in_outlines = np.zeros((4, joints))
        #: By track and cell of its spectrum: the half-cycles and their damage.
        self.cells: dict[tuple[HeatSource | None, int], Floats] = {}


def play_year(
    channel: TemperatureChannel, periods: Sequence[Period], effort: Effort = FULL
) -> Year:
    """`channel` is new, and becomes the result's."""
    _play(channel, periods[-1].stretch.end())
    if len(periods) == 1 and len(periods[0].stretch.times) > effort.samples:
        first, second = _long_log(channel, periods[0])
    else:
        half_cycles = min(effort.half_cycles, _MOST_STEPS // len(channel.state.groups))
        each = Effort(effort.samples // len(periods), half_cycles // len(periods))
        stages = [s for n in range(len(periods)) for s in _stages(periods, n, channel.gate_k, each)]
        first, second = (_tally(channel, stages, len(periods)) for _ in range(2))
    settled = np.maximum(second.sums.sum(axis=0), 0.0)
    settling = np.maximum(first.in_outlines - second.in_outlines, 0.0)
    _stand_after_a_year(channel, periods, np.maximum(first.sums.sum(axis=0), 0.0) + settling)
    gap_days = min(sum(period.gap_days for period in periods), YEAR_DAYS - 1)
    now = channel.coverage.last_time or 0.0
    for joint, yearly in zip(channel.state.joints, settled[_DAMAGE].tolist(), strict=True):
        joint.usage = Usage.of_steady_year(yearly, gap_days, now)
    for source, track in channel.state.tracks.items():
        own = {cell: sums for (of, cell), sums in second.cells.items() if of == source}
        cells = {cell: (max(round(n), 1), float(x)) for cell, (n, x) in own.items() if x > 0}
        track.causes.spectrum.cells = cells
        if source and track.record:
            missing_days = sum(period.missing_days.get(source, 0.0) for period in periods)
            track.record.set_missing(missing_days / YEAR_DAYS, YEAR_DAYS - gap_days)
        track.outline = b""
    by_line = np.maximum(second.sums[:, _DAMAGE], 0.0)
    shares = (by_line / np.maximum(by_line.sum(axis=0), 1e-300)).T.tolist()
    refs = [group.label.refs for group in channel.state.groups]
    return Year(channel, dict(zip(refs, shares, strict=True)))


def _long_log(channel: TemperatureChannel, period: Period) -> tuple[_Tally, _Tally]:
    """Both years from one play of all its samples, after two years of its outline."""
    stretch, count = period[:2]
    outline = _outline(stretch, max(count, 1.0))
    first = _tally(channel, [outline], 1)
    second = _tally(channel, [outline, _Stage(0, stretch, count)], 1)
    first.sums = second.sums
    return first, second


def _outline(stretch: Stretch, count: float, line: int = 0) -> _Stage:
    """It fills the time of so many repeats."""
    repeats = min(math.ceil(count), _MOST_OUTLINES)
    outline = stretch.outline(count * stretch.length_s / repeats).repeated(repeats)
    return _Stage(line, outline, 0.0, is_outline=True)


def _stages(periods: Sequence[Period], line: int, gate_k: float, effort: Effort) -> list[_Stage]:
    stretch, count = periods[line][:2]
    alone = len(periods) == 1
    if count < 1 and not alone:
        # The way back to the usual use is as rare as this line, so it has the same weight.
        usual = max(periods, key=lambda each: each.per_year).stretch
        rare = [(stretch, count), (usual, count), (usual, -count)]
        return [_Stage(line, each, weight) for each, weight in rare]
    paths = [stretch[:2], *(path[:2] for path in stretch.heated.values())]
    half_cycles = max(2, *(HalfCycleCounter().feed(*p, gate_k).closed.size + 1 for p in paths))
    room = min(
        effort.samples / max(len(times) for times, _ in paths),
        max(effort.half_cycles, _LEAST_HALF_CYCLES) / half_cycles,
    )
    played = max(min(round(count), int(room)), 1 if alone or count < 1.5 else 2)
    # The first repeats hold the way in from the line before, and count once. So do those that
    # follow the outline.
    last = max(played // 4, 1)
    again = (played - last) // 3
    first = played - last - again
    stages = [_Stage(line, stretch.repeated(first), 1.0)] if first else []
    if (skipped := count - played) > 1:
        stages.append(_outline(stretch, skipped, line))
    if again:
        stages.append(_Stage(line, stretch.repeated(again), 1.0))
    return [*stages, _Stage(line, stretch.repeated(last), (count - first - again) / last)]


def _tally(channel: TemperatureChannel, stages: Sequence[_Stage], lines: int) -> _Tally:
    tally = _Tally(lines, len(channel.state.groups))
    after, cells_after = _sums(channel), _cells(channel)
    for stage in stages:
        before, cells_before = after, cells_after
        _play(channel, stage.stretch)
        after, cells_after = _sums(channel), _cells(channel)
        tally.sums[stage.line] += stage.weight * (after - before)
        if stage.is_outline:
            tally.in_outlines += after - before
        for cell, counted in cells_after.items():
            added = stage.weight * np.subtract(counted, cells_before.get(cell, (0, 0.0)))
            tally.cells[cell] = tally.cells.get(cell, 0.0) + added
    return tally


def _play(channel: TemperatureChannel, stretch: Stretch) -> None:
    times, celsius, heated = stretch.later(channel.state.path.counter.last_time or 0.0)
    channel.retrace(times, celsius, np.diff(stretch.times, prepend=0.0), heated)


def _cells(channel: TemperatureChannel) -> dict[tuple[HeatSource | None, int], tuple[int, float]]:
    return {
        (source, cell): counted
        for source, track in channel.state.tracks.items()
        for cell, counted in track.causes.spectrum.cells.items()
    }


def _sums(channel: TemperatureChannel) -> Floats:
    counter = channel.state.previewed()
    each = [joint.with_open(counter) for joint in channel.state.joints]
    return np.array(
        [(s.creep, s.rainflow.damage, s.sequential, s.extrapolated_sequential) for s in each]
    ).T


def _stand_after_a_year(
    channel: TemperatureChannel, periods: Sequence[Period], first_year: Floats
) -> None:
    """Give the channel these sums, and the coverage of one year."""
    shown = _sums(channel)
    for joint, wanted, had in zip(channel.state.joints, first_year.T, shown.T, strict=True):
        joint.shift(Totals(*wanted[:_OUTSIDE].tolist()), Totals(*had[:_OUTSIDE].tolist()))
        joint.add_extrapolated(float(wanted[_OUTSIDE] - had[_OUTSIDE]))
    now = channel.state.path.counter.last_time or 0.0
    coverage: Coverage = channel.coverage
    coverage.first_time, coverage.last_time = now - YEAR_S, now
    coverage.samples = max(round(sum(p.per_year * len(p.stretch.times) for p in periods)), 1)
    coverage.pauses.since = coverage.first_time
    for period in periods:
        if period.pauses:
            coverage.pauses.add(period.pauses, 0.0)
    coverage.gaps = coverage.pauses.count
    coverage.gap_s = DAY_S * sum(period.gap_days for period in periods)
