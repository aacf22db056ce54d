"""All of `replay` but its flags and its printing: the command and the function both call this."""

import dataclasses
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from solderlife.core.errors import InputError
from solderlife.inputs.board_flags import board_of
from solderlife.inputs.logs import LogOptions, Progress, open_log
from solderlife.life import charge_time
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.channel import Channel
from solderlife.life.temperature import DEFAULT_MODEL
from solderlife.monitoring.kinds import channel_factory
from solderlife.monitoring.player import ChannelMaker, Player
from solderlife.views.half_cycle_file import half_cycle_file
from solderlife.views.outputs import check_outputs


@dataclass(frozen=True, kw_only=True)
class TemperatureOptions:
    """Each field here and below is the flag of the same name."""

    model: str = DEFAULT_MODEL
    board: Path | None = None
    offset: float = 0.0
    gain: float = 1.0
    gate: float = 1.0
    initial_damage: float = 0.0
    horizon_days: float = 365
    gap_seconds: float | None = None
    keep_spikes: bool = False

    def maker(self, **charge: Any) -> ChannelMaker:
        """`charge` are the keys of a charge-time channel, as the config names them."""
        if self.board and self.model != DEFAULT_MODEL:
            raise InputError("give --model or --board, not both; a board names its parts' models")
        return channel_factory(
            board_of(self.board, self.offset, self.gain),
            model=self.model,
            gate_k=self.gate,
            initial_damage=self.initial_damage,
            horizon_days=self.horizon_days,
            spikes=not self.keep_spikes,
            gap_seconds=self.gap_seconds,
            **charge,
        )


@dataclass(frozen=True, kw_only=True)
class ChargeOptions:
    """But for `baseline`, each is also the config's key. None leaves that at its default."""

    baseline_periods: int | None = None
    baseline: Path | None = None
    timeout: float | None = None
    failure_rise: float | None = None
    stage_calibration: Path | None = None
    failure_mode: str | None = None
    part: str | None = None
    crack_share: float | None = None


@dataclass(frozen=True, kw_only=True)
class Outputs:
    half_cycles: Path | None = None
    report: Path | None = None
    save_baseline: Path | None = None


#: The options of `replay`, in the order in which `replay_log` takes them.
OPTIONS: tuple[Any, ...] = (LogOptions, TemperatureOptions, ChargeOptions, Outputs)


def replay_log(
    file: str | os.PathLike[str],
    reading: LogOptions,
    life: TemperatureOptions,
    charge: ChargeOptions,
    outputs: Outputs,
    progress: Progress | None = None,
) -> Player:
    """Play the log and write the outputs. The player holds the channels and the reader's notes."""
    name, partner = os.fspath(file), reading.temperature_column or None
    _check(name, reading, life, charge, outputs)
    keys = {key: value for key, value in dataclasses.asdict(charge).items() if value is not None}
    build = life.maker(
        temperature_channel=partner,
        reference_channel=reading.reference_column,
        baseline_file=keys.pop("baseline", None),
        **keys,
    )

    def make(name: str, kind: str) -> Channel:
        channel = build(name, kind)
        if isinstance(channel, TemperatureChannel):
            channel.recorder = recorder_for(name)
        return channel

    player = Player(make, pictures=outputs.report is not None)
    with (
        half_cycle_file(outputs.half_cycles) as recorder_for,
        open_log(file, reading, progress=progress) as log,
    ):
        player.play(log, name, reading.kind, partner, reading.reference_column)
    if outputs.save_baseline:
        charge_time.write_baseline(outputs.save_baseline, player.learnt_baseline())
    if outputs.report:
        from solderlife.views.html.report import write_report

        write_report(outputs.report, player.views(), [f"From {Path(name).name}.", *player.notes])
    return player


def _check(
    file: str,
    reading: LogOptions,
    life: TemperatureOptions,
    charge: ChargeOptions,
    outputs: Outputs,
) -> None:
    partner = reading.temperature_column
    if reading.kind == "temperature":
        if charge != ChargeOptions() or outputs.save_baseline:
            raise InputError("the flags marked 'For charge-time' in --help need --kind charge-time")
    elif not partner and (outputs.half_cycles or life.board):
        flag = "--half-cycles" if outputs.half_cycles else "--board"
        raise InputError(f"{flag} needs a temperature: name it by --temperature-column")
    if charge.failure_mode and not charge.stage_calibration:
        raise InputError("--failure-mode needs --stage-calibration")
    paths = {f"--{key.replace('_', '-')}": path for key, path in vars(outputs).items()}
    check_outputs(file, paths)
    if life.board:
        check_outputs(str(life.board), paths, "the board's file")
