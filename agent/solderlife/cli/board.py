"""`solderlife board`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from solderlife.cli.shell import JsonFlag, print_json
from solderlife.core.errors import InputError

if TYPE_CHECKING:
    from solderlife.inputs.boards.editing.update import EditedFile
    from solderlife.life.parts.board import Board

#: `--out` merges into a file if at least this share of its parts is in the design.
_SAME_BOARD = 0.5


def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="A KiCad, Altium or Eagle board, ODB++, IPC-2581, a pick-and-place file, "
            "a zip or folder with one of them, or a board.toml.",
        ),
    ],
    bom: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The BOM, if FILE names no footprints.")
    ] = None,
    variant: Annotated[
        str | None, typer.Option(metavar="NAME", help="The design's assembly variant.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="board.toml", help="Write the board, guesses marked.")
    ] = None,
    update: Annotated[
        Path | None,
        typer.Option(
            metavar="board.toml", help="Take FILE into this board, and keep your corrections."
        ),
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="OUT.html", help="Write a report that draws the board.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Read a board's design, and list its parts by the life of their joints."""
    from solderlife.inputs.boards import read_board
    from solderlife.inputs.boards.board_text import replace_board_file, write_board_file
    from solderlife.life.board.chamber_lives import chamber_lives
    from solderlife.views.outputs import check_outputs
    from solderlife.views.part_lives import document, print_lives

    target, is_design = out or update, file.suffix.lower() != ".toml"
    if update and not is_design:
        raise InputError(f"{file}: --update takes a design file, not a board.toml")
    for source in filter(None, (file, bom)):
        outputs = {"--out" if out else "--update": target, "--report": report}
        check_outputs(str(source), outputs, "the file that is read")
    check_outputs(str(file), {"--report": report}, board=update)
    edited = _opened(update) if update else None
    if edited and variant is None:
        variant = edited.board.variant
    board = read_board(file, bom, variant)
    if out and is_design and not edited:
        edited = _with_corrections(out, board)
    merged = edited.updated(board, target) if edited and target else None
    lives = chamber_lives(merged.board if merged else board)
    note = "--out board.toml writes every part with its guesses marked, for you to correct."
    if target:
        if merged:
            kept = replace_board_file(target, merged.text)
            note = f"Updated {target}; your corrections are kept."
            note += f" The old one is {kept}." if kept else ""
        else:
            kept = write_board_file(target, board, designed=is_design)
            note = f"Wrote {target}; its guesses are marked."
            note += f" The old one is {kept}; no corrections were taken from it." if kept else ""
    if report:
        from solderlife.views.html.part_lives import write_lives_report

        write_lives_report(report, lives)
    if merged:
        from solderlife.views.board_changes import changes_document, print_changes

        if as_json:
            return print_json(document(lives) | {"changes": changes_document(merged.changes)})
        print_changes(merged.changes)
    return print_json(document(lives)) if as_json else print_lives(lives, note)


def _opened(path: Path) -> "EditedFile":
    from solderlife.inputs.boards.editing.update import EditedFile

    return EditedFile(path)


def _with_corrections(path: Path, design: "Board") -> "EditedFile | None":
    """The file that `--out` would replace, if it is of this board and may have been edited."""
    if not path.is_file():
        return None
    try:
        edited = _opened(path)
    except InputError:
        return None
    return (
        edited if edited.may_have_corrections and edited.share_in(design) >= _SAME_BOARD else None
    )
