"""IPC-2581, revisions A to C."""

import math
from xml.etree.ElementTree import Element

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import (
    Component,
    Design,
    Footprint,
    Line,
    arc,
    describing,
    upright,
)
from solderlife.inputs.boards.formats.xml_tree import attribute
from solderlife.life.parts.board import Point
from solderlife.life.parts.footprints.pads import Pad

_UNITS_MM = {"MILLIMETER": 1.0, "MICRON": 0.001, "INCH": 25.4}
#: A pad's width and height, and whether it is a circle.
_Shape = tuple[float, float, bool]


def read_ipc2581(root: Element) -> Design:
    """Of a panel's steps, the one with the most parts is the board."""
    steps = root.findall("Ecad/CadData/Step")
    if not steps:
        raise InputError("it has no layout; export it with the assembly data")
    step = max(steps, key=lambda each: len(each.findall("Component")))
    scale = _scale(root.find("Ecad/CadHeader"))
    shapes = {
        entry.get("id"): _shape(entry, _scale(dictionary, scale))
        for dictionary in root.iterfind("Content/*")
        for entry in dictionary
        if entry.tag in ("EntryStandard", "EntryUser")
    }
    footprints = {
        each.get("name"): _footprint(each, shapes, scale)
        for each in root.iterfind("Ecad/CadData/Step/Package")
    }
    sides = {each.get("name"): each.get("side") for each in root.iterfind("Ecad/CadData/Layer")}
    bom = {
        ref.get("name"): (_value(item), ref.get("populate") not in ("false", "0"), _words(item))
        for item in root.iterfind("Bom/BomItem")
        for ref in item.iterfind("RefDes")
    }
    components = []
    for each in step.iterfind("Component"):
        name, ref, xform = each.get("packageRef", ""), each.get("refDes", ""), _xform(each)
        value, fitted, words = bom.get(ref, ("", True, ""))
        mirrored = xform.get("mirror") in ("true", "1")
        side = sides.get(each.get("layerRef")) or ("BOTTOM" if mirrored else "TOP")
        components.append(
            Component(
                ref,
                value or each.get("part", ""),
                footprints.get(name, Footprint(name)),
                *_location(each, scale),
                rotation=attribute(xform, "rotation", "0") * (-1 if mirrored else 1),
                side="bottom" if side == "BOTTOM" else "top",
                fitted=fitted,
                description=describing([("descr", words), ("device", each.get("part", ""))]),
                height_mm=scale * attribute(each, "height", "0") or None,
            )
        )
    stackup = root.find("Ecad/CadData/Stackup")
    thickness = 0.0 if stackup is None else attribute(stackup, "overallThickness", "0")
    edges = tuple(line for each in step.iterfind("Profile") for line in _lines(each, scale))
    return Design(components, round(thickness * scale, 6) or None, edges=edges)


def _scale(element: Element | None, default: float | None = None) -> float:
    units = "" if element is None else element.get("units", "")
    if scale := _UNITS_MM.get(units.upper(), None if units else default):
        return scale
    raise InputError(f"its units must be one of {', '.join(_UNITS_MM)}, not {units[:40]!r}")


def _value(item: Element) -> str:
    for each in item.iterfind("Characteristics/Textual"):
        if each.get("textualCharacteristicName", "").lower() in ("value", "comment"):
            return each.get("textualCharacteristicValue", "")
    return ""


def _words(item: Element) -> str:
    fields = [
        (each.get("textualCharacteristicName", ""), each.get("textualCharacteristicValue", ""))
        for each in item.iterfind("Characteristics/Textual")
    ]
    return describing([("description", item.get("description", "")), *fields])


def _footprint(package: Element, shapes: dict[str | None, _Shape], scale: float) -> Footprint:
    name, pins = package.get("name", ""), package.findall("Pin")
    # KiCad also lists openings in the stencil and bare holes as pins.
    pins = (
        [pin for pin in pins if pin.get("electricalType") == "ELECTRICAL"]
        or [pin for pin in pins if pin.get("electricalType") != "MECHANICAL"]
        or pins
    )
    pads = []
    for pin in pins:
        known = (shapes.get(each.get("id")) for each in pin if each.tag.endswith("PrimitiveRef"))
        width, height, circle = next(known, None) or _shape(pin, scale)
        if not (width and height) or pin.find("Location") is None:
            return Footprint(name)
        size = upright(width, height, attribute(_xform(pin), "rotation", "0"))
        place, drilled = _location(pin, scale), pin.get("type") == "THRU"
        pads.append(Pad(pin.get("number", ""), *place, *size, circle, drilled))
    drawings = package.findall("AssemblyDrawing/Outline")
    drawing = tuple(line for each in drawings for line in _lines(each, scale))
    # Some exports leave all pins out, so that a package without any may still be a part.
    return Footprint(name, tuple(pads) or None, drawing)


def _shape(parent: Element, scale: float) -> _Shape:
    for each in parent.iter():
        if "width" in each.attrib and "height" in each.attrib:
            return scale * attribute(each, "width"), scale * attribute(each, "height"), False
        if "diameter" in each.attrib:
            return scale * attribute(each, "diameter"), scale * attribute(each, "diameter"), True
    points = [point for line in _lines(parent, scale) for point in line] or [(0.0, 0.0)]
    xs, ys = zip(*points, strict=True)
    return max(xs) - min(xs), max(ys) - min(ys), False


def _lines(parent: Element, scale: float) -> list[Line]:
    lines = []
    for polygon in parent.iter():
        points: list[Point] = []
        for step in polygon:
            if step.tag == "PolyStepCurve" and points:
                points += _curve(points[-1], step, scale)[1:]
            elif step.tag in ("PolyBegin", "PolyStepSegment"):
                points.append(_point(step, scale))
        lines += [tuple(points)] if points else []
    return lines


def _curve(start: Point, step: Element, scale: float) -> Line:
    centre = scale * attribute(step, "centerX"), scale * attribute(step, "centerY")
    first, last = (
        math.atan2(y - centre[1], x - centre[0]) for x, y in (start, _point(step, scale))
    )
    sign = -1 if step.get("clockwise", "true").lower() in ("true", "1") else 1
    return arc(centre, start, sign * (math.degrees(sign * (last - first)) % 360 or 360))


def _xform(parent: Element) -> Element:
    return next(parent.iterfind("Xform"), Element("Xform"))


def _location(parent: Element, scale: float) -> Point:
    if (location := parent.find("Location")) is None:
        raise InputError(f"the component {parent.get('refDes', '')[:40]!r} has no <Location>")
    return _point(location, scale)


def _point(element: Element, scale: float) -> Point:
    return scale * attribute(element, "x"), scale * attribute(element, "y")
