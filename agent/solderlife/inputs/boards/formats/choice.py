"""Which of the files in a folder or an archive is the board."""

import re

from solderlife.core.errors import InputError
from solderlife.inputs.boards.design import Design
from solderlife.inputs.boards.formats.files import Files, decoded
from solderlife.inputs.boards.formats.gerber import is_component_layer
from solderlife.inputs.boards.formats.odb import MATRIX
from solderlife.inputs.boards.formats.placement import is_placement

_BACKUP = re.compile(r"(?i)(^|/)(history/|[^/]*backups?/|_autosave|~)")
#: Only so many files are looked into, for each kind.
_MOST_TRIED = 200
_START_BYTES = 8192
#: The kinds of file, the one that tells most first: how its name ends, and a test of its start.
_KINDS = (
    (r"\.(kicad_pcb|pcbdoc)(\.gz)?", None),
    (r"\.brd", re.compile("<eagle").search),
    (r"\.(xml|cvg|ipc|2581)", re.compile(r"<(\w+:)?IPC-2581").search),
    (f"(^|/){MATRIX}", None),
    (r"\.(tgz|tar|tar\.gz|tar\.z)|(odb|2581)[^/]*\.zip", None),
    (r"\.(csv|tsv|txt|pos|pkp|rep|rpt|xy)", is_placement),
    (r"\.(gbr|ger|gbx)", is_component_layer),
)


def board_files(files: Files) -> list[str]:
    """One file, or two that may each hold one side."""
    if len(files.names) == 1:
        return files.names
    names = [name for name in files.names if not _BACKUP.search(name[-300:])]
    for ending, test in _KINDS:
        pattern = re.compile(f"(?i)(?:{ending})$")
        found = [name for name in names if pattern.search(name[-300:])]
        if test:
            tried = found[:_MOST_TRIED]
            found = [name for name in tried if test(decoded(files.start(name, _START_BYTES)))]
        if len(found) > (2 if test in (is_placement, is_component_layer) else 1):
            raise _several(found)
        if found:
            return found
    raise InputError(
        f"none of its {len(files.names):,} files is a board, ODB++ or a pick-and-place file"
    )


def joined_sides(designs: list[Design], names: list[str]) -> Design:
    if len(designs) == 1:
        return designs[0]
    first, second = sorted(designs, key=lambda d: any(c.side == "bottom" for c in d.components))
    if {each.side for each in first.components} & {each.side for each in second.components}:
        raise _several(names)
    notes = tuple(note for note in first.notes if note in second.notes)
    return Design(first.components + second.components, notes=notes)


def _several(names: list[str]) -> InputError:
    listed = ", ".join(repr(name[-80:]) for name in names[:5]) + (", …" if len(names) > 5 else "")
    return InputError(f"it holds {len(names):,} boards: {listed}. Give one of them")
