"""What the agent has counted already, so that `publish` can tell which samples come too late."""

from contextlib import suppress
from dataclasses import dataclass

import msgspec

from solderlife.cli.commissioning.probe import ProbeConnection, Received
from solderlife.core.errors import InputError, SolderlifeError
from solderlife.core.series import Floats
from solderlife.monitoring.config import Config, Mqtt
from solderlife.service.tracking.reader import Reader
from solderlife.views.words import counted, moment, seconds_of

#: Retained messages follow the answer to a subscription at once.
_RETAINED_S = 0.2


class ChannelSpan(msgspec.Struct):
    """The keys of a channel object that say which time it covers."""

    channel: str
    kind: str
    first_time: str
    last_time: str


@dataclass
class _Late:
    span: ChannelSpan
    before_first: int = 0
    before_last: int = 0


class LateSamples:
    """Counts the samples that are older than their channel's last.

    Only the config says which channel a topic feeds. Without it, any channel may be the one.
    """

    def __init__(self, mqtt: Mqtt, config: Config | None) -> None:
        self._config = config
        self._channels = (
            _stored(config) if config and config.database.is_file() else _published(mqtt)
        )
        self._late: dict[str, _Late] = {}

    def add(self, topic: str, times: Floats) -> None:
        if self._config is None:
            names = set(self._channels)
        else:
            names = {own.name for c in self._config.channels if (own := c.for_topic(topic))}
        for name in names & self._channels.keys():
            late = self._late.setdefault(name, _Late(self._channels[name]))
            late.before_first += int((times < seconds_of(late.span.first_time) - 1e-6).sum())
            late.before_last += int((times <= seconds_of(late.span.last_time) + 1e-6).sum())

    @property
    def total(self) -> int | None:
        """How many will not count; None where that cannot be known."""
        if self._config is None and self.warnings():
            return None
        return sum(late.before_last for late in self._late.values())

    def refuse_lost(self, sent: str) -> None:
        """Samples from before a channel began are no repeats, so that their loss is an error."""
        for late in self._late.values() if self._config else ():
            if late.before_first:
                raise InputError(
                    f"{sent}: channel {late.span.channel!r} began at "
                    f"{moment(late.span.first_time)} UTC, and the agent cannot add the log's "
                    f"{counted(late.before_first, 'earlier sample')} to it.{_advice(late)}"
                )

    def warnings(self) -> list[str]:
        late = [each for each in self._late.values() if each.before_last]
        if late and self._config is None:
            worst = max(late, key=lambda each: each.before_last)
            return [
                f"The agent has later samples in {counted(len(late), 'channel')}. If this topic "
                f"feeds one, such as {worst.span.channel!r}, it will reject "
                f"{worst.before_last:,} of these as old; with --config that is checked."
                + _advice(worst)
            ]
        return [
            f"Channel {each.span.channel!r} has come to {moment(each.span.last_time)} UTC, "
            f"so the agent will reject {counted(each.before_last, 'sample')} as old.{_advice(each)}"
            for each in late
        ]


def _advice(late: _Late) -> str:
    if late.span.kind != "temperature":
        return " `solderlife replay` analyses a log of the past."
    return " `solderlife import LOG --config FILE --channel NAME` adds what a channel lacks."


def _published(mqtt: Mqtt) -> dict[str, ChannelSpan]:
    """Read the retained states, since the agent may be on another computer."""
    found: dict[str, ChannelSpan] = {}

    def take(message: Received) -> None:
        with suppress(ValueError, TypeError, msgspec.DecodeError):
            state = msgspec.json.decode(message.payload, type=ChannelSpan)
            seconds_of(state.first_time), seconds_of(state.last_time)
            found[state.channel] = state

    # A login that may only publish is still good for sending, which reports any other fault.
    with suppress(SolderlifeError), ProbeConnection(mqtt, take) as probe:
        probe.subscribe([f"{mqtt.prefix}/+/state"])
        known = -1
        while known < len(found):
            known = len(found)
            probe.listen(_RETAINED_S)
    return found


def _stored(config: Config) -> dict[str, ChannelSpan]:
    with suppress(SolderlifeError, OSError):
        return {
            each.channel: msgspec.convert(each, ChannelSpan, from_attributes=True)
            for each in Reader(config.database).summaries()
            if each.samples
        }
    return {}
