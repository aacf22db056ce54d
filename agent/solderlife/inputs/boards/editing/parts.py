"""One part in a new revision of the design, with the corrections that were made to it."""

from pathlib import Path
from typing import Any, Literal, NamedTuple

from solderlife.core.errors import InputError
from solderlife.inputs.boards.board_file import PACKAGE_KEYS, board_from
from solderlife.inputs.boards.board_text import toml_value
from solderlife.inputs.boards.editing.entries import Entry

ChangeKind = Literal["added", "removed", "moved", "package", "board", "check"]

_POSITION = ("x_mm", "y_mm", "rotation", "side")
_PLACEMENT = ("footprint", *_POSITION, "shift_mm")
_REFUSAL = ("reason", "size_mm", "out_of_scope")
_WHOLE_PART = {"package", "model", "family"}
#: What a part is made of may still hold in another footprint. Its sizes do not.
_MATERIALS = {"kind", "lead", "material", "substrate"}
_OF_ONE_FOOTPRINT = (PACKAGE_KEYS | _WHOLE_PART | set(_REFUSAL)) - _MATERIALS


class Change(NamedTuple):
    #: `check` is a correction that needs the user's attention.
    kind: ChangeKind
    #: Empty for the board itself.
    ref: str
    detail: str = ""


class Revised(NamedTuple):
    entry: Entry
    changes: list[Change]
    has_new_footprint: bool


def set_by_hand(own: Entry, base: Entry) -> list[str]:
    """The keys that were changed, added or removed, and guesses that were confirmed."""
    confirmed = set(base.values.get("assumed", ())) - set(own.values.get("assumed", ()))
    return [
        key
        for key in own.values | base.values
        if key != "assumed" and (own.values.get(key) != base.values.get(key) or key in confirmed)
    ]


def merged_guesses(own: Entry, base: Entry, new: Entry, kept: list[str]) -> list[str]:
    """The design's `assumed`, but for the keys where the user has decided."""
    mine, before, now = (each.values.get("assumed", []) for each in (own, base, new))
    added = [key for key in mine if key in kept or key not in before]
    return list(dict.fromkeys([*(key for key in now if key not in kept), *added]))


def likely_base(own: Entry, new: Entry) -> Entry:
    """For a file without a record: all that differs from the design counts as set by hand.

    Only its position, its guesses and a reason for not assessing it are taken to be the design's.
    """
    values = own.values
    if _name(own) and _name(own) != _name(new):
        taken = {"ref", "assumed", *_PLACEMENT, *_REFUSAL, *values.get("assumed", ())}
        return own._replace(values={key: values[key] for key in taken & values.keys()})
    if own.table == "not_assessed":
        return own
    placed = {key: values[key] for key in ("ref", *_PLACEMENT) if key in values}
    return new._replace(values=_description(new) | placed)


def revised(own: Entry, base: Entry, new: Entry, path: Path) -> Revised:
    """`base` is what the earlier revision gave, and `own` what the user has made of that."""
    ref, by_hand = own.ref, set_by_hand(own, base)
    alike = base.table == new.table and _description(base) == _description(new)
    renamed = bool(_name(base)) and _name(base) != _name(new)
    has_new_footprint = renamed and not (alike and new.table == "part")
    if {"x_mm", "y_mm"}.intersection(by_hand):
        by_hand = list(dict.fromkeys([*by_hand, "x_mm", "y_mm"]))
    differing = [key for key in _PLACEMENT if base.values.get(key) != new.values.get(key)]
    # The rotation of an assessed part is that of its body, and may differ from its footprint's.
    compared = [key for key in _POSITION if key != "rotation" or alike]
    changes = [
        Change("check", ref, f"{_line(own, key)} is kept; the design now has {_line(new, key)}")
        for key in differing
        if key in by_hand and own.values.get(key) != new.values.get(key)
    ]
    if "x_mm" in base.values and set(compared).intersection(differing):
        changes.append(Change("moved", ref, f"from {_position(base)} to {_position(new)}"))
    if renamed:
        changes.append(Change("package", ref, f"from {_name(base)} to {_name(new)}"))
    elif not alike:
        changes.append(Change("package", ref, _differences(base, new)))
    is_own = own.table != base.table or _WHOLE_PART.intersection(by_hand)
    if has_new_footprint or not (alike or is_own):
        entry, doubts = _rewritten(own, base, new, by_hand, has_new_footprint, path)
        return Revised(entry, changes + doubts, has_new_footprint)
    if not alike:
        changes.append(Change("check", ref, "your own description is kept"))
    elif not _name(base) and own.values.get("package", _name(new)) != _name(new):
        detail = f"{_line(own, 'package')} is kept; the design has {_name(new)}"
        changes.append(Change("check", ref, detail))
    if own.table == new.table == "not_assessed":
        differing += (key for key in _REFUSAL if base.values.get(key) != new.values.get(key))
    taken = (key for key in differing if key not in by_hand)
    return Revised(own.edited({key: new.values.get(key) for key in taken}), changes, False)


def _rewritten(
    own: Entry, base: Entry, new: Entry, by_hand: list[str], has_new_footprint: bool, path: Path
) -> tuple[Entry, list[Change]]:
    """The design's entry, with each correction that still fits. The others become comments."""
    stated = [key for key in by_hand if key in own.values]
    kept = [key for key in stated if not (has_new_footprint and key in _OF_ONE_FOOTPRINT)]

    def is_possible(keys: list[str]) -> bool:
        values = new.values | {key: own.values[key] for key in keys}
        try:
            return bool(board_from({new.table: [values]}, path))
        except InputError:
            return False

    if kept and not is_possible(kept):
        wanted, kept = kept, []
        for key in wanted:
            kept += [key] if is_possible([*kept, key]) else []
    items = own.items() if stated or "#" in own.body else {}
    edits: dict[str, Any] = {key: items[key] for key in kept}
    if new.table == "part":
        guesses = [
            key for key in merged_guesses(own, base, new, kept) if key in new.values or key in kept
        ]
        edits |= {"assumed": guesses or None} if guesses != new.values.get("assumed", []) else {}
    dropped = [key for key in stated if key not in kept]
    comments = own.comments(but_of=stated) if items else []
    was_set = f"  # was set for {toml_value(_name(base))} "
    comments += (f"# {_line(own, k)}{was_set}{items[k].trivia.comment}".rstrip() for k in dropped)
    changes = []
    if dropped:
        lines = ", ".join(_line(own, key) for key in dropped)
        detail = f"{lines} may not fit {_name(new)}, and is now a comment"
        changes.append(Change("check", own.ref, detail))
    if unsure := [key for key in kept if key not in _PLACEMENT]:
        lines = ", ".join(_line(own, key) for key in unsure)
        changes.append(Change("check", own.ref, f"{lines} is kept, but the package has changed"))
    head = own.head.replace(f"[[{own.table}]]", f"[[{new.table}]]")
    head = head if own.table == new.table or head != own.head else new.head
    return new._replace(head=head).edited(edits).with_comments(comments), changes


def _name(entry: Entry) -> str:
    """Of its footprint, without the library."""
    return str(entry.values.get("footprint", "")).rpartition(":")[2]


def _description(entry: Entry) -> dict[str, Any]:
    others = ("ref", *_PLACEMENT, *_REFUSAL)
    return {key: value for key, value in entry.values.items() if key not in others}


def _differences(base: Entry, new: Entry) -> str:
    if base.table != new.table:
        return "now assessed" if new.table == "part" else f"not assessed: {new.values['reason']}"
    before, now = _description(base), _description(new)
    keys = (key for key in before | now if before.get(key) != now.get(key))
    return "now " + ", ".join(_line(new, key) for key in keys)


def _position(entry: Entry) -> str:
    x_mm, y_mm, rotation = (entry.values.get(key, 0) for key in _POSITION[:3])
    return f"{x_mm:g}, {y_mm:g} mm ({rotation:g}°, {entry.values.get('side', 'top')})"


def _line(entry: Entry, key: str) -> str:
    return f"{key} = {toml_value(entry.values[key])}" if key in entry.values else f"no {key}"
