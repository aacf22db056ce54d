"""What `import` does: a log becomes part of a stored channel, with or without a running agent.

All the counting is done here, in the command's own process. One transaction then replaces the
channel's saved state and puts a mark in the journal, at which an agent loads the channel again.
"""

from solderlife.service.importing.merge import ImportResult
from solderlife.service.importing.order import import_log
from solderlife.service.importing.target import require_importable

__all__ = ["ImportResult", "import_log", "require_importable"]
