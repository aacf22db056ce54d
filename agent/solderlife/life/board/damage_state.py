"""The damage of every kind of part along one temperature path, and its saved form."""

import copy
from collections.abc import Mapping
from typing import Self

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.core.state import Versioned, pack, unpack
from solderlife.life.board.absent import Absent, after_edit, with_returned
from solderlife.life.board.causes import BoardSpectrum
from solderlife.life.board.groups import (
    Group,
    GroupLabel,
    SavedGroup,
    new_groups,
    restored_groups,
    save_groups,
    saved_groups,
)
from solderlife.life.board.heat import Heat, gained_integrals, outlined_integrals
from solderlife.life.board.new_law import PastUse
from solderlife.life.board.part_kinds import Assembly, PartKind
from solderlife.life.channel import NOTHING
from solderlife.life.forecast.milestones import Milestones
from solderlife.life.temperature.cycles.half_cycles import Cut, HalfCycleCounter, HalfCycles
from solderlife.life.temperature.fatigue.damage import Paired
from solderlife.life.temperature.fatigue.rainflow import Pairing, Rainflow
from solderlife.life.temperature.fatigue.spectrum import Spectrum
from solderlife.life.temperature.fatigue.swap import ModelChange, Totals
from solderlife.life.temperature.joint import CHANGES_KEPT, SolderJoint, Step, enter
from solderlife.life.temperature.model.creep import Creep
from solderlife.life.temperature.model.network import Model, predict_together
from solderlife.life.temperature.path import TemperaturePath

FORMAT_VERSION = 1


class _SavedBoard(Versioned):
    name: str
    #: For each gain but 1, the integrals of the open half-cycle.
    integrals: dict[float, list[float]]
    changes: list[ModelChange]


class DamageState:
    """The path is cut into half-cycles once, and each group of like parts has its own joint."""

    def __init__(self, assembly: Assembly, gate_k: float, initial_damage: float) -> None:
        self.assembly, self._gate_k, self._initial_damage = assembly, gate_k, initial_damage
        self.path = TemperaturePath()
        self.groups = new_groups(assembly, self._new_joint)
        self._board_changes: list[ModelChange] = []
        self.absent: list[Absent] = []
        self.clear()

    def clear(self) -> None:
        """Forget all half-cycles and their damage. The groups and the screening stay."""
        self.path.counter, self.milestones = HalfCycleCounter(), Milestones()
        self.groups = [group._replace(joint=group.joint.anew()) for group in self.groups]
        self.causes = BoardSpectrum(None if self.assembly.is_single_joint else Rainflow())
        self._integrals = self._integrals_by_gain({})
        #: Each group's figures with the open half-cycle, once they have been asked for.
        self._open: list[Paired] | None = None

    @property
    def joints(self) -> list[SolderJoint]:
        return [group.joint for group in self.groups]

    @property
    def closed_damage(self) -> float:
        """The most that any joint has recorded in closed half-cycles."""
        return max(joint.state.sums.rainflow.damage for joint in self.joints)

    @property
    def changes(self) -> list[ModelChange]:
        """The edits of the board, or the changes of a single joint's model."""
        single = self.assembly.is_single_joint
        return self.joints[0].state.changes if single else self._board_changes

    def feed(
        self, times: Floats, celsius: Floats, observed_s: Floats
    ) -> tuple[HalfCycles, list[Creep], Floats]:
        """The half-cycles that closed, each group's creep in them, and a row of its damages."""
        cut = self.path.cut(times, celsius, self._gate_k)
        closed, joints, self._open = cut.closed, self.joints, None
        gained = {1.0: closed.integrals}
        for gain, carried in self._integrals.items():
            rows = gained_integrals(gain, cut, self.path.counter, carried)
            gained[gain], self._integrals[gain] = rows[:-1], rows[-1].tolist()
        closes_s = joints[0].usage.tick(times[: len(observed_s)], observed_s, closed.end_time)
        for joint in joints:
            joint.usage.keep_time(joints[0].usage)
        if not closed.size:
            for joint in joints:
                joint.remember(joint.model.close(cut, joint.state.memory)[1])
            return closed, [], NOTHING

        before = self.closed_damage
        steps, memories = self._step(closed, gained, cut)
        counted = enter(joints, Pairing.of(self.causes.residue(joints), closed), steps, closed=True)
        for joint, memory, paired in zip(joints, memories, counted, strict=True):
            joint.remember(memory)
            joint.usage.book(closes_s, paired.totals)
        damages = np.array([paired.totals for paired in counted])
        self.milestones = self.milestones.after(before, closed.end_time, damages.max(axis=0))
        self.causes.enter(closed, joints, counted)
        initial = [[joint.initial_damage] for joint in joints]
        return closed, [step.creep for step in steps], damages + initial

    def previewed(self) -> HalfCycleCounter:
        """The sensor's counter, once every joint has counted its own open half-cycle."""
        counter = self.path.counter
        if self._open is None and (cycle := counter.begun()) is not None:
            gained = {gain: np.array([row]) for gain, row in self._integrals.items()}
            steps, _ = self._step(cycle, gained | {1.0: cycle.integrals}, None)
            pairing = Pairing.of(self.causes.residue(self.joints), cycle)
            self._open = enter(self.joints, pairing, steps, closed=False)
        return counter

    def worst_first(self) -> list[Group]:
        counter = self.previewed()
        return sorted(self.groups, key=lambda g: (-g.joint.damage(counter), -g.joint.cycle_damage))

    def absent_damage(self, part: Absent) -> float:
        initial = self._initial_damage * part.label.initial_share
        return initial + part.damage(self.groups, self.previewed())

    def spectrum(self) -> Spectrum:
        """With the open half-cycle and the rainflow residue."""
        return self.causes.whole(self.previewed().begun(), self.joints, self._open or [])

    def save(self, for_any_model: bool) -> dict[str, bytes]:
        """The worst joint is saved as a single joint too, so that the board can be taken away.

        Only another model needs the open half-cycle's damage, which costs a run of the networks.
        """

        def totals(joint: SolderJoint) -> Totals:
            if for_any_model:
                return joint.totals(self.previewed())
            return Totals.of(joint.state.sums)

        worst = (self.worst_first() if for_any_model else self.groups)[0].joint
        parts = {"path": pack((self.path, totals(worst)))} | worst.save() | self.milestones.save()
        if self.absent:
            parts["absent"] = pack(self.absent)
        if self.assembly.is_single_joint:
            return parts | {"spectrum": pack(self.causes.spectrum)}
        board = _SavedBoard(FORMAT_VERSION, self.assembly.name, self._integrals, self.changes)
        parts |= {"spectrum": pack(Spectrum()), "board_causes": pack(self.causes)}
        return parts | {"board": pack(board)} | save_groups(self.groups, map(totals, self.joints))

    def restored(self, parts: Mapping[str, bytes]) -> Self:
        """A state with these settings that goes on from `parts`, whatever board saved them."""
        other = copy.copy(self)
        other._restore(parts)
        return other

    def _restore(self, parts: Mapping[str, bytes]) -> None:
        self.path, totals = unpack(parts, "path", tuple[TemperaturePath, Totals])
        counter, self._open, self.milestones = self.path.counter, None, Milestones.restored(parts)
        if "board" in parts and not self.assembly.is_single_joint:
            if (version := unpack(parts, "board", Versioned).format_version) != FORMAT_VERSION:
                raise InputError(f"the saved board has format {version}; upgrade solderlife")
            saved_states, saved = saved_groups(parts), unpack(parts, "board", _SavedBoard)
            self.causes = unpack(parts, "board_causes", BoardSpectrum)
        else:
            saved_states = [SavedGroup(GroupLabel((), None, Heat(), 1.0), parts, totals)]
            joint, spectrum = saved_states[0].state, unpack(parts, "spectrum", Spectrum)
            saved = _SavedBoard(FORMAT_VERSION, joint.model, {}, joint.changes)
            self.causes = BoardSpectrum.after(joint, spectrum, self.assembly)
        self._integrals = self._integrals_by_gain(saved.integrals)
        self._board_changes = saved.changes
        self.absent = unpack(parts, "absent", list[Absent]) if "absent" in parts else []
        if counter.last_time is None:
            self.groups = new_groups(self.assembly, self._new_joint)
            return

        def counter_at(heat: Heat) -> HalfCycleCounter:
            return heat.counter(counter, self._integrals.get(heat.gain, counter.integrals))

        residue = self.causes.rainflow.stack if self.causes.rainflow else None
        past = PastUse(self.causes.spectrum, residue or saved_states[0].state.sums.rainflow.stack)
        refs = {ref for kind in self.assembly.kinds for ref in kind.refs}
        known = with_returned(saved_states, self.absent, refs)
        self.groups, changed = restored_groups(
            self.assembly, known, self._new_joint, counter_at, residue, past
        )
        past.rescale_spectrum(self.causes.cycle_damage(self.joints))
        changed |= known != saved_states
        if board_is_gone := "board" in parts and self.assembly.is_single_joint:
            saved_states = saved_groups(parts)
        if changed or past.recounted or board_is_gone:
            self.absent = after_edit(saved_states, self.absent, self.groups, self.previewed())
        if changed:
            damage = self.worst_first()[0].joint.damage(counter)
            change = ModelChange(
                counter.last_time, saved.name, self.assembly.name, damage, past.recounted
            )
            self._board_changes = [*saved.changes, change][-CHANGES_KEPT:]

    def _new_joint(self, kind: PartKind, initial_share: float) -> SolderJoint:
        gate_k, initial = self._gate_k * kind.heat.gain, self._initial_damage * initial_share
        return SolderJoint(kind.model, gate_k, initial)

    def _integrals_by_gain(self, saved: Mapping[float, list[float]]) -> dict[float, list[float]]:
        gains = sorted({kind.heat.gain for kind in self.assembly.kinds} - {1.0})
        return {g: saved.get(g) or outlined_integrals(g, self.path.counter) for g in gains}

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
