"""Which channels a topic feeds. Wildcards make channels as topics appear, up to the cap."""

import logging
import zlib
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from solderlife.core.errors import InputError
from solderlife.inputs.payloads import Decoder
from solderlife.monitoring.config import topics
from solderlife.monitoring.config.schema import ChannelConfig, Config
from solderlife.monitoring.kinds import Settings
from solderlife.service.intake.retiming import Retiming
from solderlife.service.notices import ask_for_time
from solderlife.service.store import journal
from solderlife.service.store.catalog import ChannelRow
from solderlife.service.tracking.settings import (
    check_parts,
    settings_for,
    signals_needed,
    stored_settings,
)

log = logging.getLogger("solderlife")

#: Routes are remembered for topics up to this length, and for this many beyond the channels'.
LONGEST_REMEMBERED, SPARE_TOPICS = 512, 2000


class ChannelEntry(NamedTuple):
    """One `[[channel]]` of the config."""

    config: ChannelConfig
    decoder: Decoder
    settings: Settings

    @property
    def fixed(self) -> bool:
        return not topics.PLACEHOLDER.search(self.config.name)


class SignalEntry(NamedTuple):
    """One of the `signals` of a `[[channel]]`."""

    owner: ChannelEntry
    name: str
    config: ChannelConfig
    decoder: Decoder
    #: The journal's role for its stamped samples.
    role: int


@dataclass(slots=True, eq=False)
class ChannelSlot:
    """A channel's place at the intake. It gets its id with the commit that creates the channel."""

    number: int
    name: str
    topic: str | None
    source: ChannelEntry
    settings: Settings
    #: The numbers of the charge-time slots that want this channel's samples.
    followers: list[int]
    channel_id: int = 0
    last_time: float | None = None
    retiming: Retiming = field(default_factory=Retiming)


@dataclass(slots=True)
class Route:
    source: ChannelEntry
    name: str
    slot: ChannelSlot | None


class SignalRoute(NamedTuple):
    source: SignalEntry
    #: Of its channel; None if it is for every channel that the entry makes.
    name: str | None


class Routes(NamedTuple):
    topic_crc: int
    routes: tuple[Route, ...]
    signals: tuple[SignalRoute, ...]


class NoSlotError(Exception):
    """No channel can be made. The arguments are the reason and a sentence."""


def _partners(settings: Settings) -> list[tuple[str, str]]:
    """The kind and name of each channel whose samples this one needs."""
    named = {"temperature": settings.temperature_channel, "charge-time": settings.reference_channel}
    return [(kind, name) for kind, name in named.items() if name]


class Router:
    """Making one reads and checks every model and file that the config names."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.slots: list[ChannelSlot] = []
        self.named: dict[str, ChannelSlot] = {}
        self.known: dict[str, Routes] = {}
        self.files: set[bytes] = set()
        self._exact: dict[str, list[ChannelEntry]] = {}
        self._wild: list[ChannelEntry] = []
        #: By topic, with all that have wildcards under "".
        self._signals: dict[str, list[SignalEntry]] = {}
        #: By the kind and name of the channel that is followed.
        self._followers: dict[tuple[str, str], list[int]] = {}
        #: Stored channels that the config no longer reaches.
        self._dormant: dict[str, ChannelRow] = {}
        prepared: dict[str, Settings] = {}
        for channel in self.config.channels:
            if channel.board:  # making its parts' models may take a while
                ask_for_time()
            settings, files = settings_for(channel)
            prepared[channel.name] = settings
            self.files.update(files)
            report = partial(log.warning, "channel %r: %s", channel.name)
            source = ChannelEntry(channel, Decoder(channel, report), settings)
            if topics.wildcard_count(channel.topic):
                self._wild.append(source)
            else:
                self._exact.setdefault(channel.topic, []).append(source)
            if channel.signals:
                self._add_signals(source, signals_needed(settings, files))
            if source.fixed:
                self._add(source, channel.name, None)
        check_parts(prepared, self.files)

    def adopt(self, rows: list[ChannelRow]) -> None:
        """Match the slots to the live channels of the database, at the start or after a reset."""
        self._dormant = {}
        live = {row.name for row in rows}
        for name, slot in list(self.named.items()):
            if name not in live and slot.channel_id:
                slot.channel_id, slot.last_time, slot.retiming = 0, None, Retiming()
                if slot.topic is not None:
                    del self.named[name]
                    self._unfollow(slot)
        for row in rows:
            found = self.named.get(row.name) or self._slot_of(row)
            if found is None:
                self._dormant[row.name] = row
            elif (kind := stored_settings(row).kind) != found.settings.kind:
                raise InputError(
                    f"channel {row.name!r} is stored as {kind} and configured as "
                    f"{found.settings.kind}; give it another name, or put the stored one away "
                    "with `solderlife reset --retire`"
                )
            elif found.channel_id != row.id:
                found.channel_id, found.last_time, found.retiming = row.id, None, Retiming()
        self.known.clear()

    def routes(self, topic: str) -> Routes:
        return self.known.get(topic) or self.resolve(topic)

    def readers(self, topic: str) -> list[ChannelConfig]:
        """The entries of the channels and the signals that read this topic."""
        _, routes, signals = self.routes(topic)
        return [*(r.source.config for r in routes), *(s.source.config for s in signals)]

    def slots_for(self, signal: SignalRoute) -> list[ChannelSlot]:
        """A signal makes no channel. A wildcard's channel begins with its first temperature."""
        slots = self.named.values() if signal.name is None else [self.named.get(signal.name)]
        return [slot for slot in slots if slot and slot.source is signal.source.owner]

    def resolve(self, topic: str) -> Routes:
        routes: dict[str, Route] = {}
        for source in [] if self._is_own(topic) else self._sources(topic):
            if (channel := source.config.for_topic(topic)) is not None:
                slot = self.named.get(channel.name)
                if slot and slot.source is source and slot.topic in (None, topic):
                    routes[channel.name] = Route(source, channel.name, slot)
                else:  # an entry of its own for one sensor comes before a wildcard
                    routes.setdefault(channel.name, Route(source, channel.name, None))
        found = Routes(
            zlib.crc32(topic.encode()), tuple(routes.values()), self._signal_routes(topic)
        )
        if len(self.known) > len(self.named) + SPARE_TOPICS:
            self.known.clear()
        if len(topic) <= LONGEST_REMEMBERED:
            self.known[topic] = found
        return found

    def slot(self, route: Route, topic: str) -> ChannelSlot:
        """Make the route's channel, or raise `NoSlotError`."""
        name, row = route.name, self._dormant.get(route.name)
        if name in self.named or (row and stored_settings(row).kind != route.source.settings.kind):
            raise NoSlotError("name_taken", f"the name {name!r} belongs to another topic")
        if not row and len(self.named) + len(self._dormant) >= self.config.max_channels:
            cap = self.config.max_channels
            raise NoSlotError("too_many_channels", f"there are max_channels = {cap} already")
        if row and stored_settings(self._dormant.pop(name)) != route.source.settings:
            log.warning("channel %r has a new topic; restart to apply its other settings", name)
        route.slot = self._add(route.source, name, topic)
        return route.slot

    def _add_signals(self, owner: ChannelEntry, needed: dict[str, bool]) -> None:
        channel = owner.config
        for name in channel.signals.keys() - needed.keys():
            log.warning(
                "channel %r: no [[heat]] of its board uses the signal %r", channel.name, name
            )
        for place, (name, is_temperature) in enumerate(needed.items()):
            feed = channel.signal_feed(name, is_temperature)
            report = partial(log.warning, "channel %r, signal %r: %s", channel.name, name)
            role = journal.SIGNAL + journal.SIGNAL_ROLES * place
            key = "" if topics.wildcard_count(feed.topic) else feed.topic
            entry = SignalEntry(owner, name, feed, Decoder(feed, report), role)
            self._signals.setdefault(key, []).append(entry)

    def _signal_routes(self, topic: str) -> tuple[SignalRoute, ...]:
        found = []
        for entry in (*self._signals.get(topic, ()), *self._signals.get("", ())):
            parts = topics.wildcards(entry.config.topic, topic)
            if parts is not None and not self._is_own(topic):
                is_shared = not (parts or entry.owner.fixed)
                name = None if is_shared else topics.fill(entry.config.name, parts)
                found.append(SignalRoute(entry, name))
        return tuple(found)

    def _sources(self, topic: str) -> list[ChannelEntry]:
        return [*self._exact.get(topic, ()), *self._wild]

    def _slot_of(self, row: ChannelRow) -> ChannelSlot | None:
        if row.topic is not None:
            for source in self._sources(row.topic):
                channel = source.config.for_topic(row.topic)
                if channel and channel.name == row.name:
                    return self._add(source, row.name, row.topic)
        return None

    def _add(self, source: ChannelEntry, name: str, topic: str | None) -> ChannelSlot:
        settings = source.settings
        if topic and _partners(settings) and (own := source.config.for_topic(topic)):
            settings = replace(settings, temperature_channel=own.temperature_channel)
            settings = replace(settings, reference_channel=own.reference_channel)
        followers = self._followers.setdefault((settings.kind, name), [])
        slot = self.named[name] = ChannelSlot(
            len(self.slots), name, topic, source, settings, followers
        )
        self.slots.append(slot)
        for partner in _partners(settings):
            self._followers.setdefault(partner, []).append(slot.number)
        return slot

    def _unfollow(self, slot: ChannelSlot) -> None:
        for partner in _partners(slot.settings):
            self._followers[partner].remove(slot.number)

    def _is_own(self, topic: str) -> bool:
        """A filter such as `#` also brings back what the agent has published."""
        assistant = self.config.home_assistant
        if assistant and topic.startswith(f"{assistant.discovery_prefix}/device/"):
            return True
        rest = topic.removeprefix(f"{self.config.mqtt.prefix}/")
        name, _, leaf = rest.partition("/")
        published = leaf in ("state", "alarm") and (name in self.named or name in self._dormant)
        return rest != topic and (published or rest in ("status", "health"))
