"""From what a design file says to a board: every component ends in exactly one of its lists."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from solderlife.core.errors import InputError
from solderlife.inputs.boards.description import Description
from solderlife.inputs.boards.design import FARTHEST_MM, Component, Design, Line, says_unfitted
from solderlife.inputs.boards.recognition import holds_no_part, recognise
from solderlife.life.parts.board import Board, NotAssessed, PlacedPart, Point
from solderlife.life.parts.footprints import NotRecognisedError
from solderlife.life.parts.footprints.others import ref_letters
from solderlife.life.parts.mounting import Mounting

#: An outline of more points is a picture on the wrong layer; its bounds stand in for it.
_MOST_POINTS = 20_000


def assemble(design: Design, name: str) -> Board:
    parts, not_assessed = [], []
    left_out: dict[str, list[str]] = defaultdict(list)
    known: dict[object, Description | str] = {}
    for ref, component in zip(_distinct_refs(design.components), design.components, strict=True):
        if not component.fitted or any(
            map(says_unfitted, (component.value, component.footprint.name))
        ):
            left_out["not fitted"].append(ref)
            continue
        if holds_no_part(component):
            left_out["holes, logos or bare copper"].append(ref)
            continue
        key = (
            component.footprint,
            ref_letters(component.ref),
            component.value,
            component.description,
            component.height_mm,
        )
        found = known[key] = known.get(key) or _recognised(component)
        if isinstance(found, str):
            not_assessed.append(NotAssessed(**_placement(ref, component, 0), reason=found))
        else:
            part, assumed, pins = found.complete()
            placement = _placement(ref, component, found.turn)
            parts.append(PlacedPart(**placement, part=part, assumed=assumed, pins=pins))
    if design.unplaced:
        left_out["on the BOM, but not placed"] += design.unplaced
    thickness = design.thickness_mm
    if thickness is not None and not 0.1 <= thickness <= 10:
        thickness = None
    stated = {"thickness_mm"} if thickness and not design.thickness_guessed else set()
    return Board(
        name=name,
        mounting=Mounting(thickness_mm=thickness) if thickness else Mounting(),
        assumed=tuple(key for key in Mounting.__struct_fields__ if key not in (*stated, "core")),
        outline=_joined(design.edges),
        y_down=design.y_down,
        parts=tuple(parts),
        not_assessed=tuple(not_assessed),
        left_out={cause: tuple(refs) for cause, refs in left_out.items()},
    )


def _recognised(component: Component) -> Description | str:
    if not component.footprint.name and not component.footprint.pads:
        return "neither the file nor a BOM names its footprint"
    try:
        return recognise(
            component.footprint,
            component.ref,
            component.value,
            description=component.description,
            height_mm=component.height_mm,
        )
    except NotRecognisedError as error:
        return str(error)


def _distinct_refs(components: list[Component]) -> list[str]:
    """The second R1 of a panel is R1#2."""
    refs = [each.ref.strip() or "?" for each in components]
    taken, seen = set(refs), Counter[str]()
    for at, ref in enumerate(refs):
        seen[ref] += 1
        if seen[ref] > 1:
            while f"{ref}#{seen[ref]}" in taken:
                seen[ref] += 1
            refs[at] = f"{ref}#{seen[ref]}"
    return refs


def _placement(ref: str, component: Component, turn: float) -> dict[str, Any]:
    x_mm, y_mm = _rounded((component.x_mm, component.y_mm), 4, ref)
    return {
        "ref": ref,
        "footprint": component.footprint.name,
        "x_mm": x_mm,
        "y_mm": y_mm,
        "rotation": round((component.rotation + turn) % 360, 3),
        "side": component.side,
    }


def _rounded(point: Point, digits: int, what: str) -> Point:
    if not all(abs(each) <= FARTHEST_MM for each in point):
        raise InputError(f"{what[:40]} lies over {FARTHEST_MM / 1000:g} m from the origin")
    return round(point[0], digits) + 0.0, round(point[1], digits) + 0.0


def _joined(edges: Iterable[Line]) -> tuple[Line, ...]:
    """Strokes that meet end to end become one line."""
    lines = [[_rounded(point, 2, "the outline") for point in edge] for edge in edges if edge]
    if sum(map(len, lines)) > _MOST_POINTS:
        xs, ys = zip(*(point for line in lines for point in line), strict=True)
        low, high = (min(xs), min(ys)), (max(xs), max(ys))
        return ((low, (high[0], low[1]), high, (low[0], high[1]), low),)
    ends: dict[Point, list[list[Point]]] = defaultdict(list)
    for line in lines:
        ends[line[0]].append(line)
        ends[line[-1]].append(line)
    joined = []
    for line in filter(None, lines):
        chain, line[:] = line[:], []
        for _ in range(2):
            while meeting := ends[chain[-1]]:
                if more := meeting.pop():
                    chain += (more if more[0] == chain[-1] else more[::-1])[1:]
                    more.clear()
            chain.reverse()
        joined.append(tuple(chain))
    return tuple(joined)
