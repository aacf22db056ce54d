"""Boards of KiCad 4 to 9."""

import math
from collections.abc import Collection

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import (
    Component,
    Design,
    Footprint,
    Line,
    arc,
    bowed,
    box_around,
    describing,
    field_says_unfitted,
    number,
    rectangle,
    turned,
    upright,
)
from solderlife.inputs.boards.formats.s_expression import Node
from solderlife.inputs.boards.joints import joints
from solderlife.life.parts.board import Point
from solderlife.life.parts.footprints.pads import Pad

_SHAPES = ("line", "rect", "poly", "arc", "circle", "curve")
_OFF_THE_BOM = {"virtual", "board_only", "exclude_from_bom"}


def read_kicad(text: str) -> Design:
    board = Node(text)
    # KiCad 4 and 5 use the designer's own names for copper layers. The front is always number 0.
    copper = {
        layer.word(): layer.name == "0"
        for layer in board.first("layers").all()
        if layer.word(1) != "user"
    }
    front = {"F.Cu"} | {name for name, first in copper.items() if first}
    edges, components = _lines(board, "gr", {"Edge.Cuts"}), []
    nodes = list(board.all("footprint", "module"))
    flagged = any("dnp" in node.first("attr").words for node in nodes)
    for node in nodes:
        try:
            component = _component(node, copper, front, flagged)
            for line in _lines(node, "fp", {"Edge.Cuts"}):
                points = (turned(point, -component.rotation) for point in line)
                edges.append(tuple((component.x_mm + x, component.y_mm + y) for x, y in points))
        except InputError as error:
            raise InputError(f"in the footprint at line {node.line}, {error}") from None
        components.append(component)
    thickness = board.first("general").first("thickness").word()
    thickness_mm = number(thickness, "the thickness") if thickness else None
    return Design(components, thickness_mm, edges=tuple(edges), y_down=True)


def read_footprint(node: Node, copper: Collection[str] = ()) -> Footprint:
    """Of a board, or of a library's .kicad_mod file."""
    rotation = _angle(node)
    pasted: list[Pad] = []
    plain: list[Pad] = []
    openings = [box_around(line) for line in _lines(node, "fp", {"F.Paste", "B.Paste"}) if line]
    for pad in node.all("pad"):
        layers = pad.first("layers").words
        paste = any(name.endswith(".Paste") for name in layers)
        if pad.word(1) == "np_thru_hole":
            continue
        if any(name in copper or name.endswith(".Cu") for name in layers):
            (pasted if paste else plain).append(_pad(pad, rotation))
        elif paste:
            openings.append(_pad(pad, rotation))
    return Footprint(
        node.word(), joints(pasted, plain, openings), tuple(_lines(node, "fp", {"F.Fab", "B.Fab"}))
    )


def _component(
    node: Node, copper: Collection[str], front: Collection[str], flagged: bool
) -> Component:
    """On a board that uses KiCad's own DNP flag, only a field of that name counts beside it."""
    fields = {each.word(): each.word(1) for each in node.all("property", "fp_text")}
    attributes = set(node.first("attr").words)
    # KiCad 7 marks a part with an empty field in lower case.
    unfitted = "dnp" in attributes or fields.get("dnp") == ""
    marks = [field for field in fields.items() if not flagged or field[0].upper() == "DNP"]
    pasted = any(
        pad.word(1) == "thru_hole" or any(".Paste" in name for name in pad.first("layers").words)
        for pad in (node.all("pad") if attributes & _OFF_THE_BOM else ())
    )
    return Component(
        fields.get("Reference") or fields.get("reference", ""),
        fields.get("Value") or fields.get("value", ""),
        read_footprint(node, copper),
        *(_point(node.first("at")) if node.first("at").words else (0.0, 0.0)),
        rotation=_angle(node),
        side="top" if node.first("layer").word() in front else "bottom",
        fitted=not (unfitted or any(field_says_unfitted(*field) for field in marks)),
        bare=bool(attributes & _OFF_THE_BOM) and not pasted,
        description=describing([*fields.items(), ("descr", node.first("descr").word())]),
    )


def _pad(node: Node, footprint_degrees: float) -> Pad:
    """A pad's position is in its footprint's frame, but its angle is in the board's."""
    (x, y), (width, height) = _point(node.first("at")), _point(node.first("size"))
    degrees, shape = _angle(node) - footprint_degrees, node.word(2)
    if corners := [point for line in _lines(node.first("primitives"), "gr") for point in line]:
        corners += [(-width / 2, -height / 2), (width / 2, height / 2)]
        xs, ys = zip(*(turned(point, -degrees) for point in corners), strict=True)
        x, y = x + (min(xs) + max(xs)) / 2, y + (min(ys) + max(ys)) / 2
        width, height, degrees = max(xs) - min(xs), max(ys) - min(ys), 0
    circle = shape == "circle" or (shape == "oval" and width == height)
    drilled = node.word(1) == "thru_hole"
    return Pad(node.word(), x, y, *upright(width, height, degrees), circle, drilled)


def _lines(parent: Node, prefix: str, layers: Collection[str] = ()) -> list[Line]:
    shapes = parent.all(*(f"{prefix}_{shape}" for shape in _SHAPES))
    return [_line(each) for each in shapes if not layers or each.first("layer").word() in layers]


def _line(shape: Node) -> Line:
    kind = shape.name.rpartition("_")[2]
    if kind in ("poly", "curve"):
        points: list[Point] = []
        for each in shape.first("pts").all("xy", "arc"):
            points += _line(each) if each.name == "arc" else [_point(each)]
        return (*points, *points[:1]) if kind == "poly" else _bezier(points)
    end = _point(shape.first("end"))
    if kind == "circle":
        return arc(_point(next(shape.all("center", "start"), shape.first("center"))), end, 360)
    start = _point(shape.first("start"))
    if kind != "arc":
        return rectangle(start, end) if kind == "rect" else (start, end)
    if angle := shape.first("angle").word():  # up to KiCad 5, an arc's start is its centre
        return arc(start, end, number(angle, "an arc's angle"))
    middle = _point(shape.first("mid"))
    into, out = (math.atan2(b[1] - a[1], b[0] - a[0]) for a, b in ((start, middle), (middle, end)))
    return bowed(start, end, 2 * math.degrees(math.remainder(out - into, math.tau)))


def _bezier(points: list[Point]) -> Line:
    if len(points) != 4:
        return tuple(points)

    def at(t: float, axis: int) -> float:
        weights = (1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3
        return sum(weight * point[axis] for weight, point in zip(weights, points, strict=True))

    return tuple((at(step / 8, 0), at(step / 8, 1)) for step in range(9))


def _point(node: Node) -> Point:
    return number(node.word(0), "a coordinate"), number(node.word(1), "a coordinate")


def _angle(node: Node) -> float:
    angle = node.first("at").word(2)
    return number(angle, "an angle") if angle not in ("", "unlocked") else 0.0
