"""Saving a figure, in the format that the file's name asks for."""

from pathlib import Path

from matplotlib.figure import Figure

from solderlife.errors import InputError

SUFFIXES = (".png", ".svg", ".pdf")


def check_figure_path(path: Path | None) -> None:
    """Call before long work, so that a slip in the name costs nothing."""
    if path and path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: a plot's name must end in {', '.join(SUFFIXES)}")


def save(figure: Figure, path: Path) -> None:
    check_figure_path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=130)


def literal(text: str) -> str:
    """A user's text as a label: matplotlib would read dollar signs as a formula."""
    return text[:60].replace("$", r"\$")
