"""Where results are kept that only cost time to work out again."""

import os
from pathlib import Path


def cache_folder() -> Path:
    """The one that systemd gives a service, or else the user's. It may not exist."""
    if given := os.environ.get("CACHE_DIRECTORY"):
        return Path(given.partition(":")[0])
    # Unlike `Path.home`, this does not fail for a user who has no home folder.
    home = os.environ.get("XDG_CACHE_HOME") or f"{os.environ.get('HOME', os.devnull)}/.cache"
    return Path(home, "solderlife")
