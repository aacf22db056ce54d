"""When to commit: seldom enough for an SD card, and soon enough for the broker and for people."""

#: The broker may have this many messages unacknowledged (MQTT 5's Receive Maximum).
WINDOW = 1000
MOST_ENTRIES = 8000
#: The socket has settled after this long; a little over the length of a clump of arrivals.
SETTLED_S = 0.35
#: Traffic has paused after this long, which a feed of 1 Hz never does.
PAUSED_S = 1.2
FEW_MESSAGES = 5
#: Commits ahead of the timer draw on this allowance, which regains one each minute.
ALLOWANCE, REGAIN_S = 30.0, 60.0
#: A broker's own window is at least this large, and is full again this soon after an ack.
LEAST_WINDOW, REFILL_S = 10, 0.8
PROBE_EVERY = 256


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
    """Times are monotonic seconds."""

    def __init__(self, commit_seconds: float, now: float) -> None:
        self._commit_s = commit_seconds
        self._committed = now - commit_seconds
        self._pending_since: float | None = None
        self._allowance = ALLOWANCE
        self._last_acks = self._refills = 0
        self._refilled = self._draining = False
        self._cause = ""

    def due(self, now: float, quiet_s: float, messages: int, acks: int, entries: int) -> bool:
        """Ask whenever something is pending; `quiet_s` is the time since the last message."""
        if self._pending_since is None:
            self._pending_since = now
        self._refilled |= now - self._committed < REFILL_S and acks == self._last_acks
        self._cause = self._why(now, now - self._pending_since, quiet_s, messages, acks, entries)
        return bool(self._cause)

    def committed(self, now: float, acks: int) -> None:
        regained = (now - self._committed) / REGAIN_S - (self._cause == "early")
        self._allowance = min(self._allowance + regained, ALLOWANCE)
        self._refills = self._refills + 1 if self._cause == "refill" else 0
        self._draining = self._cause in ("window", "refill")
        self._committed, self._pending_since, self._last_acks = now, None, acks
        self._refilled, self._cause = False, ""

    def _why(
        self, now: float, age_s: float, quiet_s: float, messages: int, acks: int, entries: int
    ) -> str:
        if acks >= WINDOW // 2 or entries >= MOST_ENTRIES:
            return "window"
        # A broker with a smaller window of its own sends just as many again, and then stalls.
        # Steady traffic can look like that by chance, so now and then the stall must be proved.
        stalled = quiet_s >= PAUSED_S or self._refills % PROBE_EVERY > 0
        if self._refilled and acks == self._last_acks >= LEAST_WINDOW and stalled:
            return "refill"
        if age_s >= self._commit_s:
            return "timer"
        rested = now - self._committed >= self._commit_s
        if rested and (quiet_s >= SETTLED_S or age_s >= PAUSED_S):
            return "timer"
        if self._draining and quiet_s >= SETTLED_S:
            return "drained"
        pause_s = SETTLED_S if messages <= FEW_MESSAGES else PAUSED_S
        allowance = self._allowance + (now - self._committed) / REGAIN_S
        return "early" if quiet_s >= pause_s and allowance >= 1 else ""
