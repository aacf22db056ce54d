"""A design in the workbench is the text of a board.toml, so a download gives the same figures."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from solderlife.core.errors import InputError
from solderlife.core.toml_file import parse_toml
from solderlife.inputs.boards import read_board
from solderlife.inputs.boards.board_file import board_from
from solderlife.inputs.boards.board_text import board_text
from solderlife.inputs.boards.design_record import split_record, with_record
from solderlife.inputs.boards.editing.entries import read_text
from solderlife.inputs.logs.tables.source import naming
from solderlife.life.board.assembly import assemble
from solderlife.life.board.chamber_lives import ChamberLives, chamber_lives
from solderlife.life.board.part_kinds import Assembly, PartKind
from solderlife.life.parts.board import Board
from solderlife.ui.uploads import Upload
from solderlife.views.plan.sources import InputFile

FILE_NAME = "board.toml"


@dataclass(frozen=True, eq=False)
class Design:
    #: The board.toml without the record of its design, and that record.
    body: str
    record: str | None
    board: Board
    assembly: Assembly
    #: The files that it was first read from.
    origin: tuple[InputFile, ...]

    @classmethod
    def of(cls, body: str, record: str | None, origin: tuple[InputFile, ...]) -> "Design":
        """The paths of its models start at the folder in which `ui` runs."""
        document = parse_toml(body)
        _check_models(document)
        board = board_from(document, Path.cwd() / (origin[0].name or FILE_NAME))
        return cls(body, record, board, assemble(board), origin)

    @classmethod
    def read(cls, file: Upload, bom: Upload | None, variant: str | None) -> "Design":
        if file.path.suffix.lower() == ".toml":
            with naming(file.name):
                if bom or variant:
                    raise InputError("a BOM or a variant goes with a design file")
                origin = (InputFile.of("Board, as dropped", file.path),)
                return cls.of(*split_record(read_text(file.path)[0]), origin)
        text = board_text(read_board(file.path, bom.path if bom else None, variant), Path.cwd())
        files = [("Design", file), *([("BOM", bom)] if bom else [])]
        with naming(file.name):
            return cls.of(text, text, tuple(InputFile.of(role, x.path) for role, x in files))

    def edited(self, edit: Callable[[str], str]) -> "Design":
        """A part that left the figures would make the board look better, so that is refused."""
        after = Design.of(edit(self.body), self.record, self.origin)
        for ref, reason in after.assembly.not_assessed.items():
            if self.assembly.not_assessed.get(ref) != reason:
                raise InputError(f"{ref[:60]} could then not be assessed: {reason}")
        return after

    def text(self, body: str | None = None) -> str:
        """The whole file, for `solderlife board --update` to find the corrections in."""
        return with_record(body or self.body, self.record) if self.record else body or self.body

    def kind_of(self, ref: str) -> PartKind | None:
        """None for a part that is not assessed."""
        return next((kind for kind in self.assembly.kinds if ref in kind.refs), None)

    @cached_property
    def in_chamber(self) -> ChamberLives:
        return chamber_lives(self.board)


def _check_models(document: dict[str, Any]) -> None:
    """Other users of this machine can reach the page, and must not read files through it."""
    for table in ("part", "calibration"):
        entries = document.get(table)
        for entry in entries if isinstance(entries, list) else ():
            model = entry.get("model") if isinstance(entry, dict) else None
            if isinstance(model, str) and not _is_below_cwd(model):
                raise InputError(
                    f"the model {model[:100]!r} is not inside the folder in which `solderlife ui` "
                    "runs; start it in the folder of this board.toml, or above its models"
                )


def _is_below_cwd(path: str) -> bool:
    return "\0" not in path and Path(path).resolve().is_relative_to(Path.cwd().resolve())
