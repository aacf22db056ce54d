"""The `solderlife-train` command: one module per subcommand, which parses, calls and prints."""

import sys

from solderlife.cli.shell import dispatch

SUMMARY = "Build and calibrate solderlife models."
COMMANDS = {
    "For your own parts": ("joint", "simulate", "rebuild", "dataset", "fit", "evaluate"),
    "For your own life tests and fleet": ("weibull", "calibrate"),
    "To reproduce the published methods": ("stages", "voids", "inspect", "design"),
    "To rebuild what solderlife ships": ("parts",),
}


def main() -> None:
    try:
        dispatch("solderlife-train", __name__, COMMANDS, SUMMARY)
    except ModuleNotFoundError as error:
        if (error.name or "").startswith("solderlife"):
            raise
        sys.exit(
            f"solderlife-train: {error.name} is not installed. The training tools are an extra: "
            'run pip install ".[training]" in the solderlife checkout.'
        )
