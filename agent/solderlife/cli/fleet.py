"""`solderlife fleet`: the results of all agents on a broker."""

import time
from pathlib import Path
from tempfile import TemporaryFile
from typing import Annotated

import typer

from solderlife.cli.broker_options import BrokerOptions
from solderlife.cli.flag_groups import with_options
from solderlife.cli.fleet_output import FleetOptions, show_fleet
from solderlife.cli.shell import JsonFlag
from solderlife.core.errors import InputError, SolderlifeError


@with_options
def command(
    *,
    broker: BrokerOptions,
    prefix: Annotated[
        str | None, typer.Option(metavar="TOPIC", help="Only the agents at or below this prefix.")
    ] = None,
    options: FleetOptions,
    report: Annotated[
        Path | None, typer.Option(metavar="OUT.html", help="Write the answer as a page.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Say which units to swap first and how many spares to stock, from all agents on a broker."""
    from solderlife.cli.commissioning.retained import read_published
    from solderlife.monitoring.config.topics import topic_fault
    from solderlife.views.fleet.outputs import check_fleet_outputs
    from solderlife.views.fleet.ranking import Fleet

    prefix = prefix and prefix.removesuffix("#").rstrip("/")
    if prefix and (fault := topic_fault(prefix)):
        raise InputError(f"--prefix {prefix!r:.80}: {fault}")
    check_fleet_outputs(options.table, report)
    mqtt = broker.mqtt()
    published = read_published(mqtt, prefix)
    with TemporaryFile() as spool:
        fleet = Fleet("agent", spool)
        for agent, summaries in published.agents(time.time()):
            fleet.add_agent(agent, summaries)
        if not fleet.agents:
            raise SolderlifeError(
                f"no agent's results are at {mqtt.address}. Check the address and any --prefix, "
                "and that this login may read all topics below the agents' prefixes"
            )
        show_fleet(fleet, options, report, f"From the broker at {mqtt.address}.", as_json)
