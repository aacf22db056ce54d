"""`solderlife init`: listen to the broker, and write a config for the temperatures on it."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from solderlife.cli.broker_options import BrokerOptions
from solderlife.cli.flag_groups import with_options
from solderlife.core.whole_file import write_whole
from solderlife.inputs.options import BOARD_HELP, BoardOptions


@with_options
def command(
    broker: BrokerOptions,
    config: Annotated[
        Path, typer.Option(metavar="FILE", help="The config file to write. Give - to print it.")
    ] = Path("solderlife.toml"),
    seconds: Annotated[float, typer.Option(min=0, max=86_400, help="How long to listen.")] = 15,
    topic: Annotated[str, typer.Option(metavar="FILTER", help="Where to listen.")] = "#",
    prefix: Annotated[
        str,
        typer.Option(metavar="TOPIC", help="The start of the topics on which the agent publishes."),
    ] = "solderlife",
    database: Annotated[
        str,
        typer.Option(
            metavar="FILE", help="The path of the agent's database, from the folder of the config."
        ),
    ] = "state.db",
    board: Annotated[Path | None, typer.Option(metavar="FILE", help=BOARD_HELP)] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
    rebirth: Annotated[
        bool, typer.Option("--rebirth", help="Ask Sparkplug nodes to name their metrics again.")
    ] = False,
) -> None:
    """Listen to the broker for a moment and write a config for the temperatures on it."""
    from solderlife.cli.commissioning import draft, survey

    mqtt = broker.mqtt(prefix=prefix)
    to_stdout = str(config) == "-"
    if not to_stdout:
        draft.check_target(config, force)
    if described := BoardOptions(board=board).read_board():
        from solderlife.life.board.assembly import assemble

        assemble(described)
    print(f"Listening to {mqtt.address} for {seconds:g} s ...", file=sys.stderr)
    seen = survey.listen(mqtt, topic, seconds, rebirth)
    channels = seen.channels()
    if unsure := len(seen.births.unsure):
        advice = "they did not answer" if rebirth else "--rebirth asks for them"
        lack = f"No births from {unsure} Sparkplug node(s), so metrics may be missing"
        print(f"{lack}; {advice}.", file=sys.stderr)
    named = None
    if board:
        named = str(board.absolute()) if to_stdout else draft.path_from(config, board)
    text = draft.draft_config(mqtt, channels, database, named)
    if to_stdout:
        print(text, end="")
        return
    write_whole(config, text.encode())

    sure = [entry for entry in channels if entry.sure]
    for entry in sure:
        print(f"{draft.reading_text(entry):>10}  {entry.channel.name}")
    if seen.overflowed:
        print(f"Only the first {len(sure):,} are kept; a wildcard channel suits so many better.")
    if sure:
        print(f"Wrote {config}. Read it, then check with: solderlife doctor --config {config}")
    else:
        print(
            f"Saw no temperature in {seen.messages:,} messages. Add a [[channel]] to {config}, or "
            "listen for longer with --force --seconds 330: many devices send every five minutes."
        )
