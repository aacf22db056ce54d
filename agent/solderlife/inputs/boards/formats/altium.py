"""Boards of Altium Designer 6 and later."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count
from typing import TypeVar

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
    box_around,
    check_count,
    describing,
    field_says_unfitted,
    number,
    outline_of,
    turned,
    upright,
)
from solderlife.inputs.boards.formats.altium_streams import (
    BoardPad,
    Label,
    Properties,
    Shape,
    Streams,
    length_mm,
)
from solderlife.inputs.boards.joints import joints, overlap
from solderlife.inputs.boards.stackup import Layer, read_stackup
from solderlife.life.parts.board import Point
from solderlife.life.parts.footprints.pads import Pad

_TOP, _BOTTOM, _ALL_LAYERS, _PASTE, _MECHANICAL = 1, 32, 74, (35, 36), range(57, 73)
_OVERLAY = (33, 34)
#: Altium's footprint wizard and libraries draw the body on Mechanical 13.
_USUAL_ASSEMBLY = 69
_GRAPHICAL, _NET_TIE, _NO_BOM = "2", "4", "5"
#: The dielectric of a new board. A stack-up that has only this was never filled in.
_UNTOUCHED_MM = 12.6 * 0.0254
_SOLDER_MASK = "3"
#: A footprint with more areas of copper or paste is a picture.
_MOST_AREAS = 100

_Owned = TypeVar("_Owned", BoardPad, Shape, Label)


def is_altium(data: bytes) -> bool:
    """Whether a compound file is anything but an Excel workbook."""
    board, *books = (
        f"{name}\0".encode("utf-16-le") in data for name in ("Board6", "Workbook", "Book")
    )
    return board or not any(books)


def read_altium(data: bytes, projects: Iterable[str]) -> Design:
    """Positions count from the board's origin, as Altium shows them."""
    streams = Streams(data)
    if not all(map(streams.has, ("Board6", "Components6", "Pads6"))):
        raise InputError(
            "this is no whole board of Altium Designer 6 or later. "
            "For a schematic or a library, give the .PcbDoc file"
        )
    board = next(iter(streams.properties("Board6", MOST_PARTS, "records of the board")), {})
    records = streams.properties("Components6", MOST_PARTS, "parts")
    origin = length_mm(board, "ORIGINX"), length_mm(board, "ORIGINY")
    pads, labels = _by_component(streams.pads()), _by_component(streams.labels())
    if max(pads, default=-1) >= len(records):
        raise InputError("the file is damaged: a pad belongs to a part that it does not have")
    areas, bodies = _by_component(streams.areas()), _by_component(streams.bodies())
    assembly, parameters = _assembly_layers(board), _parameters(streams)
    tracks = _by_component(
        each for each in streams.tracks() if each.layer in (*assembly, *_PASTE, *_OVERLAY)
    )
    components = []
    for at, record in enumerate(records):
        frame = _Frame(record)
        drawing = tuple(frame.line(each.line) for each in tracks[at] if each.layer in assembly)
        footprint = Footprint(
            record.get("PATTERN", ""), _joints(frame, pads[at], areas[at] + tracks[at]), drawing
        )
        if not drawing:
            printed = (frame.line(each.line) for each in tracks[at] if each.layer in _OVERLAY)
            footprint = footprint._replace(
                bounds=tuple(point for line in printed for point in line)
            )
        footprint = _with_body(footprint, frame, bodies[at])
        fields = parameters.get(record.get("UNIQUEID", ""), {})
        components.append(_component(record, frame, origin, footprint, labels[at], fields))
    layers = _layers(board)
    dielectrics = {round(each.thickness_mm, 3) for each in layers if each.material != "copper"}
    stated = dielectrics - {round(_UNTOUCHED_MM, 3)}
    core, notes = read_stackup(layers)
    return Design(
        components,
        round(sum(each.thickness_mm for each in layers), 3) if stated else None,
        edges=(tuple((x - origin[0], y - origin[1]) for x, y in _outline(board)),),
        core=core,
        notes=notes,
        variants=_variants(next(iter(projects), ""), components),
    )


class _Frame:
    """From the board's frame to a footprint's own."""

    def __init__(self, record: Properties) -> None:
        self.place = length_mm(record, "X"), length_mm(record, "Y")
        self.degrees = number((record.get("ROTATION") or "0").replace(",", "."), "ROTATION")
        self.bottom = record.get("LAYER", "").upper() == "BOTTOM"

    def point(self, point: Point) -> Point:
        x, y = turned((point[0] - self.place[0], point[1] - self.place[1]), -self.degrees)
        return round(-x if self.bottom else x, 4) + 0.0, round(y, 4) + 0.0

    def line(self, line: Line) -> Line:
        return tuple(map(self.point, line))

    def pad(self, pad: BoardPad) -> Pad:
        size = upright(round(pad.width, 4), round(pad.height, 4), pad.degrees - self.degrees)
        return Pad(pad.name, *self.point((pad.x, pad.y)), *size, pad.round, pad.hole_mm > 0)


def _by_component(items: Iterable[_Owned]) -> dict[int, list[_Owned]]:
    owned = defaultdict(list)
    for each in items:
        owned[each.component].append(each)
    return owned


def _component(
    record: Properties,
    frame: _Frame,
    origin: Point,
    footprint: Footprint,
    labels: list[Label],
    fields: dict[str, str],
) -> Component:
    """The label goes first: each channel of a repeated sheet has the same source designator."""
    texts = {
        each.is_designator: each.text for each in labels if not each.text.startswith((".", "'."))
    }
    by_name = {name.lower(): text for name, text in fields.items()}
    comment = texts.get(False) or by_name.get("comment", "")
    comment = by_name.get(comment[1:].lower(), "") if comment.startswith("=") else comment
    kind = record.get("COMPONENTKINDVERSION2") or record.get("COMPONENTKIND")
    is_test_pad = kind == _NO_BOM and len(footprint.pads or ()) < 2
    marked = any(field_says_unfitted(*each) for each in fields.items())
    own = ("SOURCEDESCRIPTION", "SOURCELIBREFERENCE", "FOOTPRINTDESCRIPTION")
    words = [("description", record.get(key, "")) for key in own]
    return Component(
        texts.get(True) or record.get("SOURCEDESIGNATOR", ""),
        comment or by_name.get("value", ""),
        footprint,
        frame.place[0] - origin[0],
        frame.place[1] - origin[1],
        frame.degrees,
        "bottom" if frame.bottom else "top",
        fitted=is_test_pad or not (kind == _NO_BOM or marked),
        bare=kind in (_GRAPHICAL, _NET_TIE) or is_test_pad,
        description=describing([words[0], *fields.items(), *words[1:]]),
        height_mm=round(length_mm(record, "HEIGHT"), 3) or None,
    )


def _joints(frame: _Frame, pads: list[BoardPad], shapes: list[Shape]) -> tuple[Pad, ...]:
    """A pad of a free shape is a small pad with an area of copper, which then gives its size."""
    near, far = (_BOTTOM, _TOP) if frame.bottom else (_TOP, _BOTTOM)
    own = [pad for pad in pads if pad.layer in (near, _ALL_LAYERS)]
    own = own or [pad for pad in pads if pad.layer == far]
    openings = [frame.pad(pad) for pad in pads if pad.layer in _PASTE]
    openings += (box_around(frame.line(each.line)) for each in shapes if each.layer in _PASTE)
    copper = [each for each in shapes if each.layer == near]
    shape_of = {each.properties.get("PADINDEX"): each.line for each in copper}
    soldered = [
        box
        for box in (box_around(frame.line(each.line)) for each in copper[:_MOST_AREAS])
        if any(overlap(box, opening) for opening in openings[:_MOST_AREAS])
    ]
    pasted: list[Pad] = []
    plain: list[Pad] = []
    for each in own:
        pad = frame.pad(each)
        if line := shape_of.get(str(each.place)):
            pad = box_around(frame.line(line), pad.number)
        if each.plated or not pad.drilled:
            (pasted if each.pasted and not pad.drilled else plain).append(pad)
    flat = [pad for pad in (*pasted, *plain) if not pad.drilled]
    for box in soldered:
        touched = {pad.number for pad in flat if overlap(box, pad)}
        if len(touched) == 1:
            pasted.append(box._replace(number=touched.pop()))
    return joints(pasted, plain, openings)


def _with_body(footprint: Footprint, frame: _Frame, bodies: list[Shape]) -> Footprint:
    """The outline of a STEP model includes the leads. An extruded body is drawn apart from them."""
    if not bodies:
        return footprint
    boxes = [box_around(frame.line(each.line)) for each in bodies]
    largest, body = max(zip(boxes, bodies, strict=True), key=lambda b: b[0].width * b[0].height)
    pads = footprint.pads or ()
    has_balls = 2 * sum(pad.round for pad in pads) > len(pads)
    is_body = has_balls or (body.properties.get("MODEL.MODELTYPE") == "0" and len(bodies) > 1)
    drawing = (outline_of(largest),) if is_body else footprint.drawing
    return footprint._replace(drawing=drawing, bounds=outline_of(largest))


def _assembly_layers(board: Properties) -> set[int]:
    def words(layer: int) -> str:
        return f"{board.get(f'LAYER{layer}NAME')} {board.get(f'LAYER{layer}MECHKIND')}".lower()

    named = {layer for layer in _MECHANICAL if re.search("assembly|assy", words(layer))}
    return named or (set() if "court" in words(_USUAL_ASSEMBLY) else {_USUAL_ASSEMBLY})


def _parameters(streams: Streams) -> dict[str, dict[str, str]]:
    """By a part's unique id. Each group of parameters follows a record that names its part."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    group: dict[str, str] = {}
    for record in streams.properties("PrimitiveParameters", MOST_SHAPES, "parameters"):
        if "PRIMITIVEID" in record:
            of_variant = "-" in record.get("VARIANTGUID", "")
            group = {} if of_variant else found[record["PRIMITIVEID"]]
        elif "NAME" in record:
            group[record["NAME"]] = record.get("VALUE", "").replace("{}", "=").replace("[]", "|")
    return found


def _layers(board: Properties) -> list[Layer]:
    """Without solder mask. A file has its stack-up in up to three forms; the newest counts."""
    for form in ("V9_STACK_LAYER{}_", "LAYER_V8_{}"):
        prefixes = (form.format(at) for at in range(200))
        if layers := [layer for prefix in prefixes for layer in _layer(board, prefix)]:
            return layers
    layers, at = [], str(_TOP)
    while at != "0" and len(layers) < 200 and (found := _layer(board, f"LAYER{at}")):
        at = board.get(f"LAYER{at}NEXT", "0")
        layers += found if at != "0" else found[:1]
    return layers


def _layer(board: Properties, prefix: str) -> list[Layer]:
    layers = []
    if f"{prefix}COPTHICK" in board:
        layers.append(Layer("copper", length_mm(board, f"{prefix}COPTHICK")))
    if f"{prefix}DIELHEIGHT" in board and board.get(f"{prefix}DIELTYPE") != _SOLDER_MASK:
        material = board.get(f"{prefix}DIELMATERIAL", "")
        name = "" if layers else board.get(f"{prefix}NAME", "")
        layers.append(Layer(f"{material} {name}", length_mm(board, f"{prefix}DIELHEIGHT")))
    return layers


def _outline(board: Properties) -> Iterator[Point]:
    """An arc runs anticlockwise between its angles, and its vertex is at either end."""
    for at in count():
        if f"VX{at}" not in board:
            break
        check_count(at, MOST_PARTS, "lines in its outline")
        vertex = length_mm(board, f"VX{at}"), length_mm(board, f"VY{at}")
        if board.get(f"KIND{at}", "0") == "0":
            yield vertex
            continue
        x, y, radius = (length_mm(board, f"{key}{at}") for key in ("CX", "CY", "R"))
        first, last = (number(board.get(f"{key}{at}"), key) for key in ("SA", "EA"))
        line = arc((x, y), turned((x + radius, y), first, (x, y)), (last - first) % 360 or 360)
        yield from line if math.dist(vertex, line[0]) <= math.dist(vertex, line[-1]) else line[::-1]
    if at:
        yield length_mm(board, "VX0"), length_mm(board, "VY0")


def _variants(project: str, components: list[Component]) -> Variants:
    """The project's file lists the parts that each variant leaves out."""
    by_ref = defaultdict(list)
    for at, each in enumerate(components):
        by_ref[each.ref].append(at)
    sections = re.findall(r"(?m)^\[ProjectVariant\d+\]((?:\s*+^[^\[].*)*+)", project)
    check_count(len(sections), MOST_VARIANTS, "variants")
    variants: Variants = {}
    for section in sections:
        if name := re.search(r"(?m)^Description=(.*\S)", section):
            left_out = re.findall(r"(?m)^Variation\d+=Designator=([^|\n]*).*\|Kind=1\b", section)
            variants[name[1]] = {
                at: components[at]._replace(fitted=False)
                for ref in set(left_out)
                for at in by_ref[ref]
            }
    return variants
