"""What an update of a board.toml has changed, in the terminal and as data."""

from collections import defaultdict
from collections.abc import Sequence

from solderlife.inputs.boards.editing.parts import Change, ChangeKind
from solderlife.views.part_lives import refs, say

_TITLES: dict[ChangeKind, str] = {
    "board": "The board",
    "added": "Added",
    "removed": "Removed",
    "package": "Changed package",
    "moved": "Moved",
    "check": "Check these corrections",
}
#: If more parts have moved, only their references are printed.
_MOST_MOVES = 20


def changes_document(changes: Sequence[Change]) -> list[dict[str, str | None]]:
    return [{"change": c.kind, "ref": c.ref or None, "detail": c.detail} for c in changes]


def print_changes(changes: Sequence[Change]) -> None:
    if not changes:
        say("The design has not changed.")
    for kind, title in _TITLES.items():
        found = [each for each in changes if each.kind == kind]
        by_detail = defaultdict(list)
        for each in found:
            is_brief = kind == "moved" and len(found) > _MOST_MOVES
            by_detail["" if is_brief else each.detail].append(each.ref)
        if found:
            say(f"{title} ({len(found):,}):")
        for detail, names in by_detail.items():
            say(": ".join(filter(None, (refs(names, len(names)), detail))), "  ")
    print()
