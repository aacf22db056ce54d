"""Reads the results that agents have left on a broker. It publishes nothing.

A broker drops what it cannot queue of a large burst, without a word: one subscription to all states
would lose whole agents. So the agents are found by their small messages first, and their states
are then asked for a few hundred at a time.
"""

import time
from collections.abc import Callable, Iterator

from solderlife.cli.commissioning.probe import BrokerError, ProbeConnection, Received
from solderlife.core.errors import InputError
from solderlife.monitoring.agents import Published
from solderlife.monitoring.config import Mqtt
from solderlife.service.mqtt.explanations import with_advice

#: An agent's prefix is looked for down to this many levels below the one that is given.
MOST_LEVELS = 6
#: Brokers queue 1,000 messages by default, and two requests can be on their way at once.
STATES_AT_ONCE, FILTERS_AT_ONCE = 400, 8
#: MQTT does not mark the last retained message, so a silence this long stands for that.
QUIET_S = 1.0
LONGEST_S, MOST_BYTES = 600.0, 2**30


def read_published(mqtt: Mqtt, prefix: str | None) -> Published:
    """Of the agents whose prefix is this one or lies below it; of all without it."""
    reader = _Reader(mqtt)
    published, base = reader.published, f"{prefix}/" if prefix else ""
    levels = [base + "+/" * depth for depth in range(not prefix, MOST_LEVELS + 1)]
    with reader.probe as probe:
        for leaf in ("health", "status", "link"):
            answers = probe.subscribe(f"{level}{leaf}" for level in levels)
            if leaf == "health" and all(answer.is_failure for answer in answers.values()):
                name, answer = next(iter(answers.items()))
                raise BrokerError(
                    f"the broker refuses the topic {name!r} {with_advice(answer)}; try --prefix"
                )
        reader.wait()
        for agents in _batches(published):
            probe.subscribe(f"{agent}/+/state" for agent in agents)
        reader.wait(published.is_complete)
    return published


def _batches(published: Published) -> Iterator[list[str]]:
    batch, states = list[str](), 0
    for agent in published.candidates():
        count = published.stated_channels(agent) or STATES_AT_ONCE // 4
        if batch and (states + count > STATES_AT_ONCE or len(batch) == FILTERS_AT_ONCE):
            yield batch
            batch, states = [], 0
        batch.append(agent)
        states += count
    if batch:
        yield batch


class _Reader:
    def __init__(self, mqtt: Mqtt) -> None:
        self.published, self.probe = Published(), ProbeConnection(mqtt, self._take)
        self._heard, self._bytes = 0.0, 0

    def wait(self, complete: Callable[[], bool] = lambda: False) -> None:
        """Until no more retained messages come."""
        self._heard = time.monotonic()

        def is_over() -> bool:
            return time.monotonic() - self._heard >= QUIET_S or complete()

        if not self.probe.listen(LONGEST_S, is_over):
            raise BrokerError(f"retained messages still come after {LONGEST_S:g} s; use --prefix")

    def _take(self, message: Received) -> None:
        self.published.take(message.topic, message.payload)
        if message.retain:
            self._heard, self._bytes = time.monotonic(), self._bytes + len(message.payload)
            if self._bytes > MOST_BYTES:
                raise InputError("the results exceed the limit of 1 GiB; read a part by --prefix")
