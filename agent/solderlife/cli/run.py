"""`solderlife run`: the service."""

import logging
import os
from pathlib import Path
from typing import Annotated

import typer

ConfigFile = Annotated[Path, typer.Option(metavar="FILE", help="The agent's config.")]
DEFAULT_CONFIG = Path("solderlife.toml")


def command(config: ConfigFile = DEFAULT_CONFIG) -> None:
    """Follow the configured topics and publish each channel's state, until stopped."""
    # The arrays are small, and a pool of threads would only spin and take memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from solderlife.config import load_config
    from solderlife.service.agent import run

    stamp = "" if "JOURNAL_STREAM" in os.environ else "%(asctime)s "  # journald adds its own
    logging.basicConfig(
        level=logging.INFO, format=f"{stamp}%(levelname)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S"
    )
    run(load_config(config))
