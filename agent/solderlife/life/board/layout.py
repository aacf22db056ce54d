"""Where a board's parts lie: all that its picture needs."""

from pathlib import Path
from typing import Self

import msgspec

from solderlife.life.board.own_model import description_of
from solderlife.life.parts.board import Board, PlacedPart, Placement, Point, Side


class PartPosition(msgspec.Struct, frozen=True, array_like=True, gc=False):
    """A part's body, in axes whose y points up, as seen from the top."""

    ref: str
    x_mm: float
    y_mm: float
    rotation: float
    side: Side
    #: None where the part's size is not known.
    body_mm: Point | None


class BoardLayout(msgspec.Struct, frozen=True):
    outline: tuple[tuple[Point, ...], ...] = ()
    #: Every fitted part that has a position, assessed or not.
    spots: tuple[PartPosition, ...] = ()

    @classmethod
    def of(cls, board: Board) -> Self:
        up = -1 if board.y_down else 1
        spots = (
            PartPosition(p.ref, p.x_mm, up * p.y_mm, p.rotation, p.side, _body_mm(p))
            for p in (*board.parts, *board.not_assessed)
            if p.x_mm is not None and p.y_mm is not None
        )
        outline = (tuple((x, up * y) for x, y in edge) for edge in board.outline)
        return cls(tuple(outline), tuple(spots))


def _body_mm(placed: Placement) -> Point | None:
    if not isinstance(placed, PlacedPart) or isinstance(part := description_of(placed).part, Path):
        return None
    return part.body_mm[0], part.body_mm[1]
