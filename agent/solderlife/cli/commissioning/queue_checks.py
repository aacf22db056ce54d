"""`doctor`'s checks of the broker's queues, from the figures that Mosquitto publishes under $SYS.

It publishes a figure only when that changes, and version 2.0.11 lets it expire after a minute.
So on a broker that shows its uptime, a missing figure is one that has stood still.
"""

import math
from collections.abc import Mapping

from solderlife.cli.commissioning.findings import Finding
from solderlife.views.words import counted

DROPPED_TOPIC = "$SYS/broker/publish/messages/dropped"
#: A moving average. It goes on changing, and so is to be had, long after the last drop.
DROP_RATE_TOPIC = "$SYS/broker/load/publish/dropped/15min"
STORED_TOPIC = "$SYS/broker/store/messages/count"
RETAINED_TOPIC = "$SYS/broker/retained messages/count"
UPTIME_TOPIC = "$SYS/broker/uptime"
TOPICS = (DROPPED_TOPIC, DROP_RATE_TOPIC, STORED_TOPIC, RETAINED_TOPIC, UPTIME_TOPIC)

#: More than an agent that keeps up has unacknowledged, and more than a site usually retains.
LONG_QUEUE, MANY_RETAINED = 1000, 10_000


def check_drops(latest: Mapping[str, bytes]) -> Finding:
    dropped, rate = _figure(latest, DROPPED_TOPIC), _figure(latest, DROP_RATE_TOPIC)
    if dropped or rate:
        many = (
            f"{counted(int(dropped), 'message')} since it started" if dropped else "messages lately"
        )
        words = f"the broker has dropped {many}, for any client; raise its max_queued_messages"
        return Finding("drops", "warning", words)
    if dropped is not None:
        return Finding("drops", "ok", "none since the broker started")
    if UPTIME_TOPIC in latest:
        words = "none lately; this broker forgets its count, but its log says `being dropped`"
        return Finding("drops", "ok", f"{words} for any earlier")
    return Finding(
        "drops",
        "warning",
        "the broker does not tell; let this login read $SYS/broker/#, or check its limit on "
        "queued messages yourself",
    )


def check_queues(latest: Mapping[str, bytes]) -> Finding | None:
    stored, retained = _figure(latest, STORED_TOPIC), _figure(latest, RETAINED_TOPIC)
    if stored is None:
        return None
    queued = int(stored - (MANY_RETAINED if retained is None else retained))
    if queued < LONG_QUEUE:
        return Finding("queues", "ok", f"the broker stores {counted(int(stored), 'message')}")
    return Finding(
        "queues",
        "warning",
        f"at least {queued:,} messages wait for a client that is away or behind, and each save "
        "of the broker rewrites them; start that client, or end its session by connecting once "
        "with its id: mosquitto_sub -E -t x -i ID",
    )


def _figure(latest: Mapping[str, bytes], topic: str) -> float | None:
    try:
        figure = float(latest[topic][:20])
    except (KeyError, ValueError):
        return None
    return figure if math.isfinite(figure) else None
