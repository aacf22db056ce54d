"""Sends a log to a broker as native payloads."""

import itertools
import math
import re
import time
from collections import deque
from collections.abc import Generator, Iterable
from pathlib import Path

import msgspec
import numpy as np

from solderlife.cli.commissioning.late_samples import LateSamples
from solderlife.cli.commissioning.messages import Message, cut_messages, native_payload
from solderlife.cli.commissioning.probe import BrokerError, ProbeConnection
from solderlife.core.errors import InputError
from solderlife.core.series import Floats
from solderlife.core.toml_file import suggestion
from solderlife.inputs.logs import LogOptions, open_log
from solderlife.inputs.logs.options import Progress
from solderlife.inputs.payloads import Decoder, Rejected
from solderlife.monitoring.config import ChannelConfig, Config, Mqtt, topics

SERIES_MARK = "{series}"
#: A paced log goes out in messages of about this much real time.
PACE_STEP_S = 0.1


class PublishOptions(msgspec.Struct, frozen=True):
    topic: str
    batch: int = 1000
    #: Seconds of the log per second; None is as fast as the broker takes it.
    speed: float | None = None
    #: Move all times, so that the last one is the moment at which sending ends.
    shift: bool = False


class PublishResult(msgspec.Struct):
    """What the broker has acknowledged."""

    samples: int = 0
    messages: int = 0
    unheard_messages: int = 0
    shift_seconds: float = 0.0
    topics: list[str] = []
    notes: list[str] = []
    #: Samples that the agent will reject as old; None if only the config could tell.
    late_samples: int | None = 0
    warnings: list[str] = []


def choose_channel(config: Config, name: str | None, topic: str | None) -> ChannelConfig | None:
    """The config's channel that the log is for; None if a given topic belongs to none."""
    if topic is not None:
        readers = [c for c in config.channels if c.for_topic(topic.replace(SERIES_MARK, "x"))]
        found = next(filter(_reads_native, readers), readers[0] if readers else None)
    else:
        names = [channel.name for channel in config.channels]
        if name is None and len(names) > 1:
            raise InputError(f"give --channel ({', '.join(names[:10])}) or --topic")
        if name is not None and name not in names:
            if made := next(filter(None, (_made_as(c, name) for c in config.channels)), None):
                return _fit_for_logs(made)
            hint = suggestion(name, names) or "; for a wildcard channel give --topic"
            raise InputError(f"the config has no channel {name!r}{hint}")
        found = config.channels[names.index(name) if name else 0]
        if topics.wildcard_count(found.topic):
            raise InputError(f"the channel listens on {found.topic}; give one --topic that fits")
    return found and _fit_for_logs(found)


def _fit_for_logs(found: ChannelConfig) -> ChannelConfig:
    if not _reads_native(found):
        raise InputError(
            f"channel {found.name!r} is set up for a device's own payload, and would not read the "
            "native one as it is meant; send the log to a channel without field, select or unit"
        )
    return found


def _made_as(channel: ChannelConfig, name: str) -> ChannelConfig | None:
    """The channel of this name that a wildcard makes, such as `drive-a` of `drive-{1}`."""
    pieces = topics.PLACEHOLDER.split(channel.name)
    if not (found := re.fullmatch("(.+)".join(map(re.escape, pieces[::2])), name)):
        return None
    parts = dict(zip(map(int, pieces[1::2]), found.groups(), strict=True))
    numbers = itertools.count(1)
    topic = re.sub(r"\+", lambda _: parts.get(next(numbers), "+"), channel.topic)
    made = None if topics.topic_fault(topic) else channel.for_topic(topic)
    return made if made and made.name == name else None


def _reads_native(channel: ChannelConfig) -> bool:
    stamp, value = 1_772_619_330.5, 41.3
    try:
        payload = native_payload(np.array([stamp]), np.array([value]))
        return Decoder(channel).decode(payload, stamp) == [(stamp, value)]
    except Rejected:
        return False


def publish_log(
    file: str,
    options: LogOptions,
    mqtt: Mqtt,
    sending: PublishOptions,
    progress: Progress | None = None,
    config: Config | None = None,
) -> PublishResult:
    """Send the whole log. A file is read through first, so that a faulty one sends nothing."""
    if fault := topics.topic_fault(sending.topic):
        raise InputError(f"--topic cannot be {sending.topic!r}: {fault}")
    if sending.speed is not None and not 0 < sending.speed < math.inf:
        raise InputError("--speed must be above 0")
    route = _SeriesTopics(sending.topic)
    shift_s, is_file = 0.0, file != "-" and (Path(file).is_file() or not Path(file).exists())
    late = LateSamples(mqtt, config)
    if is_file:
        shift_s = _look_ahead(file, options, sending, route, late)
        late.refuse_lost("nothing was sent")
    elif sending.shift:
        raise InputError("--shift must know where the log ends, so it needs a file, not a pipe")
    result = PublishResult(shift_seconds=shift_s)
    with ProbeConnection(mqtt) as probe, open_log(file, options, progress=progress) as log:
        batches = ((name, times + shift_s, values) for name, times, values in log)
        if sending.shift or not is_file:
            batches = _counting(batches, route, late)
        span_s = PACE_STEP_S * sending.speed if sending.speed else math.inf
        messages = cut_messages(
            batches, sending.batch, span_s, lambda series: probe.payload_room(route.topic(series))
        )
        _send(probe, messages, route, sending.speed, result)
        result.notes, result.topics = list(log.notes), list(route.series_by_topic)
        if not (probe.limits.qos and probe.version == 5):
            cause = "speaks only MQTT 3.1.1" if probe.limits.qos else "allows only QoS 0"
            result.notes.append(
                f"The broker {cause}, and so would not say if it refused a message. Check the "
                "count with `solderlife status`."
            )
    late.refuse_lost("the log was sent, but not all of it counts")
    result.late_samples, result.warnings = late.total, late.warnings()
    return result


class _SeriesTopics:
    """Gives each series a topic of its own."""

    def __init__(self, template: str) -> None:
        self._template = template
        self.series_by_topic: dict[str, str] = {}

    def topic(self, series: str) -> str:
        topic = self._template.replace(SERIES_MARK, topics.safe_name(series))
        if (other := self.series_by_topic.setdefault(topic, series)) != series:
            raise InputError(
                f"the series {other!r} and {series!r} would share the topic {topic!r}; pick one "
                f"with --column, or put {SERIES_MARK} in --topic"
            )
        return topic


def _counting(
    batches: Iterable[tuple[str, Floats, Floats]], route: _SeriesTopics, late: LateSamples
) -> Generator[tuple[str, Floats, Floats], None, None]:
    for name, times, values in batches:
        late.add(route.topic(name), times)
        yield name, times, values


def _look_ahead(
    file: str, options: LogOptions, sending: PublishOptions, route: _SeriesTopics, late: LateSamples
) -> float:
    """Checks the log, and returns the seconds to add to its times."""
    ends: dict[str, tuple[float, float]] = {}
    with open_log(file, options) as log:
        for name, times, _ in log:
            late.add(route.topic(name), times[:0] if sending.shift else times)
            if len(times):
                ends[name] = (ends[name][0] if name in ends else float(times[0])), float(times[-1])
        if log.elapsed and options.start is None and not sending.shift:
            raise InputError(
                f"{file} has no dates, and the agent would take its times for 1970; "
                "give --start, or --shift to let it end now"
            )
    if not (sending.shift and ends):
        return 0.0
    first, last = min(end[0] for end in ends.values()), max(end[1] for end in ends.values())
    sending_s = (last - first) / sending.speed if sending.speed else 0.0
    return float(math.floor(time.time() + sending_s - last))


def _send(
    probe: ProbeConnection,
    messages: Iterable[Message],
    route: _SeriesTopics,
    speed: float | None,
    result: PublishResult,
) -> None:
    in_flight: deque[int] = deque()
    origin = None

    def settle() -> None:
        while result.messages < probe.acknowledged:
            result.messages += 1
            result.samples += in_flight.popleft()
        result.unheard_messages = probe.unheard

    try:
        for message in messages:
            if speed:
                origin = origin or (time.monotonic(), message.last_time)
                probe.listen(origin[0] + (message.last_time - origin[1]) / speed - time.monotonic())
            in_flight.append(message.samples)
            probe.send(route.topic(message.series), message.payload)
            settle()
        probe.flush()
        settle()
    except BrokerError as error:
        settle()
        again = "" if result.shift_seconds else " Sending the log again counts nothing twice."
        taken = f"It had taken {result.samples:,} samples"
        smaller = ", or give a smaller --batch" if "too large" in str(error) else ""
        raise BrokerError(f"{error}{smaller}. {taken}.{again}") from None
