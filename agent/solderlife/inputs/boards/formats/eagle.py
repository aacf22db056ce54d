"""Boards of Eagle 6 and later, and of Fusion."""

import re
from xml.etree.ElementTree import Element

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import (
    MOST_PARTS,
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
from solderlife.inputs.boards.formats.xml_tree import attribute
from solderlife.inputs.boards.joints import joints
from solderlife.life.parts.footprints.pads import Pad

_DIMENSION, _PLACE_AND_DOCU, _CREAM = {"20"}, {"21", "51"}, {"31", "32"}
_UNITS_MM = {"mm": 1.0, "mil": 0.0254, "mic": 0.001, "inch": 25.4}


def read_eagle(root: Element) -> Design:
    board = root.find("drawing/board")
    if board is None:
        raise InputError("this is an Eagle schematic or library; give the .brd file")
    # Two libraries may share a name, and are then told apart by their URN.
    packages = {
        (library.get("name"), library.get("urn"), package.get("name")): package
        for library in board.iterfind("libraries/library")
        for package in library.iterfind("packages/package")
    }
    read: dict[Element, tuple[Footprint, list[Line]]] = {}
    edges = [line for plain in board.iterfind("plain") for line in _lines(plain, _DIMENSION)]
    components = []
    for element in board.iterfind("elements/element"):
        name = element.get("package", "")
        package = packages.get((element.get("library"), element.get("library_urn"), name))
        if package is not None and package not in read:
            read[package] = _footprint(package), _lines(package, _DIMENSION)
        footprint, own_edges = (Footprint(name), []) if package is None else read[package]
        components.append(component := _component(element, footprint))
        edges += (tuple(on_board(component, point) for point in line) for line in own_edges)
        check_count(len(edges), MOST_PARTS, "lines in its outline")
        check_count(len(components), MOST_PARTS, "parts")
    return Design(
        components,
        _thickness_mm(board),
        thickness_guessed=True,
        edges=tuple(edges),
        variants=_variants(board, components),
    )


def _component(element: Element, footprint: Footprint) -> Component:
    mirrored = "M" in element.get("rot", "")
    fields = [(each.get("name", ""), each.get("value", "")) for each in element.iter("attribute")]
    unfitted = element.get("populate") == "no" or any(field_says_unfitted(*f) for f in fields)
    return Component(
        element.get("name", ""),
        element.get("value", ""),
        footprint,
        attribute(element, "x"),
        attribute(element, "y"),
        rotation=-_degrees(element) if mirrored else _degrees(element),
        side="bottom" if mirrored else "top",
        fitted=not unfitted,
        description=describing(fields),
    )


def _variants(board: Element, components: list[Component]) -> Variants:
    variants: Variants = {each.get("name", ""): {} for each in board.iterfind("variantdefs/*")}
    check_count(len(variants), MOST_VARIANTS, "variants")
    for at, element in enumerate(board.iterfind("elements/element")):
        for each in element.iterfind("variant"):
            variants.get(each.get("name", ""), {})[at] = components[at]._replace(
                fitted=each.get("populate") != "no", value=each.get("value", components[at].value)
            )
    return variants


def _footprint(package: Element) -> Footprint:
    pasted: list[Pad] = []
    plain: list[Pad] = []
    for pad in package:
        if pad.tag not in ("smd", "pad"):
            continue
        drilled = pad.tag == "pad"
        sides = [attribute(pad, "drill" if drilled else side) for side in ("dx", "dy")]
        circle = sides[0] == sides[1] and pad.get("roundness") == "100"
        place = attribute(pad, "x"), attribute(pad, "y")
        size = upright(sides[0], sides[1], _degrees(pad))
        pads = plain if drilled or pad.get("cream") == "no" else pasted
        pads.append(Pad(pad.get("name", ""), *place, *size, circle, drilled))
    openings = [box_around(line) for line in _lines(package, _CREAM) + _areas(package, _CREAM)]
    drawing = tuple(_lines(package, _PLACE_AND_DOCU))
    return Footprint(package.get("name", ""), joints(pasted, plain, openings), drawing)


def _areas(parent: Element, layers: set[str]) -> list[Line]:
    areas: list[Line] = []
    for each in parent:
        if each.tag == "rectangle" and each.get("layer") in layers:
            x1, y1, x2, y2 = (attribute(each, name) for name in ("x1", "y1", "x2", "y2"))
            middle = (x1 + x2) / 2, (y1 + y2) / 2
            corners = rectangle((x1, y1), (x2, y2))
            areas.append(tuple(turned(point, _degrees(each), middle) for point in corners))
        elif each.tag.startswith("polygon") and each.get("layer") in layers:
            areas.append(tuple((attribute(v, "x"), attribute(v, "y")) for v in each.iter("vertex")))
    return [area for area in areas if area]


def _lines(parent: Element, layers: set[str]) -> list[Line]:
    lines = []
    for each in parent:
        if each.tag == "wire" and each.get("layer") in layers:
            x1, y1, x2, y2 = (attribute(each, name) for name in ("x1", "y1", "x2", "y2"))
            lines.append(bowed((x1, y1), (x2, y2), attribute(each, "curve", "0")))
        elif each.tag == "circle" and each.get("layer") in layers:
            x, y, radius = (attribute(each, name) for name in ("x", "y", "radius"))
            lines.append(arc((x, y), (x + radius, y), 360))
    return lines


def _degrees(element: Element) -> float:
    return number(element.get("rot", "").lstrip("SMR") or "0", f"rot of <{element.tag}>")


def _thickness_mm(board: Element) -> float | None:
    """The core of a two-layer board. With more layers the rules are seldom filled in."""
    rules = {each.get("name"): each.get("value", "") for each in board.iterfind("designrules/*")}
    core = re.match(r"(\d{1,4}(?:\.\d+)?)(mm|mil|mic|inch)", rules.get("mtIsolate", ""))
    if not core or rules.get("layerSetup") != "(1*16)":
        return None
    return round(float(core[1]) * _UNITS_MM[core[2]] + 0.07, 1)
