"""The rainflow spectrum of a board: which swings of the sensor did the damage."""

from collections.abc import Sequence
from typing import Self

import msgspec
import numpy as np

from solderlife.life.board.part_kinds import Assembly
from solderlife.life.temperature.cycles.half_cycles import HalfCycles
from solderlife.life.temperature.fatigue.chamber import FULL_RELAXATION
from solderlife.life.temperature.fatigue.damage import Paired
from solderlife.life.temperature.fatigue.rainflow import Counted, Leg, Rainflow
from solderlife.life.temperature.fatigue.spectrum import Spectrum
from solderlife.life.temperature.joint import JointState, SolderJoint

#: A swing of 165 K is half a chamber cycle.
CYCLES_PER_K = FULL_RELAXATION * 0.5 / 165


class BoardSpectrum(msgspec.Struct):
    """The damage of all kinds of part is summed in chamber cycles, so it survives an edit."""

    #: The sensor's residue, whose legs every joint has too. Their creep is in chamber cycles. A
    #: single joint has none: its spectrum holds the cycles and the damage of its own count.
    rainflow: Rainflow | None
    spectrum: Spectrum = msgspec.field(default_factory=Spectrum)

    @classmethod
    def after(cls, joint: JointState, spectrum: Spectrum, assembly: Assembly) -> Self:
        """From a saved single joint. A board keeps its turning points, and counts anew."""
        if assembly.is_single_joint:
            spectrum.scale(joint.fleet_factor / assembly.kinds[0].model.card.fleet_factor)
            return cls(None, spectrum)
        legs = [
            msgspec.structs.replace(leg, creep=0, net=0, damage=0)
            for leg in joint.sums.rainflow.stack
        ]
        return cls(Rainflow(legs), Spectrum(turns=spectrum.turns))

    def residue(self, joints: Sequence[SolderJoint]) -> Rainflow:
        """The legs that wait for a partner, at the sensor's temperatures."""
        return self.rainflow or joints[0].state.sums.rainflow

    def cycle_damage(self, joints: Sequence[SolderJoint]) -> float:
        """What one chamber cycle adds to the spectrum."""
        return 1.0 if self.rainflow else joints[0].cycle_damage

    def enter(
        self, closed: HalfCycles, joints: Sequence[SolderJoint], each: list[Paired]
    ) -> list[Counted]:
        """Gives the cycles that have closed."""
        together = self._together(closed, joints, each)
        self.spectrum.add(counted := together.counted())
        self.spectrum.note_turns(closed)
        if self.rainflow:
            self.rainflow.stack = together.stack()
        return counted

    def whole(
        self, cycle: HalfCycles | None, joints: Sequence[SolderJoint], each: list[Paired]
    ) -> Spectrum:
        """With the residue, and with the open half-cycle that `each` was counted for."""
        if cycle is None:
            return self.spectrum.plus([(leg, 1) for leg in self.residue(joints).stack])
        together = self._together(cycle, joints, each)
        return self.spectrum.plus(together.counted() + [(leg, 1) for leg in together.stack()])

    def _together(
        self, cycles: HalfCycles, joints: Sequence[SolderJoint], each: list[Paired]
    ) -> Paired:
        if not self.rainflow:
            return each[0]
        per_damage = 1 / (sum(joint.cycle_damage for joint in joints) or 1.0)
        legs, inner = np.zeros_like(each[0].legs), np.zeros_like(each[0].inner)
        for joint, paired in zip(joints, each, strict=False):
            per_creep = CYCLES_PER_K / joint.creep_per_k / len(joints)
            scales = np.array([[per_creep], [per_creep], [per_damage]])
            legs += scales * paired.legs
            inner += scales * paired.inner
        return each[0]._replace(turns_c=self.rainflow.turns_c(cycles), legs=legs, inner=inner)


def outline_at(joint: SolderJoint, legs: list[Leg]) -> list[Leg]:
    """A board's residue, with as much creep as this joint would have in it."""
    scale = joint.creep_per_k / CYCLES_PER_K
    return [msgspec.structs.replace(x, creep=scale * x.creep, net=scale * x.net) for x in legs]
