"""Judges a channel: its alarm, whether it is stale, how urgent it is, and its place in a list."""

import math
from collections.abc import Iterable

from msgspec.structs import replace

from solderlife.core.series import iso_time
from solderlife.life.summary import ChargeTimeSummary, Summary, TemperatureSummary
from solderlife.monitoring.alarms import ALARM_LEVELS, SEVERITIES, Alarm, Doubt, Status
from solderlife.monitoring.kinds import KINDS, Settings, sensor_fault
from solderlife.monitoring.kinds.charge_time import STAGE_STATUS
from solderlife.monitoring.linking import WorstJoints, linked_together

_MOST_EXTRAPOLATED, _LEAST_COVERAGE = 0.5, 0.2
_STARTING_S = 10.0
#: Begins the reason that a sensor's health adds to an alarm, and parts its message from the rest.
_SENSOR, _SENSOR_WORDS = "sensor_", " Check the sensor. "

Urgency = tuple[int, float, float, str]


def judged(
    summary: Summary, settings: Settings, alarm: Alarm, heard: float, now: float
) -> tuple[Summary, list[Alarm]]:
    """A live summary with `stale`, `alarm` and `verdict`, and the alarms that follow `alarm`."""
    kind, time = KINDS[settings.kind], iso_time(round(now))
    own = _without_sensor(alarm)
    changes = kind.alarm_changes(own, summary, settings.alarms, time)
    latest = _with_sensor([own, *changes][-1], summary)
    level = latest.level
    if is_starting(summary, settings, heard, now):
        latest = [own, *changes][-1]
    changed = changes or latest.reasons != alarm.reasons
    alarms = [*changes[:-1], replace(latest, time=time)] if changed else []
    live = replace(summary, stale=is_stale(settings, heard, now), alarm=level)
    return replace(live, verdict=status(live).label), alarms


def is_starting(summary: Summary, settings: Settings, heard: float, now: float) -> bool:
    """Whether a new channel's first reading may be on its way, so that no one is paged yet."""
    unheard = not (summary.samples or summary.rejected)
    return unheard and now - heard <= min(_STARTING_S, settings.stale_seconds)


def is_stale(settings: Settings, heard: float, now: float) -> bool:
    return now - heard > settings.stale_seconds


def status(summary: Summary) -> Status:
    """A crack seen on the same joint overrules a mild forecast, and so does a failing sensor."""
    if not summary.samples:
        return Status("unknown", "No data")
    found = KINDS[summary.kind].status(summary)
    if (
        sensor_fault(summary)
        and found.severity != "critical"
        and found != STAGE_STATUS["crack_propagation"]
    ):
        found = Status("warning", "Check sensor")
    if summary.joint and summary.cracked:
        seen = STAGE_STATUS[summary.joint.stage]
        found = min(seen, found, key=lambda each: SEVERITIES.index(each.severity))
    if found.severity == "good" and summary.stale:
        return Status("unknown", "No recent data")
    if found.severity == "good" and (reason := doubt(summary)):
        return Status("unknown", "Uncertain", reason)
    return found


def urgency(summary: Summary) -> Urgency:
    """A key that sorts by severity, then cracks seen, then life used up, then by p10."""
    severity = SEVERITIES.index(status(summary).severity)
    days, damage = math.inf, 0.0
    if isinstance(summary, TemperatureSummary):
        damage = summary.damage
        days = -1.0 if damage >= 1 else summary.rul_days.p10 if summary.rul_days else days
    own_crack = isinstance(summary, ChargeTimeSummary) and summary.crack_initiation_time
    return severity, -2.0 if own_crack or summary.cracked else days, -damage, summary.channel


def ranked(summaries: Iterable[Summary]) -> list[Summary]:
    """Most urgent first, and with the key `joint` in both channels of a joint."""
    together = linked_together(summaries)
    return sorted(map(WorstJoints(together).added_to, together), key=urgency)


def _with_sensor(alarm: Alarm, summary: Summary) -> Alarm:
    """At least a warning while the sensor has a fault."""
    if not (fault := sensor_fault(summary)):
        return alarm
    reasons = (*alarm.reasons, _SENSOR + fault[0])
    message = f"{alarm.message}{_SENSOR_WORDS}{fault[1]}"
    level = max(alarm.level, "warning", key=ALARM_LEVELS.index)
    return replace(alarm, level=level, reasons=reasons, message=message)


def _without_sensor(alarm: Alarm) -> Alarm:
    """The alarm that `_with_sensor` was given."""
    reasons = tuple(reason for reason in alarm.reasons if not reason.startswith(_SENSOR))
    if reasons == alarm.reasons:
        return alarm
    message = alarm.message.partition(_SENSOR_WORDS)[0]
    return replace(alarm, level=alarm.level if reasons else "ok", reasons=reasons, message=message)


def doubt(summary: Summary) -> Doubt | None:
    """Why too little is known to give the all-clear. Past its life, a part may have failed."""
    life = summary if isinstance(summary, TemperatureSummary) else None
    if life and life.damage >= 1:
        return "past_life"
    if summary.coverage < _LEAST_COVERAGE:
        return "low_coverage"
    return "extrapolated" if life and life.extrapolated_share > _MOST_EXTRAPOLATED else None
