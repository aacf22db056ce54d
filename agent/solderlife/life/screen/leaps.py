"""Forward steps in time that are not yet confirmed as outages, and may be a wrong clock."""

import msgspec
import numpy as np

from solderlife.core.series import DAY_S, YEAR_S, Floats

#: A leap is a step this long, and this many times the one before.
LEAP_S, LEAP_FACTOR = 900.0, 3.0
#: A leap is confirmed once the stamps after it span its own length, or this long.
CONFIRMED_AFTER_S = 7 * DAY_S
#: If the stamps return into a leap, this many samples after it are always taken back. More are
#: taken back only if the clock has run on meanwhile, because a late backlog starts at the leap.
FEW_SAMPLES = 100
MOST_UNCONFIRMED = 3


class Leap(msgspec.Struct):
    """The time that was skipped, and how many samples came before it."""

    start: float
    end: float
    samples: int
    #: The total length of later leaps. That time does not help to confirm this one.
    skipped_s: float = 0.0


class Leaps(msgspec.Struct):
    """The start of a record counts as a leap of a year, which `FEW_SAMPLES` samples confirm."""

    unconfirmed: list[Leap] = msgspec.field(default_factory=list, name="on_trial")
    samples: int = 0
    step_s: float = 0.0

    def follow(self, last: float | None, times: Floats) -> None:
        """Take at least one accepted stamp, and the one before them."""
        if last is None:
            last = float(times[0])
            self.unconfirmed = [Leap(last - YEAR_S, last, 0)]
        else:  # a state that was saved without this count still had samples
            self.samples = max(self.samples, 1)
        latest = float(times[-1])
        if latest - last > LEAP_S and max(times[0] - last, np.diff(times).max(initial=0)) > LEAP_S:
            stamps = np.concatenate([[last], times])
            steps = np.diff(stamps)
            moved = np.flatnonzero(steps)
            usual = np.concatenate([[self.step_s], steps[moved[:-1]]])
            for i in moved[steps[moved] > np.maximum(LEAP_FACTOR * usual, LEAP_S)].tolist():
                self._add(Leap(float(stamps[i]), float(stamps[i + 1]), self.samples + i))
        if latest > last:
            i = int(times.searchsorted(latest))
            self.step_s = latest - (float(times[i - 1]) if i else last)
        self.samples += len(times)
        self._confirm(latest, self.samples)

    def around(self, time: float) -> Leap | None:
        return next((leap for leap in self.unconfirmed if leap.start < time < leap.end), None)

    def take_back(self, leap: Leap, time: float, last: float) -> bool:
        """The stamps have returned to `time`, within the leap. Say whether the clock was wrong."""
        ran_on = time - leap.start >= 0.9 * (last - leap.end - leap.skipped_s)
        if not (ran_on or self.samples - leap.samples <= FEW_SAMPLES):
            self.unconfirmed.remove(leap)
            return False
        self.unconfirmed = self.unconfirmed[: self.unconfirmed.index(leap)]
        for earlier in self.unconfirmed:
            earlier.skipped_s -= leap.end - leap.start + leap.skipped_s
        self.samples, self.step_s = leap.samples, 0.0
        return True

    def _add(self, leap: Leap) -> None:
        self._confirm(leap.start, leap.samples)
        for earlier in self.unconfirmed:
            earlier.skipped_s += leap.end - leap.start
        self.unconfirmed.append(leap)
        if len(self.unconfirmed) > MOST_UNCONFIRMED:
            self.unconfirmed.remove(min(self.unconfirmed, key=lambda each: each.end - each.start))

    def _confirm(self, time: float, samples: int) -> None:
        self.unconfirmed = [
            leap
            for leap in self.unconfirmed
            if time - leap.end - leap.skipped_s <= min(leap.end - leap.start, CONFIRMED_AFTER_S)
            and (leap.samples or samples <= FEW_SAMPLES)
        ]
