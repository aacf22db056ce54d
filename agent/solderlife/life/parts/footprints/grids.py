"""The grid that the pads of a part with balls make."""

import re
from statistics import median
from typing import NamedTuple

import numpy as np

from solderlife.core.series import Floats

#: A ball that is this share of a step off its place is not on the grid. This share of them may be.
_OFF_STEP, _MOST_OFF = 0.2, 0.3
_MOST_PLACES = 80


class Grid(NamedTuple):
    #: Along x and along y.
    pitches_mm: tuple[float, float]
    shape: tuple[int, int]
    #: Each pad's column and row.
    places: frozenset[tuple[int, int]]
    #: Of round pads that are all alike.
    diameter_mm: float | None

    @property
    def pins(self) -> int:
        return len(self.places)

    @property
    def pitch_mm(self) -> float:
        return self.pitches_mm[0]


def is_lettered(numbers: list[str]) -> bool:
    """Whether pads are numbered as balls are, such as A1 and B2."""
    lettered = [each for each in numbers if re.fullmatch(r"[A-Z]{1,2}\d+", each)]
    rows = {each.rstrip("0123456789") for each in lettered}
    return len(rows) > 1 and len(lettered) >= 0.8 * len(numbers)


def grid_of(centres_mm: Floats, pad_mm: float, diameter_mm: float | None) -> Grid | None:
    """Staggered balls are on every other place of a grid of half their steps.

    A few balls off the grid, such as a block in the middle, are moved onto it.
    """
    steps = [_usual_gap(centres_mm[:, axis], centres_mm[:, 1 - axis], pad_mm) for axis in (0, 1)]
    if not any(steps):
        return None
    usual = np.array([steps[0] or steps[1], steps[1] or steps[0]])
    from_corner = centres_mm - centres_mm.min(axis=0)
    for halves in (1, 1), (2, 2), (2, 1), (1, 2):
        exact = from_corner * halves / usual
        places = np.rint(exact).astype(int)
        if (abs(exact - places).max(axis=1) > _OFF_STEP).mean() < _MOST_OFF:
            break
    else:
        halves, places = (1, 1), np.rint(from_corner / usual).astype(int)
    x, y = (usual / halves).round(3).tolist()
    columns, rows = (places.max(axis=0) + 1).tolist()
    if max(columns, rows) > _MOST_PLACES:
        return None
    taken = frozenset((column, row) for column, row in places.tolist())
    return Grid((x, x if abs(y / x - 1) < 0.03 else y), (columns, rows), taken, diameter_mm)


def _usual_gap(along: Floats, across: Floats, pad_mm: float) -> float:
    """Between neighbours in one line, or 0 if no two pads are in one."""
    order = np.argsort(across)
    lines = np.split(along[order], np.flatnonzero(np.diff(across[order]) > pad_mm / 3) + 1)
    gaps = [gap for line in lines for gap in np.diff(np.sort(line)).tolist() if gap > pad_mm / 2]
    if not gaps:
        return 0.0
    least = float(np.quantile(gaps, 0.2, method="lower"))
    return float(median(gap for gap in gaps if gap < 1.3 * least))
