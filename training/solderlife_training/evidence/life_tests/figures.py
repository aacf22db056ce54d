"""What the plots of lives share."""

from pathlib import Path

from matplotlib.figure import Figure

from solderlife.core.whole_file import whole_file


def save(figure: Figure, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with whole_file(path) as draft:
        figure.savefig(draft, dpi=130)


def literal(text: str) -> str:
    """A user's text as a label: matplotlib would read dollar signs as a formula."""
    return text[:60].replace("$", r"\$")
