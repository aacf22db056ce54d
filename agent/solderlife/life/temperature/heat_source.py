"""What heats some parts of a board, and the temperature that it gives them."""

from collections.abc import Iterable
from typing import NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray

from solderlife.core.series import Floats


class HeatSource(msgspec.Struct, frozen=True, omit_defaults=True, cache_hash=True):
    """A [[heat]] table. Its parts are at the sensor's temperature, or at `sensor`'s, plus a rise.

    The rise tends to rise_k × (|load| / at_load) ^ exponent, with a first-order lag.
    """

    #: The name of the load, such as a current.
    load: str | None = None
    #: The steady rise at `at_load`.
    rise_k: float = 0.0
    #: The load at which the rise is `rise_k`.
    at_load: float = 1.0
    #: 2 for a current, and 1 for a power.
    exponent: float = 1.0
    #: The lag of the rise.
    time_constant_s: float = 0.0
    #: The name of a second temperature that the parts follow.
    sensor: str | None = None
    #: A longer silence of its signals is a gap. By default that follows from their pace.
    stale_seconds: float | None = None

    @property
    def signals(self) -> tuple[str, ...]:
        return tuple(name for name in (self.load, self.sensor) if name)

    def steady_k(self, load: Floats) -> Floats:
        rise_k: Floats = self.rise_k * (np.abs(load) * (1 / self.at_load)) ** self.exponent
        return rise_k

    def load_for(self, rise_k: float) -> float:
        """The load that gives this steady rise."""
        return float(self.at_load * (max(rise_k, 0.0) / self.rise_k) ** (1 / self.exponent))


def signals_of(sources: Iterable[HeatSource]) -> dict[str, bool]:
    """The names of their signals, and for each whether it is a temperature."""
    return {name: name == each.sensor for each in sources for name in each.signals}


class HeatedPath(NamedTuple):
    """The temperature of one source's parts, at the sensor's stamps and at its signals'."""

    times: Floats
    celsius: Floats
    #: How much of that is from the load, and what this was tending to.
    rise_k: Floats
    target_k: Floats
    #: For each sample of the sensor: whether a signal was missing since the one before.
    missing: NDArray[np.bool_]

    def within(self, samples: slice, after: float, until: float) -> "HeatedPath":
        """Along these samples of the sensor, which lie between these times."""
        points = slice(*self.times.searchsorted([after, until], "right"))
        times, celsius, rise_k, target_k = (column[points] for column in self[:4])
        return HeatedPath(times, celsius, rise_k, target_k, self.missing[samples])
