"""Boards of KiCad 4 to 10."""

import math
from collections.abc import Collection

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import (
    MOST_PARTS,
    MOST_SHAPES,
    MOST_VARIANTS,
    Component,
    Design,
    Footprint,
    Line,
    Variants,
    arc,
    bowed,
    box_around,
    check_count,
    describing,
    field_says_unfitted,
    number,
    on_board,
    rectangle,
    turned,
    upright,
)
from solderlife.inputs.boards.formats.s_expression import Node
from solderlife.inputs.boards.joints import joints
from solderlife.inputs.boards.stackup import Layer, read_stackup
from solderlife.life.parts.board import Point
from solderlife.life.parts.footprints.pads import Pad

#: The newest format that the reader was written for. KiCad 10 writes 20260206.
NEWEST_VERSION = 20260901
_SHAPES = ("line", "rect", "poly", "arc", "circle", "curve")
_DRAWN = {prefix: [f"{prefix}_{shape}" for shape in _SHAPES] for prefix in ("gr", "fp")}
_OFF_THE_BOM = {"virtual", "board_only", "exclude_from_bom"}
_FAB, _PASTE, _EDGE = ("F.Fab", "B.Fab"), ("F.Paste", "B.Paste"), ("Edge.Cuts",)
_COURTYARD = ("F.CrtYd", "B.CrtYd")


def read_kicad(text: str) -> Design:
    board = Node(text)
    check_count(board.count("footprint", "module"), MOST_PARTS, "parts")
    nodes, shapes = list(board.all("footprint", "module")), 0
    for node in nodes:
        shapes += node.count("pad", *_DRAWN["fp"])
        check_count(shapes, MOST_SHAPES, "pads and lines")
    # KiCad 4 and 5 use the designer's own names for copper layers. The front is always number 0.
    copper = {
        layer.word(): layer.name == "0"
        for layer in board.first("layers").all()
        if layer.word(1) != "user"
    }
    front = {"F.Cu"} | {name for name, first in copper.items() if first}
    flagged = any("dnp" in node.first("attr").words for node in nodes)
    written = board.first("version").word()[:12]
    version = int(written) if written.isdecimal() else 0
    edges, components = _lines(board, "gr", _EDGE)["Edge.Cuts"], list[Component]()
    variants: Variants = {each.first("name").word(): {} for each in board.first("variants").all()}
    for node in nodes:
        try:
            if version > NEWEST_VERSION and not node.count("at", "transform"):
                raise InputError(f"no position is found. KiCad's format {version} is too new")
            lines = _lines(node, "fp", (*_FAB, *_PASTE, *_EDGE, *_COURTYARD))
            component = _component(node, _footprint(node, lines, copper), front, flagged)
            for line in lines["Edge.Cuts"]:
                edges.append(tuple(on_board(component, each, y_down=True) for each in line))
        except InputError as error:
            raise InputError(f"in the footprint at line {node.line}, {error}") from None
        for each in node.all("variant"):
            changes = variants.setdefault(each.first("name").word(), {})
            changes[len(components)] = _varied(component, each)
        check_count(len(variants), MOST_VARIANTS, "variants")
        components.append(component)
    thickness = board.first("general").first("thickness").word()
    core, notes = read_stackup(map(_layer, board.first("setup").first("stackup").all("layer")))
    if version > NEWEST_VERSION:
        notes += (
            f"This file has KiCad's format {version}, which is newer than the "
            f"{NEWEST_VERSION} that solderlife knows. Check the picture of --report.",
        )
    return Design(
        components,
        number(thickness, "the thickness") if thickness else None,
        edges=tuple(edges),
        y_down=True,
        core=core,
        notes=notes,
        variants=variants,
    )


def read_footprint(node: Node) -> Footprint:
    """Of a library's .kicad_mod file."""
    return _footprint(node, _lines(node, "fp", (*_FAB, *_PASTE, *_COURTYARD)), ())


def _footprint(node: Node, lines: dict[str, list[Line]], copper: Collection[str]) -> Footprint:
    """Copper on the far side of the board, such as a heat spreader, is no joint."""
    rotation, side = _position(node)[2], node.first("layer").word()
    pasted: list[Pad] = []
    near: list[Pad] = []
    far: list[Pad] = []
    openings = [box_around(line) for layer in _PASTE for line in lines[layer] if line]
    for each in node.all("pad"):
        if each.word(1) == "np_thru_hole":
            continue
        pad, layers = _pad(each, rotation), each.leaf("layers")
        paste = any(name.endswith(".Paste") for name in layers)
        if any(name in copper or name.endswith(".Cu") for name in layers):
            is_near = pad.drilled or not {side, "*.Cu", "F&B.Cu"}.isdisjoint(layers)
            (pasted if paste else near if is_near else far).append(pad)
        elif paste:
            openings.append(pad)
    pads = joints(pasted, near if pasted or near else far, openings)
    drawing = tuple(line for layer in _FAB for line in lines[layer])
    courtyard = tuple(point for layer in _COURTYARD for line in lines[layer] for point in line)
    return _scaled(
        Footprint(node.word(), pads, drawing, () if drawing else courtyard), node.first("transform")
    )


def _scaled(footprint: Footprint, transform: Node) -> Footprint:
    scale = transform.first("scale")
    if not scale.words or (factors := _point(scale.words)) == (1, 1):
        return footprint
    a, b = factors
    pads = (
        p._replace(x=a * p.x, y=b * p.y, width=abs(a) * p.width, height=abs(b) * p.height)
        for p in footprint.pads or ()
    )
    *drawing, bounds = (
        tuple((a * x, b * y) for x, y in line) for line in (*footprint.drawing, footprint.bounds)
    )
    return Footprint(footprint.name, tuple(pads), tuple(drawing), bounds)


def _component(
    node: Node, footprint: Footprint, front: Collection[str], flagged: bool
) -> Component:
    """On a board that uses KiCad's own DNP flag, only a field of that name counts beside it."""
    fields = {each.word(): each.word(1) for each in node.all("property", "fp_text")}
    attributes = set(node.first("attr").words)
    # KiCad 7 marks a part with an empty field in lower case.
    unfitted = "dnp" in attributes or fields.get("dnp") == ""
    marks = [field for field in fields.items() if not flagged or field[0].upper() == "DNP"]
    pasted = any(
        pad.word(1) == "thru_hole" or any(".Paste" in name for name in pad.leaf("layers"))
        for pad in (node.all("pad") if attributes & _OFF_THE_BOM else ())
    )
    return Component(
        fields.get("Reference") or fields.get("reference", ""),
        fields.get("Value") or fields.get("value", ""),
        footprint,
        *_position(node),
        side="top" if node.first("layer").word() in front else "bottom",
        fitted=not (unfitted or any(field_says_unfitted(*field) for field in marks)),
        bare=bool(attributes & _OFF_THE_BOM) and not pasted,
        description=describing([*fields.items(), ("descr", node.first("descr").word())]),
    )


def _varied(component: Component, variant: Node) -> Component:
    fields = {
        each.first("name").word(): each.first("value").word() for each in variant.all("field")
    }
    fitted = variant.first("dnp").word() == "no" if variant.count("dnp") else component.fitted
    return component._replace(
        fitted=fitted,
        value=fields.get("Value", component.value),
        description="; ".join(filter(None, (describing(fields.items()), component.description))),
    )


def _position(footprint: Node) -> tuple[float, float, float]:
    """With its rotation. Since format 20260616 it is a `transform`."""
    if footprint.count("transform"):
        transform = footprint.first("transform")
        place, angle = transform.first("translate"), transform.first("rotate").word()
        x, y = _point(place.words) if transform.count("translate") else (0.0, 0.0)
        return x, y, number(angle or "0", "an angle")
    x, y = _point(footprint.first("at").words) if footprint.count("at") else (0.0, 0.0)
    return x, y, _angle(footprint.first("at").words)


def _layer(layer: Node) -> Layer:
    """A dielectric may have sublayers, each with its own thickness and material."""
    words = [each.word() for each in layer.all("material")] or [layer.first("type").word()]
    sizes = (number(each.word(), "a layer's thickness") for each in layer.all("thickness"))
    return Layer(" ".join(words), sum(sizes))


def _pad(node: Node, footprint_degrees: float) -> Pad:
    """A pad's position is in its footprint's frame, but its angle is in the board's."""
    at = node.leaf("at")
    (x, y), (width, height) = _point(at), _point(node.leaf("size"))
    degrees, shape = _angle(at) - footprint_degrees, node.word(2)
    drawn = node.first("primitives").all(*_DRAWN["gr"]) if shape == "custom" else ()
    if corners := [point for each in drawn for point in _line(each)]:
        corners += [(-width / 2, -height / 2), (width / 2, height / 2)]
        xs, ys = zip(*(turned(point, -degrees) for point in corners), strict=True)
        x, y = x + (min(xs) + max(xs)) / 2, y + (min(ys) + max(ys)) / 2
        width, height, degrees = max(xs) - min(xs), max(ys) - min(ys), 0
    circle = shape == "circle" or (shape == "oval" and width == height)
    drilled = node.word(1) == "thru_hole"
    return Pad(node.word(), x, y, *upright(width, height, degrees), circle, drilled)


def _lines(parent: Node, prefix: str, layers: Collection[str]) -> dict[str, list[Line]]:
    lines: dict[str, list[Line]] = {layer: [] for layer in layers}
    for each in parent.all(*_DRAWN[prefix]):
        if (layer := each.leaf("layer")) and layer[0] in lines:
            lines[layer[0]].append(_line(each))
    return lines


def _line(shape: Node) -> Line:
    kind = shape.name.rpartition("_")[2]
    if kind in ("poly", "curve"):
        points: list[Point] = []
        for each in shape.first("pts").all("xy", "arc"):
            points += _line(each) if each.name == "arc" else [_point(each.words)]
        return (*points, *points[:1]) if kind == "poly" else _bezier(points)
    end = _point(shape.leaf("end"))
    if kind == "circle":
        return arc(_point(shape.leaf("center") or shape.leaf("start")), end, 360)
    start = _point(shape.leaf("start"))
    if kind != "arc":
        return rectangle(start, end) if kind == "rect" else (start, end)
    if angle := shape.first("angle").word():  # up to KiCad 5, an arc's start is its centre
        return arc(start, end, number(angle, "an arc's angle"))
    middle = _point(shape.leaf("mid"))
    into, out = (math.atan2(b[1] - a[1], b[0] - a[0]) for a, b in ((start, middle), (middle, end)))
    return bowed(start, end, 2 * math.degrees(math.remainder(out - into, math.tau)))


def _bezier(points: list[Point]) -> Line:
    if len(points) != 4:
        return tuple(points)

    def at(t: float, axis: int) -> float:
        weights = (1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3
        return sum(weight * point[axis] for weight, point in zip(weights, points, strict=True))

    return tuple((at(step / 8, 0), at(step / 8, 1)) for step in range(9))


def _point(words: list[str]) -> Point:
    x, y, *_ = *words, "", ""
    return number(x, "a coordinate"), number(y, "a coordinate")


def _angle(at: list[str]) -> float:
    angle = at[2] if len(at) > 2 else ""
    return number(angle, "an angle") if angle not in ("", "unlocked") else 0.0
