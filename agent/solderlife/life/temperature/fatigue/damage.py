"""Miner's sum over half-cycles that are paired in rainflow fashion.

Summing successive half-cycles lets a ripple that chops one large swing into many small ones lower
the damage. Pairing restores the swing: an inner pair takes only the creep that it really reversed,
and the rest stays with the swing around it.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.temperature.cycles.features import STRESS_FREE_C
from solderlife.life.temperature.cycles.half_cycles import HalfCycles
from solderlife.life.temperature.fatigue.rainflow import Counted, Leg, Pairing, Rainflow
from solderlife.life.temperature.model.creep import Creep

#: A pair is a mere ripple when one of its legs has this share of net creep against its own
#: direction, and a whole cycle when neither has any. Steady cycles in the twin have 0.3 to 1 of
#: their creep in their own direction; the legs of a ripple have nearly all of it in one.
RIPPLE_SHARE = 0.5
#: From this many joints on, arrays across the joints are faster than plain numbers for each.
_MANY = 10

#: From half-cycles' weighted creep and their two temperatures to the share of life of each.
Law = Callable[[Floats, Floats, Floats], Floats]


class Load(NamedTuple):
    """What one joint brings to a batch of half-cycles."""

    rainflow: Rainflow
    cycles: HalfCycles
    creep: Creep
    law: Law
    #: No swing gathers more creep from its inner pairs than this times the span of the joint's
    #: temperatures, which is all the strain that there is to relax. Without that limit, a slight
    #: bias in the net creep collects in the largest swing, and damage grows ever faster.
    creep_per_k: float


class Paired(NamedTuple):
    """One joint's figures for a batch."""

    pairing: Pairing
    turns_c: Floats
    #: Rows of creep, net creep and damage: for each leg, and for half of each pair's inner cycle.
    legs: Floats
    inner: Floats
    #: For each new half-cycle: its damage if it stood alone, and all damage once it is counted.
    alone: Floats
    totals: Floats

    @classmethod
    def without_damage(cls, pairing: Pairing) -> "Paired":
        """For a path that no joint follows."""
        legs, inner = np.zeros((3, len(pairing.starts))), np.zeros((3, len(pairing.middle)))
        return cls(pairing, np.zeros(len(pairing.times)), legs, inner, legs[0, :0], legs[0, :0])

    def stack(self) -> list[Leg]:
        waiting = self.pairing.stack
        return self.pairing.legs(waiting, self.turns_c, *self.legs[:, waiting])

    def counted(self) -> list[Counted]:
        """The cycles that the batch has closed."""
        pairing = self.pairing
        cycles = [(leg, 2) for leg in pairing.legs(pairing.middle, self.turns_c, *self.inner)]
        if dropped := pairing.dropped:
            cycles += [(x, 1) for x in pairing.legs(dropped, self.turns_c, *self.legs[:, dropped])]
        return cycles


def count(pairing: Pairing, loads: Sequence[Load]) -> list[Paired]:
    """Move each joint's rainflow on. All must have the stack that `pairing` was made from."""
    old, given = len(loads[0].rainflow.stack), len(pairing.times) - 1
    turns_c = np.array([load.rainflow.turns_c(load.cycles) for load in loads])
    # By joint: rows of creep, net creep and damage, for the legs and then for the inner cycles.
    table = np.zeros((len(loads), 3, len(pairing.starts) + len(pairing.middle)))
    for rows, (rainflow, _, creep, _, _) in zip(table, loads, strict=True):
        if old:
            rows[:, :old] = np.array([(x.creep, x.net, x.damage) for x in rainflow.stack]).T
        rows[0, old:given], rows[1, old:given] = (
            creep.weight * creep.total,
            creep.weight * creep.net,
        )
    if len(pairing.middle):
        _share_creep(pairing, turns_c, [load.creep_per_k for load in loads], table)

    numbers = np.append(np.arange(old, len(pairing.starts)), pairing.middle)
    from_c, to_c = turns_c.take(pairing.starts[numbers], 1), turns_c.take(pairing.ends[numbers], 1)
    for n, load in enumerate(loads):
        table[n, 2, old:] = load.law(table[n, 0, old:], from_c[n], to_c[n])
    legs, inner = table[..., : len(pairing.starts)], table[..., len(pairing.starts) :]
    totals = _totals(pairing, [x.rainflow.damage for x in loads], legs[:, 2], inner[:, 2], old)
    found = list(
        map(Paired, [pairing] * len(loads), turns_c, legs, inner, legs[:, 2, old:given], totals)
    )
    for load, paired in zip(loads, found, strict=True):
        load.rainflow.stack, load.rainflow.damage = paired.stack(), float(paired.totals[-1])
    return found


def _totals(pairing: Pairing, so_far: list[float], legs: Floats, inner: Floats, old: int) -> Floats:
    """Each new leg is added and then its pairs, one by one, so that batching cannot matter."""
    given, closers = len(pairing.times) - 1, pairing.closer - old
    new = np.arange(given - old)
    steps = np.empty((len(legs), 1 + len(new) + len(closers)))
    steps[:, 0] = so_far
    steps[:, 1 + new + closers.searchsorted(new)] = legs[:, old:given]
    gained = legs[:, given:] - legs[:, pairing.before] + 2 * inner
    lost = legs[:, pairing.middle] + legs[:, pairing.after]
    steps[:, 2 + closers + np.arange(len(closers))] = gained - lost
    return steps.cumsum(axis=1)[:, 1 + new + closers.searchsorted(new, "right")]


def _share_creep(pairing: Pairing, turns_c: Floats, per_k: list[float], table: Floats) -> None:
    """Fill in the creep of each pair's outer leg and inner cycle."""
    given, legs = len(pairing.times) - 1, len(pairing.starts)
    swings_k = turns_c[:, pairing.ends] - turns_c[:, pairing.starts]
    back_k, forth_k = swings_k[:, pairing.middle], swings_k[:, pairing.after]
    ratios = np.divide(back_k, forth_k, out=np.ones_like(back_k), where=forth_k != 0)
    span_k = np.maximum(turns_c[:, pairing.highest], STRESS_FREE_C) - np.minimum(
        turns_c[:, pairing.lowest], STRESS_FREE_C
    )
    shapes = np.stack(
        [np.where(forth_k > 0, 1.0, -1.0), 1 - np.square(ratios * ratios), span_k * np.c_[per_k]], 1
    )
    triples = [each.tolist() for each in (pairing.before, pairing.middle, pairing.after)]
    if len(table) >= _MANY:
        creep, net = (list(table[:, row, :given].T.copy()) for row in (0, 1))
        halves = _pair_up(
            creep, net, triples, [*shapes.transpose(1, 2, 0).copy()], np.minimum, np.maximum
        )
        table[:, 0, given:] = np.array(creep[given:] + halves).T
        table[:, 1, given:legs] = np.array(net[given:]).T
        return
    for rows, own in zip(table, shapes.tolist(), strict=True):
        creep, net = rows[:2, :given].tolist()
        halves = _pair_up(creep, net, triples, own, min, max)
        rows[0, given:], rows[1, given:legs] = creep[given:] + halves, net[given:]


def _pair_up(
    creep: list[Any],
    net: list[Any],
    triples: list[list[int]],
    shapes: list[Any],
    least: Callable[[Any, Any], Any],
    most: Callable[[Any, Any], Any],
) -> list[Any]:
    """Append each outer leg's creep and net creep, and return the creep of each inner half-cycle.

    A pair always takes its loop: the creep that went back in the middle leg and came forward again
    in the next. That is all that a ripple takes. Where each leg mostly creeps its own way, the pair
    is a cycle in its own right. It takes all of the middle leg, as much of the next, and the rest
    of that too if their ranges are alike. Left to the outer leg, such remainders would pile up over
    the years. The values are numbers for one joint, or arrays across many.
    """
    halves = []
    for before, middle, after, way, unlike, limit in zip(*triples, *shapes, strict=True):
        back, forth, had = creep[middle], creep[after], creep[before]
        back_against, forth_along = way * net[middle], way * net[after]
        loop = most(least(back - back_against, forth + forth_along), 0.0)
        against = most(back_against / (back + 1e-300), -forth_along / (forth + 1e-300))
        ripple = least(most(against / RIPPLE_SHARE, 0.0), 1.0)
        both, remainder = back + forth, unlike * most(forth - back, 0.0)
        left = most(least(remainder + ripple * (both - loop - remainder), limit - had), 0.0)
        creep.append(had + left)
        net.append(net[before] + most(least(net[middle] + net[after], left), -left))
        halves.append(most(both - left, 0.0) / 2)
    return halves
