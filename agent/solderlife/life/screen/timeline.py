"""Keeps a channel's time running forward, without letting one wrong stamp block what follows."""

from bisect import bisect_left

import msgspec
import numpy as np

from solderlife.core.series import YEAR_S, Floats
from solderlife.life.screen.leaps import Leap, Leaps
from solderlife.life.screen.tally import Tally

#: Stamps outside the years 1900 to 2200 are in the wrong unit, or garbage.
EARLIEST, LATEST = -70 * YEAR_S, 230 * YEAR_S
#: A device that has not yet set its clock counts from 1970.
UNSET_CLOCK_BEFORE = YEAR_S
#: A stamp this far ahead of the last one waits to see whether the next ones follow it.
JUMP_S = 7200.0
#: A jump this long is believed only once a full look-ahead has followed it.
FAR_S = 5 * YEAR_S
LOOKAHEAD = 8


class Timeline(msgspec.Struct):
    """Passes samples on in order of time.

    Samples may share a stamp. A stamp before the latest is `out_of_order`, and so is the latest
    stamp when such a step back has led up to it again: that is a repeat, not a new sample. A stamp
    that jumps ahead is a `time_outlier` if one of the next eight returns to the old timeline.

    If it returns later, and nine stamps in a row fill time that a leap skipped, the clock was
    ahead. `feed` then stops, and names the leap in `taken_back`; the next call goes on from there.
    """

    first: float | None = None
    last: float | None = None
    rewound: bool = False
    waiting_times: list[float] = []
    waiting_values: list[float] = []
    #: Stamps in a row that were out of order.
    refused: int = 0
    leaps: Leaps = msgspec.field(default_factory=Leaps)
    taken_back: Leap | None = None

    def feed(
        self, times: Floats, values: Floats, rejected: Tally, final: bool = False
    ) -> tuple[Floats, Floats]:
        """The samples that are decided. With `final`, none is left waiting."""
        valid = (times > EARLIEST) & (times < LATEST)
        if not valid.all():
            rejected.add("bad_time", len(valid) - int(valid.sum()))
            times, values = times[valid], values[valid]
        if self.waiting_times:
            times = np.concatenate([self.waiting_times, times])
            values = np.concatenate([self.waiting_values, values])

        run_ends = [*np.flatnonzero(times[1:] < times[:-1]).tolist(), len(times) - 1]
        dropped = []
        i = followed = 0
        before, self.taken_back = self.last, None
        while i < len(times):
            time = float(times[i])
            if self.last is not None and time > self.last:
                # Samples whose whole look-ahead rises need no closer look.
                safe = run_ends[bisect_left(run_ends, i)] - LOOKAHEAD
                if safe >= i:
                    self._accept(float(times[safe]))
                    i = safe + 1
                    continue
            if followed < i and self.last is not None and time < self.last:
                self.leaps.follow(before, times[followed:i])
                before, followed = self.last, i
            verdict = self._judge(time, times[i + 1 : i + 1 + LOOKAHEAD], final)
            if verdict == "wait":
                break
            if verdict == "accept":
                self._accept(time)
            else:
                rejected.add(verdict)
                dropped.append(i)
                if followed < i:
                    self.leaps.follow(before, times[followed:i])
                before, followed = self.last, i + 1
            i += 1

        if followed < i:
            self.leaps.follow(before, times[followed:i])
        self.waiting_times, self.waiting_values = times[i:].tolist(), values[i:].tolist()
        if dropped:
            return np.delete(times[:i], dropped), np.delete(values[:i], dropped)
        return times[:i], values[:i]

    def _accept(self, time: float) -> None:
        if self.first is None:
            self.first = time
        self.last, self.rewound, self.refused = time, False, 0

    def _judge(self, time: float, ahead: Floats, final: bool) -> str:
        complete = len(ahead) == LOOKAHEAD
        if self.first is None or self.last is None:
            if not (complete or final):
                return "wait"
            return "time_outlier" if _is_false_start(time, ahead) else "accept"
        leap = self.leaps.around(time) if time < self.last else None
        if leap and _runs_on(time, ahead, self.last):
            if not (complete or final):
                return "wait"
            if complete and self.leaps.take_back(leap, time, self.last):
                self.first, self.last = (self.first, leap.start) if leap.samples else (None, None)
                self.taken_back, self.rewound, self.refused = leap, False, 0
                return "wait"
        if time < self.last or (time == self.last and self.rewound):
            self.rewound |= time >= self.first
            self.refused += 1
            return "out_of_order"
        if time - self.last <= JUMP_S:
            return "accept"
        if ((ahead > self.last) & (ahead < time - JUMP_S)).any():
            return "time_outlier"
        if complete:
            return "accept"
        if not final:
            return "wait"
        return "time_outlier" if time - self.last > FAR_S else "accept"


def _runs_on(time: float, ahead: Floats, last: float) -> bool:
    """Whether the stamps rise from `time`, and none goes back to the timeline at `last`."""
    return bool((np.diff(ahead, prepend=time) >= 0).all() and (ahead < last).all())


def _is_false_start(time: float, ahead: Floats) -> bool:
    """Whether a record's first stamp is far from the stamps that follow it."""
    if time < UNSET_CLOCK_BEFORE:
        return bool(len(ahead) and ahead[-1] > time + 4 * FAR_S and ahead[-1] < time + 100 * YEAR_S)
    earlier = (ahead < time - JUMP_S) & (ahead > UNSET_CLOCK_BEFORE)
    return 2 * int(earlier.sum()) > len(ahead)
