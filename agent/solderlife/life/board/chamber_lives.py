"""The life of each part of a board in −40/125 °C cycles, which needs no log."""

import math
from pathlib import Path
from typing import NamedTuple

from solderlife.life.board.assembly import model_of
from solderlife.life.board.ranking import RankedPart, ranks
from solderlife.life.parts.board import Board, NotAssessed, PlacedPart, Placement, ref_order
from solderlife.life.parts.models import NoModelError
from solderlife.life.temperature.fatigue.chamber import reference

#: Eight in ten draws of a normal variable are within this many standard deviations.
_P90 = 1.2816


class PartLife(NamedTuple):
    placed: PlacedPart
    #: Until 63 % of such parts have a failed joint.
    cycles: float
    model_error: float
    calibrated: bool
    #: From 1; parts that the models cannot tell apart share one.
    rank: int

    @property
    def bounds(self) -> tuple[float, float]:
        """The 10th and 90th percentile of `cycles`, from the model's error."""
        factor = math.exp(_P90 * self.model_error)
        return self.cycles / factor, self.cycles * factor


class ChamberLives(NamedTuple):
    board: Board
    #: The shortest first.
    parts: list[PartLife]
    #: The board's own, after those parts that no model covers.
    not_assessed: list[NotAssessed]


def chamber_lives(board: Board) -> ChamberLives:
    """The board is not powered, so `offset_k` and `gain` play no part."""
    lives, uncovered = [], []
    known: dict[object, PartLife | str] = {}
    for placed in board.parts:
        key = placed.part, placed.assumed, placed.correction
        life = known[key] = known.get(key) or _life(placed, board)
        if isinstance(life, str):
            place = {name: getattr(placed, name) for name in Placement.__struct_fields__}
            uncovered.append(NotAssessed(**place, reason=life))
        else:
            lives.append(life._replace(placed=placed))
    lives.sort(key=lambda life: (life.cycles, ref_order(life.placed.ref)))
    places = ranks([RankedPart(1 / each.cycles, _family(each), each.model_error) for each in lives])
    ranked = [life._replace(rank=place) for life, place in zip(lives, places, strict=True)]
    return ChamberLives(board, ranked, [*uncovered, *board.not_assessed])


def _life(placed: PlacedPart, board: Board) -> PartLife | str:
    try:
        model = model_of(placed, board)
    except NoModelError as error:
        return str(error)
    cycles = 1 / max(reference(model).cycle_damage, 1e-12)
    return PartLife(placed, cycles, model.card.model_error, model.card.calibrated, 0)


def _family(life: PartLife) -> str:
    """A model of the user's own shares its error with no other."""
    part = life.placed.part
    return str(part) if isinstance(part, Path) else part.family
