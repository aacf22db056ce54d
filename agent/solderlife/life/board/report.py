"""From a board's damage to its forecast, its summary and the details for its pictures."""

import math
from collections.abc import Container, Mapping
from typing import NamedTuple

from msgspec.structs import asdict, replace

from solderlife.core.series import iso_time
from solderlife.life.board.damage_state import DamageState
from solderlife.life.board.groups import Group
from solderlife.life.board.part_kinds import Assembly
from solderlife.life.board.ranking import ranks
from solderlife.life.forecast.evidence import CrackEvidence
from solderlife.life.forecast.first_failure import FirstFailure
from solderlife.life.forecast.remaining import Fan
from solderlife.life.screen.pauses import Pauses
from solderlife.life.summary import (
    AbsentPart,
    DatedChange,
    PartSummary,
    Summary,
    TemperatureSummary,
    WatchedPart,
)
from solderlife.life.temperature.fatigue.cooling import unseen_cold
from solderlife.life.temperature.fatigue.spectrum import Spectrum
from solderlife.life.temperature.model.card import BASES, Card
from solderlife.life.temperature.uncertainty import log_acceleration

#: The chance of failure is drawn for so many of the worst parts, beside the board's.
_DRAWN_ALONE = 3
#: A doubt about a part with this share of the first failures is a doubt about the board.
_DECISIVE_SHARE = 0.2


class TemperatureDetails(NamedTuple):
    """What the pictures need beyond the summary. Times are Unix seconds."""

    gaps: list[tuple[float, float]]
    spectrum: Spectrum
    fan: Fan | None
    assembly: Assembly
    #: Of the worst part's model.
    card: Card


class BoardReport:
    """`groups` come worst first. A watched part stands apart from its like, with its own life."""

    def __init__(
        self, state: DamageState, pauses: Pauses, evidence: Mapping[str | None, CrackEvidence]
    ) -> None:
        groups, counter = state.worst_first(), state.previewed()
        self._state, self._cutter, self._pauses = state, counter, pauses
        self.groups = [one for group in groups for one in _apart(group, evidence)]
        self._spectrum = state.spectrum()
        #: For each group: ln(damage of a chamber cycle / damage of a typical cycle of its use).
        self.distances = _distances(state, self._spectrum, self.groups)
        members = [
            joint.member(
                counter, kind.error_source, len(label.refs) or 1, far, evidence.get(label.ref)
            )
            for (label, kind, joint), far in zip(self.groups, self.distances, strict=True)
        ]
        worst = groups[0].kind
        cold = unseen_cold(worst.model, pauses, counter.last_time, worst.heat.at)
        self.forecast = FirstFailure(members, counter.last_time, cold)

    def summary(self, stream: Summary, gate_k: float, horizon_days: float) -> TemperatureSummary:
        """The worst part's figures. A doubt about any other that may fail first counts too."""
        state, parts, worst = self._state, self._parts(), self.groups[0].joint
        path, sums, damage = state.path, worst.with_open(self._cutter), parts[0].damage
        decisive = [
            (part, group.kind.model.card)
            for part, group in zip(parts, self.groups, strict=True)
            if part.rank == 1 or part.first_failure_share >= _DECISIVE_SHARE
        ]
        summary = TemperatureSummary(
            **asdict(stream),
            pending=len(path.screen.held),
            temperature=None if path.min_c is None else self._cutter.last_c,
            min=path.min_c,
            max=path.max_c,
            pauses=self._pauses.count,
            half_cycles=worst.state.sums.half_cycles,
            creep_strain=sums.creep,
            damage=damage,
            damage_sequential=worst.initial_damage + sums.sequential,
            initial_damage=worst.initial_damage,
            equivalent_cycles=damage / worst.cycle_damage if worst.cycle_damage > 0 else None,
            rul=max(0.0, 1.0 - damage),
            extrapolated=sums.extrapolated,
            extrapolated_share=max(part.extrapolated_share for part, _ in decisive),
            gate=gate_k,
            model=parts[0].model,
            calibrated=all(card.calibrated for _, card in decisive),
            basis=max((part.basis for part, _ in decisive), key=list(BASES).index),
            model_changes=[
                DatedChange(iso_time(c.time), c.old, c.new, c.damage, c.new_law)
                for c in state.changes
            ],
            **asdict(self.forecast.outlook(horizon_days)),
            watched=[
                WatchedPart(group.label.ref, m.evidence.state, m.damage_then(m.damage), p.rul_days)
                for group, m, p in zip(self.groups, self.forecast.members, parts, strict=True)
                if m.evidence
            ],
            absent_parts=[
                AbsentPart(list(part.label.refs), iso_time(part.since), state.absent_damage(part))
                for part in state.absent
            ],
        )
        if state.assembly.is_single_joint:
            return summary
        return replace(
            summary,
            board=state.assembly.name,
            worst_part=self.groups[0].label.ref,
            likeliest_part=max(parts, key=lambda part: part.first_failure_share).refs[0],
            assessed=sum(part.count for part in parts),
            not_assessed=len(state.assembly.not_assessed),
            parts=parts,
        )

    def details(self, gaps: list[tuple[float, float]]) -> TemperatureDetails:
        state, fan = self._state, self.forecast.fan(_DRAWN_ALONE)
        card = self.groups[0].kind.model.card
        spectrum = self._spectrum.plus([])
        if not state.assembly.is_single_joint:  # each damage is then a share of all the wear
            spectrum.scale(over=sum(damage for _, damage in spectrum.cells.values()) or 1.0)
        return TemperatureDetails(gaps, spectrum, fan, state.assembly, card)

    def shares(self) -> list[float]:
        """For each group, the chance that the board's first failure is one of its parts."""
        return self.forecast.shares([group.joint.cycle_damage for group in self.groups])

    def _parts(self) -> list[PartSummary]:
        members = self.forecast.members
        places, shares = ranks([member.damage for member in members]), self.shares()
        return [
            PartSummary(
                refs=list(label.refs),
                count=len(label.refs),
                family=kind.family,
                footprint=kind.footprint,
                rank=places[i],
                creep_strain=joint.with_open(self._cutter).creep,
                damage=members[i].damage,
                extrapolated_share=joint.with_open(self._cutter).extrapolated_share,
                model=kind.model.card.name,
                basis=kind.model.card.basis,
                rul_days=self.forecast.rul_days(i),
                offset_k=kind.heat.offset_k,
                gain=kind.heat.gain,
                estimated=label.estimated,
                first_failure_share=shares[i],
                alternative=kind.model.card.alternative,
            )
            for i, (label, kind, joint) in enumerate(self.groups)
        ]


def _distances(state: DamageState, spectrum: Spectrum, groups: list[Group]) -> list[float]:
    """The board's spectrum gives the mean. A part that has worn less for its life is further."""
    mean = log_acceleration(spectrum, state.causes.cycle_damage(state.joints))
    recorded = {joint: joint.with_open(state.previewed()).rainflow.damage for joint in state.joints}
    if min(recorded.values()) <= 0 or min(joint.cycle_damage for joint in recorded) <= 0:
        return [mean] * len(groups)
    cycles = sum(recorded.values()) / sum(joint.cycle_damage for joint in recorded)
    return [mean + math.log(cycles * g.joint.cycle_damage / recorded[g.joint]) for g in groups]


def _apart(group: Group, watched: Container[str | None]) -> list[Group]:
    refs = group.label.refs
    if not (alone := [(ref,) for ref in refs if ref in watched]):
        return [group]
    rest = tuple(ref for ref in refs if ref not in watched)
    return [group._replace(label=replace(group.label, refs=r)) for r in (*alone, rest) if r]
