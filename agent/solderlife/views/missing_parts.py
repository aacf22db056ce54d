"""The list of a board's parts that are in no figure."""

from collections import defaultdict
from collections.abc import Iterable

from solderlife.life.parts.board import NotAssessed, largest_first, ref_order

_TITLES = {False: "Not assessed", True: "Outside the scope"}


def missing_groups(parts: Iterable[NotAssessed]) -> dict[str, list[tuple[str, str]]]:
    """By each group's title: a size and footprint, with its references and reason."""
    groups: dict[bool, dict[tuple[str, str], list[str]]] = defaultdict(lambda: defaultdict(list))
    for each in sorted(parts, key=largest_first):
        size = "{:.3g} × {:.3g} mm".format(*each.size_mm) if each.size_mm else "size unknown"
        what = ", ".join(filter(None, (size, each.footprint.rpartition(":")[2])))
        groups[each.out_of_scope][what, each.reason].append(each.ref)
    return {
        f"{_TITLES[out_of_scope]} ({sum(map(len, alike.values())):,})": [
            (what, f"{', '.join(sorted(refs, key=ref_order))}: {reason}")
            for (what, reason), refs in alike.items()
        ]
        for out_of_scope, alike in groups.items()
    }
