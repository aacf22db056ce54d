"""Which thresholds a forecast crosses. Every verdict and alarm on a life comes from here.

The chance of failure ahead decides: p10 is the time within which that chance is one in ten. A
share of life says nothing of when, so it counts only without a forecast, or where a user set it.
"""

from solderlife.life.summary import AlarmLevel, TemperatureSummary
from solderlife.monitoring.config.schema import Alarms

#: The shares of life left that decide while there is no forecast.
_CRITICAL_RUL, _WARNING_RUL = 0.2, 0.5
#: A short horizon must not take away the notice that a replacement needs.
_LEAST_NOTICE_DAYS = 180.0


def crossed(
    summary: TemperatureSummary, limits: Alarms, raised: tuple[str, ...] = ()
) -> tuple[str, ...]:
    """The keys of the thresholds that are crossed, critical ones first.

    One that is `raised` clears only past the hysteresis, and not while its figure is unknown.
    """
    days = summary.rul_days.p10 if summary.rul_days else None
    notice = max(summary.horizon_days, _LEAST_NOTICE_DAYS)
    critical_rul, warning_rul = (_CRITICAL_RUL, _WARNING_RUL) if days is None else (None, None)
    found = []
    for key, figure, given, default in (
        ("critical_rul", summary.rul, limits.critical_rul, critical_rul),
        ("critical_days", days, limits.critical_days, None),
        ("critical_chance", summary.failure_probability, limits.critical_chance, None),
        ("warning_rul", summary.rul, limits.warning_rul, warning_rul),
        ("warning_days", days, limits.warning_days, notice),
        ("warning_chance", summary.failure_probability, limits.warning_chance, None),
    ):
        if (limit := default if given is None else given) is None:
            continue
        slack = 1 + limits.hysteresis if key in raised else 1
        if figure is None:
            holds = key in raised
        else:
            holds = figure * slack >= limit if key.endswith("chance") else figure <= limit * slack
        if holds:
            found.append(key)
    return tuple(found)


def level_of(reasons: tuple[str, ...]) -> AlarmLevel:
    """The alarm level for what `crossed` gave."""
    return "ok" if not reasons else "critical" if reasons[0].startswith("critical") else "warning"
