"""Gives times to samples that came without, so that a backlog reads at the pace it was measured."""

import msgspec

#: Samples that arrive within this much waiting form one clump.
CLUMP_S = 0.3
#: A clump goes on while samples come this many times faster than usual.
BURST = 3.0
MOST_HELD = 100_000
#: A backlog of a source whose pace is not yet known is spaced within these bounds.
UNKNOWN_INTERVAL_S = (1.0, 60.0)
INTERVALS_AVERAGED = 32
#: Stamps that are ahead of the clock advance at this share of its speed until it catches up.
CATCH_UP = 0.9
LEAST_STEP_S = 1e-5

Stamped = tuple[list[float], list[float]]


class Arrivals(msgspec.Struct):
    """A lone sample takes its time of arrival. A clump is spread over the silence before it.

    Clumps are told apart by the time spent waiting for the broker, so an agent that is busy, or
    killed, in the middle of a backlog still sees one clump. Released samples go into `out`.
    """

    last_stamp: float | None = None
    last_arrival: float = 0.0
    interval_s: float = 0.0
    intervals: int = 0

    held: list[float] = []
    first_arrival: float = 0.0
    latest_arrival: float = 0.0
    #: Whether the clump holds samples from the broker's queue, and whether its latest is one.
    late: bool = False
    still_late: bool = False
    due: float = 0.0
    recent: int = 0

    def add(self, arrival: float, waited: float, value: float, late: bool, out: Stamped) -> None:
        self.tick(waited, out)
        if not self.held:
            self.first_arrival, self.late = arrival, False
            self.due, self.recent = waited + CLUMP_S, 0
        self.held.append(value)
        self.latest_arrival, self.late, self.still_late = arrival, self.late or late, late
        self.recent += 1
        if len(self.held) >= MOST_HELD:
            self.release(out, more_to_come=True)

    def tick(self, waited: float, out: Stamped) -> None:
        """Release the clump if it is over by now. Ticks change when that happens, not how."""
        while self.held and waited >= self.due:
            if self.recent and (self.still_late or self._in_burst()):
                self.due, self.recent = self.due + CLUMP_S, 0
            else:
                self.release(out)

    def follow(self, stamp: float) -> None:
        """Note a sample that brought its own time."""
        self.last_stamp = self.last_arrival = stamp

    def release(self, out: Stamped, more_to_come: bool = False) -> None:
        count = len(self.held)
        if not count:
            return
        span_s = self._span_s()
        step_s = self._step_s(span_s / (2 * count if more_to_come else count))
        end = self.latest_arrival
        if self.last_stamp is not None:
            filled = self.last_stamp + step_s * count
            end = filled if more_to_come else max(self.last_stamp + span_s, filled)
            if not (self.late and count > 1):
                self._learn(span_s / count)
        out[0].extend(end - step_s * back for back in range(count - 1, -1, -1))
        out[1].extend(self.held)
        self.last_stamp, self.last_arrival, self.held = end, self.latest_arrival, []

    def _span_s(self) -> float:
        """The time that the clump has to fill."""
        if self.last_stamp is None:
            return 0.0
        elapsed_s = self.latest_arrival - self.last_arrival
        return max(self.latest_arrival - self.last_stamp, CATCH_UP * elapsed_s, 0.0)

    def _step_s(self, even_s: float) -> float:
        count, usual_s = len(self.held), self.interval_s
        if count == 1:
            return LEAST_STEP_S
        arrived_s = (self.latest_arrival - self.first_arrival) / (count - 1)
        if self.intervals:
            # Too few for the silence: the rest is a gap. Too many: the clock missed the outage.
            if even_s > 2 * usual_s or (self.late and even_s < usual_s / 2):
                even_s = usual_s
        elif self.late:
            even_s = max(min(even_s, UNKNOWN_INTERVAL_S[1]), UNKNOWN_INTERVAL_S[0])
        else:
            even_s = arrived_s if self.last_stamp is None else min(even_s, UNKNOWN_INTERVAL_S[1])
        return max(even_s, LEAST_STEP_S)

    def _in_burst(self) -> bool:
        """Whether a bridge or a device is emptying its own queue into the silence before."""
        fast = self.recent >= BURST and self.recent * self.interval_s > BURST * CLUMP_S
        return fast and len(self.held) * self.interval_s < BURST * self._span_s()

    def _learn(self, interval_s: float) -> None:
        if self.intervals:  # an outage says little about the pace
            interval_s = min(interval_s, 4 * self.interval_s + CLUMP_S)
        self.intervals = min(self.intervals + 1, INTERVALS_AVERAGED)
        self.interval_s += (interval_s - self.interval_s) / self.intervals
