"""`solderlife run`: the service."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

ConfigFile = Annotated[Path, typer.Option(metavar="FILE", help="The agent's config.")]
DEFAULT_CONFIG = Path("solderlife.toml")

_ENVIRONMENT = {
    # The arrays are small, and a pool of threads would only spin and take memory.
    "OPENBLAS_NUM_THREADS": "1",
    # glibc: one heap for all threads, and large blocks go back to the system when freed.
    "MALLOC_ARENA_MAX": "1",
    "MALLOC_MMAP_THRESHOLD_": "131072",
}


def command(config: ConfigFile = DEFAULT_CONFIG) -> None:
    """Follow the configured topics and publish each channel's state, until stopped."""
    os.environ.update(_ENVIRONMENT | dict(os.environ))
    # The same process with a fresh interpreter: what parsed the arguments would keep 10 MiB.
    arguments = ["-P", "-m", "solderlife.service", "run", "--config", str(config)]
    with suppress(OSError):
        os.execv(sys.executable, [sys.executable, *arguments])

    from solderlife.service.__main__ import serve

    serve(config)
