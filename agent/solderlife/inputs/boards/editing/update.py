"""Takes a new revision of the design into a board.toml.

This is a merge of three: the user's file, the record of the design that it came from, and the new
design. What the user has changed wins, and each conflict is named.
"""

from pathlib import Path
from typing import Any, NamedTuple

from solderlife.core.errors import InputError
from solderlife.core.toml_file import parse_toml
from solderlife.inputs.boards.assembly import NO_PART, NOT_FITTED, NOT_PLACED
from solderlife.inputs.boards.board_file import TOP_LEVEL_KEYS, board_from
from solderlife.inputs.boards.board_text import board_text, toml_value
from solderlife.inputs.boards.design_record import split_record, with_record
from solderlife.inputs.boards.editing.entries import (
    COMMENTS,
    TOP,
    Entry,
    entries_of,
    moved,
    read_text,
    text_of,
)
from solderlife.inputs.boards.editing.parts import (
    Change,
    ChangeKind,
    likely_base,
    merged_guesses,
    revised,
    set_by_hand,
)
from solderlife.inputs.logs.tables.source import naming
from solderlife.life.parts.board import Board
from solderlife.life.parts.mounting import Mounting

_PART_TABLES = ("part", "not_assessed")
_USUAL_CAUSES = (NOT_FITTED, NO_PART, NOT_PLACED)
#: The keys at the top of the file that a design gives, beside those of the laminate.
_OF_THE_DESIGN = ("variant", "notes", "y_down", "outline")


class Update(NamedTuple):
    text: str
    board: Board
    changes: list[Change]


class EditedFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        with naming(path):
            text, self._line_end = read_text(path)
            self._text, self._record = split_record(text)
            self.board, _ = _read(self._text, path)
            self._entries = entries_of(self._text)
            if self._entries[0].values.keys() & {*_PART_TABLES, "left_out", "heat", "calibration"}:
                raise InputError("to be updated, it needs headings such as [[part]], not braces")

    @property
    def may_have_corrections(self) -> bool:
        return self._text != self._record

    def share_in(self, design: Board) -> float:
        """Of its parts, how many the design has too, with the same footprint where it names one."""
        names = {each.ref: each.footprint for each in (*design.parts, *design.not_assessed)}
        own = _by_ref(self._entries)
        alike = (
            ref in names and e.values.get("footprint", names[ref]) == names[ref]
            for ref, e in own.items()
        )
        return sum(alike) / len(own)

    def updated(self, design: Board, target: Path) -> Update:
        """`target` is where the result will be written."""
        designed = board_text(design, target.parent)
        base = entries_of(self._record) if self._record else None
        merge = _Merge(moved(self._entries, self.path, target), base, entries_of(designed), target)
        text = text_of(merge.entries())
        with naming(f"{self.path} is not updated, because the result would be wrong"):
            board, unknown = _read(text, target)
        merge.changes += (
            Change("check", "", f"the table [{name[:60]}] is kept, but other commands refuse it")
            for name in unknown
        )
        text = with_record(text, designed).replace("\n", self._line_end)
        return Update(text, board, merge.changes)


def _read(text: str, path: Path) -> tuple[Board, list[str]]:
    """With the tables that this release does not know."""
    document = parse_toml(text)
    unknown = [
        name for name, value in document.items() if name not in TOP_LEVEL_KEYS and _is_table(value)
    ]
    return board_from({k: v for k, v in document.items() if k not in unknown}, path), unknown


def _is_table(value: object) -> bool:
    return isinstance(value[0] if isinstance(value, list) and value else value, dict)


def _by_ref(entries: list[Entry]) -> dict[str, Entry]:
    return {each.ref: each for each in entries if each.table in _PART_TABLES}


def _causes(entries: list[Entry]) -> dict[str, str]:
    """By reference, why it is left out."""
    tables = (each.values for each in entries if each.table == "left_out")
    return {ref: cause for table in tables for cause, refs in table.items() for ref in refs}


class _Merge:
    def __init__(
        self, own: list[Entry], base: list[Entry] | None, new: list[Entry], path: Path
    ) -> None:
        self.changes: list[Change] = []
        self._own, self._base, self._new, self._path = own, base, new, path
        self._base_parts, self._new_parts = _by_ref(base or []), _by_ref(new)
        self._own_causes, self._new_causes = _causes(own), _causes(new)
        self._new_footprints: set[str] = set()

    def entries(self) -> list[Entry]:
        entries, arriving = [self._top()], []
        for own in self._own[1:]:
            entry = self._part(own) if own.table in _PART_TABLES else own
            if entry and entry.table not in (own.table, COMMENTS):
                arriving.append(entry)
            elif entry:
                entries.append(entry)
        arriving += self._added()
        for tables in ((TOP, "part"), (TOP, *_PART_TABLES)):
            after = max(at for at, each in enumerate(entries) if each.table in tables) + 1
            entries[after:after] = (each for each in arriving if each.table == tables[-1])
        parts = _by_ref(entries)
        entries = [self._with_known_refs(each, parts) for each in entries]
        return self._with_left_out(entries, parts)

    def _top(self) -> Entry:
        own, new = self._own[0], self._new[0]
        base = self._base[0] if self._base else _likely_top(own)
        by_hand = [key for key in set_by_hand(own, base) if key in own.values]
        edits: dict[str, Any] = {}
        for key in (*Mounting.__struct_fields__, *_OF_THE_DESIGN):
            usual = getattr(Mounting(), key, None)
            mine, before, now = (each.values.get(key, usual) for each in (own, base, new))
            was_guess, is_guess = (_is_guess(each, key) for each in (own, new))
            if key in by_hand and key not in ("variant", "notes"):
                if now not in (before, mine) and not is_guess:
                    self._say("check", "", f"your {key} is kept; the design has {_shown(now)}")
            elif (mine, was_guess) != (now, is_guess):
                edits[key] = new.items().get(key)
                if mine != now and key not in ("notes", "y_down"):
                    self._say("board", "", f"{key} is now {_shown(now)}")
        guesses = merged_guesses(own, base, new, by_hand)
        if guesses != own.values.get("assumed", []):
            edits["assumed"] = guesses or None
        return own.edited(edits)

    def _part(self, own: Entry) -> Entry | None:
        base, new = self._base_parts.get(own.ref), self._new_parts.get(own.ref)
        if new:
            result = revised(own, base or likely_base(own, new), new, self._path)
            self.changes += result.changes
            self._new_footprints.update([own.ref] if result.has_new_footprint else [])
            return result.entry
        if not base and (self._base or "footprint" not in own.values):
            self._say("check", own.ref, "you added it, and the design does not fit it; it is kept")
            return own
        cause = self._new_causes.get(own.ref)
        self._say("removed", own.ref, f"now left out: {cause}" if cause else "")
        if base and (own.head + own.body).strip() == (base.head + base.body).strip():
            return None
        if base:
            self._say("check", own.ref, "its entry had your edits, and is now a comment")
        return own.commented_out("The design no longer has this part.")

    def _added(self) -> list[Entry]:
        own_parts, added = _by_ref(self._own), []
        for ref, new in self._new_parts.items():
            if ref in own_parts:
                continue
            base, cause = self._base_parts.get(ref), self._own_causes.get(ref)
            if base or cause not in (None, *_USUAL_CAUSES):
                if not base or base.values.get("footprint") != new.values.get("footprint"):
                    self._say("check", ref, "you took it out, and the design has it; it stays out")
            else:
                self._say("added", ref, new.values.get("footprint", "").rpartition(":")[2])
                added.append(new)
        return added

    def _with_known_refs(self, entry: Entry, parts: dict[str, Entry]) -> Entry:
        """A fleet's level was measured on the old package. Heat holds for the new one too."""
        if entry.table not in ("heat", "calibration"):
            return entry
        refs = entry.values.get("refs", [])
        gone = [ref for ref in refs if ref not in parts]
        if entry.table == "calibration":
            gone += (ref for ref in refs if ref in self._new_footprints)
        for ref in gone:
            why = "its package has changed" if ref in parts else "the part is gone"
            self._say("check", ref, f"it is taken out of its [[{entry.table}]], because {why}")
        if not gone:
            return entry
        if len(gone) == len(refs):
            return entry.commented_out("These parts have changed, or are gone.")
        kept = entry.edited({"refs": [ref for ref in refs if ref not in gone]})
        return kept.with_comments([f"# Taken out by an update: {toml_value(gone)}"])

    def _with_left_out(self, entries: list[Entry], parts: dict[str, Entry]) -> list[Entry]:
        before = _causes(self._base or [])
        by_hand = {
            ref: cause
            for ref, cause in self._own_causes.items()
            if (before.get(ref) != cause if self._base else cause not in _USUAL_CAUSES)
        }
        wanted: dict[str, list[str]] = {}
        for ref, cause in (self._new_causes | by_hand).items():
            if ref not in parts:
                wanted.setdefault(cause, []).append(ref)
        at = next((at for at, each in enumerate(entries) if each.table == "left_out"), None)
        if at is None and not wanted:
            return entries
        if at is None:
            at = len(entries)
            entries.append(Entry("left_out", "\n[left_out]\n", "", {}))
        had = entries[at].values
        differing = (c for c in had | wanted if set(had.get(c, ())) != set(wanted.get(c, ())))
        entries[at] = entries[at].edited({cause: wanted.get(cause) for cause in differing})
        return entries

    def _say(self, kind: ChangeKind, ref: str, detail: str) -> None:
        self.changes.append(Change(kind, ref, detail))


def _is_guess(top: Entry, key: str) -> bool:
    return key not in top.values or key in top.values.get("assumed", ())


def _shown(value: object) -> str:
    return (
        "none" if value is None else "another one" if isinstance(value, list) else toml_value(value)
    )


def _likely_top(own: Entry) -> Entry:
    """Without a record, every key of the laminate that is no guess counts as set by hand."""
    guesses = own.values.get("assumed", ())
    usual = {key: getattr(Mounting(), key) for key in (*guesses, "core")}
    taken = {key: own.values[key] for key in ("assumed", *_OF_THE_DESIGN) if key in own.values}
    return own._replace(values=usual | taken)
