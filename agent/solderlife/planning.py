"""All of `plan` but its flags and its printing. A use is read once, and serves many boards.

use = read_use("car.toml", LogOptions(), settings, boards)
plans = [plan_board(use, board, settings, goal, chamber) for board in boards]
"""

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from solderlife.inputs import uses
from solderlife.inputs.logs import LogOptions, Progress
from solderlife.inputs.options import ModelOptions
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.plan.assessment import Assessment, assess, lifetimes_of
from solderlife.life.plan.demonstration import Goal
from solderlife.life.plan.lifetimes import Lifetimes
from solderlife.life.plan.profiles import ChamberProfile
from solderlife.life.plan.study import Plan, study
from solderlife.life.plan.use import Use
from solderlife.life.plan.year import FULL, ROUGH
from solderlife.monitoring.kinds import channel_factory

if TYPE_CHECKING:
    from solderlife.life.parts.board import Board


def read_use(
    file: str | os.PathLike[str],
    options: LogOptions,
    settings: ModelOptions,
    boards: Iterable["Board | None"] = (),
    progress: Progress | None = None,
) -> Use:
    """A log, a profile.toml or a table of cycles. `boards` say which loads are read from a log."""
    signals = {name: kind for board in boards if board for name, kind in board.signals.items()}
    options = replace(options, ignore_values=settings.ignore_values).with_signals(signals)
    return uses.read_use(file, options, channel_factory(settings.config()), progress)


def plan_board(
    use: Use, board: "Board | None", settings: ModelOptions, goal: Goal, chamber: ChamberProfile
) -> Plan:
    """Without a board, it is for one joint of the settings' model."""
    return study(assess_board(use, board, settings, goal), chamber)


def assess_board(use: Use, board: "Board | None", settings: ModelOptions, goal: Goal) -> Assessment:
    """The verdict's figures, without the tests and without what would help."""
    return assess(_new_channel(use, board, settings), board, use, goal)


def board_lifetimes(
    use: Use, board: "Board | None", settings: ModelOptions, goal: Goal, rough: bool = False
) -> Lifetimes:
    """The life alone, without tests and changes.

    `rough` is much quicker. Compare such a life only with another rough one.
    """
    return lifetimes_of(_new_channel(use, board, settings), use, goal, ROUGH if rough else FULL)


def _new_channel(use: Use, board: "Board | None", settings: ModelOptions) -> TemperatureChannel:
    channel = channel_factory(settings.config(), board)(use.name, "temperature")
    assert isinstance(channel, TemperatureChannel)
    return channel
