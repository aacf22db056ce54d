"""Logs and tables as people save them.

bytes (source) → text | workbook → rows (delimited, jsonl) → named columns (layout, sheet)
→ table, or → times, values and series → whole-file evidence (ordering) → clock → log
"""

from solderlife.readers.log import Batch, Log, WideBatch, open_log
from solderlife.readers.options import LogOptions, Progress
from solderlife.readers.table import Table, read_table

__all__ = [
    "Batch", "Log", "LogOptions", "Progress", "Table", "WideBatch", "open_log", "read_table",
]  # fmt: skip
