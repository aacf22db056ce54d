"""`solderlife reset`: start channels anew, put them away, or have them relearn."""

from typing import Annotated

import typer

from solderlife.cli.run import DEFAULT_CONFIG, ConfigFile
from solderlife.core.errors import InputError


def command(
    channels: Annotated[
        list[str],
        typer.Argument(
            metavar="CHANNEL", help="The channel's name, as `solderlife status` shows it."
        ),
    ],
    config: ConfigFile = DEFAULT_CONFIG,
    damage: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            help="The share of its life that the new board has already used, from 0 to 1.",
        ),
    ] = None,
    relearn: Annotated[
        bool, typer.Option("--relearn", help="Only learn a new charge-time baseline.")
    ] = False,
    retire: Annotated[
        bool, typer.Option("--retire", help="Keep the channel's record, and start no new one.")
    ] = False,
    failed: Annotated[
        bool,
        typer.Option(
            "--failed", help="A solder joint failed. Name its part if known: --failed R15."
        ),
    ] = False,
) -> None:
    """Start a channel again after its board was replaced. The old record is kept."""
    from solderlife.monitoring.config import load_config
    from solderlife.service import reset
    from solderlife.views.records import outcome_words

    if relearn + retire + (damage is not None) > 1:
        raise InputError("give only one of --damage, --relearn and --retire")
    if relearn and failed:
        raise InputError("give --relearn or --failed, not both")
    database, names = load_config(config).database, ", ".join(map(repr, channels))
    if relearn:
        reset.relearn(database, channels)
        print(f"Learning a new baseline for {names}.")
        return
    if failed:
        record, put_away = reset.failed(database, channels, damage, replaced=not retire)
        names = ", ".join(map(repr, put_away))
        print(f"Recorded for `solderlife-train calibrate`: {outcome_words(record)}.")
    elif retire:
        reset.retire(database, channels)
    else:
        reset.start_anew(database, channels, damage)
    done = "Put away" if retire else "Started anew"
    print(f"{done}: {names}. `solderlife status --retired` shows the old record.")
