"""Hands a running channel from one model to another, keeping the damage so far."""

from typing import Self

import msgspec
import numpy as np

from solderlife.life.temperature.cycles.half_cycles import Cutter
from solderlife.life.temperature.fatigue.damage import Law, Leg
from solderlife.life.temperature.fatigue.ledger import Ledger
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
    def of(cls, ledger: Ledger) -> Self:
        return cls(ledger.creep, ledger.rainflow.damage, ledger.sequential)

    def times(self, factor: float) -> "Totals":
        return Totals(factor * self.creep, factor * self.damage, factor * self.sequential)

    def impose(self, ledger: Ledger, shown: "Totals") -> None:
        """Shift a ledger that now gives `shown`, so that it gives these totals."""
        ledger.creep += self.creep - shown.creep
        ledger.rainflow.counted += self.damage - shown.damage
        ledger.sequential += self.sequential - shown.sequential


def identity(card: Card) -> tuple[str, float, float]:
    """What decides a model's damage: its network, and its life law as two points on it."""
    return card.sha256, float(f"{card.damage(1e-4):.9g}"), float(f"{card.damage(1e-2):.9g}")


def reprice(ledger: Ledger, law: Law) -> None:
    """Put the legs that still wait for a partner under the new life law."""
    stack = ledger.rainflow.stack
    stack[:] = [msgspec.structs.replace(leg, damage=law(leg.creep)) for leg in stack]


def warm_up(model: CreepSource, stack: list[Leg], cutter: Cutter, gate_k: float) -> list[float]:
    """The new network's memory at the start of the open half-cycle.

    A network with no memory would count a new joint's settling creep again. The rainflow residue
    is the outline of the whole history, so the network runs through that, uncounted.
    """
    if not stack or cutter.last_time is None:
        return []
    outline = [(stack[0].start_time, stack[0].from_c), *((leg.end_time, leg.to_c) for leg in stack)]
    outline += [(cutter.start_time, cutter.start_c), (cutter.turn_time, cutter.to_c)]
    times, temperatures_c = np.array(outline).T
    return model.close(Cutter().feed(times, temperatures_c, gate_k), [])[1]
