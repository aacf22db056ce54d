"""Where the balls of a grid are. A map has the shape (columns, rows), and is true at a ball."""

import numpy as np
from numpy.typing import NDArray

from solderlife.core.series import Floats

BallMap = NDArray[np.bool_]


def is_staggered(balls: BallMap) -> bool:
    """Whether they stand only on one colour of a chessboard."""
    return bool(np.ptp(np.argwhere(balls).sum(axis=1) % 2) == 0)


def sparsest_quarter(balls: BallMap) -> Floats:
    """The places of the quarter with the fewest balls and of its mirror images, from the middle.

    The fewer balls share a load, the sooner one cracks. A quarter with no ball is passed over.
    """
    offsets = np.argwhere(balls) - (np.array(balls.shape) - 1) / 2
    if is_staggered(balls):
        # In a grid of even size, a ball beside the middle would touch its own mirror image.
        offsets = offsets[(abs(offsets) != 0.5).all(axis=1) | (min(balls.shape) <= 2)]
    signs = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
    quarters = (abs(offsets[(offsets * sign >= 0).all(axis=1)]) for sign in signs)
    sparsest = min(filter(len, quarters), key=len)
    return np.unique((signs[:, None] * sparsest).reshape(-1, 2) + 0.0, axis=0)


def crowding(balls_mm: Floats, spacing_mm: float) -> float:
    """A weighted count of the balls near the outermost one, which share its load."""
    outermost = balls_mm[np.hypot(*balls_mm.T).argmax()]
    return float(np.exp(-np.hypot(*(balls_mm - outermost).T) / spacing_mm).sum())
