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
#: A check leaves the window full for this many times as long as it took to fill.
CHECK_FILLS = 1.5
#: The checks of one estimate come at the 1st, 4th, 16th, ... time that the window is full.
CHECK_SPACING = 4


class BrokerWindow:
    """The estimate for one connection. Times are monotonic seconds."""

    def __init__(self, now: float, handshake_s: float = 0.0) -> None:
        self.size = math.inf
        self.pause_s = PAUSES_S[0]
        self._response_s = RESPONSE_S + min(handshake_s, LONGEST_ROUND_TRIP_S)
        self._unacknowledged = 0
        self._arrived_at = self._acknowledged_at = self._looked_at = now
        #: The count at which the broker was silent when it last got acknowledgements, or 0.
        self._silent_at = 0
        #: The largest count at which a silence was only the gap between two polls.
        self._cleared = 0
        self._poll_gap_s, self._last_fill_s = 0.0, math.inf
        self._fills, self._check_at = 1, 1

    def observe(self, now: float, unacknowledged: int) -> None:
        """Call after each look at the socket, whether or not anything came."""
        # The time of the previous look counts, because the agent may have been busy since.
        is_response = self._looked_at - self._acknowledged_at < self._response_s
        if unacknowledged > self._unacknowledged:
            if self._silent_at and is_response:
                self._stalled_at(self._silent_at)
            elif not is_response:
                if self._looked_at - self._arrived_at >= SETTLED_S:  # this is the next poll
                    self._poll_gap_s = now - self._arrived_at
                    tried = self._silent_at if self.size == math.inf else 0
                    self._cleared = max(self._cleared, tried, self._unacknowledged)
                # Only now does a larger count disprove the size: Mosquitto 2.0.11 responds to an
                # acknowledgement with its whole queue, whatever the window.
                if unacknowledged > self.size:
                    self.size = math.inf
            self._silent_at, self._arrived_at = 0, now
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
        """Whether the broker has paused at a count that it was never seen to exceed.

        A poll may fill the window exactly. So a count that was tried without result is tried
        again once the next poll is overdue.
        """
        if not max(self._cleared, 1) <= self._unacknowledged < self.size:
            return False
        tried = self._unacknowledged == self._cleared
        overdue_s = CHECK_FILLS * self._poll_gap_s if tried else 0.0
        return now - self._arrived_at >= max(self.pause_s, overdue_s)

    def acknowledged(self, now: float) -> None:
        """Call when everything that has arrived has been acknowledged."""
        if not self._unacknowledged:
            return
        silence_s = now - self._arrived_at
        if self.is_full(now) or (self._unacknowledged >= self.size and silence_s >= self.pause_s):
            if self._fills == self._check_at:
                self._check_at *= CHECK_SPACING
            self._fills += 1
        self._silent_at = self._unacknowledged if silence_s >= SETTLED_S else 0
        self._last_fill_s = self._fill_s
        self._unacknowledged, self._acknowledged_at, self._looked_at = 0, now, now

    @property
    def _fill_s(self) -> float:
        return self._arrived_at - self._acknowledged_at

    def _stalled_at(self, count: int) -> None:
        self._cleared = min(self._cleared, count - 1)
        if count < self.size:
            self.size, self._fills, self._check_at = count, 1, 1
            self.pause_s = PAUSES_S[self.pause_s == PAUSES_S[0]]
