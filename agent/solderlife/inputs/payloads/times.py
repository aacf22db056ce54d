"""Times as devices write them."""

import re
from collections.abc import Mapping
from datetime import datetime, tzinfo
from typing import NamedTuple

from solderlife.core.series import DAY_S
from solderlife.inputs.dates.stamps import read_moments
from solderlife.inputs.payloads.samples import FromArrival, Rejected, quoted
from solderlife.inputs.units import SECONDS

TIME_KEYS = (
    "time", "Time", "timestamp", "Timestamp", "timeStamp", "ts", "datetime", "last_seen",
)  # fmt: skip
#: Without case or underscores. Failing those, these count if they hold a date: first the moment of
#: the reading, then that at which a server had it. `created_at` may be the device's own.
_OTHER_KEYS = (
    "time", "timestamp", "ts", "datetime", "measuredat", "recordedat", "sampledat", "observedat",
    "collectedat", "capturedat", "eventtime", "sampletime", "sourcetimestamp", "epoch", "unixtime",
    "timestampms", "timeutc", "utc", "t", "tm", "dt", "tst", "date", "sourcetime", "timems",
    "epochms", "unixtimestamp", "servertimestamp", "reportedat", "publishedat", "receivedat",
    "rxtime",
)  # fmt: skip
_RANKS = {key: rank for rank, key in enumerate(_OTHER_KEYS)}
_DATES_S = (1e9, 4.2e9)  # 2001 to 2103

TICKS_PER_SECOND = {unit: round(1 / SECONDS[unit]) for unit in ("s", "ms", "us", "ns")}

#: 1e11 is the year 5138 in seconds and 1973 in milliseconds, so size alone tells the unit.
LARGEST_SECONDS = 1e11

#: A reading that arrives this close to one of its two possible times is taken to be live.
LIVE_S = 60.0

#: Swapping day and month moves a date by 27 days or more, so only one order is this near to now.
_RECENT_S = 13 * DAY_S

_EPOCH = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")


class TimeFormat(NamedTuple):
    """What the config says of a channel's times. Without `zone`, local time is this machine's."""

    unit: str | None = None
    zone: tzinfo | None = None
    date_order: str | None = None


_UNCONFIGURED = TimeFormat()


def is_other_time_key(key: str) -> bool:
    return time_key_rank(key) is not None


def time_key_rank(key: str) -> int | None:
    return _RANKS.get(key[:32].lower().replace("_", "").lstrip("@"))


def is_date(stamp: object) -> bool:
    """Whether a value is a date with its time of day, and no count or uptime."""
    try:
        return any(_DATES_S[0] < _seconds(each) < _DATES_S[1] for each in _read(stamp).values())
    except (ValueError, OverflowError, OSError):
        return False


def read_time(stamp: object, form: TimeFormat, now: float, last_time: float | None) -> float:
    """Unix seconds from a number or a written date."""
    if type(stamp) is FromArrival:
        return stamp
    try:
        if readings := _read(stamp, form):
            moment = _in_order(stamp, readings, form.date_order, now)
            if isinstance(moment, datetime):
                return _placed(moment, form.zone, now, last_time)
            return moment
    except (ValueError, OverflowError, OSError):
        pass
    raise Rejected(
        "bad_time",
        f"{quoted(stamp)} is neither epoch time nor a date with a time of day; "
        "check time_field and time_unit, or set time_field = false",
    )


def _read(stamp: object, form: TimeFormat = _UNCONFIGURED) -> Mapping[str, datetime | float]:
    """What a stamp may mean, by the order of its date. Empty if it is no time."""
    if isinstance(stamp, str) and len(stamp) <= 64:
        text = stamp.strip()
        if not _EPOCH.fullmatch(text):
            return read_moments(text, trust_zone_names=not form.zone)
        stamp = float(text) if "." in text else int(text)
    if isinstance(stamp, int | float) and not isinstance(stamp, bool):
        return {"ymd": _epoch(stamp, form.unit)}
    return {}


def _seconds(moment: datetime | float) -> float:
    return moment.timestamp() if isinstance(moment, datetime) else moment


def _in_order(
    stamp: object, readings: Mapping[str, datetime | float], date_order: str | None, now: float
) -> datetime | float:
    """The one meaning of a date such as 03/12/2026. Only the config or the arrival can tell."""
    if date_order and date_order in readings:
        return readings[date_order]
    if date_order and list(readings) != ["ymd"]:
        raise Rejected("bad_time", f'{quoted(stamp)} does not fit date_order = "{date_order}"')
    meanings = set(readings.values())
    if len(meanings) > 1:
        meanings = {each for each in meanings if abs(_seconds(each) - now) < _RECENT_S}
    if len(meanings) != 1:
        choices = " or ".join(f'"{order}"' for order in readings)
        raise Rejected(
            "bad_time",
            f"the date {quoted(stamp)} is ambiguous; set date_order = {choices}",
        )
    return meanings.pop()


def _epoch(ticks: float, unit: str | None) -> float:
    for per_second in [TICKS_PER_SECOND[unit]] if unit else TICKS_PER_SECOND.values():
        if abs(ticks / per_second) < LARGEST_SECONDS:
            return ticks / per_second
    raise ValueError


def _placed(moment: datetime, zone: tzinfo | None, now: float, last_time: float | None) -> float:
    if moment.tzinfo:
        return moment.timestamp()
    first = moment.replace(tzinfo=zone).timestamp()
    second = moment.replace(tzinfo=zone, fold=1).timestamp()
    # In the hour that spring skips, `first` is the later: a device that has not changed over yet.
    return first if second <= first else _repeated(first, second, now, last_time)


def _repeated(first: float, second: float, now: float, last_time: float | None) -> float:
    """Which pass through the repeated autumn hour a local time belongs to.

    A time that is too late would block the true readings after it, so the first pass is taken
    whenever it lies ahead. Behind the last time it is either a redelivery or the second pass:
    the nearer one wins, and for sensors slower than half an hour the moment of arrival does.
    """
    live = abs(now - second) <= LIVE_S
    if last_time is None:
        return second if live else first
    if first > last_time:
        return first
    return second if live or second - last_time <= last_time - first else first
