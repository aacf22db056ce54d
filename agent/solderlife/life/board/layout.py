"""Where a board's parts lie: all that its picture needs."""

import sys
from pathlib import Path
from typing import Self

import msgspec

from solderlife.life.board.own_model import description_of
from solderlife.life.parts.board import Board, NotAssessed, PlacedPart, Placement, Point, Side


class PartPosition(msgspec.Struct, frozen=True, array_like=True, gc=False):
    """A part's body, in axes whose y points up, as seen from the top."""

    ref: str
    x_mm: float
    y_mm: float
    rotation: float
    side: Side
    #: None where the part's size is not known.
    body_mm: Point | None
    footprint: str = ""
    out_of_scope: bool = False


class BoardLayout(msgspec.Struct, frozen=True):
    outline: tuple[tuple[Point, ...], ...] = ()
    #: Every fitted part that has a position, assessed or not.
    spots: tuple[PartPosition, ...] = ()

    @classmethod
    def of(cls, board: Board) -> Self:
        up = -1 if board.y_down else 1
        spots = []
        for p in (*board.parts, *board.not_assessed):
            if p.x_mm is not None and p.y_mm is not None:
                right, along_y = p.shift_mm or (0.0, 0.0)
                x_mm, y_mm = p.x_mm + right, up * (p.y_mm + along_y)
                apart = isinstance(p, NotAssessed) and p.out_of_scope
                place = p.ref, x_mm, y_mm, p.rotation, p.side
                spots.append(PartPosition(*place, size_mm(p), sys.intern(p.footprint), apart))
        outline = (tuple((x, up * y) for x, y in edge) for edge in board.outline)
        return cls(tuple(outline), tuple(spots))


def size_mm(placed: Placement) -> Point | None:
    if isinstance(placed, NotAssessed):
        return placed.size_mm
    if not isinstance(placed, PlacedPart) or isinstance(part := description_of(placed).part, Path):
        return None
    return part.body_mm[0], part.body_mm[1]
