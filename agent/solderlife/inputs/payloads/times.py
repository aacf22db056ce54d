"""Times as devices write them."""

import re
from datetime import UTC, datetime, tzinfo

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
    "timestampms", "timeutc", "utc", "reportedat", "publishedat", "receivedat", "rxtime",
)  # fmt: skip
_RANKS = {key: rank for rank, key in enumerate(_OTHER_KEYS)}
_DATES_S = (1e9, 4.2e9)  # 2001 to 2103

TICKS_PER_SECOND = {unit: round(1 / SECONDS[unit]) for unit in ("s", "ms", "us", "ns")}

#: 1e11 is the year 5138 in seconds and 1973 in milliseconds, so size alone tells the unit.
LARGEST_SECONDS = 1e11

#: A reading that arrives this close to one of its two possible times is taken to be live.
LIVE_S = 60.0

_EPOCH = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")


def is_other_time_key(key: str) -> bool:
    return time_key_rank(key) is not None


def time_key_rank(key: str) -> int | None:
    return _RANKS.get(key[:32].lower().replace("_", "").lstrip("@"))


def is_date(stamp: object) -> bool:
    """Whether a value is a date with its time of day, and no count or uptime."""
    try:
        return _DATES_S[0] < read_time(stamp, None, UTC, 0, None) < _DATES_S[1]
    except Rejected:
        return False


def read_time(
    stamp: object, unit: str | None, zone: tzinfo | None, now: float, last_time: float | None
) -> float:
    """Unix seconds from a number or a written date. Without `zone`, local is this machine's."""
    if type(stamp) is FromArrival:
        return stamp
    try:
        if isinstance(stamp, str) and len(stamp) <= 64:
            text = stamp.strip()
            if _EPOCH.fullmatch(text):
                return _epoch(float(text) if "." in text else int(text), unit)
            if list(moments := read_moments(text, trust_zone_names=not zone)) == ["ymd"]:
                return _placed(moments["ymd"], zone, now, last_time)
        elif isinstance(stamp, int | float) and not isinstance(stamp, bool):
            return _epoch(stamp, unit)
    except (ValueError, OverflowError, OSError):
        pass
    raise Rejected(
        "bad_time",
        f"{quoted(stamp)} is neither epoch time nor ISO 8601; "
        "check time_field and time_unit, or set time_field = false",
    )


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
