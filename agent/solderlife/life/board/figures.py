"""A board's keys of its channel's summary and details. Groups come worst first."""

from collections.abc import Container, Mapping
from typing import Any

from msgspec.structs import replace

from solderlife.life.board.damage_state import DamageState
from solderlife.life.board.groups import Group
from solderlife.life.board.ranking import Contender, ranks
from solderlife.life.forecast.evidence import Evidence
from solderlife.life.forecast.first_failure import FirstFailure
from solderlife.life.screen.pauses import Pauses
from solderlife.life.temperature.fatigue.cooling import unseen_cold
from solderlife.life.temperature.model.card import BASES

#: The chance of failure is drawn for so many of the worst parts, beside the board's.
_DRAWN_ALONE = 3
_OF_A_PART = ("creep_strain", "damage", "extrapolated_share", "model", "basis")


class Figures:
    """A watched part is listed apart from its like, since its life is no longer theirs."""

    def __init__(
        self, state: DamageState, pauses: Pauses, evidence: Mapping[str | None, Evidence]
    ) -> None:
        groups, cutter = state.worst_first(), state.previewed()
        self._assembly, self._cutter = state.assembly, cutter
        self.groups = [one for group in groups for one in _apart(group, evidence)]
        members = [
            joint.member(cutter, kind.error_source, len(label.refs) or 1, evidence.get(label.ref))
            for label, kind, joint in self.groups
        ]
        worst = groups[0].kind
        cold = unseen_cold(worst.model, pauses, cutter.last_time, worst.heat.at)
        self.forecast = FirstFailure(members, cutter.last_time, cold)

    def summary(self, horizon_days: float) -> dict[str, Any]:
        """The worst part's figures. What is in doubt is said of any part that is level with it."""
        assembly, groups, forecast = self._assembly, self.groups, self.forecast
        each = [group.joint.figures(self._cutter) for group in groups]
        places = ranks(
            [
                Contender(own["damage"], kind.error_source, kind.model.card.model_error)
                for (_, kind, _), own in zip(groups, each, strict=True)
            ]
        )
        parts = [
            {
                "refs": list(label.refs),
                "count": len(label.refs),
                "family": kind.family,
                "footprint": kind.footprint,
                "rank": places[i],
                **{key: each[i][key] for key in _OF_A_PART},
                "rul_days": forecast.rul_days(i),
                "offset_k": kind.heat.offset_k,
                "gain": kind.heat.gain,
                "estimated": label.estimated,
            }
            for i, (label, kind, _) in enumerate(groups)
        ]
        first = each[: places.count(1)]
        own = {
            **each[0],
            **forecast.outlook(horizon_days),
            **forecast.watched([group.label.ref for group in groups]),
            "extrapolated_share": max(own["extrapolated_share"] for own in first),
            "calibrated": all(own["calibrated"] for own in first),
            "basis": max((own["basis"] for own in first), key=list(BASES).index),
        }
        if assembly.is_single_joint:
            return own
        return own | {
            "board": assembly.name,
            "worst_part": groups[0].label.refs[0],
            "assessed": sum(len(group.label.refs) for group in groups),
            "not_assessed": len(assembly.not_assessed),
            "parts": parts,
        }

    def details(self) -> dict[str, Any]:
        return {
            "fan": self.forecast.fan(_DRAWN_ALONE),
            "layout": self._assembly.layout,
            "not_assessed": self._assembly.not_assessed,
        }


def _apart(group: Group, watched: Container[str | None]) -> list[Group]:
    refs = group.label.refs
    if not (alone := [(ref,) for ref in refs if ref in watched]):
        return [group]
    rest = tuple(ref for ref in refs if ref not in watched)
    return [group._replace(label=replace(group.label, refs=r)) for r in (*alone, rest) if r]
