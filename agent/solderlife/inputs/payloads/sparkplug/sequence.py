"""Tells from a node's sequence numbers whether one of its births may have been missed.

A node numbers its messages from 0 to 255, across all its devices, and starts at 0 with each birth
of its own. Any missing message may be a birth that has reassigned the aliases.
"""

import msgspec

_NUMBERS = 256
#: After this many gaps in close succession, gaps are ignored until the numbers are in order again.
#: Some nodes count wrongly, and access rules may hide a part of what a node sends.
MOST_GAPS = 3
#: Gaps are in close succession if fewer messages than this lie between them.
LEAST_RUN = 32


class SequenceCheck(msgspec.Struct, array_like=True):
    """The state for one node, as it is stored."""

    last: int | None = None
    #: Whether the last birth came at QoS 1, so that the broker queues births during an outage.
    births_are_queued: bool = False
    gaps: int = 0
    run: int = 0

    def finds_gap(self, seq: int | None) -> bool:
        """Take the number of the next message. One that repeats the last is no gap."""
        last, self.last = self.last, seq
        if seq is None or last is None or (seq - last) % _NUMBERS <= 1:
            self.run = min(self.run + 1, LEAST_RUN)
            if self.run == LEAST_RUN:
                self.gaps = 0
            return False
        self.run, self.gaps = 0, min(self.gaps + 1, MOST_GAPS + 1)
        return self.gaps <= MOST_GAPS

    def survives_outage(self) -> bool:
        """Whether a birth sent while the agent was away will either arrive or leave a gap."""
        return self.births_are_queued and self.gaps <= MOST_GAPS
