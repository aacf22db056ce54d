"""Each fitted side of a board as inline SVG, each part coloured by its damage."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from solderlife.life.board.layout import BoardLayout, PartPosition
from solderlife.life.parts.board import Point, Side, ref_order
from solderlife.views.html.markup import Html, tag

#: Each shade but the lightest spans this factor in damage, down from the worst part's.
SHADES, SHADE_FACTOR = 6, 2.0
#: So many of the worst parts are named, one of each damage, where their names have room.
_MOST_NAMED = 8
#: As shares of the picture's longer side: a name's height, and the least size of a part.
_TYPE, _SMALLEST = 0.03, 0.008
#: A part that was not assessed, and whose size is not known, is a ring of this share.
_RING = 0.007
_SIDES: dict[Side, str] = {"top": "Top", "bottom": "Bottom, seen from below"}


class PartMark(NamedTuple):
    #: Any measure in proportion to the rate of damage; None for a part that was not assessed.
    damage: float | None
    #: Shown after the reference, under the pointer.
    tip: str
    out_of_scope: bool = False
    #: Of the first failures, if that is known. The likeliest parts are named first.
    share: float = 0.0


class _Frame(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def size(self) -> float:
        return max(self.width, self.height)

    def place(self, point: Point, side: Side) -> Point:
        """The bottom is turned over from left to right."""
        x = point[0] - self.left
        return self.width - x if side == "bottom" else x, self.top - point[1]


def board_picture(
    layout: BoardLayout,
    marks: Mapping[str, PartMark],
    words: Callable[[float], str],
    most: float | None = None,
) -> Html:
    """`marks` are by reference, and `words` writes a damage for the legend.

    The darkest shade is for the damage `most`, or else for that of the worst part.
    """
    if not layout.spots:
        return tag("p.empty", "The board's file gives no positions, so there is no picture.")
    frame = _frame(layout)
    most = most or max((mark.damage or 0.0 for mark in marks.values()), default=0.0)
    fitted = {spot.side for spot in layout.spots}
    sides = [_side(layout, side, frame, marks, most) for side in _SIDES if side in fitted]
    bare = [tag("li", f"no parts on the {side}") for side in _SIDES if side not in fitted]
    keys = [
        tag("li", tag(f"i.part.shade{SHADES - 1 - step}"), words(most / SHADE_FACTOR**step))
        for step in range(SHADES if most > 0 else 0)
    ]
    for ring, label in ((".ring", "not assessed"), (".ring.apart", "outside the scope")):
        if any(mark.damage is None and _ring(mark) == ring for mark in marks.values()):
            keys.append(tag("li", tag(f"i{ring}"), label))
    shape = ".long" if frame.width > 1.7 * frame.height else ""
    return tag("figure", tag(f"div.sides{shape}", sides), tag("ul.legend", keys, bare))


def shade(damage: float, most: float) -> int:
    """From 0 to `SHADES` − 1, which is that of the worst part."""
    if not min(damage, most) > 0:
        return 0
    return max(SHADES - 1 - round(math.log(most / damage, SHADE_FACTOR)), 0)


def _frame(layout: BoardLayout) -> _Frame:
    points = [point for edge in layout.outline for point in edge]
    for spot in layout.spots:
        across, up = _reach(spot.body_mm or (0, 0), spot.rotation)
        points += [(spot.x_mm - across, spot.y_mm - up), (spot.x_mm + across, spot.y_mm + up)]
    xs, ys = zip(*points, strict=True)
    width, height = max(xs) - min(xs), max(ys) - min(ys)
    margin = 0.04 * max(width, height, 10.0)
    return _Frame(min(xs) - margin, max(ys) + margin, width + 2 * margin, height + 2 * margin)


def _reach(size: Point, degrees: float) -> Point:
    """How far a turned part extends from its middle, along x and along y."""
    cos, sin = abs(math.cos(math.radians(degrees))), abs(math.sin(math.radians(degrees)))
    return (size[0] * cos + size[1] * sin) / 2, (size[0] * sin + size[1] * cos) / 2


def _side(
    layout: BoardLayout, side: Side, frame: _Frame, marks: Mapping[str, PartMark], most: float
) -> Html:
    spots = [spot for spot in layout.spots if spot.side == side and spot.ref in marks]
    spots.sort(
        key=lambda spot: (
            marks[spot.ref].damage or -math.prod(spot.body_mm or (0,)),
            ref_order(spot.ref),
        )
    )
    edges = "".join(
        "M" + " ".join("{:.2f} {:.2f}".format(*frame.place(point, side)) for point in edge)
        for edge in layout.outline
        if edge
    )
    first_of = {marks[spot.ref].damage: spot for spot in spots[::-1]}
    worst = [spot for damage, spot in first_of.items() if damage]
    worst.sort(key=lambda spot: -marks[spot.ref].share)
    title = _SIDES[side]
    picture = tag(
        "svg",
        tag("rect.laminate", width=f"{frame.width:.2f}", height=f"{frame.height:.2f}"),
        tag("path.edge", d=edges) if edges else None,
        (_part(spot, frame, marks[spot.ref], most) for spot in spots),
        _names(worst[:_MOST_NAMED], frame),
        viewBox=f"0 0 {frame.width:.2f} {frame.height:.2f}",
        role="img",
        aria_label=title,
    )
    return tag("div", tag("p.note", title), picture)


def _part(spot: PartPosition, frame: _Frame, mark: PartMark, most: float) -> Html:
    x, y = frame.place((spot.x_mm, spot.y_mm), spot.side)
    tip = tag("title", f"{spot.ref}: {mark.tip}")
    if mark.damage is None and spot.body_mm is None:
        place = {"cx": f"{x:.2f}", "cy": f"{y:.2f}", "r": f"{_RING * frame.size:.2f}"}
        return tag(f"circle{_ring(mark)}", tip, **place, data_ref=spot.ref)
    length, width = _drawn_mm(spot, frame)
    turn = spot.rotation if spot.side == "bottom" else -spot.rotation
    return tag(
        f"rect{_ring(mark)}"
        if mark.damage is None
        else f"rect.part.shade{shade(mark.damage, most)}",
        tip,
        x=f"{x - length / 2:.2f}",
        y=f"{y - width / 2:.2f}",
        width=f"{length:.2f}",
        height=f"{width:.2f}",
        transform=f"rotate({turn:g} {x:.2f} {y:.2f})" if turn % 180 else None,
        data_ref=spot.ref,
    )


def _ring(mark: PartMark) -> str:
    """The classes of an empty outline."""
    return ".ring.apart" if mark.out_of_scope else ".ring"


def _drawn_mm(spot: PartPosition, frame: _Frame) -> Point:
    least = _SMALLEST * frame.size
    length, width = spot.body_mm or (3 * least, 3 * least)
    return max(length, least), max(width, least)


def _names(worst_first: list[PartPosition], frame: _Frame) -> Iterator[Html]:
    """On a part that is large enough, else above it. One that would cover another is left out."""
    size = _TYPE * frame.size
    taken: list[tuple[float, float, float]] = []
    for spot in worst_first:
        name = spot.ref[:12]
        half = 0.33 * size * len(name)
        x, y = frame.place((spot.x_mm, spot.y_mm), spot.side)
        length, width = _drawn_mm(spot, frame)
        if min(length, width) < 2 * half:
            y -= _reach((length, width), spot.rotation)[1] + size / 2
        x, y = min(max(x, half), frame.width - half), max(y, size / 2)
        if all(abs(x - a) > half + room or abs(y - b) > size for a, b, room in taken):
            taken.append((x, y, half))
            style = f"font-size:{size:.2f}px;stroke-width:{size / 4:.2f}"
            yield tag("text.mark.middle", name, x=f"{x:.2f}", y=f"{y + size / 3:.2f}", style=style)
