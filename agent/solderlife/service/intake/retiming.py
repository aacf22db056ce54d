"""Lets a channel continue after it has counted samples from a device clock that ran ahead."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from solderlife.life.screen.leaps import LEAP_S
from solderlife.service.tracking.arrivals import CATCH_UP

#: A stamp this near to the agent's clock is taken to be right: two clocks agree on it.
AGREE_S = 300.0


@dataclass(slots=True)
class Retiming:
    """Moves correct stamps after the wrong ones, and runs them slow until they are true again.

    This is not stored: after a restart the channel refuses a few samples, and it begins anew.
    """

    furthest: float = -math.inf
    #: The first stamp that was moved, and where to.
    anchor: tuple[float, float] | None = None

    def moved(self, time: float, now: float, locked_until: Callable[[], float | None]) -> float:
        """The stamp to use. `locked_until` asks the channel, and so is seldom called."""
        doubted = not self.anchor and abs(time - now) <= AGREE_S and time < self.furthest - LEAP_S
        if doubted and (until := locked_until()) and until > time:
            self.anchor = time, until + 1
        if self.anchor is None or time < self.anchor[0]:
            return time
        later = self.anchor[1] + CATCH_UP * (time - self.anchor[0])
        if later <= time:
            self.anchor = None
        return max(time, later)
