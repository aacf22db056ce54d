"""IPC-2581, revisions A to C."""

import html
import re
from collections import defaultdict
from xml.etree.ElementTree import Element

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import (
    MOST_PARTS,
    Component,
    Design,
    Footprint,
    Line,
    arc_between,
    box_around,
    check_count,
    describing,
    outline_of,
    upright,
)
from solderlife.inputs.boards.formats.xml_tree import attribute
from solderlife.inputs.boards.joints import joints, overlap
from solderlife.inputs.boards.stackup import Layer, read_stackup
from solderlife.life.parts.board import Point
from solderlife.life.parts.footprints.pads import Pad

_UNITS_MM = {"MILLIMETER": 1.0, "MICRON": 0.001, "INCH": 25.4}
#: Fiducials and marks inside a footprint are no larger.
_LARGEST_MARK_MM = 1.05
#: A pad's width and height, and whether it is a circle.
_Shape = tuple[float, float, bool]


def read_ipc2581(root: Element, features: list[str]) -> Design:
    """Of a panel's steps, the one with the most parts is the board.

    `features` are the texts of the elements that are too large for the tree.
    """
    steps = root.findall("Ecad/CadData/Step")
    if not steps:
        raise InputError("it has no layout; export it with the assembly data")
    step = max(steps, key=lambda each: len(each.findall("Component")))
    check_count(len(step.findall("Component")), MOST_PARTS, "parts")
    pasted = _pasted_pins(root, step, features)
    scale = _scale(root.find("Ecad/CadHeader"))
    shapes = {
        entry.get("id"): _shape(entry, _scale(dictionary, scale))
        for dictionary in root.iterfind("Content/*")
        for entry in dictionary
        if entry.tag in ("EntryStandard", "EntryUser")
    }
    footprints = {
        each.get("name"): _footprint(each, shapes, scale, pasted[each.get("name")])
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
                through_hole=each.get("mountType") in ("THMT", "PRESSFIT"),
            )
        )
    stackup = root.find("Ecad/CadData/Stackup")
    thickness = 0.0 if stackup is None else attribute(stackup, "overallThickness", "0")
    edges = tuple(line for each in step.iterfind("Profile") for line in _lines(each, scale))
    core, notes = read_stackup(_layers(root, scale))
    thickness_mm = round(thickness * scale, 6) or None
    return Design(components, thickness_mm, edges=edges, core=core, notes=notes)


def _layers(root: Element, scale: float) -> list[Layer]:
    materials = {
        spec.get("name"): " ".join(
            each.get("text", "") for each in spec.iterfind("General[@type='MATERIAL']/Property")
        )
        for spec in root.iterfind("Ecad/CadHeader/Spec")
    }
    layers = []
    for each in root.iterfind("Ecad/CadData/Stackup/StackupGroup/StackupLayer"):
        words = [materials.get(spec.get("id"), "") for spec in each.iterfind("SpecRef")]
        words.append(each.get("layerOrGroupRef", ""))
        layers.append(Layer(" ".join(words), scale * attribute(each, "thickness", "0")))
    return layers


def _pasted_pins(root: Element, step: Element, features: list[str]) -> dict[str | None, set[str]]:
    """By package: the pins that a layer of paste names on any of its parts."""
    layers = {
        layer.get("name")
        for layer in root.iterfind("Ecad/CadData/Layer")
        if layer.get("layerFunction") in ("SOLDERPASTE", "PASTEMASK")
    }
    packages = {each.get("refDes"): each.get("packageRef") for each in step.iterfind("Component")}
    pasted = defaultdict(set)
    for text in features:
        if (
            text.startswith("<LayerFeature")
            and _attributes(text[: text.find(">")]).get("layerRef") in layers
        ):
            for pin in map(_attributes, re.findall(r"<PinRef\s[^<>]*+", text)):
                pasted[packages.get(pin.get("componentRef"))].add(pin.get("pin", ""))
    return pasted


def _attributes(tag: str) -> dict[str, str]:
    pairs = re.findall(r'\s(\w++)="([^"]*+)"', tag)
    return {name: html.unescape(value) for name, value in pairs}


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


def _footprint(
    package: Element, shapes: dict[str | None, _Shape], scale: float, pasted: set[str]
) -> Footprint:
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
    soldered = _soldered(pads, pasted)
    around = [
        point
        for each in package.iterfind("Outline")
        for line in _lines(each, scale)
        for point in line
    ]
    return Footprint(name, soldered or None, drawing, () if drawing else tuple(around))


def _soldered(pads: list[Pad], pasted: set[str]) -> tuple[Pad, ...]:
    """The paste of an exposed pad or a tab is often in pieces that name no pin.

    So only a small pad outside the field of the others is taken to have none.
    """
    with_paste = [pad for pad in pads if pad.number in pasted]
    if not with_paste:
        return tuple(pads)
    field = box_around(point for pad in with_paste for point in outline_of(pad))
    plain = [pad for pad in pads if pad.number not in pasted]
    likely = [
        pad
        for pad in plain
        if max(pad.width, pad.height) > _LARGEST_MARK_MM
        or overlap(field, pad._replace(width=0, height=0))
    ]
    return joints(with_paste, plain, likely)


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
    clockwise = step.get("clockwise", "true").lower() in ("true", "1")
    return arc_between(start, _point(step, scale), centre, clockwise)


def _xform(parent: Element) -> Element:
    return next(parent.iterfind("Xform"), Element("Xform"))


def _location(parent: Element, scale: float) -> Point:
    if (location := parent.find("Location")) is None:
        raise InputError(f"the component {parent.get('refDes', '')[:40]!r} has no <Location>")
    return _point(location, scale)


def _point(element: Element, scale: float) -> Point:
    return scale * attribute(element, "x"), scale * attribute(element, "y")
