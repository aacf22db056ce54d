"""What a kind of channel must say about itself."""

import hashlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

import msgspec

from solderlife.life.channel import Channel
from solderlife.life.summary import Summary
from solderlife.monitoring.alarms import Alarm, Status
from solderlife.monitoring.config.schema import Alarms, ChannelConfig, KindName

if TYPE_CHECKING:
    from solderlife.life.parts.board import Board

#: Gives the contents of a file from its checksum.
Contents = Callable[[str], bytes]
S = TypeVar("S", bound=Summary)


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Settings(msgspec.Struct, frozen=True, kw_only=True):
    """What a channel runs with. The database stores it, so a new field needs a default.

    Fields with a namesake in the config mean the same. `files` maps a role to a checksum.
    """

    kind: KindName
    files: dict[str, str] = {}
    stale_seconds: float
    alarms: Alarms
    gap_seconds: float | None
    gate_k: float
    initial_damage: float
    horizon_days: float
    spikes: bool
    temperature_channel: str | None
    baseline_periods: int
    timeout: float | None
    failure_rise: float
    reference_channel: str | None = None
    reference: bool = False
    part: str | None = None
    crack_share: float | None = None
    ignore_values: tuple[float, ...] = ()


class ChannelKind(NamedTuple, Generic[S]):
    #: Checks the files that the config names, or its board, and gives their contents by role.
    read_files: Callable[[ChannelConfig, "Board | None"], dict[str, bytes]]
    #: A channel of this name that has seen nothing yet.
    build: Callable[[str, Settings, Contents], Channel]
    first_alarm: Alarm
    #: The alarms that lead from the given one to the summary's, at an ISO time.
    alarm_changes: Callable[[Alarm, S, Alarms, str], list[Alarm]]
    #: How urgent a channel with samples is, going by its own figures alone.
    status: Callable[[S], Status]
    #: The name and cause of a fault that only this kind's sensor can have, while it has it.
    sensor_fault: Callable[[S], tuple[str, str] | None] = lambda _: None
    #: Its values are °C, so other channels can name it as their `temperature_channel`.
    is_temperature: bool = False
    #: Its values are a few timer ticks apart, so an equal value is no sign of a repeat.
    quantised: bool = False
    #: A sample takes long, so the service works in small steps and lets a queue build up.
    slow: bool = False
