"""`solderlife board`."""

from pathlib import Path
from typing import Annotated

import typer

from solderlife.cli.shell import JsonFlag, print_json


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
    report: Annotated[
        Path | None, typer.Option(metavar="OUT.html", help="Write a report that draws the board.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Read a board's design, and list its parts by the life of their joints."""
    from solderlife.inputs.boards import read_board
    from solderlife.inputs.boards.board_text import write_board_file
    from solderlife.life.board.chamber_lives import chamber_lives
    from solderlife.views.outputs import check_outputs
    from solderlife.views.part_lives import document, print_lives

    for source in filter(None, (file, bom)):
        check_outputs(str(source), {"--out": out, "--report": report}, "the file that is read")
    lives = chamber_lives(read_board(file, bom, variant))
    note = "--out board.toml writes every part with its guesses marked, for you to correct."
    if out:
        kept = write_board_file(out, lives.board)
        note = f"Wrote {out}; its guesses are marked." + (
            f" The old one is {kept}." if kept else ""
        )
    if report:
        from solderlife.views.html.part_lives import write_lives_report

        write_lives_report(report, lives)
    if as_json:
        print_json(document(lives))
    else:
        print_lives(lives, note)
