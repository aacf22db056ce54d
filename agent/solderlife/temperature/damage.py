"""Miner's sum over half-cycles that are paired in rainflow fashion.

The life law is superlinear in creep, so summing successive half-cycles lets a ripple that chops
one large swing into many small ones lower the damage. Pairing restores the swing: an inner pair
takes only the creep that it really reversed, and the rest stays with the swing around it.
"""

import copy
from collections.abc import Callable

import msgspec

#: Legs that wait for a partner. Only a swing that keeps growing or shrinking gets this deep, and
#: then its oldest leg is counted as the half-cycle that it would be in the residue anyway.
DEEPEST = 128

#: From a half-cycle's creep to the share of life that it consumes.
Law = Callable[[float], float]


class Leg(msgspec.Struct, frozen=True, array_like=True, gc=False):
    """A swing between two turning points, with its creep, its net creep and their damage."""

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
    """The four-point method on the turning temperatures; the residue counts as half-cycles."""

    stack: list[Leg] = []
    counted: float = 0.0

    @property
    def damage(self) -> float:
        return self.counted + sum(leg.damage for leg in self.stack)

    def push(self, leg: Leg, law: Law) -> list[Counted]:
        """Add the next leg, and return the cycles that it closes."""
        stack, closed = self.stack, []
        stack.append(leg)
        while len(stack) >= 3 and stack[-3].range_k >= stack[-2].range_k <= stack[-1].range_k:
            outer, inner = _pair(*stack[-3:], law=law)  # type: ignore[misc]
            stack[-3:] = [outer]
            closed.append((inner, 2))
        if len(stack) > DEEPEST:
            closed.append((stack.pop(0), 1))
        for done, halves in closed:
            self.counted += halves * done.damage
        return closed

    def fork(self) -> "Rainflow":
        """A copy, for a leg that is still open."""
        return Rainflow(copy.copy(self.stack), self.counted)


def _pair(before: Leg, middle: Leg, after: Leg, law: Law) -> tuple[Leg, Leg]:
    """Three legs as the one that spans them, and one of the inner pair's two equal halves."""
    creep = before.creep + middle.creep + after.creep
    net = before.net + middle.net + after.net
    taken = _inner_creep(before, middle, after)
    kept = max(creep - taken, 0.0)
    net = max(-kept, min(kept, net))
    outer = Leg(before.start_time, after.end_time, before.from_c, after.to_c, kept, net, law(kept))
    half = taken / 2
    inner = Leg(middle.start_time, middle.end_time, middle.from_c, middle.to_c, half, 0, law(half))
    return outer, inner


def _inner_creep(before: Leg, middle: Leg, after: Leg) -> float:
    """The creep of the loop that `middle` opens and `after` closes.

    The loop is the creep that went back and came forward again. When that is most of the two legs
    and they span the same range, they are a whole cycle and it takes the rest of them too. Left to
    the outer leg, that rest would pile up over the years under the law's exponent.
    """
    forward = 1.0 if after.to_c > after.from_c else -1.0
    loop = min(
        before.creep + forward * before.net,
        middle.creep - forward * middle.net,
        after.creep + forward * after.net,
    )
    both = middle.creep + after.creep
    if loop <= 0 or not after.range_k:
        return 0.0
    whole = min(1.0, 2 * loop / both) * (middle.range_k / after.range_k) ** 2
    return loop + whole * (both - loop)
