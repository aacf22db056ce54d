"""What a picture of a channel is drawn from, in bounded memory."""

from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

import numpy as np

from solderlife.core.series import Floats, extremes, standing
from solderlife.life.board.report import TemperatureDetails
from solderlife.life.channel import Details, Trace
from solderlife.life.summary import ChargeTimeSummary, Summary, TemperatureSummary

if TYPE_CHECKING:
    from solderlife.life.charge_time.channel import ChargeTimeDetails  # noqa: F401


#: (share of the span, counted back from its end; most buckets): the newest part stays finer.
_TIERS = ((1.0, 1024), (1 / 8, 256), (1 / 64, 256), (1 / 512, 256))
_MOST_POINTS = 8192

S = TypeVar("S", bound=Summary, covariant=True)
D = TypeVar("D", bound=Details, covariant=True)


class ThinnedSeries:
    """Timed values in order, thinned as they come. Peaks and troughs are kept as they were."""

    def __init__(self, fineness: int = 1) -> None:
        self._fineness = fineness
        self._times: Floats = np.empty(0)
        self._values: Floats = np.empty(0)

    def add(self, times: Floats, values: Floats) -> None:
        if not len(times):
            return
        if not (finite := np.isfinite(values)).all():
            times, values = times[finite], values[finite]
        times = np.concatenate((self._times, times))
        values = np.concatenate((self._values, values))
        times, values = standing(times, values)
        if len(times) > _MOST_POINTS * self._fineness:
            span = max(times[-1] - times[0], 1e-3)
            edges = [
                _edges(times[-1] - share * span, times[-1], most * self._fineness)
                for share, most in _TIERS
            ]
            times, values = _bucketed(times, values, np.concatenate(edges))
        self._times, self._values = times, values

    def points(self, start: float = -np.inf, buckets: int = 512) -> tuple[Floats, Floats]:
        """The points from `start` on: at most two a bucket, and the two ends."""
        first = self._times.searchsorted(start)
        times, values = self._times[first:], self._values[first:]
        if len(times) <= 2 * buckets:
            return times, values
        return _bucketed(times, values, np.linspace(times[0], times[-1], buckets, endpoint=False))


class PlotHistory:
    """A channel's readings and its health index: damage, or PCMD."""

    def __init__(self, fineness: int = 1) -> None:
        self.values = ThinnedSeries(fineness)
        self.index = ThinnedSeries(fineness)

    def trace(self) -> Trace:
        """Every point that is kept."""
        return Trace(*self.values.points(buckets=1 << 30), *self.index.points(buckets=1 << 30))

    def add(self, trace: Trace) -> None:
        self.values.add(trace.times, trace.values)
        self.index.add(trace.index_times, trace.index)


class ChannelView(NamedTuple, Generic[S, D]):
    summary: S
    details: D
    history: PlotHistory


AnyView = ChannelView[Summary, Details]
TemperatureView = ChannelView[TemperatureSummary, TemperatureDetails]
ChargeTimeView = ChannelView[ChargeTimeSummary, "ChargeTimeDetails"]


def _edges(start: float, end: float, most: int) -> Floats:
    """Buckets on powers of two, so that thinning again merges whole buckets."""
    width = 2.0 ** np.ceil(np.log2(max(end - start, 1e-3) / most))
    edges: Floats = np.arange(start // width, end // width + 1) * width
    return edges


def _bucketed(times: Floats, values: Floats, edges: Floats) -> tuple[Floats, Floats]:
    begins = np.zeros(len(times) + 1, bool)
    begins[0] = begins[times.searchsorted(edges)] = True
    return extremes(times, values, np.flatnonzero(begins[:-1]))
