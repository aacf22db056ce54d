"""Checks the files that a command is to write, before it does the work."""

from pathlib import Path

from solderlife.core.errors import InputError


def check_outputs(
    log: str,
    outputs: dict[str, Path | None],
    what: str = "the log itself",
    board: Path | None = None,
) -> None:
    """`outputs` maps each flag to its file. None may be the log, the board, or another of them."""
    taken = {Path(log).resolve(): what}
    if board:
        taken.setdefault(board.resolve(), "the board's file")
    for flag, path in outputs.items():
        if path is None:
            continue
        if path.is_dir():
            raise InputError(f"{flag} {path} is a folder; give a file name")
        if not path.parent.is_dir():
            raise InputError(f"{flag} {path}: the folder {path.parent} does not exist")
        if path.resolve() in taken:
            raise InputError(f"{flag} {path} would overwrite {taken[path.resolve()]}")
        taken[path.resolve()] = f"the file of {flag}"
