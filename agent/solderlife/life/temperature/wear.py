"""What a channel has counted for each kind of part, as other tools may take it."""

from typing import Annotated, NamedTuple

import msgspec

from solderlife.life.temperature.fatigue.chamber import reference
from solderlife.life.temperature.joint import Conversion, SolderJoint
from solderlife.life.temperature.model.card import Positive
from solderlife.life.temperature.model.creep import CreepSource

Share = Annotated[float, msgspec.Meta(ge=0, le=1e12)]


class ModelId(msgspec.Struct, frozen=True):
    """Which model has counted, leaving aside any correction by a fleet."""

    name: str
    #: SHA-256.
    network: str
    #: Of its life law.
    of: str
    exponent: float
    #: Its N63 in −40/125 °C cycles.
    cycles: Positive

    @classmethod
    def of_model(cls, model: CreepSource) -> "ModelId":
        card = model.card
        cycles = 1 / max(reference(model).cycle_damage * card.fleet_factor, 1e-12)
        return cls(card.name, card.sha256, card.life_law.of, card.life_law.exponent, cycles)

    def factor_to(self, other: "ModelId") -> float | None:
        """What turns its damage into the other's; None unless the two are in proportion.

        A part's network is worked out on each machine, so its last bits may differ.
        """
        ratio = self.cycles / other.cycles
        same = self.network == other.network or (self.name == other.name and abs(ratio - 1) < 1e-3)
        return ratio if same and (self.of, self.exponent) == (other.of, other.exponent) else None


class Wear(msgspec.Struct, frozen=True):
    """Like parts, or a channel's one joint, which has no `refs`."""

    refs: tuple[str, ...]
    #: As the channel shows it: `initial_damage`, and what `model` has counted over `level`.
    damage: Share
    initial_damage: Share
    #: The share of what was counted that an earlier model counted, or that is an estimate.
    other_share: Annotated[float, msgspec.Meta(ge=0, le=1)]
    level: Positive
    model: ModelId
    #: Set if an earlier part of the damage was counted again for this model.
    conversion: Conversion | None = None

    @property
    def counted(self) -> float:
        """The damage that `model` has counted, whatever correction was in force."""
        return max(self.damage - self.initial_damage, 0.0) * self.level


class JointDamage(NamedTuple):
    """A joint that stands for these parts, and its damage now."""

    refs: tuple[str, ...]
    joint: SolderJoint
    damage: float

    def wear(self) -> Wear:
        joint, initial = self.joint, self.joint.initial_damage
        last = joint.state.changes[-1] if joint.state.changes else None
        before = last.damage - initial if last and not last.new_law else 0.0
        share = (
            min(before / (self.damage - initial), 1.0)
            if before > 0 and initial < self.damage
            else 0.0
        )
        model = joint.model
        factor, named = model.card.fleet_factor, ModelId.of_model(model)
        return Wear(self.refs, self.damage, initial, share, factor, named, joint.state.conversion)
