"""The rainflow spectrum of a board: which swings of the sensor did the damage."""

from collections.abc import Sequence
from typing import Self

import msgspec
import numpy as np

from solderlife.life.board.part_kinds import Assembly
from solderlife.life.temperature.cycles.half_cycles import HalfCycleCounter, HalfCycles
from solderlife.life.temperature.fatigue.chamber import FULL_RELAXATION
from solderlife.life.temperature.fatigue.damage import Counted, Leg, Rainflow
from solderlife.life.temperature.fatigue.spectrum import Spectrum
from solderlife.life.temperature.fatigue.sums import DamageSums
from solderlife.life.temperature.joint import JointState, SolderJoint
from solderlife.life.temperature.model.creep import Creep

#: A swing of 165 K is half a chamber cycle.
_CYCLES_PER_K = FULL_RELAXATION * 0.5 / 165


class BoardSpectrum(msgspec.Struct):
    """The damage of all kinds of part is summed in chamber cycles, so it survives an edit."""

    #: None for a single joint, whose spectrum holds the cycles and damage of its own count.
    rainflow: Rainflow | None
    spectrum: Spectrum = msgspec.field(default_factory=Spectrum)

    @classmethod
    def after(cls, joint: JointState, spectrum: Spectrum, assembly: Assembly) -> Self:
        """From a saved single joint. A board keeps its turning points, and counts anew."""
        if assembly.is_single_joint:
            spectrum.scale(joint.fleet_factor / assembly.kinds[0].model.card.fleet_factor)
            return cls(None, spectrum)
        stack = joint.sums.rainflow.stack
        legs = [Leg(leg.start_time, leg.end_time, leg.from_c, leg.to_c, 0, 0, 0) for leg in stack]
        return cls(Rainflow(legs), Spectrum(turns=spectrum.turns))

    def enter(
        self,
        closed: HalfCycles,
        joints: Sequence[SolderJoint],
        creeps: Sequence[Creep],
        own: list[Counted],
    ) -> None:
        """`own` are the cycles that a single joint has counted in these half-cycles."""
        self.spectrum.add(_paired(self.rainflow, closed, joints, creeps) if self.rainflow else own)
        self.spectrum.note_turns(closed)

    def amend(self, whole: Self, thinned: Self) -> None:
        """Put what was counted of a whole record in place of what a thinned one has added here."""
        self.spectrum.amend(whole.spectrum, thinned.spectrum)
        if self.rainflow and whole.rainflow and thinned.rainflow:
            self.rainflow.counted += whole.rainflow.counted - thinned.rainflow.counted

    def whole(
        self, counter: HalfCycleCounter, joints: Sequence[SolderJoint], open_creeps: Sequence[Creep]
    ) -> Spectrum:
        """With all that is not closed yet. On a board, each damage is a share of all the wear."""
        if self.rainflow is None:
            return self.spectrum.plus(joints[0].unfinished(counter))
        rainflow, cycle = self.rainflow.fork(), counter.begun()
        counted = [] if cycle is None else _paired(rainflow, cycle, joints, open_creeps)
        whole = self.spectrum.plus(counted + [(leg, 1) for leg in rainflow.stack])
        whole.scale(over=rainflow.damage or 1.0)
        return whole


def _paired(
    rainflow: Rainflow, cycles: HalfCycles, joints: Sequence[SolderJoint], creeps: Sequence[Creep]
) -> list[Counted]:
    wear, net = np.zeros(cycles.size), np.zeros(cycles.size)
    for joint, creep in zip(joints, creeps, strict=True):
        damage = joint.unpaired_damage(creep)
        wear += damage
        net += damage * creep.net / creep.total
    cycle = sum(joint.cycle_damage for joint in joints) or 1.0
    inside = np.zeros(cycles.size, bool)
    sums = DamageSums(rainflow=rainflow)
    return sums.enter(cycles, Creep(wear / cycle, net / cycle), inside, float, _CYCLES_PER_K)[1]
