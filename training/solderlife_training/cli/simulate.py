"""`solderlife-train simulate`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from solderlife.cli.flag_groups import with_options
from solderlife.cli.log_options import LogFile, progress_bar
from solderlife.cli.replay import print_result
from solderlife.cli.shell import JsonFlag
from solderlife.inputs.logs.options import LogOptions
from solderlife.inputs.options import BoardOptions
from solderlife_training.cli.options import DEFAULT_JOINT, JointName, PartRef


@with_options
def command(
    file: LogFile,
    options: LogOptions,
    parts: BoardOptions,
    joint: JointName = DEFAULT_JOINT,
    part: PartRef = None,
    half_cycles: Annotated[
        Path | None, typer.Option(metavar="OUT.csv", help="Write a row for each closed half-cycle.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Run a temperature log through the finite-element twin. This is like `replay`, but uses no
    network.
    """
    from solderlife.inputs.logs import open_log
    from solderlife.life.board.channel import TemperatureChannel
    from solderlife.life.board.heat import AS_SENSED
    from solderlife.life.board.part_kinds import Assembly, PartKind
    from solderlife.life.temperature.heat_source import signals_of
    from solderlife.monitoring.player import Player
    from solderlife.views.half_cycle_file import half_cycle_file
    from solderlife.views.outputs import check_outputs
    from solderlife_training.cli.board_part import chosen_joint
    from solderlife_training.surrogate.dataset.twin_creep import TwinCreep

    check_outputs(file, {"--half-cycles": half_cycles})
    options = replace(options, ignore_values=parts.ignore_values)
    described = parts.read_board()
    geometry, heat = chosen_joint(joint, described, part)
    source = described.heat.get(part or "") if described else None
    options = options.with_signals(signals_of([source] if source else []))

    def make(name: str, kind: str) -> TemperatureChannel:
        twin, ignored = TwinCreep(geometry, heat), parts.ignore_values or ()
        board = Assembly.of_joint(twin)
        # The life law also needs the part's own temperatures.
        if part and (source or heat != AS_SENSED):
            board = board._replace(kinds=(PartKind((part,), None, "", twin, heat, source),))
        channel = TemperatureChannel(
            name, board, parts.gate, spikes=not parts.keep_spikes, ignore_values=ignored
        )
        channel.recorder = recorder_for(name)
        return channel

    player = Player(make)
    with (
        half_cycle_file(half_cycles) as recorder_for,
        progress_bar("Simulating") as progress,
        open_log(file, options, progress=progress) as log,
    ):
        player.play(log, file, options.kind)
    print_result(player, as_json)
