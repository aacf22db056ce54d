"""The process that `solderlife run` becomes: the agent, without the command-line library."""

import logging
import os
import sys
from pathlib import Path

from solderlife.config import load_config
from solderlife.errors import InputError, SolderlifeError
from solderlife.service.agent import run


def serve(config: Path) -> None:
    stamp = "" if "JOURNAL_STREAM" in os.environ else "%(asctime)s "  # journald adds its own
    logging.basicConfig(
        level=logging.INFO, format=f"{stamp}%(levelname)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S"
    )
    run(load_config(config))


if __name__ == "__main__":
    try:
        serve(Path(sys.argv[-1]))
    except (SolderlifeError, OSError) as error:
        print(f"solderlife: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError | PermissionError | FileExistsError) else 1)
