"""From a part's coordinates to its signature, by Gaussian-process regression on 3D runs.

A signature is six numbers that say how a joint responds. The first four are ln work in a cycle of
each of `PROBES`. Then come ln stress in the chamber, and ln elastic energy for one kelvin.
That of a power part has a seventh: ln of the work in its tab's joint over that in its worst lead's.
"""

import math
from functools import cached_property
from typing import Literal, Self

import msgspec
import numpy as np

from solderlife.core.series import Floats

#: A mild day, a hard one, a machine at work, and the chamber: low, high, ramp and dwell.
PROBES = (
    (10, 30, 28_800, 14_400),
    (-5, 55, 28_800, 14_400),
    (70, 100, 3600, 3600),
    (-40, 125, 1980, 1800),
)
#: Places in a signature.
HARD_DAY, CHAMBER, ELASTIC, TAB = 1, 3, 5, 6


class Departure(msgspec.Struct, frozen=True):
    """A smooth departure from a plane (Matérn 5/2), along as many coordinates as it has rates."""

    size: float
    rates: list[float]

    def distances(self, first: Floats, second: Floats) -> Floats:
        a, b = (each[:, : len(self.rates)] * self.rates for each in (first, second))
        squares = (a**2).sum(axis=1)[:, None] + (b**2).sum(axis=1) - 2 * a @ b.T
        return np.asarray(np.sqrt(5 * np.maximum(squares, 0)))

    def __call__(self, first: Floats, second: Floats) -> Floats:
        r = self.distances(first, second)
        return np.asarray(self.size**2 * (1 + r + r**2 / 3) * np.exp(-r))


class Kernel(msgspec.Struct, frozen=True):
    """A plane through the runs, departures from it, and noise."""

    plane: float
    departures: list[Departure]
    noise: float

    def __call__(self, first: Floats, second: Floats) -> Floats:
        smooth = sum(departure(first, second) for departure in self.departures)
        return np.asarray(smooth + self.plane**2 * (1 + first @ second.T))


class Regression(msgspec.Struct, frozen=True):
    """One number of the signature."""

    mean: float
    kernel: Kernel
    #: One for each run; 0 where the run lacks this number.
    weights: list[float]
    #: The RMS error at a run of the regression through all the others.
    error: float


class Plane(msgspec.Struct, frozen=True):
    """How far ln life moves with one guessed size, as a plane through a sample of the runs."""

    mean: float
    slopes: list[float]
    error: float


class SignatureMap(msgspec.Struct, dict=True):
    """The runs of one family, each coordinate less its `centre` and over its `spread`."""

    format_version: Literal[1]
    centre: list[float]
    spread: list[float]
    runs: list[list[float]]
    regressions: list[Regression]
    #: By key. Trying each guess on the part itself would take five times as long.
    guesses: dict[str, Plane] = {}

    def __call__(self, coordinates: Floats) -> Floats:
        """Rounded, so that a part has the same model whatever library does the arithmetic."""
        at = self.scaled(coordinates)[None]
        pairs = zip(self.regressions, self._weights, strict=True)
        found = [one.mean + one.kernel(at, self._runs)[0] @ weights for one, weights in pairs]
        return np.round(found, 3)

    def scaled(self, coordinates: Floats) -> Floats:
        return np.asarray((coordinates - self.centre) / self.spread)

    def size_errors(self, coordinates: Floats) -> dict[str, float]:
        """By key: the root mean square change in ln life if that size is one error off."""
        at = self.scaled(coordinates)
        return {
            key: round(math.hypot(plane.mean + at @ plane.slopes, plane.error), 3)
            for key, plane in self.guesses.items()
        }

    def compact(self) -> Self:
        """Keep the runs only as an array, which takes a quarter of the memory of the lists."""
        self._runs.setflags(write=False)
        self.runs = []
        return self

    @cached_property
    def _runs(self) -> Floats:
        return np.array(self.runs)

    @cached_property
    def _weights(self) -> Floats:
        return np.array([one.weights for one in self.regressions])
