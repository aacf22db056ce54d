"""What agents have published, as another machine finds it on a broker."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

import msgspec
from msgspec.structs import replace

from solderlife.core.series import DAY_S
from solderlife.life.summary import AnySummary, Summary
from solderlife.monitoring.earlier_states import decode_state
from solderlife.monitoring.judging import status

#: A live agent would have called its channels stale by then, at any usual `stale_seconds`.
UNHEARD_S = 3 * DAY_S
_LEAVES = ("state", "health", "status", "link")


class AgentState(msgspec.Struct, frozen=True):
    #: Its prefix.
    agent: str
    silent: bool
    #: Why it is silent, or else what is wrong with it.
    problem: str | None
    channels: int
    #: Channels that it says it has, whose state was not found or could not be read.
    missing: int
    last_time: str | None


class _Health(msgspec.Struct):
    ok: bool
    storage: str
    channels: int


class _Head(msgspec.Struct):
    """What tells a channel's state from another program's message on a topic of that name."""

    channel: str
    samples: int
    rejected: Any


class Published:
    """The latest message of each topic. An agent is known by its `health`, or by a `state`."""

    def __init__(self) -> None:
        #: By prefix, and then by channel.
        self.states: dict[str, dict[str, bytes]] = {}
        self._health: dict[str, _Health] = {}
        self._flags: dict[str, bytes] = {}

    def take(self, topic: str, payload: bytes) -> None:
        prefix, _, leaf = topic.rpartition("/")
        if leaf not in _LEAVES:
            return
        try:
            if leaf == "state":
                agent, _, channel = prefix.rpartition("/")
                if not payload:
                    self.states.get(agent, {}).pop(channel, None)
                elif msgspec.json.decode(payload, type=_Head).channel == channel:
                    self.states.setdefault(agent, {})[channel] = payload
            elif leaf == "health":
                self._health[prefix] = msgspec.json.decode(payload, type=_Health)
                self.states.setdefault(prefix, {})
            else:
                self._flags[topic] = payload[:16]
        except (ValueError, RecursionError):
            return  # another program's message; an agent's own shows as a missing channel

    def candidates(self) -> list[str]:
        """The prefixes that have an agent's `health`, or a `status` like an agent's."""
        flags = self._flags.items()
        like = (t for t, said in flags if t.endswith("/status") and said in (b"online", b"offline"))
        return sorted({*self._health, *(topic.removesuffix("/status") for topic in like)})

    def stated_channels(self, agent: str) -> int | None:
        return self._health[agent].channels if agent in self._health else None

    def is_complete(self) -> bool:
        """Whether each candidate has said how many channels it has, and all of those have come."""
        return all(each in self._health and not self._lacking(each) for each in self.candidates())

    def agents(self, now: float) -> Iterator[tuple[AgentState, list[Summary]]]:
        """Each with its channels. Those of a silent agent are stale, whatever it said last."""
        for agent, states in sorted(self.states.items()):
            decoded = (decode_state(payload) for payload in states.values())
            summaries = [summary for summary in decoded if summary]
            missing = self._lacking(agent) + len(states) - len(summaries)
            last_time = max((each.last_time for each in summaries if each.last_time), default=None)
            silence = self._silence(agent, summaries, now)
            problem = silence or self._fault(agent)
            state = AgentState(agent, bool(silence), problem, len(summaries), missing, last_time)
            yield state, [_as_stale(each) if silence else each for each in summaries]

    def _lacking(self, agent: str) -> int:
        return max((self.stated_channels(agent) or 0) - len(self.states[agent]), 0)

    def _silence(self, agent: str, summaries: list[AnySummary], now: float) -> str | None:
        if self._flags.get(f"{agent}/link") == b"0":
            return "its site's bridge is down"
        if (said := self._flags.get(f"{agent}/status")) != b"online":
            return "it is offline" if said else "it has no status"
        fresh = [each.last_time for each in summaries if each.stale is False and each.last_time]
        if fresh and now - datetime.fromisoformat(max(fresh)).timestamp() > UNHEARD_S:
            return "it says online, but has published nothing for days"
        return None

    def _fault(self, agent: str) -> str | None:
        health = self._health.get(agent)
        return "its health is not ok; run `solderlife doctor`" if health and not health.ok else None


def _as_stale(summary: Summary) -> Summary:
    stale = replace(summary, stale=True)
    return replace(stale, verdict=status(stale).label)
