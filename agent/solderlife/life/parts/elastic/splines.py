"""The functions along one axis of a solid."""

from collections.abc import Sequence

import numpy as np

from solderlife.core.series import Floats

_GAUSS = 0.5 + np.sqrt(0.15) * np.array([-1, 0, 1]), np.array([5, 8, 5]) / 18


class Tents:
    """Each is 1 at its own line, and falls to nothing at those beside it."""

    def __init__(self, lines_mm: Sequence[float]) -> None:
        self.lines_mm = np.unique(np.round(lines_mm, 6))
        at_lines = np.eye(len(self.lines_mm))
        slopes = np.diff(at_lines, axis=0) / np.diff(self.lines_mm)[:, None]
        self._first, self._bends = at_lines[0], np.diff(slopes, axis=0, prepend=0)

    def __call__(self, at_mm: Floats) -> Floats:
        """The functions, and their slopes."""
        past = np.maximum(at_mm[..., None] - self.lines_mm[:-1], 0)
        return np.array([self._first + past @ self._bends, (past > 0) @ self._bends])

    def sampled(self, spans_mm: Floats) -> tuple[Floats, Floats]:
        """The same at Gauss points of each span's stretches between the lines, and the weights."""
        ends = np.clip(self.lines_mm, spans_mm[:, :1], spans_mm[:, 1:])[..., None]
        lengths = np.diff(ends, axis=1)
        at, weights = ends[:, :-1] + lengths * _GAUSS[0], lengths * _GAUSS[1]
        return self(at.reshape(len(at), -1)), weights.reshape(len(at), -1, 1)


class Splines(Tents):
    """The function 1, and cubic splines that are 0 and level at the first line, which is 0.

    They are tents integrated twice, then mixed so that each is 1 at one line or has a slope of 1 at
    the last. Unmixed, they are so alike under a small part that rounding spoils its stresses.
    """

    def __init__(self, lines_mm: Sequence[float]) -> None:
        super().__init__(lines_mm)
        values, slopes, _ = self(self.lines_mm[1:])[..., 1:]
        mix = np.linalg.inv(np.vstack([values, slopes[-1]]))
        self._first, self._bends = self._first @ mix, self._bends @ mix

    def __call__(self, at_mm: Floats) -> Floats:
        """The functions, their slopes and their curvatures."""
        at, found = at_mm[..., None], np.zeros((3, *at_mm.shape, len(self._first) + 1))
        past = np.maximum(at - self.lines_mm[:-1], 0)
        found[0, ..., 0] = 1
        found[0, ..., 1:] = at**2 / 2 * self._first + past**3 @ self._bends / 6
        found[1, ..., 1:] = at * self._first + past**2 @ self._bends / 2
        found[2, ..., 1:] = self._first + past @ self._bends
        return found
