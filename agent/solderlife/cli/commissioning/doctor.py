"""Runs every check of `doctor`, and holds those that need the broker."""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from solderlife.cli.commissioning import host_checks, queue_checks
from solderlife.cli.commissioning.feed_checks import Feed
from solderlife.cli.commissioning.findings import Finding
from solderlife.cli.commissioning.probe import BrokerError, LoginError, ProbeConnection, Received
from solderlife.core.errors import InputError
from solderlife.inputs.payloads.sparkplug import Births
from solderlife.monitoring.config import Config, topics
from solderlife.service.mqtt import explanations, victron
from solderlife.service.mqtt.answers import Limits, Reason
from solderlife.service.mqtt.filters import reduced
from solderlife.service.store.locks import agent_running
from solderlife.views.words import counted

#: A channel's state takes more than the first, and with a board may take more than the second.
NEEDED_BYTES, COMFORTABLE_BYTES = 1000, 4096
ECHO_S = 3.0


def examine(config: Config, seconds: float) -> Iterator[Finding]:
    """Each finding as it is made. It is safe beside a running agent."""
    yield from host_checks.check_config(config)
    yield from host_checks.check_models(config)
    yield host_checks.check_disk(config.database)
    yield host_checks.check_database(config.database)
    yield host_checks.check_clock(config.database)
    try:
        yield from _BrokerChecks(config).run(seconds)
    except (LoginError, InputError) as error:
        yield Finding("login", "failure", str(error))
    except BrokerError as error:
        yield Finding("broker", "failure", str(error))


class _BrokerChecks:
    def __init__(self, config: Config) -> None:
        self._config = config
        self._status_topic, self._health_topic, self._echo_topic = (
            f"{config.mqtt.prefix}/{leaf}" for leaf in ("status", "health", "doctor")
        )
        self._watched = [self._status_topic, self._health_topic, self._echo_topic]
        self._watched += queue_checks.TOPICS
        own = {*config.topics}
        births = {each for topic in own for each in topics.with_births(topic)} - own
        self._filters = reduced(own | births)
        #: The filters on which readings are due, and nothing has come so far.
        self._silent = set(self._filters) - births
        self._silent_wild = {name for name in self._silent if topics.wildcard_count(name)}
        self._latest: dict[str, bytes] = {}
        self._births = Births()
        self._feeds = [Feed(channel) for channel in config.channels]
        self._feeds += [Feed(c.signal_feed(n), n) for c in config.channels for n in c.signals]
        self._wild = [feed for feed in self._feeds if topics.wildcard_count(feed.channel.topic)]
        self._exact: dict[str, list[Feed]] = defaultdict(list)
        for feed in self._feeds:
            self._exact[feed.channel.topic].append(feed)

    def run(self, seconds: float) -> Iterator[Finding]:
        mqtt = self._config.mqtt
        with ProbeConnection(mqtt, self._take) as probe:
            version, tls = "5" if probe.version == 5 else "3.1.1", " over TLS" if mqtt.tls else ""
            yield Finding("broker", "ok", f"{mqtt.address} answers in MQTT {version}{tls}")
            by = "by certificate" if mqtt.tls and mqtt.tls.cert_file else "without a login"
            who = f"as {mqtt.username!r}" if mqtt.username else by
            yield Finding("login", "ok", f"accepted {who}")
            yield from self._check_limits(probe.limits)
            granted = probe.subscribe(self._filters)
            probe.subscribe(self._watched)
            self._request_readings()
            probe.listen(seconds)
            yield from _check_subscriptions(granted, self._silent)
            for feed in self._feeds:
                yield from feed.findings(seconds)
            # Last, because some brokers answer a forbidden message by hanging up.
            yield self._check_publishing(probe)
        yield queue_checks.check_drops(self._latest)
        yield from filter(None, [queue_checks.check_queues(self._latest)])
        yield self._check_agent(retains=bool(probe.limits.retain))

    def _request_readings(self) -> None:
        """On a connection of its own, which a refusal may end. That shows as a silent feed."""
        for topic in victron.keepalive_topics(feed.channel.topic for feed in self._feeds):
            with suppress(BrokerError), ProbeConnection(self._config.mqtt) as probe:
                probe.send(topic, b"")
                probe.flush()

    def _take(self, message: Received) -> None:
        topic, payload = message.topic, message.payload
        if topic in self._watched:
            self._latest[topic] = payload
        if self._is_result(topic):
            return
        served = {f for f in self._silent_wild if topics.wildcards(f, topic) is not None}
        self._silent_wild -= served
        self._silent -= {topic, *served}
        for own, content in self._births.messages(topic, payload):
            for feed in (*self._exact.get(own, ()), *self._wild):
                feed.take(own, content, time.time(), message.qos, message.retain)

    def _is_result(self, topic: str) -> bool:
        """A filter such as `#` also brings what the agent publishes."""
        prefix, assistant = self._config.mqtt.prefix, self._config.home_assistant
        results = [f"{prefix}/{leaf}" for leaf in ("status", "health", "doctor")]
        results += [f"{prefix}/+/state", f"{prefix}/+/alarm"]
        results += [f"{assistant.discovery_prefix}/device/#"] if assistant else []
        return topic not in self._exact and any(
            topics.wildcards(result, topic) is not None for result in results
        )

    def _check_limits(self, limits: Limits) -> Iterator[Finding]:
        found = [
            Finding("limits", "warning", words)
            for words in explanations.limit_warnings(limits, self._config.mqtt)
        ]
        if limits.packet_bytes < COMFORTABLE_BYTES:
            fails = limits.packet_bytes < NEEDED_BYTES
            words = (
                f"the broker takes packets of only {limits.packet_bytes:,} bytes, which "
                f"{'is' if fails else 'may be'} too little for a channel's state; raise its "
                "max_packet_size"
            )
            found.append(Finding("limits", "failure" if fails else "warning", words))
        yield from found or [Finding("limits", "ok", "the broker states no limit that is too low")]

    def _check_publishing(self, probe: ProbeConnection) -> Finding:
        """With an empty message that is not retained, so that nothing is left behind."""
        under = f"{self._config.mqtt.prefix}/"
        try:
            probe.send(self._echo_topic, b"")
            probe.flush()
            answered = probe.version == 5 and probe.limits.qos
            if answered or probe.listen(ECHO_S, lambda: self._echo_topic in self._latest):
                return Finding("publishing", "ok", f"allowed under {under}")
            cause = "a message did not come back, and this broker reports no refusals"
        except BrokerError as error:
            cause = str(error)
        words = f"cannot publish under {under}: {cause}. Let this login read and write there"
        return Finding("publishing", "failure", words)

    def _check_agent(self, *, retains: bool) -> Finding:
        here = agent_running(self._config.database)
        online = self._latest.get(self._status_topic) == b"online"
        if here and self._latest.get(self._health_topic, b"").startswith(b'{"ok":false'):
            words = f"running, but {self._health_topic} is not ok; its log says why"
            return Finding("agent", "failure", words)
        if here == online:
            return Finding("agent", "ok", "running and online" if here else "not running")
        if here and not retains:
            return Finding("agent", "ok", "running; this broker cannot tell whether it is online")
        if here:
            return Finding("agent", "warning", "running, but not online at the broker; see its log")
        return Finding(
            "agent",
            "warning",
            f"none runs on this database, yet {self._status_topic} says online; if that is "
            "another agent, give each its own prefix",
        )


def _check_subscriptions(answers: dict[str, Reason], silent: set[str]) -> Iterator[Finding]:
    """A grant proves nothing: Mosquitto applies its access rules to each message instead."""
    for name, answer in answers.items():
        if answer.is_failure:
            words = f"{name} was refused {explanations.with_advice(answer)}"
            yield Finding("subscriptions", "failure", words)
        elif answer.code == 0:
            words = f"{name} got only QoS 0, so restarts lose readings; raise the broker's max_qos"
            yield Finding("subscriptions", "warning", words)
    if unproven := sorted(name for name in silent if not answers[name].is_failure):
        more = f" and {len(unproven) - 3:,} more" if len(unproven) > 3 else ""
        yield Finding(
            "subscriptions",
            "warning",
            f"nothing came on {', '.join(unproven[:3])}{more}; a broker may grant what its access "
            "rules then withhold, so check those, or wait longer with --seconds",
        )
    elif all(answer.code == 1 for answer in answers.values()):
        yield Finding("subscriptions", "ok", f"{counted(len(answers), 'filter')} served at QoS 1")
