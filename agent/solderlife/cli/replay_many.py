"""`solderlife replay` of many logs."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from solderlife.cli.fleet_output import FleetOptions, show_fleet
from solderlife.cli.log_options import progress_bar
from solderlife.core.errors import InputError
from solderlife.core.flags import flag
from solderlife.inputs.options import ReplayOptions

LogFiles = Annotated[
    list[str],
    typer.Argument(
        metavar="LOG...",
        help="CSV, TSV, JSON Lines, Parquet or a workbook; a folder of them; - is stdin.",
    ),
]


@dataclass(frozen=True, kw_only=True)
class ManyOptions(FleetOptions):
    workers: int | None = flag(
        None, "N", "For many logs: local processes. Default: up to one a core.", min=0, max=1024
    )
    scheduler: str | None = flag(None, "ADDRESS", "For many logs: a Dask cluster to use instead.")


def replay_many(names: list[str], options: ReplayOptions, many: ManyOptions, as_json: bool) -> None:
    from tempfile import TemporaryFile

    from solderlife.archive.files import find_logs
    from solderlife.archive.playing import play_logs
    from solderlife.views.fleet.outputs import check_fleet_outputs
    from solderlife.views.fleet.ranking import Fleet
    from solderlife.views.words import counted

    if many.workers and many.scheduler:
        raise InputError("give --workers or --scheduler, not both; a cluster has its own workers")
    files = find_logs(names)
    check_fleet_outputs(many.table, options.report, map(Path, files))
    own = {path.resolve() for path in (many.table, options.report, options.board) if path}
    files = [file for file in files if not own or Path(file).resolve() not in own]
    if not files:
        raise InputError(f"there is no log in {', '.join(names)}")
    with TemporaryFile() as spool:
        fleet = Fleet("file", spool)
        with progress_bar("Replaying", in_bytes=False) as progress:
            play_logs(files, options, many.workers, many.scheduler, fleet, progress)
        show_fleet(fleet, many, options.report, f"From {counted(len(files), 'file')}.", as_json)
