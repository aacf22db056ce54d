"""Finds out how many unacknowledged messages the broker allows. No packet states that number.

A broker whose window is full falls silent, and sends again as soon as it gets acknowledgements.
Sensors that are polled together can look the same by chance, so every estimate is checked.
"""

import math

#: Messages of one poll arrive within this time of each other.
SETTLED_S = 0.35
#: The silences after which traffic counts as paused. A feed of 1 Hz never pauses. They take turns,
#: so that no polling interval can keep ending a pause just after the acknowledgements.
PAUSES_S = (1.2, 1.7)
#: A broker sends what it held back within this time, plus the time that its handshake took.
RESPONSE_S = 0.25
#: A longer handshake has been held up by something else, such as a name server.
LONGEST_ROUND_TRIP_S = 1.0
#: A busy broker may take this long to respond, although its handshake was quick.
SLOWEST_RESPONSE_S = 1.5
#: A check leaves the window full for this many times as long as it took to fill.
CHECK_FILLS = 1.5
#: The checks of one estimate come at the 1st, 4th, 16th, ... time that the window is full.
CHECK_SPACING = 4
#: A silence in which this many messages were to be expected is suspect, whatever has been learnt.
#: It is a quarter of the queue that brokers have by default.
MOST_EXPECTED = 250
#: The rate of messages is averaged over about this long.
RATE_S = 20.0


class BrokerWindow:
    """The estimate for one connection. Times are monotonic seconds.

    A *response* is what arrives just after acknowledgements, and the other messages are *live*.
    Only live ones prove that a window is large: Mosquitto 2.0.11 responds with its whole queue,
    whatever the window, and does not count that response against it.
    """

    def __init__(self, now: float, handshake_s: float = 0.0) -> None:
        self.size = math.inf
        self.pause_s = PAUSES_S[0]
        self._usual_response_s = RESPONSE_S + min(handshake_s, LONGEST_ROUND_TRIP_S)
        self._response_s = self._usual_response_s
        #: Whether the last acknowledgements were sent when the next poll was overdue.
        self._was_overdue = False
        self._unacknowledged = self._live = 0
        self._arrived_at = self._acknowledged_at = self._looked_at = now
        self._per_second = 0.0
        #: The two counts at the last acknowledgements, if the broker was silent then.
        self._silent_at: tuple[int, int] | None = None
        #: The largest count at which a silence was only the gap between two polls.
        self._cleared = 0
        self._poll_gap_s, self._last_fill_s = 0.0, math.inf
        self._fills, self._check_at = 1, 1

    def observe(self, now: float, unacknowledged: int) -> None:
        """Call after each look at the socket, whether or not anything came."""
        if (new := unacknowledged - self._unacknowledged) > 0:
            # The time of the previous look counts, because the agent may have been busy since.
            delay_s = self._looked_at - self._acknowledged_at
            if self._silent_at and self._was_overdue and delay_s <= SLOWEST_RESPONSE_S:
                # A poll would not have waited for the acknowledgements, so the broker is busy.
                self._response_s = max(self._response_s, RESPONSE_S + delay_s)
            if delay_s >= self._response_s:
                self._take_live(now, new)
            elif self._silent_at:
                self._stalled_at(self._silent_at[0])
            decay = math.exp((self._arrived_at - now) / RATE_S)
            self._per_second = self._per_second * decay + new / RATE_S
            self._silent_at, self._arrived_at = None, now
        self._unacknowledged, self._looked_at = unacknowledged, now

    def is_full(self, now: float) -> bool:
        """Whether the broker is taken to be waiting for acknowledgements.

        During a check the answer is delayed, which gives a larger window the time to show itself.
        """
        if self._unacknowledged < self.size:
            return False
        if self._fills < self._check_at:
            return True
        check_s = CHECK_FILLS * min(self._fill_s, self._last_fill_s)
        return now - self._arrived_at >= max(check_s, 3 * self._response_s)

    def may_be_full(self, now: float) -> bool:
        """Whether the broker has paused at a count that it was never seen to exceed, or for long.

        A poll may fill the window exactly. So a count that was tried without result is tried
        again once the next poll is overdue.
        """
        count, silence_s = self._unacknowledged, now - self._arrived_at
        if not count or silence_s < self.pause_s:
            return False
        untried = self._cleared < count or self._is_overdue(silence_s)
        return (untried and count < self.size) or self._per_second * silence_s >= MOST_EXPECTED

    @property
    def wanted_pause_s(self) -> float:
        """The silence that a commit should wait for.

        If the last poll may have been a slow response, the next one gets the time to come unasked.
        """
        alike = self._unacknowledged == self._cleared
        if alike and self._poll_gap_s <= self.pause_s + SLOWEST_RESPONSE_S:
            return max(self.pause_s, CHECK_FILLS * self._poll_gap_s)
        return self.pause_s

    def acknowledged(self, now: float) -> None:
        """Call when everything that has arrived has been acknowledged."""
        if not self._unacknowledged:
            return
        silence_s = now - self._arrived_at
        if self.is_full(now) or (self._unacknowledged >= self.size and silence_s >= self.pause_s):
            if self._fills == self._check_at:
                self._check_at *= CHECK_SPACING
            self._fills += 1
        self._silent_at = (self._unacknowledged, self._live) if silence_s >= SETTLED_S else None
        self._last_fill_s, self._was_overdue = self._fill_s, self._is_overdue(silence_s)
        self._unacknowledged = self._live = 0
        self._acknowledged_at = self._looked_at = now

    @property
    def _fill_s(self) -> float:
        return self._arrived_at - self._acknowledged_at

    def _is_overdue(self, silence_s: float) -> bool:
        """Whether the broker is silent at a count after which the next poll had come sooner."""
        return self._unacknowledged == self._cleared and silence_s >= CHECK_FILLS * self._poll_gap_s

    def _take_live(self, now: float, count: int) -> None:
        if self._looked_at - self._arrived_at >= SETTLED_S:  # this is the next poll
            self._poll_gap_s = now - self._arrived_at
            tried = self._silent_at[1] if self._silent_at and self.size == math.inf else 0
            self._cleared = max(self._cleared, tried, self._live)
        self._live += count
        if self._live > self.size:
            self.size, self._response_s = math.inf, self._usual_response_s

    def _stalled_at(self, count: int) -> None:
        self._cleared = min(self._cleared, count - 1)
        if count < self.size:
            self.size, self._fills, self._check_at = count, 1, 1
            self.pause_s = PAUSES_S[self.pause_s == PAUSES_S[0]]
