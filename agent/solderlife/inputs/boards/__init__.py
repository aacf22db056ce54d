"""Boards from files: a board.toml, or a design file whose parts are recognised.

formats/ reads each tool's file into a `Design`, and recognition/ says what each footprint holds.
"""

import os
from pathlib import Path

from solderlife.core.errors import InputError
from solderlife.inputs.boards.board_file import load_board_file
from solderlife.life.parts.board import Board


def read_board(
    path: str | os.PathLike[str],
    bom: str | os.PathLike[str] | None = None,
    variant: str | None = None,
) -> Board:
    """Every part of the result is possible; whether a model covers it is not asked here."""
    if Path(path).suffix.lower() == ".toml":
        if bom is not None or variant:
            extra = "a variant" if variant else "a BOM"
            raise InputError(f"{path}: {extra} goes with a design file, not with a board.toml")
        return load_board_file(Path(path))
    # The agent needs none of the readers for a board.toml, and is spared their memory.
    from solderlife.inputs.boards.assembly import assemble
    from solderlife.inputs.boards.formats import read_design

    return assemble(read_design(path, bom, variant), Path(path).stem or Path.cwd().name)
