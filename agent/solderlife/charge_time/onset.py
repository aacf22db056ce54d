"""When a change began, found after the fact from a record that thins with age."""

import msgspec
import numpy as np

from solderlife.series import Floats

_MARKS_PER_OCTAVE = 8
_OLDEST_PERIODS = 2**22
#: A change may be a step, a ramp or a parabola.
_POWERS = (0, 1, 2)


class Mark(msgspec.Struct, array_like=True, frozen=True, gc=False):
    """The time at which a period ended, and each sign's scores summed up to there."""

    period: int
    time: float
    sums: tuple[float, float, float]


def thin(marks: list[Mark]) -> list[Mark]:
    """Keep eight marks for each doubling of age: under 170 in all."""
    now = marks[-1].period

    def is_kept(mark: Mark) -> bool:
        age = now - mark.period
        stride = 1 << max((age // _MARKS_PER_OCTAVE).bit_length() - 1, 0)
        return mark.period % stride == 0 and age < _OLDEST_PERIODS

    return [mark for mark in marks if is_kept(mark)]


def onset_time(marks: list[Mark], sign: int, variance: float, healthy: int, rare: bool) -> float:
    """The median of the likely starting times, over all marks and shapes.

    `variance` is the long-run variance of the sign's healthy scores, whose mean was zero over
    `healthy` periods. A `rare` sign counts events instead, at the healthy rate `variance`.
    """
    edges = np.array([mark.period for mark in marks], dtype=np.float64)
    sums = np.diff([mark.sums[sign] for mark in marks])
    widths = np.diff(edges)
    since = np.maximum(edges[None, :] - edges[:-1, None], 0)
    fits = []
    for power in _POWERS:
        # The mean of the shape over each stretch, for each start.
        shapes = np.diff(since ** (power + 1), axis=1) / widths
        shapes /= shapes[:, -1:]
        fits.append(
            _count_fit(shapes, sums, widths, variance)
            if rare
            else _level_fit(shapes, sums, widths, healthy) / variance
        )
    odds = np.exp(np.array(fits) - np.max(fits)).sum(axis=0) * widths
    return marks[int(np.searchsorted(np.cumsum(odds), odds.sum() / 2))].time


def _level_fit(shapes: Floats, sums: Floats, widths: Floats, healthy: int) -> Floats:
    """Gaussian log likelihood, times the variance, of each shape on top of an unknown constant."""
    count = widths.sum() + healthy
    area = shapes @ widths
    match = shapes @ sums - area * sums.sum() / count
    fit: Floats = 0.5 * match**2 / (shapes**2 @ widths - area**2 / count)
    return fit


def _count_fit(shapes: Floats, sums: Floats, widths: Floats, rate: float) -> Floats:
    """Poisson log likelihood of each shape on top of the healthy rate."""
    excess = np.maximum((shapes > 0) @ (sums - rate * widths), 0)
    rates = rate + shapes * (excess / (shapes @ widths))[:, None]
    fit: Floats = np.log(rates) @ sums - rates @ widths
    return fit
