"""Reads passing messages as the agent would, and says what it would make of them."""

import math
from collections.abc import Iterator

from solderlife.cli.commissioning.draft import CLOCKS_AGREE_S
from solderlife.cli.commissioning.findings import Finding
from solderlife.inputs.payloads import Decoder, Metrics, Rejected, Sample
from solderlife.life.screen.values import HIGHEST_C, LOWEST_C
from solderlife.monitoring.config import ChannelConfig, topics
from solderlife.views.words import counted, duration

MOST_TOPICS = 10_000


class Feed:
    """What was heard for one `[[channel]]`, or for one of its signals."""

    def __init__(self, channel: ChannelConfig, signal: str | None = None) -> None:
        self.channel = channel
        self._name = f"{channel.name}, signal {signal}" if signal else channel.name
        self._decoder = Decoder(channel, self._doubt)
        self._messages = 0
        self._last: Sample | None = None
        self._rejected: Rejected | None = None
        self._sources: dict[str, dict[str, object]] = {}
        self._warnings: dict[str, str] = {}

    def take(
        self, topic: str, payload: bytes | Metrics, now: float, qos: int, retained: bool
    ) -> None:
        if topics.wildcards(self.channel.topic, topic) is None:
            return
        self._messages += 1
        try:
            samples = self._decoder.decode(payload, now)
        except Rejected as rejected:
            self._rejected, samples = rejected, rejected.samples
        if not samples:
            return
        self._last = samples[-1]
        self._watch_sources(topic, self._decoder.sources(payload, now))
        if retained:
            return
        stamp = self._last[0]
        if stamp is not None and abs(stamp - now) > CLOCKS_AGREE_S:
            way = "ahead of" if stamp > now else "behind"
            self._warnings["time"] = (
                f"its time is {duration(abs(stamp - now))} {way} this machine's; unless this is a "
                "backfill, check `timezone` and both clocks, or set time_field = false"
            )
        if qos == 0:
            self._warnings["qos"] = (
                "it arrives at QoS 0, so nothing is kept while the agent is away; "
                "set `upgrade_outgoing_qos true` in the broker"
            )

    def _doubt(self, words: str) -> None:
        self._warnings[words] = words

    def _watch_sources(self, topic: str, sources: list[dict[str, object]]) -> None:
        if topic not in self._sources and len(self._sources) >= MOST_TOPICS:
            return
        for source in sources:
            if (first := self._sources.setdefault(topic, source)) != source:
                self._warnings["sources"] = (
                    f"it seems to mix sensors ({first!r:.80} and {source!r:.80}), which would "
                    "count as temperature swings; pick one with `select`"
                )

    def findings(self, seconds: float) -> Iterator[Finding]:
        lead = f"{self._name}: "
        if rejected := self._rejected:
            words = f"{lead}rejected as {rejected.reason}: {rejected}"
            passing = self._last or rejected.reason in ("unavailable", "empty", "unknown_alias")
            yield Finding("feed", "warning" if passing else "failure", words)
        if self._last:
            yield self._reading(lead, self._last[1])
        elif not self._messages:
            yield Finding(
                "feed",
                "warning",
                f"{lead}nothing came on {self.channel.topic} in {seconds:g} s; check the topic "
                "and the broker's access rules, or wait longer with --seconds",
            )
        elif not rejected:
            heard = counted(self._messages, "message")
            words = f"{lead}no reading in {heard}; check `select` and `field`, or wait longer"
            yield Finding("feed", "warning", words)
        for warning in self._warnings.values():
            yield Finding("feed", "warning", lead + warning)

    def _reading(self, lead: str, value: float) -> Finding:
        is_temperature = self.channel.kind == "temperature"
        if not math.isfinite(value):
            return Finding("feed", "warning", f"{lead}the sensor reports a fault; check its wiring")
        words = f"{lead}reads {value:.6g}{' °C' if is_temperature else ''}"
        if is_temperature and not LOWEST_C <= value <= HIGHEST_C:
            return Finding("feed", "warning", f"{words}, which is rejected; check probe and `unit`")
        many = f", on one of {len(self._sources):,} topics" if len(self._sources) > 1 else ""
        return Finding("feed", "ok", words + many)
