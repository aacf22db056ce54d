"""Which value of a message is a reading's time."""

from itertools import islice

from solderlife.inputs.payloads import paths
from solderlife.inputs.payloads.paths import Found
from solderlife.inputs.payloads.samples import Record, Rejected, quoted
from solderlife.inputs.payloads.times import TIME_KEYS, is_date, time_key_rank


def stamp_of(reading: Found, time_field: str | bool) -> Found | None:
    """The configured stamp, or else the nearest date. An uptime serves only if there is no date."""
    if isinstance(time_field, str):
        stamp = None if reading.places else paths.find(reading.scopes[-1], time_field)
        if not (stamp := stamp or next(iter(paths.near(reading, time_field)), None)):
            raise Rejected("bad_time", f"the payload has no {quoted(time_field)}")
        return stamp
    if not time_field:
        return None
    stamp = paths.beside(reading, TIME_KEYS)
    # The tables from the reading out to its element of an array, or to the whole message.
    own = reading.scopes[: -reading.places[-1].depth or None] if reading.places else reading.scopes
    if stamp and reading.places and not any(stamp.key in table for table in own):
        stamp = _best_date(own) or stamp  # a value's own time goes before that of its batch
    if not (stamp and is_date(stamp.value)):
        stamp = _best_date((*own[::-1], *reading.scopes[len(own) :])) or _joined(reading, stamp)
    # `field = "time"` names a charging time, not a stamp.
    return None if stamp is None or stamp.key == reading.key else stamp


def _best_date(tables: tuple[Record, ...]) -> Found | None:
    """The date whose key is the likeliest to name the moment of the reading."""
    best: tuple[int, Found] | None = None
    for table in tables:
        for key, value in islice(table.items(), paths.MOST_KEYS):
            rank = None if type(value) in (int, float) and value < 1e9 else time_key_rank(key)
            if rank is not None and not (best and best[0] <= rank) and is_date(value):
                best = rank, Found(value, key)
    return best[1] if best else None


def _joined(reading: Found, clock: Found | None) -> Found | None:
    """A time of day, with its date if that has a key of its own."""
    date = paths.beside(reading, ("date", "Date"))
    if clock and date and is_date(text := f"{date.value!s:.32} {clock.value!s:.32}"):
        return Found(text, clock.key) if isinstance(clock.value, str) else clock
    return clock
