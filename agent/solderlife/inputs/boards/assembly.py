"""From what a design file says to a board: every component ends in exactly one of its lists."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from solderlife.core.errors import InputError
from solderlife.inputs.boards.description import Completed
from solderlife.inputs.boards.design import (
    FARTHEST_MM,
    Component,
    Design,
    Line,
    on_board,
    says_unfitted,
)
from solderlife.inputs.boards.extent import extent
from solderlife.inputs.boards.recognition import holds_no_part, recognise
from solderlife.life.board.assembly import check_kinds
from solderlife.life.parts.board import Board, NotAssessed, PlacedPart, Point
from solderlife.life.parts.footprints import NotRecognisedError
from solderlife.life.parts.footprints.components import ref_letters
from solderlife.life.parts.footprints.pads import Pad
from solderlife.life.parts.mounting import Mounting

#: Why a reference is left out.
NOT_FITTED, NO_PART, NOT_PLACED = (
    "not fitted",
    "holes, logos or bare copper",
    "on the BOM, but not placed",
)
#: A footprint's origin counts as its middle within this share of its size.
_OFF_CENTRE = 0.15
#: An outline of more points is a picture on the wrong layer; its bounds stand in for it.
_MOST_POINTS = 20_000


def assemble(design: Design, name: str) -> Board:
    parts, not_assessed = [], []
    left_out: dict[str, list[str]] = defaultdict(list)
    known: dict[object, tuple[Completed, float] | NotRecognisedError] = {}
    kinds = set()
    extent_of = cache(extent)
    is_fitted = _fitting(design.components)
    for ref, component in zip(_distinct_refs(design.components), design.components, strict=True):
        if not is_fitted(component):
            left_out[NOT_FITTED].append(ref)
            continue
        if holds_no_part(component):
            left_out[NO_PART].append(ref)
            continue
        words = component.value, component.description, component.height_mm
        key = component.footprint, ref_letters(component.ref), words
        found = known[key] = known.get(key) or _recognised(component)
        box = extent_of(component.footprint)
        placement = _placement(ref, component, box, design.y_down)
        if isinstance(found, NotRecognisedError):
            not_assessed.append(
                NotAssessed(
                    **placement,
                    reason=str(found),
                    size_mm=_rounded((box.width, box.height), 2, ref) if box else None,
                    out_of_scope=found.out_of_scope or _is_through_hole(component),
                )
            )
            continue
        (part, assumed, pins), turn = found
        placement["rotation"] = _degrees(component.rotation + turn)
        parts.append(PlacedPart(**placement, part=part, assumed=assumed, pins=pins))
        kinds.add(part)
        check_kinds(len(kinds))
    if design.unplaced:
        left_out[NOT_PLACED] += design.unplaced
    thickness = design.thickness_mm
    if thickness is not None and not 0.1 <= thickness <= 10:
        thickness = None
    stated = {"thickness_mm"} if thickness and not design.thickness_guessed else set()
    return Board(
        name=name,
        mounting=Mounting(thickness_mm=thickness or Mounting().thickness_mm, core=design.core),
        assumed=tuple(key for key in Mounting.__struct_fields__ if key not in (*stated, "core")),
        outline=_joined(design.edges),
        y_down=design.y_down,
        parts=tuple(parts),
        not_assessed=tuple(not_assessed),
        left_out={cause: tuple(refs) for cause, refs in left_out.items()},
        variant=design.variant,
        notes=design.notes,
    )


def _fitting(components: list[Component]) -> Callable[[Component], bool]:
    """The value NA is "not assembled" on a board whose resistors or capacitors use it.

    On other boards it is "not applicable", as the value of an IC.
    """
    marks_by_na = any(
        each.value.strip().upper() == "NA" and ref_letters(each.ref) in ("R", "C")
        for each in components
    )

    def is_fitted(each: Component) -> bool:
        marked = says_unfitted(each.value) or says_unfitted(each.footprint.name)
        return each.fitted and not (marked or (marks_by_na and each.value.strip().upper() == "NA"))

    return is_fitted


def _recognised(component: Component) -> tuple[Completed, float] | NotRecognisedError:
    """With the degrees from the footprint's x axis to the part's."""
    if not component.footprint.name and not component.footprint.pads:
        return NotRecognisedError("neither the file nor a BOM names its footprint")
    try:
        found = recognise(
            component.footprint,
            component.ref,
            component.value,
            description=component.description,
            height_mm=component.height_mm,
        )
    except NotRecognisedError as error:
        return error
    return found.complete(), found.turn


def _is_through_hole(component: Component) -> bool:
    pads = component.footprint.pads
    return all(pad.drilled for pad in pads) if pads else component.through_hole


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


def _placement(ref: str, component: Component, box: Pad | None, y_down: bool) -> dict[str, Any]:
    x_mm, y_mm = _rounded((component.x_mm, component.y_mm), 4, ref)
    shift = None
    if box and math.hypot(box.x, box.y) > _OFF_CENTRE * max(box.width, box.height, 1.0):
        at_origin = component._replace(x_mm=0.0, y_mm=0.0)
        shift = _rounded(on_board(at_origin, (box.x, box.y), y_down), 2, ref)
    return {
        "ref": ref,
        "footprint": component.footprint.name,
        "x_mm": x_mm,
        "y_mm": y_mm,
        "rotation": _degrees(component.rotation),
        "side": component.side,
        "shift_mm": shift,
    }


def _degrees(angle: float) -> float:
    return round(angle % 360, 3) % 360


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
