"""`solderlife publish`: send a log to a broker."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from solderlife.cli.broker_options import BrokerOptions
from solderlife.cli.flag_groups import with_options
from solderlife.cli.log_options import LogFile, progress_bar
from solderlife.cli.shell import JsonFlag, print_json
from solderlife.core.errors import InputError
from solderlife.inputs.logs.options import LogOptions
from solderlife.monitoring.config.schema import KindName
from solderlife.views.words import visible


@with_options
def command(
    file: LogFile,
    options: LogOptions,
    broker: BrokerOptions,
    topic: Annotated[
        str | None,
        typer.Option(
            help=(
                "The topic to send to. If the log holds several series, {series} stands for "
                "the name of each."
            )
        ),
    ] = None,
    config: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Take the broker and the topic from this config."),
    ] = None,
    channel: Annotated[
        str | None, typer.Option(metavar="NAME", help="The config's channel to send to.")
    ] = None,
    kind: Annotated[
        KindName | None,
        typer.Option(help="What the log holds. Default: the channel's kind, or else temperature."),
    ] = None,
    batch: Annotated[int, typer.Option(min=1, max=10_000, help="Samples in a message.")] = 1000,
    speed: Annotated[
        float | None,
        typer.Option(
            help=("How fast to send. 1 is real time, and 60 sends a minute of the log each second.")
        ),
    ] = None,
    shift: Annotated[
        bool,
        typer.Option("--shift", help="Move the times, so that the log ends when sending does."),
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Send a log to a broker, at QoS 1.

    A channel that has begun rejects older samples. To add its past, use `import`.
    """
    from solderlife.cli.commissioning.publisher import PublishOptions, choose_channel, publish_log
    from solderlife.monitoring.config import load_config

    if channel and (topic or not config):
        raise InputError("--channel goes with --config, in place of --topic")
    settings = load_config(config) if config else None
    target = choose_channel(settings, channel, topic) if settings else None
    topic = topic or (target.topic if target else None)
    if topic is None:
        raise InputError("say where the log is to go, with --topic or --config")
    mqtt = broker.mqtt(settings.mqtt if settings else None)
    options = replace(options, kind=kind or (target.kind if target else "temperature"))
    with progress_bar("Sending") as progress:
        receipt = publish_log(
            file, options, mqtt, PublishOptions(topic, batch, speed, shift), progress, settings
        )

    for note in receipt.notes:
        print(note, file=sys.stderr)
    for warning in receipt.warnings:
        print(f"Warning: {visible(warning)}", file=sys.stderr)
    if receipt.unheard_messages:
        print(
            f"Warning: nobody was subscribed to {receipt.unheard_messages:,} of the messages, so "
            "the broker kept none of those. Start `solderlife run`, and check its topic.",
            file=sys.stderr,
        )
    if as_json:
        print_json(receipt)
    else:
        where = receipt.topics[0] if len(receipt.topics) == 1 else f"{len(receipt.topics)} topics"
        late = {0: "", None: ", which may be too old to count"}.get(
            receipt.late_samples, f", of which {receipt.late_samples or 0:,} are too old to count"
        )
        print(
            f"Sent {receipt.samples:,} samples to {where} (messages: {receipt.messages:,}){late}."
        )
