"""The life of each part of a board in −40/125 °C cycles, which needs no log."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from solderlife.life.board.assembly import check_kinds, family_of, model_of
from solderlife.life.board.layout import size_mm
from solderlife.life.board.ranking import ranks
from solderlife.life.forecast.shares import steady_shares
from solderlife.life.parts.board import (
    Board,
    NotAssessed,
    PlacedPart,
    Placement,
    largest_first,
    ref_order,
)
from solderlife.life.parts.models import NoModelError
from solderlife.life.temperature.fatigue.chamber import reference
from solderlife.life.temperature.model.card import Card
from solderlife.life.temperature.model.network import Model
from solderlife.life.temperature.uncertainty import new_member


class KindLife(NamedTuple):
    """Parts with one model."""

    parts: list[PlacedPart]
    card: Card
    #: Until 63 % of such parts have a failed joint.
    cycles: float
    #: The 10th and 90th percentile of `cycles`, from the model's error.
    bounds: tuple[float, float]
    rank: int
    #: The chance that the board's first failure is one of these parts.
    first_failure_share: float

    @property
    def refs(self) -> list[str]:
        return [placed.ref for placed in self.parts]


class ChamberLives(NamedTuple):
    board: Board
    #: The shortest first.
    kinds: list[KindLife]
    #: With those that no model covers. The largest come first, and those out of scope last.
    not_assessed: list[NotAssessed]


def chamber_lives(board: Board) -> ChamberLives:
    """The board is not powered, so `offset_k` and `gain` play no part."""
    check_kinds(len({placed.part for placed in board.parts}))
    alike: dict[Model, list[PlacedPart]] = {}
    uncovered = []
    known: dict[object, Model | str] = {}
    for placed in sorted(board.parts, key=lambda part: ref_order(part.ref)):
        mirrored = board.is_mirrored(placed)
        key = placed.part, placed.assumed, placed.correction, placed.earlier_law, mirrored
        model = known[key] = known.get(key) or _model_or_reason(placed, board)
        if isinstance(model, str):
            uncovered.append(not_assessed_of(placed, model))
        else:
            alike.setdefault(model, []).append(placed)
    missing = sorted([*uncovered, *board.not_assessed], key=largest_first)
    return ChamberLives(board, _ranked(alike) if alike else [], missing)


def not_assessed_of(placed: PlacedPart, reason: str) -> NotAssessed:
    place = {name: getattr(placed, name) for name in Placement.__struct_fields__}
    return NotAssessed(**place, reason=reason, size_mm=size_mm(placed))


def _model_or_reason(placed: PlacedPart, board: Board) -> Model | str:
    try:
        return model_of(placed, board)
    except NoModelError as error:
        return str(error)


def _ranked(alike: dict[Model, list[PlacedPart]]) -> list[KindLife]:
    models = sorted(alike, key=lambda model: -reference(model).cycle_damage)
    rates = [max(reference(model).cycle_damage, 1e-12) for model in models]
    members = [
        new_member(m.card, family_of(alike[m][0]) or m.card.sha256, len(alike[m])) for m in models
    ]
    shares = steady_shares(members, rates).tolist()
    return [
        KindLife(alike[model], model.card, 1 / rate, _bounds(model.card, 1 / rate), rank, share)
        for model, rate, rank, share in zip(models, rates, ranks(rates), shares, strict=True)
    ]


def _bounds(card: Card, cycles: float) -> tuple[float, float]:
    """A part that may be of two kinds has the lives of both, each with its chance."""
    normal, other = NormalDist(), card.alternative
    reach = card.model_error * normal.inv_cdf(0.9)
    low, high = -reach, reach
    if other and card.model_error:
        shift = math.log(other.life_factor)
        logs = np.linspace(min(shift, 0) - reach, max(shift, 0) + reach, 400)
        below = [
            (1 - other.chance) * normal.cdf(x / card.model_error)
            + other.chance * normal.cdf((x - shift) / card.model_error)
            for x in logs.tolist()
        ]
        low, high = np.interp([0.1, 0.9], below, logs).tolist()
    return cycles * math.exp(low), cycles * math.exp(high)
