"""Remaining solder-joint life from temperature and charging-time streams."""

import os
from typing import TYPE_CHECKING

from solderlife.core.errors import InputError, SolderlifeError
from solderlife.core.version import __version__ as __version__

if TYPE_CHECKING:
    from solderlife.api import Monitor, replay

__all__ = ["InputError", "Monitor", "SolderlifeError", "replay"]

# onnxruntime's wheels report to their vendor unless this is set before they are imported.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")


def __getattr__(name: str) -> object:
    """Import on first use, so that commands which need no network do not load onnxruntime."""
    if name not in __all__:
        raise AttributeError(f"module 'solderlife' has no attribute {name!r}")
    from solderlife import api

    return getattr(api, name)
