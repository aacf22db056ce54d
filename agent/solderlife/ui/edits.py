"""From the forms about the board and its parts to an edit of board.toml."""

from collections.abc import Callable, Mapping
from functools import partial

from solderlife.core.errors import InputError
from solderlife.inputs.boards.editing import corrections
from solderlife.life.parts.board import NotAssessed, PlacedPart
from solderlife.ui import fields
from solderlife.ui.designs import Design

#: A checkbox of this name extends an edit to all like parts.
ALL_ALIKE = "all_alike"


def find_part(design: Design, ref: str) -> PlacedPart | NotAssessed | None:
    parts: tuple[PlacedPart | NotAssessed, ...] = (*design.board.parts, *design.board.not_assessed)
    return next((each for each in parts if each.ref == ref), None)


def like_refs(design: Design, part: PlacedPart | NotAssessed) -> tuple[str, ...]:
    """Those that share its model and heat, or else its footprint. They include the part itself."""
    if kind := design.kind_of(part.ref):
        return kind.refs
    if isinstance(part, PlacedPart):
        return tuple(each.ref for each in design.board.parts if each.part == part.part)
    others = design.board.not_assessed if part.footprint else [part]
    return tuple(each.ref for each in others if each.footprint == part.footprint)


def of_the_board(form: Mapping[str, str], design: Design) -> Callable[[str], str]:
    changes = fields.changes(fields.board_fields(design.board), form)
    hotter_k = fields.values([fields.HOTTER], form).get(fields.HOTTER.key, 0)
    by_offset: dict[float, list[str]] = {}
    for placed in design.board.parts if hotter_k else ():
        by_offset.setdefault(round(placed.offset_k + hotter_k, 6), []).append(placed.ref)

    def edit(text: str) -> str:
        for offset_k, refs in by_offset.items():
            text = corrections.with_part_keys(text, refs, {"offset_k": offset_k})
        return corrections.with_board_keys(text, changes)

    return edit


def correction(form: Mapping[str, str], design: Design) -> Callable[[str], str]:
    placed, refs = _chosen(form, design)
    if not isinstance(placed, PlacedPart):
        raise InputError(f"{placed.ref} is not assessed; describe it first")
    kind, board = design.kind_of(placed.ref), design.board
    own = fields.package_fields(placed, kind.model.card if kind else None)
    changes = fields.changes([*own, *fields.mounting_fields(board, placed)], form)
    heat = fields.heat_fields(board, placed)

    def edit(text: str) -> str:
        text = corrections.with_part_keys(text, refs, changes)
        if fields.changes(heat, form):
            return corrections.with_heat(text, refs, fields.values(heat, form))
        return text

    return edit


def description(form: Mapping[str, str], design: Design) -> Callable[[str], str]:
    keys = fields.values(fields.description_fields(), form)
    return partial(corrections.with_description, refs=_chosen(form, design)[1], keys=keys)


def _chosen(
    form: Mapping[str, str], design: Design
) -> tuple[PlacedPart | NotAssessed, tuple[str, ...]]:
    if not (part := find_part(design, ref := form.get("ref", ""))):
        raise InputError(f"the board has no part {ref[:60]!r}")
    return part, like_refs(design, part) if ALL_ALIKE in form else (ref,)
