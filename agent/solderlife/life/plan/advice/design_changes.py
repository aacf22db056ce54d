"""The changes that a designer would try, on the board and on the parts that limit it."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

from msgspec.structs import replace

from solderlife.life.board.heat import Heat
from solderlife.life.parts.board import Board, PlacedPart
from solderlife.life.plan.advice.packages import Package, in_package, smaller, wide_terminals

ChangeKind = Literal[
    "smaller_package", "wide_terminals", "two_parts", "self_heating", "not_mirrored",
    "thinner_board", "low_expansion", "alloy", "combined",
]  # fmt: skip

_THICKNESSES_MM = (3.2, 2.4, 2.0, 1.6, 1.2, 1.0, 0.8, 0.6)
#: Assumed steps for a finished board. Its copper keeps it well above the bare laminate's figure.
_EXPANSIONS_PPM = (14.0, 11.0, 8.0)
_ALLOYS = {"innolot": "Innolot", "sac305": "SAC305"}
#: More copper or more air usually gives about this much.
_LESS_HEAT = 0.25
#: Two smaller chips stand for one only if they have this share of its area, and so of its rating.
_LEAST_AREA = 0.75


class DesignChange(NamedTuple):
    kind: ChangeKind
    #: The like parts that it is for. Empty for the whole board.
    refs: tuple[str, ...]
    #: What they become, such as "size 2010".
    detail: str
    applied: Callable[[Board], Board]


def board_changes(board: Board) -> Iterator[DesignChange]:
    mounting = board.mounting

    def change(kind: ChangeKind, detail: str, **keys: Any) -> DesignChange:
        return DesignChange(kind, (), detail, partial(_mounted, keys))

    if thinner := [mm for mm in _THICKNESSES_MM if mm <= 0.81 * mounting.thickness_mm]:
        yield change("thinner_board", f"a board of {thinner[0]:g} mm", thickness_mm=thinner[0])
    if mounting.core == "aluminium":
        keys = {"core": "copper", "cte_ppm_per_k": None, "modulus_gpa": None}
        yield change("low_expansion", "a core of copper", **keys)
    lower = [ppm for ppm in _EXPANSIONS_PPM if ppm <= mounting.expansion_ppm - 1.5]
    if mounting.core == "fr4" and lower:
        detail = f"a low-expansion board of {lower[0]:g} ppm/K"
        yield change("low_expansion", detail, cte_ppm_per_k=lower[0])
    for alloy, name in _ALLOYS.items():
        if alloy == mounting.alloy:
            break
        yield change("alloy", f"{name} solder", alloy=alloy)


def part_changes(board: Board, refs: tuple[str, ...]) -> Iterator[DesignChange]:
    """For like parts. A part in another package is taken to stay as warm as it is."""
    placed = next(each for each in board.parts if each.ref == refs[0])
    source = board.heat.get(placed.ref)
    common = _common_heat(board)
    is_hotter = placed.offset_k > common.offset_k or placed.gain > common.gain
    is_heated = bool(source and source.load) or is_hotter
    if is_heated:
        less = partial(_cooled, refs, 1 - _LESS_HEAT)
        yield DesignChange("self_heating", refs, f"{100 * _LESS_HEAT:g} % less self-heating", less)
    if isinstance(part := placed.part, Path):
        return
    if board.is_mirrored(placed):
        apart = partial(_each, refs, lambda each: replace(each, mirrored=False))
        yield DesignChange("not_mirrored", refs, "no like part straight behind", apart)
    if (wide := wide_terminals(part)) and in_package(placed, wide):
        yield DesignChange("wide_terminals", refs, wide.name, partial(_repackaged, refs, wide))
    if (package := smaller(part)) and (small := in_package(placed, package)):
        shrunk = partial(_repackaged, refs, package)
        yield DesignChange("smaller_package", refs, package.name, shrunk)
        assert not isinstance(small.part, Path)
        area = 2 * math.prod(small.part.body_mm[:2]) / math.prod(part.body_mm[:2])
        if part.family == "chip" and area >= _LEAST_AREA and not is_heated:
            both = _in_turn([shrunk, partial(_doubled, refs)])
            yield DesignChange("two_parts", refs, f"two of {package.name} for each", both)
    if is_heated and part.family in ("chip", "power", "leadless"):
        both = _in_turn([partial(_cooled, refs, 0.5), partial(_doubled, refs)])
        yield DesignChange("two_parts", refs, "two for each, with half the self-heating", both)


def combined(changes: Sequence[DesignChange]) -> DesignChange:
    refs = tuple(ref for change in changes for ref in change.refs)
    return DesignChange("combined", refs, "", _in_turn([change.applied for change in changes]))


def _in_turn(steps: Sequence[Callable[[Board], Board]]) -> Callable[[Board], Board]:
    def applied(board: Board) -> Board:
        for step in steps:
            board = step(board)
        return board

    return applied


def _mounted(keys: dict[str, Any], board: Board) -> Board:
    assumed = tuple(key for key in board.assumed if keys.get(key) is None)
    return replace(board, mounting=replace(board.mounting, **keys), assumed=assumed)


def _each(refs: Sequence[str], change: Callable[[PlacedPart], PlacedPart], board: Board) -> Board:
    named = set(refs)
    return replace(board, parts=tuple(change(p) if p.ref in named else p for p in board.parts))


def _repackaged(refs: Sequence[str], package: Package, board: Board) -> Board:
    return _each(refs, lambda placed: in_package(placed, package) or placed, board)


def _common_heat(board: Board) -> Heat:
    """What all the different parts of a board have is the heat of its housing."""
    if len({placed.part for placed in board.parts}) < 2:
        return Heat()
    offsets_k, gains = zip(*((each.offset_k, each.gain) for each in board.parts), strict=True)
    return Heat(max(min(offsets_k), 0.0), max(min(gains), 1.0))


def _cooled(refs: Sequence[str], share: float, board: Board) -> Board:
    """Their own heat is the rise from a load, and the offset and gain that other parts lack."""
    common = _common_heat(board)

    def less(own: float, others: float) -> float:
        return min(own, round(others + share * (own - others), 4))

    def cooled(placed: PlacedPart) -> PlacedPart:
        offset_k, gain = less(placed.offset_k, common.offset_k), less(placed.gain, common.gain)
        return replace(placed, offset_k=offset_k, gain=gain)

    sources = {ref: board.heat[ref] for ref in refs if ref in board.heat}
    heat = {ref: replace(s, rise_k=round(share * s.rise_k, 3)) for ref, s in sources.items()}
    return replace(_each(refs, cooled, board), heat=board.heat | heat)


def _doubled(refs: Sequence[str], board: Board) -> Board:
    """The second part stands beside the first. That of R7 is called R7B."""
    named, taken = set(refs), {each.ref for each in (*board.parts, *board.not_assessed)}
    parts, heat = list[PlacedPart](), dict(board.heat)
    for placed in board.parts:
        parts.append(placed)
        if placed.ref not in named:
            continue
        ref = placed.ref
        while ref in taken:
            ref += "B"
        taken.add(ref)
        parts.append(replace(_beside(placed, board), ref=ref))
        if placed.ref in heat:
            heat[ref] = heat[placed.ref]
    return replace(board, parts=tuple(parts), heat=heat)


def _beside(placed: PlacedPart, board: Board) -> PlacedPart:
    if placed.x_mm is None or placed.y_mm is None or isinstance(placed.part, Path):
        return placed
    apart_mm, angle = 1.2 * placed.part.body_mm[1], math.radians(placed.rotation)
    x_mm = placed.x_mm - apart_mm * math.sin(angle)
    y_mm = placed.y_mm + apart_mm * math.cos(angle) * (-1 if board.y_down else 1)
    return replace(placed, x_mm=round(x_mm, 3), y_mm=round(y_mm, 3))
