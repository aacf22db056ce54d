"""How one design differs from another, in words."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import msgspec

from solderlife.life.parts.board import Board, PlacedPart, ref_order
from solderlife.views.parts import refs_words
from solderlife.views.plan.keys import key_words, value_words
from solderlife.views.plan.parts import heat_words, keys_of

_MOST_LISTED = 8


def differences(first: Board, other: Board) -> list[str]:
    """What `other` has in place of what `first` has. Positions are left out."""
    said = [*_of_the_board(first, other)]
    before, now = ({placed.ref: placed for placed in board.parts} for board in (first, other))
    unassessed = {each.ref for each in other.not_assessed}
    alike: dict[str, list[str]] = defaultdict(list)
    for ref in sorted(before | now, key=ref_order):
        if ref not in now:
            alike["not assessed" if ref in unassessed else "removed"].append(ref)
        elif ref not in before:
            alike["added"].append(ref)
        elif changes := ", ".join(_of_a_part(first, before[ref], other, now[ref])):
            alike[changes].append(ref)
    said += [f"{refs_words(refs)}: {changes}" for changes, refs in alike.items()]
    more = len(said) - _MOST_LISTED
    return [*said[:_MOST_LISTED], f"and {more:,} more"] if more > 1 else said


def _of_the_board(first: Board, other: Board) -> Iterator[str]:
    for key, value in msgspec.structs.asdict(other.mounting).items():
        if value != getattr(first.mounting, key):
            words = "that of the core" if value is None else value_words(key, value)
            yield f"{'' if key == 'alloy' else 'board '}{key_words(key)} {words}"


def _of_a_part(first: Board, before: PlacedPart, other: Board, now: PlacedPart) -> Iterator[str]:
    """Guesses follow from the other keys, and are named only if nothing else has changed."""
    old, new = keys_of(before), keys_of(now)
    changed = [key for key in new if new[key] != old.get(key)]
    for key in [key for key in changed if key not in now.assumed] or changed:
        yield f"{key_words(key)} {value_words(key, new[key])}"
    for key in before.assumed:
        if key in new and key not in (*now.assumed, *changed):
            yield f"{key_words(key)} confirmed"
    if isinstance(now.part, Path) and now.part != before.part:
        yield f"model {now.part.name}"
    if (heat := heat_words(other, now)) != heat_words(first, before):
        yield heat or "no heat of its own"
    if other.is_mirrored(now) != first.is_mirrored(before):
        yield "mirrored" if other.is_mirrored(now) else "not mirrored"
    if now.correction != before.correction:
        yield "another calibration"
