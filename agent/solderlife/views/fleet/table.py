"""The `--table` file: one row for each channel, and one for each log that could not be read."""

import csv
from pathlib import Path

from solderlife.core.whole_file import whole_text_file
from solderlife.views.fleet.ranking import Advice
from solderlife.views.words import text_cell

#: They follow `rank`, and `file` or `agent`.
COLUMNS = (
    "channel", "design", "verdict", "severity", "failure_probability_1y", "p10_days", "p50_days",
    "p90_days", "damage", "fails_first", "samples", "coverage", "first_time", "last_time", "health",
)  # fmt: skip


def write_table(path: Path, advice: Advice) -> None:
    fleet = advice.fleet
    of_agents = fleet.source_key == "agent"
    with whole_text_file(path) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["rank", fleet.source_key, *COLUMNS, "silent" if of_agents else "error"])
        for rank, unit in enumerate(advice.units, 1):
            days = unit.days
            row = [
                rank, unit.source, unit.channel, unit.design, unit.verdict, unit.severity,
                unit.risk and round(unit.risk.chance, 6),
                days and days.p10, days and days.p50, days and days.p90,
                unit.damage and float(f"{unit.damage:.4g}"), unit.fails_first,
                unit.samples, round(unit.coverage, 4), unit.first_time, unit.last_time, unit.health,
                str(unit.silent).lower() if of_agents else None,
            ]  # fmt: skip
            writer.writerow(text_cell(cell) if isinstance(cell, str) else cell for cell in row)
        for bad in fleet.bad_logs:
            writer.writerow(["", text_cell(bad.file), *[""] * len(COLUMNS), text_cell(bad.error)])


def is_table(path: Path) -> bool:
    """Whether `write_table` has made this file."""
    with path.open("rb") as file:
        head = file.read(100)
    return head.startswith((b"rank,file,channel,design,", b"rank,agent,channel,design,"))
