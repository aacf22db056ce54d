"""Which parts the models can tell apart, and which are tied."""

import math
from collections.abc import Sequence
from typing import NamedTuple

#: Lives within this factor are always tied: a network may be so far off its twin.
CLOSEST = 1.3


class RankedPart(NamedTuple):
    #: The life used, or one over the life: any measure in proportion to the rate of damage.
    damage: float
    #: Parts of one family share their model's error.
    family: str
    model_error: float


def ranks(worst_first: Sequence[RankedPart]) -> list[int]:
    """Each one's place from 1. Those that are tied with the first of a place share it."""
    places: list[int] = []
    leader = None
    for part in worst_first:
        if leader is None or not tied(leader, part):
            leader = part
            places.append(places[-1] + 1 if places else 1)
        else:
            places.append(places[-1])
    return places


def tied(a: RankedPart, b: RankedPart) -> bool:
    """Whether their lives differ by under one standard deviation of the error in that difference.

    Within a family the shared error cancels, and what is left is the more that one of them has.
    """
    shared = -1 if a.family == b.family else 1
    error = math.sqrt(abs(a.model_error**2 + shared * b.model_error**2))
    low, high = sorted((a.damage, b.damage))
    return high <= low * max(CLOSEST, math.exp(error))
