"""From a model's card to the errors of a forecast."""

import math

from solderlife.life.forecast.evidence import Member, OtherKind
from solderlife.life.forecast.usage import Usage
from solderlife.life.temperature.fatigue.spectrum import Spectrum
from solderlife.life.temperature.model.card import Card

#: Beyond this logarithm of the acceleration factor, nothing wears out, and the error stops growing.
_FARTHEST = 9.0


def log_acceleration(spectrum: Spectrum, cycle_damage: float) -> float:
    """How far a use is from the chamber: ln(damage of a chamber cycle / damage of one in use).

    Each cycle of the spectrum counts by its damage, so harmless ripples do not move it.
    """
    cells = [(count, damage) for count, damage in spectrum.cells.values() if damage > 0]
    if not cells or cycle_damage <= 0:
        return 0.0
    logs = sum(damage * math.log(cycle_damage * count / (2 * damage)) for count, damage in cells)
    return logs / sum(damage for _, damage in cells)


def transfer_error(card: Card, distance: float) -> float:
    """What carrying a life over so many units of ln acceleration adds to the card's error.

    It moves in steps, so that the forecast's tables last from one summary to the next.
    """
    return card.transfer_rate * round(min(abs(distance), _FARTHEST), 1)


def new_member(card: Card, family: str, parts: int, distance: float = 0.0) -> Member:
    """So many like joints without damage, in a use that is `distance` from the chamber."""
    transfer = transfer_error(card, distance)
    shared = dict(card.shared_errors or {family: card.model_error}) | {"transfer": transfer}
    other = card.alternative
    return Member(
        Usage(),
        0.0,
        0.0,
        card.weibull_shape,
        math.hypot(card.model_error, transfer),
        family,
        parts,
        kind=card.sha256,
        shared=tuple(shared.items()),
        alternative=OtherKind(other.chance, other.life_factor) if other else None,
    )
