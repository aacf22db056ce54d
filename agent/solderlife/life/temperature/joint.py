"""One solder joint along a temperature path: its creep, its damage and its forecast."""

import copy
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

import msgspec
import numpy as np
from numpy.typing import NDArray

from solderlife.core.state import pack, unpack
from solderlife.life import forecast
from solderlife.life.forecast.evidence import CrackEvidence, Member
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter, HalfCycles
from solderlife.life.temperature.fatigue.chamber import reference
from solderlife.life.temperature.fatigue.damage import Load, Paired, count
from solderlife.life.temperature.fatigue.rainflow import Leg, Pairing
from solderlife.life.temperature.fatigue.sums import DamageSums
from solderlife.life.temperature.fatigue.swap import ModelChange, Totals, identity, reprice, warm_up
from solderlife.life.temperature.model.creep import Creep, CreepSource, outside_training
from solderlife.life.temperature.uncertainty import new_member

CHANGES_KEPT = 20


class Step(NamedTuple):
    """Half-cycles at one joint, their creep, and which lie outside its network's training."""

    cycles: HalfCycles
    creep: Creep
    outside: NDArray[np.bool_]


class Conversion(msgspec.Struct, frozen=True):
    """A past that was counted again under another life law."""

    #: The name of the model that had counted it.
    model: str
    #: The new damage over the old, both before any fleet's correction.
    factor: float


class JointState(msgspec.Struct):
    """What moves when a half-cycle closes."""

    model: str
    identity: tuple[str, float, float]
    memory: list[float] = []
    sums: DamageSums = msgspec.field(default_factory=DamageSums, name="ledger")
    changes: list[ModelChange] = []
    #: What a chamber cycle does under this model, by which other joints' past can be estimated.
    cycle_damage: float = 0.0
    #: The card's `fleet_factor`, by which its damage was divided.
    fleet_factor: float = msgspec.field(default=1.0, name="level")
    #: Whether its law counts primary creep.
    with_primary: bool = False
    conversion: Conversion | None = None
    #: What the past would have done to the part as it is described now, less what was counted.
    restated: float = 0.0
    #: Its damage over the rough one of its spectrum (see `board.recount`), and its damage then.
    recount_factor: float = 1.0
    recount_damage: float = 0.0


class SolderJoint:
    """Follows the half-cycles of a counter. The open one counts in all but `half_cycles`."""

    def __init__(self, model: CreepSource, gate_k: float, initial_damage: float) -> None:
        self.model = model
        self.gate_k = gate_k
        self.initial_damage = initial_damage
        self.cycle_damage, self.creep_per_k = reference(model)
        self.state = JointState(model.card.name, identity(model.card))
        self.usage = forecast.Usage()
        self._with_open: DamageSums | None = None

    @property
    def outdated(self) -> bool:
        """Whether its state was left by another model."""
        card = self.model.card
        return (self.state.model, self.state.identity) != (card.name, identity(card))

    @property
    def only_corrected(self) -> bool:
        """Whether a fleet's correction is all that parts its model from that of its state."""
        state, card = self.state, self.model.card
        network, *points = identity(card)
        ratios = np.multiply(points, card.fleet_factor / state.fleet_factor) / state.identity[1:]
        same = network == state.identity[0] and np.allclose(ratios, 1, rtol=1e-6)
        return bool(same and (card.correction or state.fleet_factor != 1))

    def outside(self, cycles: HalfCycles, closed: bool) -> NDArray[np.bool_]:
        return outside_training(cycles, self.model.card.training_ranges, closed)

    def remember(self, memory: list[float]) -> None:
        """Take the model's memory after a batch, which has also moved the open half-cycle."""
        self.state.memory, self._with_open = memory, None

    def with_open(self, counter: HalfCycleCounter) -> DamageSums:
        """The sums as if the open half-cycle closed now."""
        if self._with_open is None and (cycle := counter.begun()) is not None:
            creep = self.model.peek(cycle, self.state.memory)
            step = Step(cycle, creep, self.outside(cycle, closed=False))
            enter([self], Pairing.of(self.state.sums.rainflow, cycle), [step], closed=False)
        return self._with_open or self.state.sums

    def damage(self, counter: HalfCycleCounter) -> float:
        return self.initial_damage + self.with_open(counter).rainflow.damage

    def restated_damage(self, counter: HalfCycleCounter) -> float:
        """What the forecast starts from. It is `damage`, unless the part has been edited."""
        return max(self.damage(counter) + self.state.restated, self.initial_damage)

    def member(
        self,
        counter: HalfCycleCounter,
        family: str,
        parts: int,
        distance: float,
        evidence: CrackEvidence | None,
    ) -> Member:
        """So many like joints, as the forecast takes them. `distance` is from the chamber."""
        return new_member(self.model.card, family, parts, distance)._replace(
            usage=self.usage,
            damage=self.restated_damage(counter),
            restated=self.state.restated,
            initial_damage=self.initial_damage,
            evidence=evidence,
        )

    def totals(self, counter: HalfCycleCounter) -> Totals:
        """They move with every sample, and let another model take over when this one is gone."""
        return Totals.of(self.with_open(counter))

    def save(self) -> dict[str, bytes]:
        state, card = self.state, self.model.card
        state.cycle_damage, state.fleet_factor = self.cycle_damage, card.fleet_factor
        state.with_primary = card.life_law.primary_mpa_per_k2 > 0
        return {"joint": pack(self.state), **self.usage.save()}

    def restored(self, parts: Mapping[str, bytes]) -> Self:
        """A joint with these settings and the saved state. If it is `outdated`, `take_over`."""
        joint = copy.copy(self)
        joint.state, joint._with_open = unpack(parts, "joint", JointState), None
        joint.usage = forecast.Usage()
        joint.usage.restore(parts)
        return joint

    def anew(self) -> Self:
        """A joint with these settings that has seen nothing."""
        joint, card = copy.copy(self), self.model.card
        joint.state, joint._with_open = JointState(card.name, identity(card)), None
        joint.usage = forecast.Usage()
        return joint

    def shift(self, totals: Totals, less: Totals) -> None:
        """Add the difference of these totals as damage that belongs to no recorded day."""
        for sums in filter(None, (self.state.sums, self._with_open)):
            totals.impose(sums, shown=less)
        self.usage.shift(totals.damage - less.damage)

    def add_extrapolated(self, damage: float) -> None:
        """Follow a `shift` by this much damage from outside the network's training."""
        for sums in filter(None, (self.state.sums, self._with_open)):
            sums.extrapolated_sequential += damage

    def scale(self, factor: float) -> None:
        """Make a restored past that of a joint that wears so many times as fast."""
        self.usage.scale(factor)
        self.state.restated *= factor
        self.state.sums.extrapolated_sequential *= factor

    def restate(self, counted: float, damage: float) -> None:
        """Have the forecast take the past to have done this much damage. What was counted stays."""
        factor = damage / max(counted + self.state.restated, 1e-300)
        self.usage.scale(factor)
        self.usage.shift(counted * (1 - factor))
        self.state.restated = 0.0 if math.isclose(damage, counted) else damage - counted

    def convert(self, totals: Totals, damage: float) -> Totals:
        """Make a restored past that of this model's law, under which it did this much damage."""
        state, card = self.state, self.model.card
        factor = damage / totals.damage
        state.conversion = Conversion(state.model, factor * card.fleet_factor / state.fleet_factor)
        state.fleet_factor = card.fleet_factor
        return self._scaled(totals, factor)

    def take_over(
        self,
        counter: HalfCycleCounter,
        totals: Totals,
        outline: list[Leg] | None = None,
        changed: bool = True,
        converted: bool = False,
    ) -> Totals:
        """Go on from these totals. It is listed if the model `changed` or the past was `converted`.

        `outline` takes the place of the state's own rainflow residue. The result is the totals
        under this model's correction by a fleet.
        """
        state, card = self.state, self.model.card
        factor, state.fleet_factor = state.fleet_factor / card.fleet_factor, card.fleet_factor
        # A fleet's correction says how fast the joint has always worn, so it scales the past.
        totals = self._scaled(totals, factor)
        if outline is not None:
            state.sums.rainflow.stack = outline
        anew = outline is not None and (changed or not state.memory)
        if anew or state.identity[0] != card.sha256:
            state.memory = warm_up(self.model, state.sums.rainflow.stack, counter, self.gate_k)
        reprice(state.sums, card.damage)
        totals.impose(state.sums, shown=self.totals(counter))
        self._with_open = None
        if (changed or converted) and counter.last_time is not None:
            damage = self.initial_damage + totals.damage
            state.changes.append(
                ModelChange(counter.last_time, state.model, card.name, damage, converted)
            )
            del state.changes[:-CHANGES_KEPT]
        state.model, state.identity = card.name, identity(card)
        return totals

    def _scaled(self, totals: Totals, factor: float) -> Totals:
        if factor == 1:
            return totals
        self.scale(factor)
        initial = self.initial_damage
        self.state.changes = [
            msgspec.structs.replace(change, damage=initial + factor * (change.damage - initial))
            for change in self.state.changes
        ]
        return Totals(totals.creep, factor * totals.damage, factor * totals.sequential)


def enter(
    joints: Sequence[SolderJoint], pairing: Pairing, steps: Sequence[Step], closed: bool
) -> list[Paired]:
    """Count half-cycles for joints that share a path. An open one is counted on a copy."""
    all_sums, loads = [], []
    for joint, (cycles, creep, _) in zip(joints, steps, strict=True):
        sums = joint.state.sums if closed else joint.state.sums.fork()
        joint._with_open = None if closed else sums
        all_sums.append(sums)
        loads.append(Load(sums.rainflow, cycles, creep, joint.model.card.damage, joint.creep_per_k))
    counted = count(pairing, loads)
    for sums, (_, creep, outside), paired in zip(all_sums, steps, counted, strict=True):
        sums.add(creep.total, paired.alone, outside)
    return counted
