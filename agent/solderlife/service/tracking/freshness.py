"""From when a channel's silence is counted, which decides whether it is stale."""


def heard_time(
    heard: float, clock: float, previous: float | None, first: float, last: float, stale_s: float
) -> float:
    """The new value of `heard` once samples stamped from `first` to `last` have come at `clock`.

    It is the newest stamp, so that sending old samples does not make a channel fresh. The exception
    is a live sensor whose clock has been far behind from the start, as in a wrong time zone. Its
    stamps advance no faster than real time, and its samples count from their arrival.

    `previous` is the channel's newest stamp before these, if it had one.
    """
    if previous is None:
        keeps_pace = last - first <= stale_s
    else:
        always_behind = heard - previous > stale_s
        keeps_pace = always_behind and last - previous <= clock - heard + stale_s
    return clock if keeps_pace and clock - last > stale_s else min(clock, last)
