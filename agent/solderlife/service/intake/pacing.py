"""When to commit: seldom enough for an SD card, and soon enough for the broker and for people."""

import math
from typing import Literal

from solderlife.service.intake.window import PAUSES_S, SETTLED_S, BrokerWindow

#: The agent allows the broker this many unacknowledged messages (MQTT 5's Receive Maximum).
WINDOW = 1000
MOST_ENTRIES = 8000
PAUSED_S = PAUSES_S[0]
FEW_MESSAGES = 5
#: Commits ahead of the timer draw on this allowance, which regains one each minute.
ALLOWANCE, REGAIN_S = 30.0, 60.0

_Cause = Literal["batch", "window", "timer", "drained", "early"]


class IdleClock:
    """A clock that runs only while the agent is connected and the broker has nothing for it."""

    #: A backlog is over once waiting has outweighed reading by this much, or after this long.
    CAUGHT_UP_S, LONGEST_S = 0.3, 600.0

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.catching_up = False
        self._ease_s = self._age_s = 0.0

    def connected(self, session_present: bool) -> None:
        self.catching_up, self._ease_s, self._age_s = session_present, 0.0, 0.0

    def passed(self, idle_s: float, reading_s: float) -> None:
        self.seconds += idle_s
        self._age_s += idle_s + reading_s
        self._ease_s = max(self._ease_s + idle_s - reading_s, 0.0)
        if self._ease_s > self.CAUGHT_UP_S or self._age_s > self.LONGEST_S:
            self.catching_up = False


class Pacer:
    """Decides when to commit. Times are monotonic seconds."""

    def __init__(self, commit_seconds: float, now: float) -> None:
        self._commit_s = commit_seconds
        self._committed = now - commit_seconds
        self._pending_since: float | None = None
        self._allowance = ALLOWANCE
        self._draining = False
        #: Whether the last commit was for a full window, so that more messages are likely waiting.
        self.window_was_full = False
        self._cause: _Cause | None = None
        self.window = BrokerWindow(now)

    def connected(self, now: float, handshake_s: float) -> None:
        """The broker may have other limits on a new connection."""
        self.window = BrokerWindow(now, handshake_s)

    def due(self, now: float, quiet_s: float, messages: int, acks: int, entries: int) -> bool:
        """Ask whenever something is pending; `quiet_s` is the time since the last message."""
        if self._pending_since is None:
            self._pending_since = now
        self._cause = self._why(now, now - self._pending_since, quiet_s, messages, acks, entries)
        return self._cause is not None

    def committed(self, now: float) -> None:
        regained = (now - self._committed) / REGAIN_S - (self._cause == "early")
        self._allowance = min(self._allowance + regained, ALLOWANCE)
        self._draining = self._cause == "batch"
        self.window_was_full = self._cause in ("batch", "window") and self.window.size < math.inf
        self._committed, self._pending_since, self._cause = now, None, None
        self.window.acknowledged(now)

    def _why(
        self, now: float, age_s: float, quiet_s: float, messages: int, acks: int, entries: int
    ) -> _Cause | None:
        if acks >= WINDOW // 2 or entries >= MOST_ENTRIES:
            return "batch"
        if self.window.is_full(now):
            return "window"
        if age_s >= self._commit_s:
            return "timer"
        rested = now - self._committed >= self._commit_s
        if rested and (quiet_s >= SETTLED_S or age_s >= PAUSED_S):
            return "timer"
        if self._draining and quiet_s >= SETTLED_S:
            return "drained"
        # Behind a small window, a few messages are usually just the rest of a poll.
        lone = messages <= FEW_MESSAGES and self.window.size == math.inf
        pause_s = SETTLED_S if lone else self.window.wanted_pause_s
        allowance = self._allowance + (now - self._committed) / REGAIN_S
        # A window that may be full cannot wait for the allowance, and so may overdraw it.
        early = (quiet_s >= pause_s and allowance >= 1) or self.window.may_be_full(now)
        return "early" if early else None
