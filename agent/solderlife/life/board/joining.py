"""Adds samples from before a channel's first one, or from within its gaps.

A channel keeps no samples, only an outline of them: the peaks and troughs that its plot shows. So
the outline is played twice, alone and with the new samples in their places. The second play goes
on as the channel, and is credited with what the first one lacks of the channel's own totals:

    joined = (outline and new samples) + channel − outline

What thinning has lost cancels, and a new joint's settling counts once. Only where the new samples
act on the old ones does the outline stand in for those.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solderlife.core.series import Floats, extremes
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.channel import Trace
from solderlife.life.forecast.milestones import Milestones
from solderlife.life.screen.coverage import GAPS_KEPT, WINDOW, Coverage
from solderlife.life.screen.pauses import Pauses
from solderlife.life.temperature.heat_source import HeatedPath, HeatSource

#: A gap: the times of the samples before and after it.
Span = tuple[float, float]

#: By name: the rising times of a load or a second sensor, and its values.
Signals = Mapping[str, tuple[Floats, Floats]]

BLOCK = 65_536
#: The error is estimated from an outline that keeps two points in this many.
_COARSER = 8


class NewSamples(NamedTuple):
    """Screened samples that all lie before the channel's first one, or within one gap."""

    times: Floats
    values: Floats


class SignalCursor:
    """Hands out each sample of some signals once, from the last one at or before `start`."""

    def __init__(self, signals: Signals, start: float) -> None:
        self._signals = signals
        reached = {name: times.searchsorted(start, "right") for name, (times, _) in signals.items()}
        self._next = {name: max(int(row) - 1, 0) for name, row in reached.items()}

    def until(self, time: float) -> Iterator[tuple[str, Floats, Floats]]:
        """With the first sample at or after this time."""
        for name, (times, values) in self._signals.items():
            rows = slice(self._next[name], max(int(times.searchsorted(time)) + 1, self._next[name]))
            self._next[name] = rows.stop
            yield name, np.array(times[rows]), np.array(values[rows])


class Joined(NamedTuple):
    channel: TemperatureChannel
    gaps: list[Span]
    #: How far the damage moves if the outline is made coarser still; 0 if it held every sample.
    error: float


class _Run(NamedTuple):
    """Samples, each with the observed seconds since the one before."""

    times: Floats
    values: Floats
    observed_s: Floats


def join(
    channel: TemperatureChannel,
    outline: Trace,
    gaps: Sequence[Span],
    pieces: Sequence[NewSamples],
    signals: Signals,
    record: Callable[[Trace], None],
) -> Joined:
    """`gaps` are those whose place is known, in order like `pieces`. `channel` is left as it is.

    `record` gets the joined channel's trace, from its beginning.
    """
    old = _outlined(outline.times, outline.values, channel.coverage, gaps)
    alone, closes, damages = _played(channel, old)

    initial, milestones = channel.summary().initial_damage, Milestones()

    def corrected(trace: Trace) -> None:
        nonlocal milestones
        at = trace.index_times
        if len(closes) and len(outline.index):
            lost = np.interp(at, outline.index_times, outline.index) - np.interp(
                at, closes, damages
            )
            trace = trace._replace(index=trace.index + lost * (at >= old.times[0]))
        if len(at):
            milestones = milestones.after(milestones.closed, at, trace.index - initial)
        record(trace)

    joined, now_gaps = _merged(channel, alone, old, gaps, pieces, signals, corrected)
    joined.state.milestones = milestones
    error = 0.0
    if len(outline.times) < channel.coverage.samples:
        coarse = extremes(old.times, old.values, np.arange(0, len(old.times), _COARSER))
        old = _outlined(*coarse, channel.coverage, gaps)
        rough = _merged(
            channel, _played(channel, old)[0], old, gaps, pieces, signals, lambda _: None
        )[0]
        error = abs(rough.summary().damage - joined.summary().damage)
    return Joined(joined, now_gaps, error + len(pieces) * _heated_error(joined))


def _heated_error(joined: TemperatureChannel) -> float:
    """The outline has no loads. So where two records meet, a heated part settles again.

    That is taken to do as much damage as its two worst cycles.
    """
    errors = [0.0]
    for track in joined.state.tracks.values():
        spectrum = track.spectrum()
        if track.source and (total := sum(damage for _, damage in spectrum.cells.values())) > 0:
            worst = sum(leg.damage * halves for leg, halves in spectrum.events[:2])
            errors.append(track.closed_damage * worst / total)
    return max(errors)


def _outlined(times: Floats, values: Floats, coverage: Coverage, gaps: Sequence[Span]) -> _Run:
    """The outline with both ends of each gap, and as much observed time as the channel has."""
    starts, ends = np.array(gaps).reshape(-1, 2).T
    edges = np.concatenate((starts, ends))
    nearest = np.concatenate((times.searchsorted(starts, "right") - 1, times.searchsorted(ends)))
    lacking = times[nearest] != edges
    times, values = np.append(times, edges[lacking]), np.append(values, values[nearest[lacking]])
    order = times.argsort(kind="stable")
    times, values = times[order], values[order]

    observed_s = np.diff(times, prepend=times[0])
    observed_s[times.searchsorted(ends)] = 0.0
    # The gaps whose place is forgotten are taken to be the outline's longest steps.
    longest = observed_s.argsort()[::-1][: max(coverage.all_gaps - len(gaps), 0)]
    unplaced_s = coverage.unobserved_s - float((ends - starts).sum())
    observed_s[longest[observed_s[longest].cumsum() <= 1.5 * unplaced_s]] = 0.0
    if (total_s := observed_s.sum()) > 0:
        observed_s *= max(times[-1] - times[0] - coverage.unobserved_s, 0.0) / total_s
    return _Run(times, values, observed_s)


def _played(channel: TemperatureChannel, run: _Run) -> tuple[TemperatureChannel, Floats, Floats]:
    alone = channel.blank()
    trace = alone.retrace(*run)
    return alone, trace.index_times, trace.index


def _merged(
    channel: TemperatureChannel,
    alone: TemperatureChannel,
    old: _Run,
    gaps: Sequence[Span],
    pieces: Sequence[NewSamples],
    signals: Signals,
    record: Callable[[Trace], None],
) -> tuple[TemperatureChannel, list[Span]]:
    joined, known = channel.blank(), set(gaps)
    coverage, usage = joined.coverage, joined.state.joints[0].usage
    observed_s, done = old.observed_s.copy(), 0
    #: Observed days at each end of each stretch of the outline.
    stretches: list[tuple[float, float]] = []

    def retrace_until(end: int) -> None:
        for part in (slice(done, min(done + 1, end)), slice(done + 1, end)):
            begun = usage.observed_days
            if len(old.times[part]):
                record(joined.retrace(old.times[part], old.values[part], observed_s[part]))
        stretches.append((begun, usage.observed_days))

    for piece in pieces:
        after = int(old.times.searchsorted(piece.times[-1]))
        retrace_until(after)
        own = Coverage(intervals_s=_first_steps(piece.times) or list(coverage.intervals_s))
        if after:
            start, celsius = float(old.times[after - 1]), float(old.values[after - 1])
            own.last_time, own.pauses = start, Pauses(since=start, last_c=celsius, peak_c=celsius)
            known.remove((start, float(old.times[after])))
        for times, values, heated in _blocks(piece, signals, channel):
            record(joined.retrace(times, values, cover(own, times, values, channel, known), heated))
        following = slice(after, after + 1)
        observed_s[following] = cover(
            own, old.times[following], old.values[following], channel, known
        )
        _add_coverage(coverage, own, float(old.times[after - 1]) if after else None)
        done = after
    retrace_until(len(old.times))
    coverage.longest = sorted(known, key=lambda gap: gap[0] - gap[1])[:GAPS_KEPT]
    _add_lost_damage(joined, channel, alone, np.array(stretches))
    return joined, sorted(known)


def _first_steps(times: Floats) -> list[float]:
    """What the step into a piece is compared with. A few samples show no pace."""
    steps = np.diff(times[: WINDOW + 1])
    return list(steps[steps > 0].tolist()) if len(steps) > 3 else []


def _blocks(
    piece: NewSamples, signals: Signals, channel: TemperatureChannel
) -> Iterator[tuple[Floats, Floats, dict[HeatSource, HeatedPath]]]:
    """With the paths of the heated parts. The channel's own outline has none, and needs none."""
    merger, cursor = channel.new_merger(), SignalCursor(signals, float(piece.times[0]))
    for start in range(0, len(piece.times), BLOCK):
        part = slice(start, start + BLOCK)
        times, values = np.array(piece.times[part]), np.array(piece.values[part])
        yield times, values, merger.paths(times, values, cursor.until(times[-1])) if merger else {}


def cover(
    coverage: Coverage, times: Floats, values: Floats, channel: TemperatureChannel, gaps: set[Span]
) -> Floats:
    """The observed seconds before each sample. The gaps among them are added to `gaps`."""
    before = coverage.last_time
    observed_s = coverage.feed(times, channel.gap_seconds, values)
    starts = np.append(times[:1] if before is None else before, times[:-1])
    found = (observed_s == 0) & (times > starts)
    gaps.update(zip(starts[found].tolist(), times[found].tolist(), strict=True))
    return observed_s


def _add_coverage(whole: Coverage, piece: Coverage, gap_start: float | None) -> None:
    """`piece` ends with the old sample that follows it, and fills a gap or else comes first."""
    assert piece.last_time is not None and piece.pauses.since is not None
    if gap_start is None:
        whole.first_time = piece.first_time
    else:
        whole.gaps -= 1
        whole.gap_s -= piece.last_time - gap_start
        whole.pauses.fill(piece.last_time - gap_start)
    whole.pauses.add(piece.pauses, piece.pauses.since - (gap_start or piece.last_time))
    whole.samples += piece.samples - 1
    whole.gaps += piece.gaps
    whole.gap_s = whole.gap_s + piece.gap_s if whole.gaps else 0.0


def _add_lost_damage(
    joined: TemperatureChannel,
    channel: TemperatureChannel,
    alone: TemperatureChannel,
    stretches: Floats,
) -> None:
    """Add to `joined` what `channel` has and `alone` lacks."""
    own, real, outlined = joined.state, channel.state, alone.state
    own.previewed()
    for joint, whole, thin in zip(own.joints, real.joints, outlined.joints, strict=True):
        totals, thin_totals = whole.totals(real.previewed()), thin.totals(outlined.previewed())
        sums = joint.state.sums
        joint.shift(totals, thin_totals)
        for count in ("half_cycles", "extrapolated", "extrapolated_sequential"):
            lost = getattr(whole.state.sums, count) - getattr(thin.state.sums, count)
            setattr(sums, count, max(getattr(sums, count) + lost, 0 * lost))
        more = joint.usage.share_of(whole.usage, totals.damage, stretches)
        joint.usage.amend(more - joint.usage.share_of(thin.usage, thin_totals.damage, stretches))
        joint.state.changes, joint.state.restated = whole.state.changes, whole.state.restated
    for source, track in own.tracks.items():
        whole_track, thin_track = real.tracks[source], outlined.tracks[source]
        track.causes.spectrum.amend(whole_track.causes.spectrum, thin_track.causes.spectrum)
        if track.record and whole_track.record and thin_track.record:
            observed_days = real.joints[0].usage.observed_days
            track.record.amend(whole_track.record, thin_track.record, stretches, observed_days)
