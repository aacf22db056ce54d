"""All of `replay` but its flags and its printing: the command and the function both call this."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from solderlife.core.errors import InputError
from solderlife.inputs.logs import Progress, open_log
from solderlife.inputs.options import ReplayOptions
from solderlife.life import charge_time
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.channel import Channel
from solderlife.monitoring.kinds import channel_factory
from solderlife.monitoring.player import ChannelMaker, Player
from solderlife.views.half_cycle_file import half_cycle_file
from solderlife.views.outputs import check_outputs

if TYPE_CHECKING:
    from solderlife.life.parts.board import Board


class Setup(NamedTuple):
    """What takes long to make from the options, and serves any number of logs."""

    board: "Board | None"
    build: ChannelMaker


def set_up(options: ReplayOptions) -> Setup:
    config, board = options.config(), options.read_board()
    return Setup(board, channel_factory(config, board))


def replay_log(
    file: str | os.PathLike[str],
    options: ReplayOptions,
    progress: Progress | None = None,
    setup: Setup | None = None,
) -> Player:
    """Play the log and write the outputs. The player holds the channels and the reader's notes."""
    name = os.fspath(file)
    if name.lower().endswith(".toml"):
        raise InputError(f"{name} is not a log; for a mission profile, use `solderlife plan`")
    outputs = {"--half-cycles": options.half_cycles, "--report": options.report}
    check_outputs(name, outputs | {"--save-baseline": options.save_baseline}, board=options.board)
    config = options.config()
    board, build = setup or set_up(options)
    options = options.with_signals(board.signals if board else {})

    def make(name: str, kind: str) -> Channel:
        channel = build(name, kind)
        if isinstance(channel, TemperatureChannel):
            channel.recorder = recorder_for(name)
        return channel

    player = Player(make, pictures=options.report is not None)
    with (
        half_cycle_file(options.half_cycles) as recorder_for,
        open_log(file, options, progress=progress) as log,
    ):
        player.play(log, name, options.kind, config.temperature_channel, config.reference_channel)
    if options.save_baseline:
        charge_time.write_baseline(options.save_baseline, player.learnt_baseline())
    if options.report:
        from solderlife.views.html.report import write_report

        write_report(options.report, player.views(), [f"From {Path(name).name}.", *player.notes])
    return player
