"""The error and the scatter of a board's first failure, as if the board were one joint."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from solderlife.life.forecast.evidence import Member


class CommonError(NamedTuple):
    weibull_shape: float
    model_error: float


def common_error(members: Sequence[Member], shares: Sequence[float]) -> CommonError:
    """An error of a member's life moves the board's by that member's share of first failures."""
    shape, sources = 0.0, defaultdict[str, float](float)
    for member, share in zip(members, shares, strict=True):
        shape += share * member.weibull_shape
        for source, size in member.error_sources():
            sources[source] += share * size
    return CommonError(round(shape, 2), round(math.hypot(*sources.values()), 2))
