"""Counts the messages that the broker has dropped from the agent's queue.

Mosquitto numbers a message before it finds the queue full, so each dropped one leaves a gap in the
packet ids. A broker that numbers messages only as it sends them leaves no such trace.
"""

import math
import time

from solderlife.service.intake.pacing import WINDOW
from solderlife.service.notices import Throttle

_IDS = 65_535
#: The standard allows any order of ids. After this many in a row, the broker is taken to count.
#: A gap always follows a full queue, which is longer than this.
LEAST_RUN = 10
#: `health` is not ok for this long after a loss, so that an hourly check cannot miss it.
REPORT_S = 3600.0


class OverflowCounter:
    def __init__(self, throttle: Throttle) -> None:
        self._throttle = throttle
        #: Since the agent started. A gap of over 63,535 messages is counted too low.
        self.dropped = 0
        self._noticed_at = -math.inf
        self.connected()

    def connected(self) -> None:
        self._expected = self._run = 0
        self._counts_in_order = True

    def take(self, packet_id: int, redelivered: bool) -> None:
        """Call for each message that has an id, in the order of arrival."""
        expected, self._expected = self._expected, packet_id % _IDS + 1
        if packet_id == expected:
            self._run += 1
        elif expected and not redelivered:
            missing = (packet_id - expected) % _IDS
            # Some brokers reuse the ids that were just acknowledged, or start again at 32,768.
            steps_back = missing > _IDS - 2 * WINDOW or packet_id == 1
            self._counts_in_order &= self._run >= LEAST_RUN - 1 and not steps_back
            if self._counts_in_order:
                self.dropped += missing
                self._noticed_at = time.monotonic()
                self._throttle.warn("overflow", "%s", self.fault())

    def fault(self) -> str | None:
        """What to tell the user, if messages were dropped lately. Safe to call from any thread."""
        if time.monotonic() - self._noticed_at > REPORT_S:
            return None
        return (
            "the broker's queue for the agent overflowed, and messages were lost "
            f"({self.dropped:,} since the agent started); raise its max_queued_messages"
        )
