"""From the days that were recorded to the days that are to come."""

from typing import NamedTuple

import numpy as np

from solderlife.core.series import Floats

#: An outline may lack this much of a record's damage by its coarseness. The rest is from cycles
#: that are too fast for it, and those are not put down to settling.
_MOST_OVER_OUTLINE = 1.3


class Settling(NamedTuple):
    """The damage of each of the first days, along their outline."""

    #: On a new joint, and on one that has been through a year of such days.
    new: Floats
    settled: Floats
    #: The mean day of the second repeat, of the third, and so on.
    later: Floats

    def applied(self, daily: Floats) -> Floats:
        """The damage of a record's days, from its first, on a joint that has settled."""
        count = len(self.new)
        # The first day lacks its first half-cycle, and depends on how the record began.
        first, later = daily[1:count], daily[count:]
        ratio = float(first.sum() / max(self.new[1:].sum(), 1e-300))
        factor = min(ratio, _MOST_OVER_OUTLINE)
        fast = first * (1 - factor / ratio) if ratio > 0 else first
        corrected = factor * self.settled + np.append(fast.mean(), fast)
        # After the outline, a day is as far from settled as the repeat of the same age.
        ages = count * (np.arange(len(self.later)) + 1.5)
        known = np.append(ages, 3 * ages[-1]), np.append(self.later - self.settled.mean(), 0.0)
        excess = factor * np.interp(np.arange(count, len(daily)) + 0.5, *known)
        return np.append(corrected, np.clip(later - excess, 0.2 * later, 2 * later))


def with_missing_load(daily: Floats, missing: Floats) -> Floats:
    """Days as they would be, had the load gone on as in the rest of the record.

    `missing` is the share of each day in which it was unknown.
    """
    known = 1 - missing
    if known.sum() <= 0:
        return daily
    rate = float(known @ daily / (known @ known))
    filled: Floats = daily + np.minimum(missing * rate, np.maximum(rate - daily, 0.0))
    return filled
