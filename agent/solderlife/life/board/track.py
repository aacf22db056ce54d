"""One temperature path, cut into half-cycles once for all the parts that follow it.

A board has a track for its sensor, and one for each source of heat.
"""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from solderlife.core.series import DAY_S, Floats
from solderlife.life.board.causes import BoardSpectrum
from solderlife.life.board.groups import Group
from solderlife.life.board.heat import Heat, gained_integrals, outlined_integrals
from solderlife.life.board.recount import UsualCycle, rough_damages, usual_cycles
from solderlife.life.board.settling import settling_of
from solderlife.life.board.trials import Subjects
from solderlife.life.forecast.corrections import Settling
from solderlife.life.temperature.cycles.half_cycles import Cut, HalfCycleCounter, HalfCycles
from solderlife.life.temperature.fatigue.damage import Paired
from solderlife.life.temperature.fatigue.rainflow import Leg, Pairing
from solderlife.life.temperature.fatigue.spectrum import Spectrum
from solderlife.life.temperature.heat_source import HeatSource
from solderlife.life.temperature.joint import SolderJoint, Step, enter
from solderlife.life.temperature.model.creep import Creep
from solderlife.life.temperature.model.network import Model, predict_together

if TYPE_CHECKING:
    from solderlife.life.board.heating.record import HeatRecord

#: The factors for a recount hardly move and take some milliseconds, so they are renewed only when
#: the damage has grown by this share.
_NOTABLE_WEAR = 0.02


class Closed(NamedTuple):
    """The half-cycles that a batch has closed on one track."""

    source: HeatSource | None
    cycles: HalfCycles
    #: For each of its groups: the creep in them, and a row of the damage after each.
    creeps: list[Creep]
    damages: Floats


class Track:
    """`source` is None for the sensor's own path."""

    def __init__(
        self,
        source: HeatSource | None,
        counter: HalfCycleCounter,
        causes: BoardSpectrum,
        record: "HeatRecord | None" = None,
        outline: bytes = b"",
    ) -> None:
        self.source, self.counter, self.causes, self.record = source, counter, causes, record
        #: Of the first weeks; see `settling`.
        self.outline = outline
        self.groups: list[Group] = []
        #: For each gain but 1, the integrals of the open half-cycle.
        self.integrals: dict[float, list[float]] = {}
        #: Each group's figures with the open half-cycle, once they have been asked for.
        self._open: list[Paired] | None = None

    @property
    def joints(self) -> list[SolderJoint]:
        return [group.joint for group in self.groups]

    @property
    def residue(self) -> list[Leg]:
        return self.causes.residue(self.joints).stack

    @property
    def closed_damage(self) -> float:
        return max((joint.state.sums.rainflow.damage for joint in self.joints), default=0.0)

    def set_gains(self, gains: set[float], saved: Mapping[float, list[float]]) -> None:
        self.integrals = {
            gain: saved.get(gain) or outlined_integrals(gain, self.counter)
            for gain in sorted(gains - {1.0})
        }

    def counter_at(self, heat: Heat) -> HalfCycleCounter:
        return heat.counter(self.counter, self.integrals.get(heat.gain, self.counter.integrals))

    def enter(self, cut: Cut, closes_s: Floats) -> Closed | None:
        """Count what its counter has cut. `closes_s` is the clock of use at each close."""
        closed, joints, self._open = cut.closed, self.joints, None
        gained = {1.0: closed.integrals}
        for gain, carried in self.integrals.items():
            rows = gained_integrals(gain, cut, self.counter, carried)
            gained[gain], self.integrals[gain] = rows[:-1], rows[-1].tolist()
        if not closed.size:
            for joint in joints:
                joint.remember(joint.model.close(cut, joint.state.memory)[1])
            if self.record:
                self.record.add([], self.residue, self.counter.turn_time)
            return None
        pairing = Pairing.of(self.causes.residue(joints), closed)
        if not joints:  # every part is heated, but an edit may bring one back
            self.causes.enter(closed, joints, [Paired.without_damage(pairing)])
            return None
        steps, memories = self._step(closed, gained, cut)
        each = enter(joints, pairing, steps, closed=True)
        for joint, memory, paired in zip(joints, memories, each, strict=True):
            joint.remember(memory)
            joint.usage.book(closes_s, paired.totals)
        counted = self.causes.enter(closed, joints, each)
        if self.record:
            self.record.add(counted, self.residue, self.counter.turn_time)
        damages = np.array([paired.totals for paired in each])
        return Closed(self.source, closed, [step.creep for step in steps], damages)

    def preview(self) -> None:
        """Have every joint count its own open half-cycle."""
        if self._open is None and self.groups and (cycle := self.counter.begun()) is not None:
            gained = {gain: np.array([row]) for gain, row in self.integrals.items()}
            steps, _ = self._step(cycle, gained | {1.0: cycle.integrals}, None)
            pairing = Pairing.of(self.causes.residue(self.joints), cycle)
            self._open = enter(self.joints, pairing, steps, closed=False)

    def spectrum(self) -> Spectrum:
        """With the open half-cycle and the rainflow residue."""
        self.preview()
        cycle = self.counter.begun() if self._open else None
        return self.causes.whole(cycle, self.joints, self._open or [])

    def usual_cycles(
        self, observed_days: float, residue: list[Leg], recorded: HeatSource | None = None
    ) -> list[UsualCycle]:
        """Of the closed half-cycles. `recorded` is the source as it was, if it has been edited."""
        whole = self.causes.spectrum.plus([(leg, 1) for leg in residue])
        cycles = usual_cycles(whole, observed_days * DAY_S)
        if self.source and self.record:
            return self.record.reshaped(cycles, recorded or self.source, self.source, residue)
        return cycles

    def note_recount_factors(self) -> None:
        """Give each joint the ratio by which another model can take over its past."""
        joints, subjects = self.joints, self._subjects()
        worn = [joint.with_open(self.counter).rainflow.damage for joint in joints]
        noted = sum(joint.state.recount_damage for joint in joints)
        if subjects and not math.isclose(sum(worn), noted, rel_tol=_NOTABLE_WEAR):
            cycles = self.usual_cycles(joints[0].usage.observed_days, self.residue)
            each = zip(joints, worn, rough_damages(subjects, cycles).tolist(), strict=True)
            for joint, counted, rough in each:
                own, joint.state.recount_damage = counted + joint.state.restated, counted
                joint.state.recount_factor = own / rough if min(own, rough) > 0 else 1.0

    def settling(self, gate_k: float) -> dict[SolderJoint, Settling]:
        if not (subjects := self._subjects()):
            return {}
        found = settling_of(self.outline, self.joints[0].usage.observed_days, subjects, gate_k)
        return dict(zip(self.joints, found, strict=False))

    def _subjects(self) -> Subjects:
        """None for the finite-element twin, which is too slow for trials."""
        kinds = (group.kind for group in self.groups)
        return tuple((kind.model, kind.heat) for kind in kinds if isinstance(kind.model, Model))

    def _step(
        self, cycles: HalfCycles, gained: Mapping[float, Floats], cut: Cut | None
    ) -> tuple[list[Step], list[list[float]]]:
        """For each group: its step through these half-cycles, and its memory after them.

        `cut` is the batch that closed these half-cycles, or None for the open one.
        """
        kinds, joints = [group.kind for group in self.groups], self.joints
        at = {heat: heat.half_cycles(cycles, gained[heat.gain]) for heat in {k.heat for k in kinds}}
        memories = [joint.state.memory for joint in joints]
        if networks := [kind.model for kind in kinds if isinstance(kind.model, Model)]:
            predictions = predict_together(networks, [at[kind.heat] for kind in kinds], memories)
        else:  # the finite-element twin, which follows every sample
            twin, memory = kinds[0].model, memories[0]
            predictions = [twin.close(cut, memory) if cut else (twin.peek(cycles, memory), memory)]
        steps, outside = [], {}
        for kind, joint, (creep, _) in zip(kinds, joints, predictions, strict=True):
            key = kind.heat, *kind.model.card.training_ranges.items()
            if key not in outside:
                outside[key] = joint.outside(at[kind.heat], closed=cut is not None)
            steps.append(Step(at[kind.heat], creep, outside[key]))
        return steps, [memory for _, memory in predictions]
