"""Silences long enough for the equipment to have cooled down unseen, such as nights."""

import msgspec
import numpy as np
from numpy.typing import NDArray

from solderlife.core.series import DAY_S, Floats

#: A pause is longer than this, which is clear of an hourly logger's jitter.
SHORTEST_PAUSE_S = 5400.0
#: Those up to a long weekend may be the equipment's routine, and so come again.
ROUTINE_S = 4 * DAY_S


class Pauses(msgspec.Struct, array_like=True):
    """How many there were, and the temperatures seen around them."""

    count: int = 0
    routine: int = 0
    #: The start of the count. Each pause over `ROUTINE_S` moves it later by its length.
    since: float | None = None
    #: Sums over the pauses: the peak since the pause before, and the colder of the two ends.
    peaks_c: float = 0.0
    ends_c: float = 0.0
    #: The last reading, and the highest since the last pause.
    last_c: float = 0.0
    peak_c: float = 0.0

    def feed(
        self, times: Floats, intervals_s: Floats, celsius: Floats, after: NDArray[np.intp]
    ) -> Floats:
        """`after` indexes the first sample after each pause. Gives the step across each, in K."""
        if self.since is None:
            self.since, self.last_c = float(times[0]), float(celsius[0])
            self.peak_c = self.last_c
        start, steps_k = 0, np.empty(len(after))
        for number, at in enumerate(after.tolist()):
            ends_c = float(celsius[at - 1]) if at else self.last_c, float(celsius[at])
            steps_k[number] = abs(ends_c[1] - ends_c[0])
            self.count += 1
            self.peaks_c += float(celsius[start:at].max(initial=self.peak_c))
            self.ends_c += min(ends_c)
            if intervals_s[at] <= ROUTINE_S:
                self.routine += 1
            else:
                self.since += float(intervals_s[at])
            start, self.peak_c = at, ends_c[1]
        self.peak_c = max(self.peak_c, float(celsius[start:].max()))
        self.last_c = float(celsius[-1])
        return steps_k

    def fill(self, length_s: float) -> None:
        """Remove one average pause, because imported samples have filled a silence this long."""
        if length_s > SHORTEST_PAUSE_S and self.count and self.since is not None:
            self.peaks_c -= self.peaks_c / self.count
            self.ends_c -= self.ends_c / self.count
            self.count -= 1
            self.routine = min(max(self.routine - (length_s <= ROUTINE_S), 0), self.count)
            self.since -= length_s if length_s > ROUTINE_S else 0.0

    def add(self, other: "Pauses", later_s: float) -> None:
        """Count another stretch's pauses too, and move `since` on by so much."""
        self.count, self.routine = self.count + other.count, self.routine + other.routine
        self.peaks_c, self.ends_c = self.peaks_c + other.peaks_c, self.ends_c + other.ends_c
        if self.since is not None:
            self.since += later_s

    def times(self, factor: float) -> "Pauses":
        """The routine pauses of a record that is so many times as long."""
        count = round(self.routine * factor)
        share = count / max(self.count, 1)
        return Pauses(count, count, None, share * self.peaks_c, share * self.ends_c)

    def per_day(self, now: float) -> float:
        """The expected number of routine pauses a day."""
        return self.routine * DAY_S / max(now - (self.since or 0.0), DAY_S)
