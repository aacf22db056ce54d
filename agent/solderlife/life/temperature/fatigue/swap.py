"""Hands a running channel from one model to another, keeping the damage so far."""

from typing import Self

import msgspec
import numpy as np

from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter
from solderlife.life.temperature.fatigue.damage import Law, Leg
from solderlife.life.temperature.fatigue.sums import DamageSums
from solderlife.life.temperature.model.card import Card
from solderlife.life.temperature.model.creep import CreepSource


class ModelChange(msgspec.Struct, frozen=True):
    time: float
    old: str
    new: str
    damage: float


class Totals(msgspec.Struct, frozen=True):
    """The figures that a channel last showed, with its open half-cycle."""

    creep: float
    damage: float
    sequential: float

    @classmethod
    def of(cls, sums: DamageSums) -> Self:
        return cls(sums.creep, sums.rainflow.damage, sums.sequential)

    def times(self, factor: float) -> "Totals":
        return Totals(factor * self.creep, factor * self.damage, factor * self.sequential)

    def impose(self, sums: DamageSums, shown: "Totals") -> None:
        """Shift sums that now give `shown`, so that they give these totals."""
        sums.creep += self.creep - shown.creep
        sums.rainflow.counted += self.damage - shown.damage
        sums.sequential += self.sequential - shown.sequential


def identity(card: Card) -> tuple[str, float, float]:
    """What decides a model's damage: its network, and its life law as two points on it."""
    return card.sha256, float(f"{card.damage(1e-4):.9g}"), float(f"{card.damage(1e-2):.9g}")


def reprice(sums: DamageSums, law: Law) -> None:
    """Put the legs that still wait for a partner under the new life law."""
    stack = sums.rainflow.stack
    stack[:] = [msgspec.structs.replace(leg, damage=law(leg.creep)) for leg in stack]


def warm_up(
    model: CreepSource, stack: list[Leg], counter: HalfCycleCounter, gate_k: float
) -> list[float]:
    """The new network's memory at the start of the open half-cycle.

    A network with no memory would count a new joint's settling creep again. The rainflow residue
    is the outline of the whole history, so the network runs through that, uncounted.
    """
    if not stack or counter.last_time is None:
        return []
    outline = [(stack[0].start_time, stack[0].from_c), *((leg.end_time, leg.to_c) for leg in stack)]
    outline += [(counter.start_time, counter.start_c), (counter.turn_time, counter.to_c)]
    times, temperatures_c = np.array(outline).T
    return model.close(HalfCycleCounter().feed(times, temperatures_c, gate_k), [])[1]
