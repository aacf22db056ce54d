"""From a board's damage to its forecast, its summary and the details for its pictures."""

import math
from collections.abc import Container, Mapping
from typing import NamedTuple

import numpy as np
from msgspec.structs import asdict, replace

from solderlife.core.series import Floats, iso_time
from solderlife.life.board.damage_state import DamageState
from solderlife.life.board.groups import Group
from solderlife.life.board.heat import PIVOT_C, Heat
from solderlife.life.board.part_kinds import Assembly
from solderlife.life.board.ranking import ranks
from solderlife.life.board.track import Track
from solderlife.life.forecast.common_error import common_error
from solderlife.life.forecast.errors import own_heat_factor, with_heat_errors
from solderlife.life.forecast.evidence import CrackEvidence
from solderlife.life.forecast.first_failure import FirstFailure
from solderlife.life.forecast.remaining import Fan
from solderlife.life.forecast.unseen import UnseenCooling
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
from solderlife.life.temperature.joint import SolderJoint
from solderlife.life.temperature.model.card import BASES, Card
from solderlife.life.temperature.uncertainty import log_acceleration

#: The chance of failure is drawn for so many of the worst parts, beside the board's.
_DRAWN_ALONE = 3
#: A doubt about a part with this share of the first failures is a doubt about the board.
_DECISIVE_SHARE = 0.2
_FAR_BELOW_K = 10.0


class TemperatureDetails(NamedTuple):
    """What the pictures need beyond the summary. Times are Unix seconds."""

    gaps: list[tuple[float, float]]
    spectrum: Spectrum
    fan: Fan | None
    assembly: Assembly
    #: Of the worst part's model.
    card: Card
    #: The worst part, if it is heated. The spectrum is then at its temperature, not the sensor's.
    heated: str | None = None


class BoardReport:
    """`groups` come worst first. A watched part stands apart from its like, with its own life."""

    def __init__(
        self, state: DamageState, pauses: Pauses, evidence: Mapping[str | None, CrackEvidence]
    ) -> None:
        counter, settling = state.previewed(), state.settling()
        groups = sorted(state.worst_first(), key=lambda g: -g.joint.restated_damage(counter))
        self._state, self._cutter, self._pauses = state, counter, pauses
        self.groups = [one for group in groups for one in _apart(group, evidence)]
        self._spectra = {s: track.spectrum() for s, track in state.tracks.items() if track.groups}
        uses: dict[SolderJoint, _Use] = {}
        for source, spectrum in self._spectra.items():
            uses |= _uses(state.tracks[source], spectrum, pauses)
        #: For each group: ln(damage of a chamber cycle / damage of a typical cycle of its use).
        self.distances = [uses[group.joint].distance for group in self.groups]
        members, self._has_hot_spot = [], False
        for label, kind, joint in self.groups:
            use, parts, seen = uses[joint], len(label.refs) or 1, evidence.get(label.ref)
            member = joint.member(counter, kind.error_source, parts, use.distance, seen)
            member = member._replace(
                settling=settling.get(joint), missing=use.missing, cold=use.cold
            )
            whole = kind.model.card.own_heat_factor
            self._has_hot_spot |= own_heat_factor(whole, use.self_heating) is not None
            members.append(with_heat_errors(member, use.self_heating, use.missing_share, whole))
        self.forecast = FirstFailure(members, counter.last_time)

    def summary(self, stream: Summary, gate_k: float, horizon_days: float) -> TemperatureSummary:
        """The worst part's figures. A doubt about any other that may fail first counts too."""
        unranked = self._parts()
        shares = [part.first_failure_share for part in unranked]
        each = zip(unranked, self.groups, strict=True)
        # The forecast has the worst restated damage first, and the summary the worst counted.
        ranked = sorted(each, key=lambda pair: -pair[0].damage)
        lives = [part.rul_days.p50 for part, _ in ranked if part.rul_days]
        places = ranks([part.damage for part, _ in ranked], lives)
        parts = [replace(part, rank=n) for (part, _), n in zip(ranked, places, strict=True)]
        state, groups = self._state, [group for _, group in ranked]
        worst, outlook = groups[0].joint, self.forecast.outlook(horizon_days)
        path, sums, damage = state.path, worst.with_open(self._cutter), parts[0].damage
        if any(_is_too_cold(group.kind.heat, path.min_c, path.max_c) for group in groups):
            outlook.forecast_caveats.append("gain_too_cold")
        if self._has_hot_spot:
            outlook.forecast_caveats.append("hot_spot")
        restated = self.forecast.members[0].damage
        decisive = [
            (part, group.kind.model.card)
            for part, group in zip(parts, groups, strict=True)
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
            **asdict(outlook),
            restated_damage=restated if any(p.restated_damage for p in parts) else None,
            **common_error(self.forecast.members, shares)._asdict(),
            watched=[
                WatchedPart(
                    group.label.ref,
                    m.evidence.state,
                    m.damage_then(m.damage),
                    self.forecast.rul_days(n),
                )
                for n, (group, m) in enumerate(zip(self.groups, self.forecast.members, strict=True))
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
            worst_part=groups[0].label.ref,
            likeliest_part=max(parts, key=lambda part: part.first_failure_share).refs[0],
            assessed=sum(part.count for part in parts),
            not_assessed=len(state.assembly.not_assessed),
            parts=parts,
        )

    def details(self, gaps: list[tuple[float, float]]) -> TemperatureDetails:
        state, fan = self._state, self.forecast.fan(_DRAWN_ALONE)
        card = self.groups[0].kind.model.card
        spectrum = self._spectra[self.groups[0].kind.source].plus([])
        if not state.assembly.is_single_joint:  # each damage is then a share of all the wear
            spectrum.scale(over=sum(damage for _, damage in spectrum.cells.values()) or 1.0)
        heated = self.groups[0].label.ref if self.groups[0].kind.source else None
        return TemperatureDetails(gaps, spectrum, fan, state.assembly, card, heated)

    def shares(self) -> list[float]:
        """For each group, the chance that the board's first failure is one of its parts."""
        return self.forecast.shares([group.joint.cycle_damage for group in self.groups])

    def _parts(self) -> list[PartSummary]:
        """In the order of `groups`, and not yet ranked."""
        members, shares = self.forecast.members, self.shares()
        return [
            PartSummary(
                refs=list(label.refs),
                count=len(label.refs),
                family=kind.family,
                footprint=kind.footprint,
                rank=0,
                creep_strain=joint.with_open(self._cutter).creep,
                damage=joint.damage(self._cutter),
                extrapolated_share=joint.with_open(self._cutter).extrapolated_share,
                model=kind.model.card.name,
                basis=kind.model.card.basis,
                rul_days=self.forecast.rul_days(i),
                offset_k=kind.heat.offset_k,
                gain=kind.heat.gain,
                estimated=label.estimated,
                first_failure_share=shares[i],
                alternative=kind.model.card.alternative,
                heat=kind.source,
                restated_damage=members[i].damage if members[i].restated else None,
            )
            for i, (label, kind, joint) in enumerate(self.groups)
        ]


class _Use(NamedTuple):
    """What the forecast needs to know of a joint's use, beside its days."""

    distance: float
    cold: UnseenCooling | None
    #: The share of its swing that is its own heat.
    self_heating: float = 0.0
    #: The share of the time without its load: in all, and by day.
    missing_share: float = 0.0
    missing: Floats | None = None


def _uses(track: Track, spectrum: Spectrum, pauses: Pauses) -> dict[SolderJoint, _Use]:
    """Unseen cooling is worked out for the worst part. The others' is in proportion to wear."""
    worn = {x: x.restated_damage(track.counter) - x.initial_damage for x in track.joints}
    _, kind, worst = max(track.groups, key=lambda group: worn[group.joint])
    cold = unseen_cold(kind.model, pauses, track.counter.last_time, kind.heat.at)
    common = _Use(0.0, None)
    if record := track.record:
        days = worst.usage.observed_days
        heat = record.self_heating_share(spectrum, track.residue)
        common = _Use(0.0, None, heat, record.missing_share(days), record.missing_by_day(days))
    return {
        joint: common._replace(
            distance=distance, cold=cold and cold.times(worn[joint] / max(worn[worst], 1e-300))
        )
        for joint, distance in zip(worn, _distances(track, spectrum, worn), strict=True)
    }


def _distances(track: Track, spectrum: Spectrum, worn: dict[SolderJoint, float]) -> list[float]:
    """The track's spectrum gives the mean. A part that has worn less for its life is further."""
    mean = log_acceleration(spectrum, track.causes.cycle_damage(track.joints))
    if min(worn.values()) <= 0 or min(joint.cycle_damage for joint in worn) <= 0:
        return [mean] * len(worn)
    cycles = sum(worn.values()) / sum(joint.cycle_damage for joint in worn)
    if any(joint.state.restated for joint in worn):  # the spectrum is still that of the old parts
        counts, damages = np.sum([*spectrum.cells.values(), (0, 0.0)], axis=0)
        known = min(counts / max(track.joints[0].state.sums.half_cycles, 1), 1.0)
        if damages > 0:
            cycles = damages / track.causes.cycle_damage(track.joints) / known
    return [mean + math.log(cycles * joint.cycle_damage / damage) for joint, damage in worn.items()]


def _is_too_cold(heat: Heat, min_c: float | None, max_c: float | None) -> bool:
    """Whether its gain, and not its offset, puts a joint far below the sensor."""
    if heat.gain == 1 or min_c is None or max_c is None:
        return False
    by_gain_k = min((heat.gain - 1) * (celsius - PIVOT_C) for celsius in (min_c, max_c))
    return max(by_gain_k, by_gain_k + heat.offset_k) < -_FAR_BELOW_K


def _apart(group: Group, watched: Container[str | None]) -> list[Group]:
    refs = group.label.refs
    if not (alone := [(ref,) for ref in refs if ref in watched]):
        return [group]
    rest = tuple(ref for ref in refs if ref not in watched)
    return [group._replace(label=replace(group.label, refs=r)) for r in (*alone, rest) if r]
