"""Finds the samples of a log that a channel lacks, and counts them. It writes nothing."""

import copy
import math
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import ExitStack

import msgspec
import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats, standing
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.board.joining import NewSamples, SignalCursor, Signals, Span, cover, join
from solderlife.life.channel import Channel, Trace
from solderlife.monitoring.history import PlotHistory
from solderlife.service.importing.spool import SampleSpool

#: A plot is kept this many times as fine as it is drawn, since the next import joins on to it.
FINENESS = 6
#: No join is said to be better than this share of the damage, unless it is exact.
LEAST_ERROR = 0.02


class ImportResult(msgspec.Struct):
    """What became of a log's samples. `import --json` prints it."""

    channel: str
    #: Counted: in all; before the channel's first sample, in its gaps, and after its last.
    imported: int = 0
    before: int = 0
    in_gaps: int = 0
    after: int = 0
    #: Left out: from a time that the channel has counted; from an earlier board; not believed.
    overlapping: int = 0
    earlier_board: int = 0
    rejected: dict[str, int] = {}
    #: Gaps of the channel that this log may span, but whose place is no longer known.
    unplaced_gaps: int = 0
    #: The median distance of the channel's readings from the log's, where both have some.
    disagreement_k: float | None = None
    damage_before: float = 0.0
    damage: float = 0.0
    #: The estimated error of `damage` against one replay of all samples, as a share of it.
    join_error: float = 0.0
    notes: list[str] = []


class Merger:
    """Holds the channel, its plot and its known gaps, each as the log leaves it."""

    def __init__(
        self, channel: TemperatureChannel, plot: Trace, gaps: Iterable[Span], signals: Signals
    ) -> None:
        self.channel, self.gaps = channel, set(gaps)
        self._signals = {name: signals[name] for name in channel.signals}
        self.outcome = ImportResult(channel.name)
        self.history = PlotHistory(FINENESS)
        self._plot = plot

    def take(self, log: SampleSpool, new_channel: Callable[[], Channel]) -> None:
        outcome, latest, before = self.outcome, self.channel.latest_time, self.channel.summary()
        outcome.damage_before = before.damage
        if latest is not None and not before.samples:  # its sensor has only sent faults
            self.channel.finish()
            self.channel.forget_times()
            latest = None
        error = None
        if latest is not None and any((times <= latest).any() for times, _ in log):
            with ExitStack() as stack:
                error = self._join(self._screened(log, new_channel(), stack), latest)
        if error is None:
            self.history.add(self._plot)
        self._continue(log, -math.inf if latest is None else latest)
        self.channel.trust_times()
        outcome.imported = outcome.before + outcome.in_gaps + outcome.after
        outcome.damage = self.channel.summary().damage
        if error and outcome.damage > 0:
            outcome.join_error = max(error / outcome.damage, LEAST_ERROR)

    def _screened(self, log: SampleSpool, screen: Channel, stack: ExitStack) -> NewSamples:
        """The whole log as `replay` would believe it."""
        accepted = SampleSpool(stack)
        for times, values in log:
            accepted.add_standing(*screen.feed(times, values)[:2])
        accepted.add_standing(*screen.finish()[:2])
        self.outcome.rejected = dict(screen.rejected.counts)
        return NewSamples(*accepted.arrays())

    def _join(self, log: NewSamples, latest: float) -> float | None:
        """Count what lies before the channel or in its gaps. Returns the error, if any did."""
        channel, outcome = copy.copy(self.channel), self.outcome
        channel.restore(self.channel.save())
        plot = Trace.joined([self._plot, channel.finish()])
        plot = Trace(*standing(*plot[:2]), *standing(*plot[2:]))
        coverage = channel.coverage
        if coverage.first_time is None or not len(plot.times):
            raise InputError(
                f"the plot history of channel {channel.name!r} was corrupt, and is "
                "lost. Earlier samples cannot be added without it"
            )
        gaps = _empty_of(plot.times, self.gaps | set(coverage.longest))
        parts = [_within(log.times, *span) for span in [(-math.inf, coverage.first_time), *gaps]]
        outcome.before, *filled = (part.stop - part.start for part in parts)
        outcome.in_gaps = sum(filled)
        reached = int(log.times.searchsorted(latest, "right"))
        outcome.overlapping = reached - outcome.before - outcome.in_gaps
        if outcome.overlapping:
            outcome.unplaced_gaps = max(coverage.gaps - len(gaps), 0)
            outcome.disagreement_k = _disagreement_k(plot, log)
        pieces = [NewSamples(log.times[p], log.values[p]) for p in parts if p.stop > p.start]
        if not pieces:
            return None
        self.channel, gaps, error = join(
            channel, plot, gaps, pieces, self._signals, self.history.add
        )
        self.gaps = set(gaps)
        return error

    def _continue(self, log: SampleSpool, latest: float) -> None:
        """Feed what is later than the channel's last sample, as if it had come from the sensor."""
        channel = self.channel
        self.gaps |= set(channel.coverage.longest)
        follower, before = copy.deepcopy(channel.coverage), channel.summary()
        signals = SignalCursor(self._signals, latest)
        for times, values in log:
            later = times > latest
            for name, stamps, readings in signals.until(float(times[later].max(initial=latest))):
                channel.add_signal(name, stamps, readings)
            trace = channel.feed(times[later], values[later])
            self.history.add(trace)
            if len(trace.times):
                cover(follower, trace.times, trace.values, channel, self.gaps)
        after = channel.summary()
        self.outcome.after = max(after.samples - before.samples, 0)
        refused: Counter[str] = Counter(after.rejected) - Counter(before.rejected)
        self.outcome.rejected = self.outcome.rejected or dict(refused)


def _within(times: Floats, start: float, end: float) -> slice:
    return slice(int(times.searchsorted(start, "right")), int(times.searchsorted(end)))


def _empty_of(times: Floats, gaps: Iterable[Span]) -> list[Span]:
    """Those that lie within these times and hold none: a wrong clock's gap has been taken back."""
    inside = ((gap, _within(times, *gap)) for gap in sorted(gaps))
    return [gap for gap, part in inside if 0 < part.start == part.stop < len(times)]


def _disagreement_k(plot: Trace, log: NewSamples) -> float | None:
    """At those of the channel's samples that have samples of the log close by on both sides."""
    within = _within(plot.times, log.times[0], log.times[-1])
    times, values = plot.times[within], plot.values[within]
    after = log.times.searchsorted(times)
    steps_s = log.times[after] - log.times[after - 1]
    if len(times) < 10:
        return None
    close = steps_s <= 2 * np.median(np.diff(log.times[:10_000]))
    share = (log.times[after] - times) / steps_s
    logged = log.values[after] + share * (log.values[after - 1] - log.values[after])
    return float(np.median(np.abs(logged - values)[close])) if close.sum() >= 10 else None
