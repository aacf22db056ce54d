"""Logs and tables as people save them.

tables (bytes → rows → named columns) → columns (which hold times, series and readings)
→ times (their order in the whole file, the logger's clock) → log
"""

from solderlife.inputs.logs.log import Log, open_log
from solderlife.inputs.logs.options import LogOptions, Progress

__all__ = ["Log", "LogOptions", "Progress", "open_log"]
