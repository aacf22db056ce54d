"""When a change began, found after the fact from a record that thins with age."""

import msgspec
import numpy as np

from solderlife.core.series import Floats

_KEPT_PER_OCTAVE = 8
_OLDEST_PERIODS = 2**22
#: A change may be a step, or grow as one of these powers of its age. The last is not tried for the
#: level: it serves scatter, which adds to the healthy scatter in squares.
_POWERS = (0, 1, 2, 3)


class CusumCheckpoint(msgspec.Struct, array_like=True, frozen=True, gc=False):
    """The time at which a period ended, and each indicator's scores summed up to there."""

    period: int
    time: float
    sums: list[float]


def thin(checkpoints: list[CusumCheckpoint]) -> list[CusumCheckpoint]:
    """Keep eight checkpoints for each doubling of age: under 170 in all."""
    now = checkpoints[-1].period

    def is_kept(checkpoint: CusumCheckpoint) -> bool:
        age = now - checkpoint.period
        stride = 1 << max((age // _KEPT_PER_OCTAVE).bit_length() - 1, 0)
        return checkpoint.period % stride == 0 and age < _OLDEST_PERIODS

    return [checkpoint for checkpoint in checkpoints if is_kept(checkpoint)]


def onset_time(checkpoints: list[CusumCheckpoint], variances: list[float], healthy: int) -> float:
    """The median of the likely starting times, over all checkpoints, shapes and indicators.

    `variances` are the long-run variances of the indicators, whose means were zero over `healthy`
    periods; for spikes it is their healthy rate.
    """
    edges = np.array([checkpoint.period for checkpoint in checkpoints], dtype=np.float64)
    level, pattern, spikes, scatter = np.diff(
        [checkpoint.sums for checkpoint in checkpoints], axis=0
    ).T
    widths = np.diff(edges)
    since = np.maximum(edges[None, :] - edges[:-1, None], 0)
    # The mean of each shape over each stretch, for each start.
    shapes = np.array([np.diff(since ** (power + 1), axis=1) / widths for power in _POWERS])
    shapes /= shapes[:, :, -1:]
    fits = (
        _level_fit(shapes[:-1], level, widths, healthy) / variances[0],
        _level_fit(shapes, pattern, widths, healthy) / variances[1],
        _count_fit(shapes, spikes, widths, healthy, variances[2]),
        _level_fit(shapes, scatter, widths, healthy) / variances[3],
    )
    # Each indicator may have grown in a shape of its own.
    fit = sum(np.logaddexp.reduce(by_shape, axis=0) for by_shape in fits)
    odds = np.exp(fit - np.max(fit)) * widths
    return checkpoints[int(np.searchsorted(np.cumsum(odds), odds.sum() / 2))].time


def _level_fit(shapes: Floats, sums: Floats, widths: Floats, healthy: int) -> Floats:
    """Gaussian log likelihood, times the variance, of each rise on top of an unknown constant."""
    count = widths.sum() + healthy
    area = shapes @ widths
    match = np.maximum(shapes @ sums - area * sums.sum() / count, 0)
    fit: Floats = 0.5 * match**2 / (shapes**2 @ widths - area**2 / count)
    return fit


def _count_fit(shapes: Floats, sums: Floats, widths: Floats, healthy: int, rate: float) -> Floats:
    """Poisson log likelihood of each rise on top of the rate that held before it."""
    before = shapes == 0
    base = (before @ sums + rate * healthy) / (before @ widths + healthy)
    excess = np.maximum(~before @ sums - base * (~before @ widths), 0)
    rates = base[..., None] + shapes * (excess / (shapes @ widths))[..., None]
    fit: Floats = np.log(rates) @ sums - rates @ widths + healthy * (rate * np.log(base) - base)
    return fit
