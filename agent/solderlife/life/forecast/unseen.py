"""What the gaps in a record may have hidden: more of the same use, or cooling down.

The record cannot tell which, so each is true in some of the equally likely futures.
"""

from typing import NamedTuple, Self

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.forecast.usage import Usage

#: How far the equipment may have cooled, from the mildest that is assumed to the coldest.
DEPTHS = np.array([0.0, 0.5, 1.0])

#: For each future: the share of the gaps during which the equipment was in use, and the depth of
#: its cooling, or −1 for none. Whichever does more damage counts, and in 5 of 16 neither does any.
#: Both are mirrored, so that they are uncorrelated with the futures' usage.
_IN_USE, _DEPTH = np.pad(
    [
        [1, 0, 0.4, 1, 0, 1, 0.8, 0, 1, 0.2, 1, 0, 1, 0.6, 0, 1],
        [0.5, -1, 0.9, 0.1, -1, 1, 0.3, -1, 0.7, 0.6, 0, -1, 1, 0.2, -1, 0.8],
    ],
    ((0, 0), (0, 16)),
    "symmetric",
)


class UnseenCooling(NamedTuple):
    """Pauses in which the equipment may have cooled."""

    #: The damage that one of them would add, at each of `DEPTHS`.
    damage: Floats
    so_far: int
    per_day: float

    def times(self, factor: float) -> Self:
        return self._replace(damage=self.damage * factor)


class UnseenDamage(NamedTuple):
    """For each future."""

    #: The damage that was missed until now.
    damage: Floats
    #: The share of the days to come that are like observed days, and not rests.
    active: Floats
    #: The damage that cooling adds to each day to come, beyond that; and the most in all.
    cold_per_day: Floats
    most_cold_per_day: float = 0.0


def unseen(
    usage: Usage, rate: float, cold: UnseenCooling | None, unloaded: float = 0.0
) -> UnseenDamage:
    """`rate` is the damage of an observed day. `unloaded` is what a missing load may have done."""
    gap_days = max(usage.elapsed_days - usage.observed_days, 0)
    # Other gaps longer than the record itself are more likely storage, or a clock that jumped.
    gap_days = min(gap_days, usage.routine_gap_days + usage.observed_days)
    missed, active = (
        _IN_USE * (gap_days * rate + unloaded),
        1 - (1 - _IN_USE) * usage.routine_gap_share,
    )
    if cold is None:
        return UnseenDamage(missed, active, np.zeros(len(active)))
    each = np.interp(_DEPTH, DEPTHS, cold.damage, left=0.0)
    beyond_use = np.maximum(each * cold.per_day - _IN_USE * usage.routine_gap_share * rate, 0.0)
    most = float(cold.damage[-1]) * cold.per_day
    return UnseenDamage(np.maximum(missed, each * cold.so_far), active, beyond_use, most)
