"""Finds the temperatures among whatever passes through a broker."""

import math
import re
import time
from collections.abc import Iterator
from itertools import islice
from typing import Any

import msgspec

from solderlife.cli.commissioning.probe import BrokerError, ProbeConnection, Received
from solderlife.core.errors import InputError
from solderlife.inputs.payloads import Decoder, Metrics, Rejected, formats, paths, values
from solderlife.inputs.payloads.paths import Found
from solderlife.inputs.payloads.samples import Record
from solderlife.inputs.payloads.sparkplug import Births, rebirth_request
from solderlife.inputs.payloads.times import TIME_KEYS, is_other_time_key
from solderlife.monitoring.config import ChannelConfig, Mqtt, topics

#: Temperatures kept, and as many other numbers; a busy broker cannot fill the memory.
MOST_FOUND = 2000
#: Records of a message, and numbers of a record, that are looked at.
MOST_PER_MESSAGE = 256
#: Where a broker that knows Sparkplug keeps the latest births.
STORED_BIRTHS = "$sparkplug/certificates/"
#: A clock that was never set stands before 2010, as an uptime does; nothing true is a day ahead.
CLOCK_SET_AFTER, FURTHEST_AHEAD_S = 1_262_304_000, 86_400

_TEMPERATURE = re.compile(r"(?<!at)temp(?!lat|o)|therm(?!ostat)|(^|[./])t[cf]$", re.IGNORECASE)
_NOT_MEASURED = re.compile(
    r"colou?r|set_?point|target|offset|calibrat|limit|thresh|dew|crit|alarm|(^|[_./])(min|max)|"
    r"/set$|/config$|last_(changed|updated)",
    re.IGNORECASE,
)
_LONGEST_FIELD = 256
_SERIAL = re.compile(r"id|rom|mac|addr(ess)?|serial", re.IGNORECASE)
#: Words that many topics hold, and that therefore do not help to name a channel.
_FILLER = re.compile(r"[nd]data|tele|sensor|state|status|events|rpc|params|fields|n|temp\w*|t[cf]")


class FoundChannel(msgspec.Struct):
    """A channel as it would be configured, and the last reading that it gave."""

    channel: ChannelConfig
    value: float
    #: False for a number that nothing marks as a temperature.
    sure: bool
    stamped: bool
    #: Seconds by which the payload's time was ahead of this machine's, in a live message.
    ahead_s: float | None
    queued: bool
    #: What the decoder has to say of it.
    doubts: list[str] = []


class Survey:
    def __init__(self) -> None:
        self.messages = 0
        self.overflowed = False
        self.births = Births()
        self._seen: dict[bool, dict[str, FoundChannel]] = {True: {}, False: {}}

    def take(self, topic: str, payload: bytes, now: float, qos: int = 1, live: bool = True) -> None:
        self.messages += 1
        if topics.filter_fault(topic):
            return
        for own_topic, message in self.births.messages(topic.removeprefix(STORED_BIRTHS), payload):
            for record in _latest_records(message, now):
                for channel, sure in _candidates(own_topic, record):
                    self._try(channel, sure, message, now, queued=qos > 0 or not live, live=live)

    def channels(self) -> list[FoundChannel]:
        """The channels, each under a unique name. Those that are surely temperatures are first."""
        found, taken = [], set()
        for sure in (True, False):
            for _, entry in sorted(self._seen[sure].items()):
                name, number = entry.channel.name, 1
                while name in taken:
                    number += 1
                    name = f"{entry.channel.name}-{number}"
                taken.add(name)
                channel = msgspec.structs.replace(entry.channel, name=name)
                found.append(msgspec.structs.replace(entry, channel=channel))
        return found

    def _try(
        self,
        channel: ChannelConfig,
        sure: bool,
        payload: bytes | Metrics,
        now: float,
        queued: bool,
        live: bool,
    ) -> None:
        """Keeps the candidate only if the agent's own decoder reads the message with it."""
        seen, key = self._seen[sure], repr((channel.topic, channel.select, channel.field))
        if key not in seen and len(seen) >= MOST_FOUND:
            self.overflowed |= sure
            return
        doubts: list[str] = []
        try:
            samples = Decoder(channel, doubts.append).decode(payload, now)
            stamps = [stamp for stamp, _ in samples if stamp is not None]
            timely = all(CLOCK_SET_AFTER < stamp < now + FURTHEST_AHEAD_S for stamp in stamps)
        except Rejected as rejected:
            samples, timely = [], rejected.reason != "bad_time"
        if not timely and channel.time_field:
            unstamped = msgspec.structs.replace(channel, time_field=False)
            self._try(unstamped, sure, payload, now, queued, live)
            return
        if not samples:
            return
        stamp, value = samples[-1]
        if sure or math.isfinite(value):
            ahead_s = stamp - now if stamp is not None and live else None
            seen[key] = FoundChannel(
                channel, value, sure, stamp is not None, ahead_s, queued, doubts
            )


def listen(mqtt: Mqtt, topic_filter: str, seconds: float, rebirth: bool = False) -> Survey:
    """Unheard Sparkplug births are sought at the broker; with `rebirth`, at the node."""
    if fault := topics.filter_fault(topic_filter):
        raise InputError(f"--topic cannot be {topic_filter!r}: {fault}")
    survey = Survey()

    def take(message: Received) -> None:
        payload = message.payload
        survey.take(message.topic, payload, time.time(), message.qos, not message.retain)

    with ProbeConnection(mqtt, take) as probe:
        if (answer := probe.subscribe([topic_filter])[topic_filter]).is_failure:
            raise BrokerError(
                f"the broker refused a subscription to {topic_filter} ({answer}); "
                "give a narrower --topic"
            )
        if births := topics.with_births(topic_filter)[1:]:
            probe.subscribe(births)
        asked: set[str] = set()
        deadline = time.monotonic() + seconds
        unsure = survey.births.unsure.keys()
        while probe.listen(deadline - time.monotonic(), lambda: unsure - asked):
            for topic in unsure - asked:
                asked.add(topic)
                probe.subscribe([f"{STORED_BIRTHS}{topic.replace('/NCMD/', '/+/', 1)}/#"])
                if rebirth:
                    probe.send(topic, rebirth_request(time.time()), qos=0)
    return survey


def _latest_records(message: bytes | Metrics, now: float) -> list[Record]:
    """The last record of each sensor in the message."""
    try:
        if isinstance(message, Metrics):
            return [records[-1] for records in message.by_name.values()]
        records = formats.records(message, now)[-MOST_PER_MESSAGE:]
    except Rejected:
        return []
    return list({repr(paths.identity(record)): record for record in records}.values())


def _candidates(topic: str, record: Record) -> Iterator[tuple[ChannelConfig, bool]]:
    if {"channel", "kind"} <= record.keys():  # an agent's own state
        return
    numbers = dict(islice(paths.numbers(Found(record, "")), MOST_PER_MESSAGE))
    if isinstance(record.get("value"), str):  # ESPHome's "nan" still marks a sensor
        numbers.setdefault("value", Found(record["value"], "value", (record,)))
    for path, found in numbers.items():
        field, select = _address(record, path, found)
        if not 0 < len(field) <= _LONGEST_FIELD:
            continue
        plain = field == "value" or (field == "v" and bool(select))  # as Kepware writes it
        names = [
            select[key] for key in select if key == "name" or key not in paths.identity(record)
        ]
        label = "/".join([topic, *map(str, names)]) if plain else path.removeprefix("fields.")
        if _NOT_MEASURED.search(label) or _NOT_MEASURED.search(topic) or _is_fahrenheit_copy(found):
            continue
        unit = paths.beside(found, values.UNIT_KEYS) if plain else None
        sure = bool(_TEMPERATURE.search(label) or (unit and values.unit_named(unit.value)))
        sure &= not paths.OTHER_QUANTITY.search(label.rpartition("/")[2] if plain else found.key)
        if sure or (plain and not paths.OTHER_QUANTITY.search(label)):
            channel = ChannelConfig(
                _name(topic, *map(str, select.values()), "" if plain else field),
                topic,
                field=None if field == "value" else field,
                field_optional=record.get("method") in ("NotifyStatus", "NotifyFullStatus"),
                select=select,
            )
            yield channel, sure


def _address(record: Record, path: str, found: Found) -> tuple[str, dict[str, Any]]:
    """The `field` and `select` that will find a reading again when positions have shifted.

    Tasmota numbers the probes that it finds, and an array's elements come and go, so a table that
    says which sensor it is gets picked by that. An array of timed readings is taken whole.
    """
    select, table = paths.identity(record), found.scopes[0]
    if table is record or paths.is_metric(record):
        return path if found.key in record else path.removeprefix("fields."), select
    steps = path.split(".")
    in_array = any(map(str.isdigit, steps[:-1]))
    for depth, scope in enumerate(found.scopes[:-1], 1):
        own = paths.labels(scope)
        serials = {key: own[key] for key in own if _SERIAL.fullmatch(key) and type(own[key]) is str}
        rows = type(own.get("id")) is int and not scope.keys().isdisjoint(TIME_KEYS)
        if own := serials or (own if in_array and not (rows and len(own) == 1) else {}):
            return ".".join(steps[-depth:]), select | own
    timed = any(key in TIME_KEYS or is_other_time_key(key) for s in found.scopes[:-1] for key in s)
    if in_array and timed:
        return ".".join(
            [*(paths.EVERY if s.isdigit() else s for s in steps[:-1]), steps[-1]]
        ), select
    return path, select


def _is_fahrenheit_copy(found: paths.Found) -> bool:
    """Whether this is the °F copy of a reading that the same table gives in °C."""
    return values.unit_in_name(found.key) == "F" and any(
        values.unit_in_name(key) == "C" for key in islice(found.scopes[0], MOST_PER_MESSAGE)
    )


def _name(*parts: str) -> str:
    parts = (parts[0].removeprefix(f"{topics.SPARKPLUG}/"), *parts[1:])
    words = [word for part in parts for word in re.findall(r"[\w-]+", part.lower())]
    telling = [word for word in words if not _FILLER.fullmatch(word)]
    return "-".join(dict.fromkeys(telling or words))[-80:] or "temperature"
