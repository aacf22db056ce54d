"""`solderlife report`: the agent's database as one HTML file."""

from pathlib import Path
from typing import Annotated

import typer

from solderlife.cli.run import DEFAULT_CONFIG, ConfigFile


def command(
    config: ConfigFile = DEFAULT_CONFIG,
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="FILE", help="Where to write.")
    ] = Path("report.html"),
    channel: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Show only this channel. May be repeated."),
    ] = None,
) -> None:
    """Write a self-contained HTML report of the agent's channels, even while it runs."""
    from solderlife.monitoring.config import load_config
    from solderlife.service.tracking.reader import Reader
    from solderlife.views.html.report import write_stored_report

    database = load_config(config).database
    reader, notes = Reader(database), [f"From {database.name}."]
    write_stored_report(out, reader.summaries(), reader.channel, channel or (), notes)
    print(f"Wrote {out}")
