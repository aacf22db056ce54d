"""One solder joint along a temperature path: its creep, its damage and its forecast."""

import copy
from collections.abc import Mapping
from typing import Self

import msgspec
import numpy as np
from numpy.typing import NDArray

from solderlife.core.series import Floats
from solderlife.core.state import pack, unpack
from solderlife.life import forecast
from solderlife.life.forecast.evidence import CrackEvidence, Member
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter, HalfCycles
from solderlife.life.temperature.fatigue.chamber import reference
from solderlife.life.temperature.fatigue.damage import Counted, Leg, power_law
from solderlife.life.temperature.fatigue.sums import DamageSums
from solderlife.life.temperature.fatigue.swap import ModelChange, Totals, identity, reprice, warm_up
from solderlife.life.temperature.model.creep import Creep, CreepSource, outside_training

CHANGES_KEPT = 20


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


class SolderJoint:
    """Follows the half-cycles of a counter. The open one counts in all figures but `half_cycles`.

    Without `spectrum`, half-cycles are paired only where that changes the damage.
    """

    def __init__(
        self, model: CreepSource, gate_k: float, initial_damage: float, spectrum: bool
    ) -> None:
        self.model = model
        self.gate_k = gate_k
        self.initial_damage = initial_damage
        self.cycle_damage, self._creep_per_k = reference(model)
        self.state = JointState(model.card.name, identity(model.card))
        self.usage = forecast.Usage()
        self._per_creep, self._exponent = model.card.damage(1.0), model.card.life_law.exponent
        self._paired = spectrum or self._exponent != 1
        self._with_open: tuple[DamageSums, list[Counted]] | None = None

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

    def unpaired_damage(self, creep: Creep) -> Floats:
        damage: Floats = self._per_creep * (creep.weight * creep.total) ** self._exponent
        return damage

    def outside(self, cycles: HalfCycles, closed: bool) -> NDArray[np.bool_]:
        return outside_training(cycles, self.model.card.training_ranges, closed)

    def enter(
        self, closed: HalfCycles, creep: Creep, outside: NDArray[np.bool_]
    ) -> tuple[Floats, list[Counted]]:
        """The recorded damage after each half-cycle, and the cycles that they closed."""
        return self._enter(self.state.sums, closed, creep, outside)

    def remember(self, memory: list[float]) -> None:
        """Take the model's memory after a batch, which has also moved the open half-cycle."""
        self.state.memory, self._with_open = memory, None

    def preview(self, cycle: HalfCycles, creep: Creep, outside: NDArray[np.bool_]) -> None:
        """Take the creep of the open half-cycle, which the board works out for all its joints."""
        sums = self.state.sums.fork()
        self._with_open = sums, self._enter(sums, cycle, creep, outside)[1]

    def with_open(self, counter: HalfCycleCounter) -> DamageSums:
        """The sums as if the open half-cycle closed now."""
        return self._provisional(counter)[0]

    def damage(self, counter: HalfCycleCounter) -> float:
        return self.initial_damage + self.with_open(counter).rainflow.damage

    def member(
        self, counter: HalfCycleCounter, family: str, parts: int, evidence: CrackEvidence | None
    ) -> Member:
        """So many like joints, as the forecast takes them."""
        damages, card = (self.damage(counter), self.initial_damage), self.model.card
        return Member(
            self.usage, *damages, card.weibull_shape, card.model_error, family, parts, evidence
        )

    def unfinished(self, counter: HalfCycleCounter) -> list[Counted]:
        """What `enter` has yet to report: the open half-cycle's cycles, and the residue."""
        sums, counted = self._provisional(counter)
        return counted + [(leg, 1) for leg in sums.rainflow.stack]

    def totals(self, counter: HalfCycleCounter) -> Totals:
        """They move with every sample, and let another model take over when this one is gone."""
        return Totals.of(self.with_open(counter))

    def save(self) -> dict[str, bytes]:
        self.state.cycle_damage, self.state.fleet_factor = (
            self.cycle_damage,
            self.model.card.fleet_factor,
        )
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
        for sums in (self.state.sums, *(self._with_open or ())[:1]):
            totals.impose(sums, shown=less)
        self.usage.shift(totals.damage - less.damage)

    def scale(self, factor: float) -> None:
        """Make a restored past that of a joint that wears so many times as fast."""
        self.usage.scale(factor)
        self.state.sums.extrapolated_sequential *= factor

    def take_over(
        self, counter: HalfCycleCounter, totals: Totals, outline: list[Leg] | None = None
    ) -> None:
        """Go on from these totals. `outline` is the past's residue, where the state lacks it."""
        state, card = self.state, self.model.card
        changed = outline is not None or not self.only_corrected
        totals = self._corrected(totals)
        if outline is not None:
            state.sums.rainflow.settle()
        if outline is not None or state.identity[0] != card.sha256:
            stack = outline or state.sums.rainflow.stack
            state.memory = warm_up(self.model, stack, counter, self.gate_k)
        reprice(state.sums, card.damage)
        totals.impose(state.sums, shown=self.totals(counter))
        self._with_open = None
        if changed and counter.last_time is not None:
            damage = self.initial_damage + totals.damage
            state.changes.append(ModelChange(counter.last_time, state.model, card.name, damage))
            del state.changes[:-CHANGES_KEPT]
        state.model, state.identity = card.name, identity(card)

    def _corrected(self, totals: Totals) -> Totals:
        """A fleet's correction says how fast the joint has always worn, so it scales the past."""
        state, initial = self.state, self.initial_damage
        factor, state.fleet_factor = (
            state.fleet_factor / self.model.card.fleet_factor,
            self.model.card.fleet_factor,
        )
        if factor == 1:
            return totals
        self.scale(factor)
        state.changes = [
            msgspec.structs.replace(change, damage=initial + factor * (change.damage - initial))
            for change in state.changes
        ]
        return Totals(totals.creep, factor * totals.damage, factor * totals.sequential)

    def _enter(
        self, sums: DamageSums, cycles: HalfCycles, creep: Creep, outside: NDArray[np.bool_]
    ) -> tuple[Floats, list[Counted]]:
        scale, exponent = self._per_creep, self._exponent
        if not self._paired:
            return sums.enter_unpaired(creep, outside, scale), []
        return sums.enter(cycles, creep, outside, power_law(scale, exponent), self._creep_per_k)

    def _provisional(self, counter: HalfCycleCounter) -> tuple[DamageSums, list[Counted]]:
        """The sums as if the open half-cycle closed now, and the cycles that this would close."""
        if self._with_open is None and (cycle := counter.begun()) is not None:
            creep = self.model.peek(cycle, self.state.memory)
            self.preview(cycle, creep, self.outside(cycle, closed=False))
        return self._with_open or (self.state.sums, [])
