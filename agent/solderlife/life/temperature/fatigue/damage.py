"""Miner's sum over half-cycles that are paired in rainflow fashion.

Under a law that is superlinear in creep, summing successive half-cycles lets a ripple that chops
one large swing into many small ones lower the damage. Pairing restores the swing: an inner pair
takes only the creep that it really reversed, and the rest stays with the swing around it.
"""

import copy
import math
from collections.abc import Callable, Iterable
from itertools import accumulate

import msgspec

from solderlife.life.temperature.cycles.features import STRESS_FREE_C

#: Legs that wait for a partner. Only a swing that keeps growing or shrinking gets this deep, and
#: then its oldest leg is counted as the half-cycle that it would be in the residue anyway.
DEEPEST = 128
#: A pair is a mere ripple when one of its legs has this share of net creep against its own
#: direction, and a whole cycle when neither has any. Steady cycles in the twin have 0.3 to 1 of
#: their creep in their own direction; the legs of a ripple have nearly all of it in one.
RIPPLE_SHARE = 0.5

#: From a half-cycle's creep to the share of life that it consumes.
Law = Callable[[float], float]


def power_law(scale: float, exponent: float) -> Law:
    return scale.__mul__ if exponent == 1 else lambda creep: scale * creep**exponent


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
    """The four-point method on the turning temperatures; the residue counts as half-cycles."""

    stack: list[Leg] = []
    counted: float = 0.0

    @property
    def damage(self) -> float:
        return self.counted + self._running_sums()[-1]

    def extend(
        self, legs: Iterable[Leg], law: Law, creep_per_k: float = math.inf
    ) -> tuple[list[float], list[Counted]]:
        """The damage after each of these legs, and the cycles that they close.

        No swing gathers more creep from its inner pairs than `creep_per_k` times the span of the
        joint's temperatures, which is all the strain that there is to relax. Without that limit,
        a slight bias in the net creep collects in the largest swing, and damage grows ever faster.
        """
        stack, counted, damages, closed = self.stack, self.counted, [], []
        # Beside the stack: each leg's range, and the damage of the legs up to it. The two ranges
        # in front close no pair.
        ranges_k, sums = [math.nan, math.nan, *(leg.range_k for leg in stack)], self._running_sums()
        low_c, high_c = self._span_c()
        for leg in legs:
            from_c, to_c = leg.from_c, leg.to_c
            range_k = abs(to_c - from_c)
            if not (stack and low_c <= to_c <= high_c):
                turns_c = (low_c, high_c, to_c, to_c if stack else from_c)
                low_c, high_c = min(turns_c), max(turns_c)
            while ranges_k[-2] >= ranges_k[-1] <= range_k:
                middle = stack.pop()
                leg, inner = _pair(stack.pop(), middle, leg, law, creep_per_k * (high_c - low_c))
                del ranges_k[-2:], sums[-2:]
                range_k = abs(to_c - leg.from_c)
                closed.append((inner, 2))
                counted += 2 * inner.damage
            stack.append(leg)
            ranges_k.append(range_k)
            sums.append(sums[-1] + leg.damage)
            if len(stack) > DEEPEST:
                closed.append((stack[0], 1))
                counted += stack[0].damage
                del stack[0], ranges_k[2]
                sums, (low_c, high_c) = self._running_sums(), self._span_c()
            damages.append(counted + sums[-1])
        self.counted = counted
        return damages, closed

    def settle(self) -> None:
        """Count the legs that wait for a partner as the half-cycles that they are."""
        self.counted, self.stack = self.damage, []

    def _running_sums(self) -> list[float]:
        return list(accumulate((leg.damage for leg in self.stack), initial=0.0))

    def _span_c(self) -> tuple[float, float]:
        turns_c = [STRESS_FREE_C, *(leg.from_c for leg in self.stack[:1])]
        turns_c += [leg.to_c for leg in self.stack]
        return min(turns_c), max(turns_c)

    def fork(self) -> "Rainflow":
        """A copy, for a leg that is still open."""
        return Rainflow(copy.copy(self.stack), self.counted)


def _pair(before: Leg, middle: Leg, after: Leg, law: Law, most: float) -> tuple[Leg, Leg]:
    """Three legs as the one that spans them, and one of the inner pair's two equal halves.

    The pair always takes its loop: the creep that went back in `middle` and came forward again in
    `after`. That is all that a ripple takes. Where each leg mostly creeps its own way, the pair
    is a cycle in its own right and takes all of `middle`, as much of `after`, and the rest of
    `after` too if their ranges are alike. Left to the outer leg, such remainders would pile up
    over the years under the law's exponent.
    """
    # This runs for every other half-cycle, where `min` and `max` would double its cost.
    back, forth, swing_k = middle.creep, after.creep, after.to_c - after.from_c
    back_net, forth_net = (-middle.net, after.net) if swing_k > 0 else (middle.net, -after.net)
    loop = back + back_net if back + back_net < forth + forth_net else forth + forth_net
    back_share = back_net / back if back > 0 else 0.0
    forth_share = forth_net / forth if forth > 0 else 0.0
    whole = 1 + (back_share if back_share < forth_share else forth_share) / RIPPLE_SHARE
    both, taken = back + forth, loop if loop > 0 else 0.0
    if whole > 0:
        cycle = both
        if forth > back and swing_k:
            cycle -= (1 - ((middle.to_c - middle.from_c) / swing_k) ** 4) * (forth - back)
        taken = taken + whole * (cycle - taken) if whole < 1 else cycle
    left = both - taken if both - taken < most - before.creep else most - before.creep
    left = left if left > 0 else 0.0

    creep, moved, half = before.creep + left, middle.net + after.net, (both - left) / 2
    net = before.net + (left if moved > left else -left if moved < -left else moved)
    outer = Leg(
        before.start_time, after.end_time, before.from_c, after.to_c, creep, net, law(creep)
    )
    inner = Leg(middle.start_time, middle.end_time, middle.from_c, middle.to_c, half, 0, law(half))
    return outer, inner
