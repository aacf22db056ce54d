"""Rainflow counting by the four-point method: which half-cycles pair up into cycles.

That follows from the turning temperatures alone, so it is worked out once for all parts of a board.
"""

import math
from typing import NamedTuple, Self

import msgspec
import numpy as np
from numpy.typing import NDArray

from solderlife.core.series import Floats
from solderlife.life.temperature.cycles.half_cycles import HalfCycles

#: Legs that wait for a partner. Only a swing that keeps growing or shrinking gets this deep, and
#: then its oldest leg is counted as the half-cycle that it would be in the residue anyway.
DEEPEST = 128

Indices = NDArray[np.intp]


class Leg(msgspec.Struct, frozen=True, array_like=True, gc=False):
    """A swing between two turning points, with its weighted creep, net creep and damage."""

    start_time: float
    end_time: float
    from_c: float
    to_c: float
    creep: float
    net: float
    damage: float

    @property
    def range_k(self) -> float:
        return abs(self.to_c - self.from_c)


#: A leg that has left the stack, and how many half-cycles like it are counted.
Counted = tuple[Leg, int]


class Rainflow(msgspec.Struct):
    """The legs that wait for a partner, and all damage so far. They count as half-cycles in it."""

    stack: list[Leg] = []
    damage: float = 0.0
    #: Earlier releases saved the damage without that of the stack.
    counted: float | None = None

    def __post_init__(self) -> None:
        if self.counted is not None:
            self.damage, self.counted = self.counted + sum(x.damage for x in self.stack), None

    def fork(self) -> "Rainflow":
        """A copy, for a leg that is still open."""
        return Rainflow(self.stack.copy(), self.damage)

    def turns_c(self, cycles: HalfCycles) -> Floats:
        """The turning temperatures of the stack, and then of these half-cycles."""
        first = self.stack[0].from_c if self.stack else cycles.from_c[0]
        return np.concatenate(([first, *(leg.to_c for leg in self.stack)], cycles.to_c))


class Pairing(NamedTuple):
    """Legs are numbered: first the stack's, then the new ones, then one for each pair.

    A pair replaces three legs with the one that spans them. The middle one becomes a whole cycle.
    """

    #: Of each turning point.
    times: Floats
    #: For each leg, the turning points at which it starts and ends.
    starts: Indices
    ends: Indices
    #: For each pair: its three legs, the lowest and the highest turning point so far, and the new
    #: leg that closed it.
    before: Indices
    middle: Indices
    after: Indices
    lowest: Indices
    highest: Indices
    closer: Indices
    #: The legs that wait afterwards, and those that were pushed off the bottom of the stack.
    stack: list[int]
    dropped: list[int]

    @classmethod
    def of(cls, rainflow: Rainflow, cycles: HalfCycles) -> Self:
        waiting, turns = rainflow.stack, rainflow.turns_c(cycles).tolist()
        count = len(turns) - 1
        starts, ends = list(range(count)), list(range(1, count + 1))
        stack, pairs, dropped = starts[: len(waiting)], [], []
        # The two ranges in front close no pair.
        ranges_k = [math.nan, math.nan, *(leg.range_k for leg in waiting)]
        lowest, highest = _extremes(turns, [0, *ends[: len(waiting)]])
        for new in range(len(waiting), count):
            leg, to_c = new, turns[new + 1]
            if to_c < turns[lowest]:
                lowest = new + 1
            elif to_c > turns[highest]:
                highest = new + 1
            range_k = abs(to_c - turns[new])
            while ranges_k[-2] >= ranges_k[-1] <= range_k:
                middle, before = stack.pop(), stack.pop()
                pairs.append((before, middle, leg, lowest, highest, new))
                del ranges_k[-2:]
                leg, range_k = len(starts), abs(to_c - turns[starts[before]])
                starts.append(starts[before])
                ends.append(new + 1)
            stack.append(leg)
            ranges_k.append(range_k)
            if len(stack) > DEEPEST:
                dropped.append(stack.pop(0))
                del ranges_k[2]
                lowest, highest = _extremes(turns, [starts[stack[0]], *(ends[n] for n in stack)])
        first_time = waiting[0].start_time if waiting else cycles.start_time[0]
        times = np.concatenate(([first_time, *(x.end_time for x in waiting)], cycles.turn_time))
        columns = np.array(pairs, np.intp).reshape(-1, 6).T
        return cls._make([times, np.array(starts), np.array(ends), *columns, stack, dropped])

    def legs(self, numbers: list[int] | Indices, turns_c: Floats, *values: Floats) -> list[Leg]:
        """`values` are the creep, the net creep and the damage of each of these legs."""
        starts, ends = self.starts[numbers], self.ends[numbers]
        columns = self.times[starts], self.times[ends], turns_c[starts], turns_c[ends], *values
        return list(map(Leg, *(column.tolist() for column in columns)))


def _extremes(turns: list[float], among: list[int]) -> tuple[int, int]:
    return min(among, key=turns.__getitem__), max(among, key=turns.__getitem__)
