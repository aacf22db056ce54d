"""Which swings of the sensor wore a board, counted once for all its kinds of part."""

from collections.abc import Sequence
from typing import Self

import msgspec
import numpy as np

from solderlife.life.board.part_kinds import Assembly
from solderlife.life.temperature.cycles.half_cycles import Cutter, HalfCycles
from solderlife.life.temperature.fatigue.chamber import FULL_RELAXATION
from solderlife.life.temperature.fatigue.damage import Counted, Leg, Rainflow
from solderlife.life.temperature.fatigue.ledger import Ledger
from solderlife.life.temperature.fatigue.spectrum import Spectrum
from solderlife.life.temperature.joint import JointState, SolderJoint
from solderlife.life.temperature.model.creep import Creep

#: A swing of 165 K is half a chamber cycle.
_CYCLES_PER_K = FULL_RELAXATION * 0.5 / 165


class Causes(msgspec.Struct):
    """A board's wear is its kinds' summed damage in chamber cycles, which outlasts any edit."""

    #: None for a single joint, whose spectrum holds the cycles and damage of its own count.
    rainflow: Rainflow | None
    spectrum: Spectrum = msgspec.field(default_factory=Spectrum)

    @classmethod
    def after(cls, joint: JointState, spectrum: Spectrum, assembly: Assembly) -> Self:
        """From a saved single joint. A board keeps its turning points, and counts anew."""
        if assembly.is_single_joint:
            spectrum.scale(joint.level / assembly.kinds[0].model.card.level)
            return cls(None, spectrum)
        stack = joint.ledger.rainflow.stack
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
        self, cutter: Cutter, joints: Sequence[SolderJoint], open_creeps: Sequence[Creep]
    ) -> Spectrum:
        """With all that is not closed yet. On a board, each damage is a share of all the wear."""
        if self.rainflow is None:
            return self.spectrum.plus(joints[0].unfinished(cutter))
        rainflow, cycle = self.rainflow.fork(), cutter.begun()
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
    ledger = Ledger(rainflow=rainflow)
    return ledger.enter(cycles, Creep(wear / cycle, net / cycle), inside, float, _CYCLES_PER_K)[1]
