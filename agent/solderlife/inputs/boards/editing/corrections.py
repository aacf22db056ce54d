"""Makes in the text of a board.toml the edits that a person would make by hand.

Everything else stays as it is, comments too. Whoever reads the result finds out if it is possible.
"""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import tomlkit
from msgspec.structs import asdict

from solderlife.core.errors import InputError
from solderlife.inputs.boards.board_file import PACKAGE_KEYS
from solderlife.inputs.boards.board_text import board_text, toml_value
from solderlife.inputs.boards.description import HEIGHT, Description
from solderlife.inputs.boards.editing.entries import Entry, entries_of, text_of
from solderlife.life.parts.board import Board

#: In `changes`, None takes a key out, so that it has its usual value again.
Changes = Mapping[str, Any]

_PART_TABLES = ("part", "not_assessed")
_OF_A_DESCRIPTION = {
    *PACKAGE_KEYS,
    "package",
    "model",
    "assumed",
    "reason",
    "size_mm",
    "out_of_scope",
}


def with_board_keys(text: str, changes: Changes) -> str:
    top, *others = _entries(text)
    return text_of([_stated(top, changes), *others])


def with_part_keys(text: str, refs: Collection[str], changes: Changes) -> str:
    return text_of(_corrected(e, changes) if _is_of(e, refs) else e for e in _entries(text))


def with_description(text: str, refs: Collection[str], keys: Changes) -> str:
    """These parts are described anew. They keep only their place, their heat and their comments."""

    def described(entry: Entry) -> Entry:
        kept = {key: x for key, x in entry.values.items() if key not in _OF_A_DESCRIPTION}
        if "package" in keys:
            kept.pop("footprint", None)
        head = entry.head.replace("[[not_assessed]]", "[[part]]")
        return _table("part", kept | dict(keys))._replace(head=head).with_comments(entry.comments())

    return text_of(described(each) if _is_of(each, refs) else each for each in _entries(text))


def with_heat(text: str, refs: Collection[str], keys: Changes) -> str:
    """These parts leave their [[heat]] tables. They get one of their own if `keys` has any."""
    entries = []
    for entry in _entries(text):
        named = entry.values.get("refs", []) if entry.table == "heat" else []
        others = [ref for ref in named if ref not in refs]
        if others or not named:
            entries.append(entry if others == named else entry.edited({"refs": others}))
    stated = {key: value for key, value in keys.items() if value is not None}
    return text_of(
        _inserted(entries, [_table("heat", {"refs": [*refs]} | stated)] if stated else [])
    )


def redesigned(text: str, before: Board, after: Board, folder: Path) -> str:
    """`text` describes `before`. Only what differs in `after` is written anew."""
    old, new = (
        {each.ref: each for each in entries_of(board_text(board, folder)) if each.table == "part"}
        for board in (before, after)
    )
    entries = [
        new[e.ref]._replace(head=e.head).with_comments(e.comments())
        if _is_of(e, new) and new[e.ref].body != old[e.ref].body
        else e
        for e in _entries(text)
    ]
    text = text_of(_inserted(entries, [new[ref] for ref in new if ref not in old]))
    was = asdict(before.mounting)
    text = with_board_keys(text, {k: x for k, x in asdict(after.mounting).items() if x != was[k]})
    moved = {ref: source for ref, source in after.heat.items() if source != before.heat.get(ref)}
    for source in dict.fromkeys(moved.values()):
        keys: dict[str, Any] = asdict(source) if source.load else {"sensor": source.sensor}
        keys["stale_seconds"] = source.stale_seconds
        text = with_heat(text, [ref for ref in moved if moved[ref] == source], keys)
    return text


def _entries(text: str) -> list[Entry]:
    entries = entries_of(text)
    if entries[0].values.keys() & {*_PART_TABLES, "heat"}:
        raise InputError("to be edited here, the file needs headings such as [[part]], not braces")
    return entries


def _is_of(entry: Entry, refs: Collection[str]) -> bool:
    return entry.table in _PART_TABLES and entry.ref in refs


def _table(name: str, values: dict[str, Any]) -> Entry:
    body = "".join(f"{key} = {toml_value(value)}\n" for key, value in values.items())
    return Entry(name, f"\n[[{name}]]\n", body, values)


def _inserted(entries: list[Entry], new: list[Entry]) -> list[Entry]:
    """After the last part."""
    after = max(at for at, each in enumerate(entries) if at == 0 or each.table == "part") + 1
    return [*entries[:after], *new, *entries[after:]]


def _corrected(entry: Entry, changes: Changes) -> Entry:
    """A key that followed from an old value, such as `rows` from `pins`, is taken out."""
    own = {key: value for key, value in entry.values.items() if key in PACKAGE_KEYS}
    if len(body_mm := own.get("body_mm", ())) == 3 and changes.keys() & {"body_mm", HEIGHT}:
        changes = {"body_mm": body_mm[:2], HEIGHT: body_mm[2], **changes}
    if "family" not in own:
        return _stated(entry, changes)
    stated = {key: x for key, x in changes.items() if key in PACKAGE_KEYS and x is not None}
    keys = Description(own).overridden(stated).keys
    following = {key: keys.get(key) for key in own if keys.get(key) != own[key]}
    turned = {key: x for key, x in following.items() if x is not None and key not in changes}
    return _stated(
        entry.edited(turned), {k: None for k in following if k not in keys} | {**changes}
    )


def _stated(entry: Entry, changes: Changes) -> Entry:
    """These keys are no guesses any more. A comment of the user's stays on its line."""
    guessed = entry.values.get("assumed", [])
    edits = {
        key: tomlkit.value(toml_value(value)) if key in guessed and value is not None else value
        for key, value in changes.items()
    }
    if (left := [key for key in guessed if key not in changes]) != guessed:
        edits["assumed"] = left or None
    return entry.edited(edits)
