"""The damage of every kind of part on a board, and its saved form."""

import copy
from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.core.state import Versioned, pack, unpack
from solderlife.life.board.absent import Absent, after_edit, with_returned
from solderlife.life.board.causes import BoardSpectrum
from solderlife.life.board.groups import (
    Group,
    GroupLabel,
    Past,
    SavedGroup,
    new_groups,
    restored_groups,
    save_groups,
    saved_groups,
)
from solderlife.life.board.heat import Heat
from solderlife.life.board.new_law import PastUse
from solderlife.life.board.part_kinds import Assembly, PartKind
from solderlife.life.board.recount import UsualCycle, rough_damages
from solderlife.life.board.settling import cut_back, outline_after
from solderlife.life.board.track import Closed, Track
from solderlife.life.channel import NOTHING
from solderlife.life.forecast.corrections import Settling
from solderlife.life.forecast.milestones import Milestones
from solderlife.life.forecast.usage import Clock
from solderlife.life.temperature.cycles.half_cycles import Cut, HalfCycleCounter
from solderlife.life.temperature.fatigue.rainflow import Rainflow
from solderlife.life.temperature.fatigue.spectrum import Spectrum
from solderlife.life.temperature.fatigue.swap import ModelChange, Totals
from solderlife.life.temperature.heat_source import HeatedPath, HeatSource
from solderlife.life.temperature.joint import CHANGES_KEPT, SolderJoint
from solderlife.life.temperature.model.network import Model
from solderlife.life.temperature.path import TemperaturePath

FORMAT_VERSION = 1


class _SavedBoard(Versioned):
    name: str
    #: For each gain but 1, the integrals of the open half-cycle.
    integrals: dict[float, list[float]]
    changes: list[ModelChange]


class Progress(NamedTuple):
    """What a batch has closed, and the most damage of any part at the time of each close."""

    closed: list[Closed]
    times: Floats
    damages: Floats


class DamageState:
    """Each group of like parts has its own joint, and follows one of the tracks."""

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
        causes = BoardSpectrum(None if self.assembly.is_single_joint else Rainflow())
        self._lay_tracks(Track(None, self.path.counter, causes), {}, {}, [])
        self._deal_groups()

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
        self,
        times: Floats,
        celsius: Floats,
        observed_s: Floats,
        heated: Mapping[HeatSource, HeatedPath],
    ) -> Progress:
        """`heated` has a path for each source, along these samples of the sensor."""
        joints, before = self.joints, {s: track.closed_damage for s, track in self.tracks.items()}
        shown = {source: _shown_damage(track) for source, track in self.tracks.items()}
        clock = joints[0].usage.tick(times[: len(observed_s)], observed_s)
        for joint in joints:
            joint.usage.keep_time(joints[0].usage)
        closed = []
        for source, track in self.tracks.items():
            cut: Cut | None
            if source is None:
                cut = self.path.cut(times, celsius, self._gate_k)
                track.outline = outline_after(track.outline, clock, times, celsius)
            else:
                cut = self._cut_heated(track, heated[source], clock, observed_s)
            if cut and (counted := track.enter(cut, clock.at(cut.closed.end_time))):
                closed.append(counted)
        if not closed:
            return Progress([], NOTHING, NOTHING)
        self.milestones = self.milestones.after(max(before.values()), *_most(closed, before))
        for each in closed:
            each.damages[:] += [[x.initial_damage] for x in self.tracks[each.source].joints]
        return Progress(closed, *_most(closed, shown))

    def take_back(self, seconds: float) -> None:
        """The last seconds were not observed after all."""
        for joint in self.joints:
            joint.usage.take_back(seconds)
        for track in self.tracks.values():
            track.outline = cut_back(track.outline, self.joints[0].usage.observed_days)

    def previewed(self) -> HalfCycleCounter:
        """The sensor's counter, once every joint has counted its own open half-cycle."""
        for track in self.tracks.values():
            track.preview()
        return self.path.counter

    def settling(self) -> dict[SolderJoint, Settling]:
        each = (track.settling(self._gate_k) for track in self.tracks.values())
        return {joint: settling for found in each for joint, settling in found.items()}

    def worst_first(self) -> list[Group]:
        counter = self.previewed()
        return sorted(self.groups, key=lambda g: (-g.joint.damage(counter), -g.joint.cycle_damage))

    def absent_damage(self, part: Absent) -> float:
        initial = self._initial_damage * part.label.initial_share
        return initial + part.damage(self.groups, self.previewed())

    def save(self, for_any_model: bool) -> dict[str, bytes]:
        """The worst joint is saved as a single joint too, so that the board can be taken away.

        Only another model needs the open half-cycle's damage, which costs a run of the networks.
        """

        def totals(joint: SolderJoint) -> Totals:
            if for_any_model:
                return joint.totals(self.previewed())
            return Totals.of(joint.state.sums)

        if for_any_model:
            self.previewed()
            for track in self.tracks.values():
                track.note_recount_factors()
        sensor = self.tracks[None]
        worst = (self.worst_first() if for_any_model else self.groups)[0].joint
        parts = {"path": pack((self.path, totals(worst)))} | worst.save() | self.milestones.save()
        if sensor.outline:
            parts["outline"] = pack(sensor.outline)
        if self.absent:
            parts["absent"] = pack(self.absent)
        if self.assembly.is_single_joint:
            return parts | {"spectrum": pack(sensor.causes.spectrum)}
        if len(self.tracks) > 1:
            from solderlife.life.board.heated_tracks import save_tracks

            parts |= save_tracks(self.tracks.values())
        board = _SavedBoard(FORMAT_VERSION, self.assembly.name, sensor.integrals, self.changes)
        parts |= {"spectrum": pack(Spectrum()), "board_causes": pack(sensor.causes)}
        return parts | {"board": pack(board)} | save_groups(self.groups, map(totals, self.joints))

    def restored(self, parts: Mapping[str, bytes]) -> Self:
        """A state with these settings that goes on from `parts`, whatever board saved them."""
        other = copy.copy(self)
        other._restore(parts)
        return other

    def _restore(self, parts: Mapping[str, bytes]) -> None:
        self.path, totals = unpack(parts, "path", tuple[TemperaturePath, Totals])
        counter, self.milestones = self.path.counter, Milestones.restored(parts)
        if "board" in parts and not self.assembly.is_single_joint:
            if (version := unpack(parts, "board", Versioned).format_version) != FORMAT_VERSION:
                raise InputError(f"the saved board has format {version}; upgrade solderlife")
            saved_states, saved = saved_groups(parts), unpack(parts, "board", _SavedBoard)
            causes = unpack(parts, "board_causes", BoardSpectrum)
        else:
            saved_states = [SavedGroup(GroupLabel((), None, Heat(), 1.0), parts, totals)]
            joint, spectrum = saved_states[0].state, unpack(parts, "spectrum", Spectrum)
            saved = _SavedBoard(FORMAT_VERSION, joint.model, {}, joint.changes)
            causes = BoardSpectrum.after(joint, spectrum, self.assembly)
        outline = unpack(parts, "outline", bytes) if "outline" in parts else b""
        sensor = Track(None, counter, causes, None, outline)
        rough = self._lay_tracks(sensor, saved.integrals, parts, saved_states)
        self._board_changes = saved.changes
        self.absent = unpack(parts, "absent", list[Absent]) if "absent" in parts else []
        if counter.last_time is None:
            self.groups = new_groups(self.assembly, self._new_joint)
            self._deal_groups()
            return
        pasts = {s: _past(track, saved_states, rough.get(s)) for s, track in self.tracks.items()}
        refs = {ref for kind in self.assembly.kinds for ref in kind.refs}
        known = with_returned(saved_states, self.absent, refs)
        self.groups, changed = restored_groups(self.assembly, known, self._new_joint, pasts)
        self._deal_groups()
        for source, track in self.tracks.items():
            pasts[source].use.rescale_spectrum(track.causes.cycle_damage(track.joints))
        new_law = any(past.use.recounted for past in pasts.values())
        changed |= known != saved_states
        if board_is_gone := "board" in parts and self.assembly.is_single_joint:
            saved_states = saved_groups(parts)
        if changed or new_law or board_is_gone:
            self.absent = after_edit(saved_states, self.absent, self.groups, self.previewed())
        if changed:
            damage = self.worst_first()[0].joint.damage(counter)
            change = ModelChange(counter.last_time, saved.name, self.assembly.name, damage, new_law)
            self._board_changes = [*saved.changes, change][-CHANGES_KEPT:]

    def _new_joint(self, kind: PartKind, initial_share: float) -> SolderJoint:
        gate_k, initial = self._gate_k * kind.heat.gain, self._initial_damage * initial_share
        return SolderJoint(kind.model, gate_k, initial)

    def _lay_tracks(
        self,
        sensor: Track,
        integrals: Mapping[float, list[float]],
        parts: Mapping[str, bytes],
        saved_states: list[SavedGroup],
    ) -> dict[HeatSource | None, list[UsualCycle]]:
        """Gives the recorded cycles of each source that has been edited, as they would be now."""
        sensor.integrals = dict(integrals)
        self.tracks: dict[HeatSource | None, Track] = {None: sensor}
        edited: dict[HeatSource | None, list[UsualCycle]] = {}
        if self.assembly.sources:
            from solderlife.life.board.heated_tracks import restored_tracks

            for track, cycles in restored_tracks(self.assembly, sensor, parts, saved_states):
                self.tracks[track.source] = track
                edited |= {track.source: cycles} if cycles else {}
        for source, track in self.tracks.items():
            gains = {kind.heat.gain for kind in self.assembly.kinds if kind.source == source}
            track.set_gains(gains, track.integrals)
        return edited

    def _deal_groups(self) -> None:
        for source, track in self.tracks.items():
            track.groups = [group for group in self.groups if group.kind.source == source]

    def _cut_heated(
        self, track: Track, path: HeatedPath, clock: Clock, observed_s: Floats
    ) -> Cut | None:
        assert track.record
        if (missing := np.flatnonzero(path.missing[: len(observed_s)])).size:
            track.record.note_missing(clock.observed_s[missing + 1], observed_s[missing])
        if not len(path.times):
            return None
        cut = track.counter.feed(path.times, path.celsius, self._gate_k)
        track.record.note_turns(path, cut.closed, track.counter)
        track.outline = outline_after(track.outline, clock, path.times, path.celsius)
        return cut


def _past(track: Track, saved_states: list[SavedGroup], cycles: list[UsualCycle] | None) -> Past:
    """`cycles` take the place of the track's own."""
    first = saved_states[0]
    followers = (saved for saved in saved_states if saved.label.source == track.source)
    worst = max(followers, key=lambda saved: saved.totals.damage, default=None)
    outline = track.causes.rainflow.stack if track.causes.rainflow else None
    residue = outline or first.state.sums.rainflow.stack

    def rough_damage(kind: PartKind) -> float:
        if not isinstance(kind.model, Model):
            return 0.0
        usual = cycles or track.usual_cycles(first.usage.observed_days, residue)
        return float(rough_damages(((kind.model, kind.heat),), usual)[0])

    use = PastUse(track.causes.spectrum, residue)
    return Past(track.counter_at, outline, use, rough_damage, worst)


def _shown_damage(track: Track) -> float:
    each = (joint.initial_damage + joint.state.sums.rainflow.damage for joint in track.joints)
    return max(each, default=0.0)


def _most(closed: list[Closed], before: Mapping[HeatSource | None, float]) -> tuple[Floats, Floats]:
    """The time of every close, and the most damage that any joint has then.

    `before` is the most on each track at the start.
    """
    if len(before) == 1:
        return closed[0].cycles.end_time, closed[0].damages.max(axis=0)
    times = np.sort(np.concatenate([each.cycles.end_time for each in closed]))
    moved = {each.source for each in closed}
    most = np.full(len(times), max((x for s, x in before.items() if s not in moved), default=0.0))
    for source, cycles, _, damages in closed:
        steps = np.append(before[source], damages.max(axis=0))
        np.maximum(most, steps[cycles.end_time.searchsorted(times, "right")], out=most)
    return times, most
