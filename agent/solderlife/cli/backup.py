"""`solderlife backup`: copy the database, or put a copy back."""

from pathlib import Path
from typing import Annotated

import typer

from solderlife.cli.run import DEFAULT_CONFIG, ConfigFile


def command(
    file: Annotated[Path, typer.Argument(metavar="BACKUP", help="The file to write.")],
    config: ConfigFile = DEFAULT_CONFIG,
    force: Annotated[bool, typer.Option("--force", help="Replace BACKUP if it exists.")] = False,
    restore: Annotated[
        bool,
        typer.Option("--restore", help="Replace the database with BACKUP. Stop the agent first."),
    ] = False,
) -> None:
    """Copy the database to one checked file. This is safe while the agent runs."""
    from solderlife.monitoring.config import load_config
    from solderlife.service.store import backup

    database = load_config(config).database
    if restore:
        aside = backup.restore(database, file)
        kept = f" The database that was there is now {aside.name}." if aside else ""
        print(f"Restored {database} from {file}.{kept}")
    else:
        aside = backup.back_up(database, file, overwrite=force)
        print(f"Wrote {file} ({file.stat().st_size / 1e6:.1f} MB).")
        if aside:
            print(
                f"The earlier backup holds data that the new one lacks. It is kept as {aside.name}."
            )
