"""`solderlife ui`."""

from importlib.util import find_spec
from typing import Annotated

import typer

from solderlife.core.errors import SolderlifeError


def command(
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="Default: 8642, or else a free port."),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the page's address.")
    ] = False,
) -> None:
    """Open a local page to try a board under a use, correct it and compare variants."""
    if not (find_spec("flask") and find_spec("waitress")):
        raise SolderlifeError('the page needs the extra "ui": pip install ".[ui]"')
    from solderlife.ui.server import serve

    serve(port, not no_browser, _announce)


def _announce(address: str) -> None:
    print(f"The page is at {address}", flush=True)
    print("Ctrl-C ends it. Download your board.toml first: nothing is saved.", flush=True)
