"""`solderlife-train simulate`."""

from solderlife.cli.life_options import (
    BoardFile,
    Gain,
    Gate,
    HalfCyclesFile,
    KeepSpikes,
    Offset,
    print_result,
)
from solderlife.cli.log_options import LogFile, progress_bar, with_log_options
from solderlife.cli.shell import JsonFlag
from solderlife.inputs.board_flags import board_of
from solderlife.inputs.logs.options import LogOptions
from solderlife_training.cli.options import DEFAULT_JOINT, JointName, PartRef


@with_log_options
def command(
    file: LogFile,
    options: LogOptions,
    joint: JointName = DEFAULT_JOINT,
    board: BoardFile = None,
    part: PartRef = None,
    offset: Offset = 0.0,
    gain: Gain = 1.0,
    gate: Gate = 1.0,
    keep_spikes: KeepSpikes = False,
    half_cycles: HalfCyclesFile = None,
    as_json: JsonFlag = False,
) -> None:
    """Run a temperature log through the finite-element twin: `replay` without the network."""
    from solderlife.inputs.logs import open_log
    from solderlife.life.board.channel import TemperatureChannel
    from solderlife.monitoring.player import Player
    from solderlife.views.half_cycle_file import half_cycle_file
    from solderlife.views.outputs import check_outputs
    from solderlife_training.cli.board_part import chosen_joint
    from solderlife_training.surrogate.dataset.twin_creep import TwinCreep

    check_outputs(file, {"--half-cycles": half_cycles})
    geometry, heat = chosen_joint(joint, board_of(board, offset, gain), part)

    def make(name: str, kind: str) -> TemperatureChannel:
        channel = TemperatureChannel(name, TwinCreep(geometry, heat), gate, spikes=not keep_spikes)
        channel.recorder = recorder_for(name)
        return channel

    player = Player(make)
    with (
        half_cycle_file(half_cycles) as recorder_for,
        progress_bar("Simulating") as progress,
        open_log(file, options, progress=progress) as log,
    ):
        player.play(log, file, options.kind)
    print_result(player.summaries(), player.notes, as_json)
