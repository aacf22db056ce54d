"""How much of a joint's life has gone when its crack shows."""

import math
from statistics import NormalDist

import msgspec
import numpy as np

from solderlife.core.series import Floats

#: No measured joint stands behind these. A charging time moves only once the crack is nearly
#: through, and too early a share promises time that is not there. So it is late and unsure: from
#: 0.84 to 0.99 in eight joints of ten. Where the median is known, less spread is left.
ASSUMED_SHARE, ASSUMED_SPREAD, JOINT_SPREAD = 0.95, 1.0, 0.7
SHARES = (0.01, 0.99)

_NODES = np.array([NormalDist().inv_cdf((k + 0.5) / 31) for k in range(31)])
#: The log of a normal variable's cumulative hazard.
_DEVIATES = np.linspace(-30, 30, 601)
_LOG_HAZARDS = np.log(
    [
        -math.log1p(-math.erfc(-x) / 2) if x < 0 else -math.log(math.erfc(x) / 2)
        for x in (_DEVIATES / math.sqrt(2)).tolist()
    ]
)


class CrackShare(msgspec.Struct, frozen=True):
    """The damage after the crack, over that before it, is lognormal from joint to joint."""

    #: The usual share of life at which a crack shows.
    median: float = ASSUMED_SHARE
    #: The standard deviation of the log of that ratio.
    spread: float = ASSUMED_SPREAD
    #: `assumed`, `set` by the user, or `fitted` to tested joints.
    source: str = "assumed"

    def lives(self) -> Floats:
        """Equally likely lives, rising, as multiples of the damage at the crack.

        The first is that of a joint that fails before any crack shows.
        """
        return np.append(1.0, 1 + (1 / self.median - 1) * np.exp(self.spread * _NODES))

    def hazard(self, multiples: Floats) -> Floats:
        """The cumulative hazard of a cracked joint, at multiples of the damage at the crack."""
        ratios = np.maximum(multiples - 1, 1e-300) / (1 / self.median - 1)
        return np.exp(np.interp(np.log(ratios) / self.spread, _DEVIATES, _LOG_HAZARDS))
