"""The count of rejected samples by reason: in all, and over the last day."""

import msgspec
import numpy as np

from solderlife.core.series import Floats

#: The last day is the period of the latest stamp and so many before it.
PERIOD_S, PERIODS = 6 * 3600.0, 4
#: The key under which a period's accepted samples are counted.
ACCEPTED = "accepted"


class Tally(msgspec.Struct):
    """Holds only the reasons that have occurred. The order of counting makes no difference."""

    counts: dict[str, int] = {}
    #: How many of the impossible values look like frost from a register read as unsigned.
    wrapped: int = 0
    periods: dict[int, dict[str, int]] = {}
    #: The stamp and the reason of the latest sample that was rejected for its value.
    latest: tuple[float, str] | None = None

    @property
    def wraps(self) -> bool:
        """Whether a wrap-round explains nearly all of the impossible values."""
        return self.wrapped > 0.8 * self.counts.get("impossible_value", 0)

    def add(self, reason: str, count: int = 1) -> None:
        if count:
            self.counts[reason] = self.counts.get(reason, 0) + count

    def take_back(self, count: int) -> None:
        """So many of the samples that were rejected last are to be judged again."""
        reason = self.latest[1] if self.latest else ""
        if (left := self.counts.pop(reason, 0) - count) > 0:
            self.counts[reason] = left

    def add_at(self, reason: str, times: Floats) -> None:
        """Count samples whose stamps are believed, in order."""
        if len(times):
            self.add(reason, len(times))
            self.note(reason, times)
            latest = (float(times[-1]), reason)
            self.latest = max(self.latest or latest, latest)

    def add_now(self, reason: str, count: int) -> None:
        """Count messages that have no stamp with the latest period."""
        self.add(reason, count)
        if self.periods:
            self._count(max(self.periods), reason, count)

    def note(self, reason: str, times: Floats) -> None:
        """Count one or more samples in the last day's periods, but not in the totals."""
        first, last = int(times[0] // PERIOD_S), int(times[-1] // PERIOD_S)
        if first == last:
            self._count(last, reason, len(times))
        else:
            periods = range(last - PERIODS, last + 1)
            starts = times.searchsorted(PERIOD_S * np.array(periods))
            for period, count in zip(periods, np.diff(starts, append=len(times)), strict=True):
                self._count(period, reason, int(count))
        oldest = max(self.periods) - PERIODS
        self.periods = {key: counts for key, counts in self.periods.items() if key >= oldest}

    def _count(self, period: int, reason: str, count: int) -> None:
        if count:
            counts = self.periods.setdefault(period, {})
            counts[reason] = counts.get(reason, 0) + count
