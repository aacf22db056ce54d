"""`solderlife status`: the committed figures, with or without a running agent."""

from typing import Annotated

import typer

from solderlife.cli.run import DEFAULT_CONFIG, ConfigFile
from solderlife.cli.shell import JsonFlag, print_json


def command(
    config: ConfigFile = DEFAULT_CONFIG,
    retired: Annotated[
        bool,
        typer.Option(
            "--retired", help="Show the old records that `reset` has kept, and not the channels."
        ),
    ] = False,
    full: Annotated[
        bool,
        typer.Option("--full", help="Print all figures of every channel, in place of the table."),
    ] = False,
    json: JsonFlag = False,
) -> None:
    """Show every channel's life or stage, from the agent's database."""
    from solderlife.monitoring.config import load_config
    from solderlife.monitoring.fleet import FORMAT_VERSION
    from solderlife.service.store.locks import agent_running
    from solderlife.service.tracking.reader import Reader
    from solderlife.service.tracking.records import read_records

    reader = Reader(load_config(config).database)
    channels = list(reader.summaries(retired=retired))
    running, unrouted = agent_running(reader.database), reader.unrouted()
    if json:
        fleet = {"records_version": FORMAT_VERSION, "records": read_records(reader.database)}
        print_json({"channels": channels, "running": running, "rejected": unrouted} | fleet)
        return

    from solderlife.views.records import outcome_words
    from solderlife.views.terminal import print_channels

    if not channels:
        print("No channel has been reset." if retired else "No channel has had a sample yet.")
    elif retired:
        failures: dict[object, str] = {
            (record.channel, record.first_time, record.last_time): f", {outcome_words(record)}"
            for record in read_records(reader.database)
            if record.outcome == "failed"
        }
        for place, channel in enumerate(channels):
            key = channel.channel, channel.first_time, channel.last_time
            said = f"Retired {channel.retired}{failures.get(key, '')}. Until then it read:"
            print(f"\n{said}" if place else said)
            print_channels([channel])
    else:
        print_channels(channels, in_full=full)
    if unrouted:
        counts = ", ".join(f"{count:,} {reason}" for reason, count in unrouted.items())
        print(f"Rejected outside any channel: {counts}.")
    if not running:
        print("The agent is not running.")
