"""What stands behind the lives of each family of parts."""

from collections import defaultdict
from typing import NamedTuple

from solderlife.life.parts import FAMILIES
from solderlife.life.parts.fatigue import LIKE_SAC305
from solderlife.life.plan.assessment import Assessment
from solderlife.life.plan.lifetimes import PartLoad
from solderlife.life.temperature.model.card import BASES, Card
from solderlife.views.plan.parts import bounds_factor
from solderlife.views.words import counted, number

_FAMILIES = {
    "chip": "Chip resistors, capacitors and shunts", "bga": "Ball grid arrays",
    "qfn": "QFN, DFN and LGA parts", "gull-wing": "Parts on gull-wing leads",
    "leadless": "Other leadless parts", "power": "Power parts with a tab",
}  # fmt: skip
#: docs/life-law.md has these tests.
_MEASURED = {
    "bga": "19 chamber lives of six BGA assemblies (Syed, ECTC 2004)",
    "leadless": "four chamber lives of LEDs on aluminium (Schmid, Zippelius and Elger, 2023)",
}
_LEDS = "four LEDs (Schmid, Zippelius and Elger, 2023)"


class Evidence(NamedTuple):
    title: str
    words: str
    parts: int
    #: Of the board's first failures.
    share: float
    #: How far the true lives may be off, such as "×/÷ 2.4 to 3.1".
    bounds: str


def evidence(plan: Assessment) -> list[Evidence]:
    """The family that most likely fails first comes first."""
    groups: dict[tuple[str, str], list[PartLoad]] = defaultdict(list)
    for load in plan.lifetimes.loads:
        family, card = load.member.family, load.model.card
        own = f"Model {card.name} (SHA-256 {card.sha256[:12]})"
        title = _FAMILIES.get(family, family) if family in FAMILIES else own
        joint = "" if family in FAMILIES or not card.description else f"{card.description}. "
        groups[title, joint + _basis_words(family, card)].append(load)
    found = [
        Evidence(
            *key,
            sum(load.member.parts for load in loads),
            sum(load.first_failure_share for load in loads),
            _bounds_words([bounds_factor(load) for load in loads]),
        )
        for key, loads in groups.items()
    ]
    return sorted(found, key=lambda each: -each.share)


def evidence_notes(plan: Assessment) -> list[str]:
    said = ['"Error" is the factor within which eight true lives in ten lie, in this use.']
    if not any(load.model.card.basis == "fleet" for load in plan.lifetimes.loads):
        said.append("No life in service stands behind these models.")
    if plan.board and (alloy := plan.board.mounting.alloy) in LIKE_SAC305:
        factor = LIKE_SAC305[alloy][0]
        said.append(f"The alloy {alloy} gets {factor:g} times the life of SAC305, as on {_LEDS}.")
    return said


def _basis_words(family: str, card: Card) -> str:
    if card.basis == "simulation":
        return "Simulation only. No measured life of such a part and alloy stands behind it."
    if card.basis == "fleet" and (fleet := card.correction):
        seen = f"{counted(fleet.failures, 'failure')} and {counted(fleet.survivors, 'survivor')}"
        return f"Calibrated to {seen} in service."
    if card.basis == "measured-lives" and family in _MEASURED:
        return f"Simulation, checked against {_MEASURED[family]}."
    return f"Simulation, {BASES[card.basis]}."


def _bounds_words(factors: list[float]) -> str:
    return "×/÷ " + " to ".join(dict.fromkeys(map(number, (min(factors), max(factors)))))
