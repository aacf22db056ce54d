"""Hands a running channel from one model to another, keeping the damage so far."""

from typing import Self

import msgspec
import numpy as np

from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter
from solderlife.life.temperature.fatigue.damage import Law
from solderlife.life.temperature.fatigue.rainflow import Leg
from solderlife.life.temperature.fatigue.sums import DamageSums
from solderlife.life.temperature.model.card import Card
from solderlife.life.temperature.model.creep import CreepSource


class ModelChange(msgspec.Struct, frozen=True):
    time: float
    old: str
    new: str
    damage: float
    #: Whether that damage was counted again, so that it is all the new model's.
    new_law: bool = False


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
        sums.rainflow.damage += self.damage - shown.damage
        sums.sequential += self.sequential - shown.sequential


def identity(card: Card) -> tuple[str, float, float]:
    """What decides a model's damage: its network, and its life law as two points on it."""
    mild, harsh = card.damage(1e-4, 15.0, 55.0), card.damage(1e-2)
    return card.sha256, float(f"{mild:.9g}"), float(f"{harsh:.9g}")


def reprice(sums: DamageSums, law: Law) -> None:
    """Put the legs that still wait for a partner under the new life law."""
    stack = sums.rainflow.stack
    creep, from_c, to_c = np.reshape([(x.creep, x.from_c, x.to_c) for x in stack], (-1, 3)).T.copy()
    damages = law(creep, from_c, to_c).tolist()
    stack[:] = [msgspec.structs.replace(x, damage=d) for x, d in zip(stack, damages, strict=True)]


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
