"""A logger's clock to UTC: zones, the autumn hour, midnight, and years spliced from months."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo

import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import DAY_S, Floats
from solderlife.inputs.dates.patterns import ZONE_HOURS
from solderlife.inputs.dates.stamps import wall_time
from solderlife.inputs.names import quoted

_OFFSET = r"([-+−])(\d\d?)(?::?(\d\d))?"
_JITTER_S = 60  # a smaller step back is not the clocks going back


def zone_named(name: str) -> tzinfo:
    """The zone of `--timezone`: a name of the IANA database, or an offset."""
    if match := re.fullmatch(rf"(?:utc|gmt)? ?{_OFFSET}", name.strip().lower()):
        if zone := _fixed_zone(match):
            return zone
    elif name.lower() in ("utc", "z", "gmt"):
        return UTC
    import zoneinfo

    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        if name.lower() in ZONE_HOURS:
            return timezone(timedelta(hours=ZONE_HOURS[name.lower()]))
        raise InputError(
            f"--timezone {quoted(name)} is unknown; give a name such as Europe/Oslo, or +01:00"
        ) from None


def zone_stated(header: str) -> tzinfo | None:
    """The zone in a header: `Date Time, GMT-05:00`, `time (UTC)`, `Time (Europe/Oslo)`."""
    if match := re.search(rf"(?:utc|gmt) ?{_OFFSET}", header.lower()):
        return _fixed_zone(match)
    if match := re.search(r"(?:Africa|America|Asia|Australia|Europe|Pacific)/[\w/]+", header):
        try:
            return zone_named(match[0])
        except InputError:
            return None
    for word in re.findall(r"[A-Z]{3,4}(?![A-Za-z])|(?<![a-z])utc", header):
        if word.lower() in ZONE_HOURS and word != "WEST":
            return timezone(timedelta(hours=ZONE_HOURS[word.lower()]))
    return None


def _fixed_zone(match: re.Match[str]) -> tzinfo | None:
    offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
    if offset > timedelta(hours=14):
        return None
    return timezone(offset if match[1] == "+" else -offset)


def start_seconds(text: str, zone: tzinfo, flag: str = "--start") -> float:
    try:
        start = datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{flag} {quoted(text)} is not a time such as 2026-03-01T08:00") from None
    return (start if start.tzinfo else start.replace(tzinfo=zone)).timestamp()


class LoggerClock:
    """The times of one series, oldest first, in any number of batches."""

    def __init__(self, zone: tzinfo, *, dated: bool, period_s: float) -> None:
        self._zone, self._dated, self._period_s = zone, dated, period_s
        self._last_local = self._last_utc = self._step_s = np.nan
        self._shift_s = 0.0
        self.spliced_years = self.wraps = self.steps_back = self.first_line_back = 0
        self.lacked_zone = False
        # After a restart, elapsed time covers the same span again; these rows would be rejected.
        self.rows_behind = 0
        self._latest = -np.inf

    def to_utc(self, local: Floats, offset_s: Floats, lines: np.ndarray) -> Floats:
        steps = np.diff(local, prepend=self._last_local)
        self._last_local = local[-1]
        if len(forward := steps[:200][steps[:200] > 0]) >= 3 or np.isnan(self._step_s):
            self._step_s = float(np.median(forward)) if len(forward) else np.nan
        shifts = self._splices(local, steps) if self._dated else self._wraps(steps)
        times = local
        if self._dated:
            naive = np.isnan(offset_s)
            self.lacked_zone |= bool(naive.any())
            times = np.where(naive, self._localised(local), local - offset_s)
        if self._shift_s or shifts.any():
            shifts = self._shift_s + shifts.cumsum()
            self._shift_s = shifts[-1]
            times = times + shifts
        back = np.flatnonzero(np.diff(times, prepend=self._last_utc) < 0)
        if len(back):
            self.steps_back += len(back)
            self.first_line_back = self.first_line_back or int(lines[back[0]])
        if not self._dated:
            latest = np.maximum.accumulate(np.maximum(times, self._latest))
            self._latest = latest[-1]
            self.rows_behind += int((times < latest).sum())
        self._last_utc = times[-1]
        return times

    def _wraps(self, steps: Floats) -> Floats:
        """A clock without a date has passed midnight when it falls by over half a day."""
        wrapped = (steps < -self._period_s / 2) & (steps >= -self._period_s)
        self.wraps += int(wrapped.sum())
        return np.where(wrapped, self._period_s, 0.0)

    def _splices(self, local: Floats, steps: Floats) -> Floats:
        """In a typical year each month comes from another year; the shifts that join them up."""
        shifts = np.zeros(len(local))
        if not self._step_s <= DAY_S:
            return shifts
        for at in np.flatnonzero(np.abs(steps) >= DAY_S):
            now = wall_time(local[at])
            due = wall_time(local[at] - steps[at] + self._step_s)
            if (due.month, due.day) == (2, 29):  # a typical year has no leap day
                due += timedelta(days=1)
            opens_month = now.day == 1 and now.month != 1
            same_hour = (now.month, now.day, now.time()) == (due.month, due.day, due.time())
            if opens_month and same_hour and (now.year != due.year or self.spliced_years):
                shifts[at] = self._step_s - steps[at]
                self.spliced_years += 1
        return shifts

    def _localised(self, local: Floats) -> Floats:
        if (fixed := self._zone.utcoffset(None)) is not None:
            return local - fixed.total_seconds()
        days, day_of = np.unique(local // DAY_S * DAY_S, return_inverse=True)
        at_dawn = np.array([self._offset_s(day - 3600, 0) for day in days])
        at_dusk = np.array([self._offset_s(day + DAY_S + 3600, 1) for day in days])
        times: Floats = local - at_dawn[day_of]
        for at in np.flatnonzero((at_dawn != at_dusk)[day_of]):
            first, second = (local[at] - self._offset_s(local[at], fold) for fold in (0, 1))
            before = times[at - 1] if at else self._last_utc - self._shift_s
            # The autumn hour comes twice; a row is in the second once the first lies behind it.
            behind = first < before - _JITTER_S or (first <= before and self._step_s >= 1800)
            times[at] = second if behind and second > first else first
        return times

    def _offset_s(self, local_s: float, fold: int) -> float:
        offset = self._zone.utcoffset(wall_time(local_s).replace(fold=fold, tzinfo=self._zone))
        return offset.total_seconds() if offset else 0.0
