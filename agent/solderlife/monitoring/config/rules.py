"""What a config must satisfy beyond the type and range of each key."""

import re

from solderlife.core.errors import InputError
from solderlife.core.toml_file import entry_place, suggestion
from solderlife.monitoring.config import topics
from solderlife.monitoring.config.schema import Alarms, ChannelConfig, Config, Mqtt


def check_rules(config: Config) -> None:
    check_mqtt(config.mqtt)
    _check_alarms(config.alarms, "[alarms]")
    check_zone(config.timezone, "timezone")
    if config.home_assistant:
        prefix = config.home_assistant.discovery_prefix
        _refuse(topics.topic_fault(prefix), "discovery_prefix in [home_assistant]", prefix)
    if not config.channels:
        raise InputError("there is no [[channel]]; `solderlife init` can write them for you")
    places: dict[str, str] = {}
    for number, channel in enumerate(config.channels, 1):
        place = entry_place("channel", number, channel.name)
        _check_channel(channel, place)
        if places.setdefault(channel.name, place) != place:
            raise InputError(f"{place} has the same name as {places[channel.name]}")
    for channel in config.channels:
        for key, partner in _partners(channel).items():
            _check_partner(key, partner, config, places[channel.name])
    if sum(not topics.wildcard_count(c.topic) for c in config.channels) > config.max_channels:
        raise InputError(f"there are more channels than max_channels = {config.max_channels}")


def check_mqtt(mqtt: Mqtt) -> None:
    _refuse(topics.topic_fault(mqtt.prefix), "prefix in [mqtt]", mqtt.prefix)
    if not _is_host(mqtt.host):
        raise InputError(
            "the broker's host must be a name or address alone, without scheme or port"
        )
    if mqtt.password_file and mqtt.password_env:
        raise InputError("give password_file or password_env, not both")
    if (mqtt.password_file or mqtt.password_env) and not mqtt.username:
        raise InputError("a password needs a username")
    if mqtt.tls and mqtt.tls.key_file and not mqtt.tls.cert_file:
        raise InputError("key_file needs the cert_file that it belongs to")


def check_zone(name: str | None, place: str) -> None:
    if name is None:
        return
    import zoneinfo  # only its users pay the memory

    try:
        zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = suggestion(name, sorted(zoneinfo.available_timezones()))
        raise InputError(
            f"{place}: {name!r:.60} is no zone{hint or '; write one such as Europe/Berlin or UTC'}"
        ) from None


def _is_host(host: str) -> bool:
    try:
        host.encode("idna")
    except UnicodeError:
        return False
    return host.count(":") != 1 and not re.search(r"[/@\[\]\s\x00-\x1f]", host)


def _refuse(fault: str | None, place: str, value: str) -> None:
    if fault:
        raise InputError(f"{place} cannot be {value!r:.80}: {fault}")


def _check_alarms(alarms: Alarms, place: str) -> None:
    for figure, warning, critical in (
        ("rul", alarms.warning_rul, alarms.critical_rul),
        ("days", alarms.warning_days, alarms.critical_days),
    ):
        if warning is not None and critical is not None and critical > warning:
            raise InputError(
                f"critical_{figure} ({critical:g}) in {place} is above warning_{figure} "
                f"({warning:g}); both are life that is left, so the warning is the larger"
            )
    if (alarms.warning_chance or 0) > (alarms.critical_chance or 1):
        raise InputError(f"warning_chance in {place} is above critical_chance, and must be below")


def _check_channel(channel: ChannelConfig, place: str) -> None:
    _refuse(topics.name_fault(channel.name), f"name in {place}", channel.name)
    _refuse(topics.filter_fault(channel.topic), f"topic in {place}", channel.topic)
    _check_alarms(channel.alarms, place)
    check_zone(channel.timezone, f"timezone in {place}")
    offered = set(range(1, topics.wildcard_count(channel.topic) + 1))
    for key, name in ({"name": channel.name} | _partners(channel)).items():
        if extra := _placeholders(name) - offered:
            raise InputError(
                f"{key} in {place} uses {{{min(extra)}}}, but its topic has "
                f"{len(offered)} wildcard{'' if len(offered) == 1 else 's'}"
            )
    levels = channel.topic.split("/")
    if levels[0] == topics.SPARKPLUG and levels[2:3] == ["+"]:  # births and data are one stream
        offered.remove(1 + (levels[1] == "+"))
    if (unused := offered - _placeholders(channel.name)) and not channel.select:
        raise InputError(
            f"{place} would mix the readings of several topics, which reads as temperature "
            f'swings; write name = "{channel.name}-{{{min(unused)}}}" for one channel per topic'
        )
    for name in channel.signals:
        _check_signal(channel, name, f"signal {name[:60]!r} in {place}")
    if channel.reference and (key := next(iter(_partners(channel)), "")):
        raise InputError(f"{place} is a reference itself, so it takes no {key}")
    if (channel.part or channel.crack_share) and not channel.temperature_channel:
        key = "part" if channel.part else "crack_share"
        raise InputError(f"{key} in {place} needs a temperature_channel")
    if channel.failure_mode and not channel.stage_calibration:
        raise InputError(f"failure_mode in {place} needs a stage_calibration file")


def _check_signal(channel: ChannelConfig, name: str, place: str) -> None:
    feed = channel.signal_feed(name)
    if channel.board is None:
        raise InputError(f"{place} needs a `board`, whose [[heat]] says what it heats")
    _refuse(topics.filter_fault(feed.topic), f"topic of {place}", feed.topic)
    check_zone(feed.timezone, f"timezone of {place}")
    if topics.wildcard_count(feed.topic) not in (0, topics.wildcard_count(channel.topic)):
        raise InputError(
            f"the topic of {place} must have as many wildcards as the channel's, or none"
        )
    if (feed.topic, feed.field, feed.select) == (channel.topic, channel.field, channel.select):
        raise InputError(f"{place} reads the channel's own temperature; give it another `field`")


def _placeholders(template: str) -> set[int]:
    return {int(number) for number in topics.PLACEHOLDER.findall(template)}


def _partners(channel: ChannelConfig) -> dict[str, str]:
    """By key: the names of the channels whose samples this one needs."""
    named = {"temperature": channel.temperature_channel, "reference": channel.reference_channel}
    return {f"{what}_channel": name for what, name in named.items() if name}


def _check_partner(key: str, partner: str, config: Config, place: str) -> None:
    is_reference = key == "reference_channel"
    kind = "charge-time" if is_reference else "temperature"
    names = [c.name for c in config.channels if (c.kind, c.reference) == (kind, is_reference)]
    wanted = "channel with reference = true" if is_reference else "temperature channel"
    for name in names:
        # Compared piece by piece, since a pattern made from the name could backtrack.
        pieces = topics.PLACEHOLDER.split(name)[::2]
        fits = partner.startswith(pieces[0]) and partner.endswith(pieces[-1])
        if name == partner or (len(pieces) > 1 and fits):
            return
    raise InputError(
        f"{key} in {place}: no {wanted} is named {partner!r:.60}{suggestion(partner, names)}"
    )
