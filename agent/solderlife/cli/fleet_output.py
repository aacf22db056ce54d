"""What `fleet` and a `replay` of many logs both write."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from solderlife.core.flags import flag

if TYPE_CHECKING:
    from solderlife.views.fleet.ranking import Fleet


@dataclass(frozen=True, kw_only=True)
class FleetOptions:
    table: Path | None = flag(None, "OUT.csv", "Write a row for each unit, most urgent first.")
    swap: int = flag(10, "N", "Of many units, list so many to swap first.", min=0)


def show_fleet(
    fleet: "Fleet", options: FleetOptions, report: Path | None, origin: str, as_json: bool
) -> None:
    from solderlife.core.whole_file import write_whole
    from solderlife.views.fleet.document import write_json
    from solderlife.views.fleet.page import fleet_page
    from solderlife.views.fleet.ranking import advise
    from solderlife.views.fleet.table import write_table
    from solderlife.views.fleet.terminal import print_fleet

    advice = advise(fleet, options.swap)
    if options.table:
        write_table(options.table, advice)
    if report:
        write_whole(report, fleet_page(advice, origin))
    if as_json:
        write_json(sys.stdout.buffer, advice)
    else:
        print_fleet(advice)
