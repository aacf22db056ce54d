"""Checks where a fleet's table and report are to go, before the work is done."""

from collections.abc import Iterable
from pathlib import Path

from solderlife.core.errors import InputError
from solderlife.views.fleet.table import is_table
from solderlife.views.html.report import protect
from solderlife.views.outputs import check_outputs


def check_fleet_outputs(
    table: Path | None, report: Path | None, inputs: Iterable[Path] = ()
) -> None:
    """An earlier table may lie among the `inputs`. Any other of them is not overwritten."""
    check_outputs(".", {"--table": table, "--report": report})
    if report:
        protect(report)
    if table and table.is_file() and table.stat().st_size and not is_table(table):
        target = table.resolve()
        if table.suffix.lower() != ".csv" or any(each.resolve() == target for each in inputs):
            raise InputError(f"--table {table} exists and is no such table; it was left as it is")
