"""The two results of judging a channel: an alarm for machines, and a status for people."""

from typing import Literal, NamedTuple, get_args

import msgspec

from solderlife.life.summary import AlarmLevel, Stage

ALARM_LEVELS: tuple[AlarmLevel, ...] = get_args(AlarmLevel)
#: Of a status, most urgent first.
SEVERITIES = ("critical", "warning", "unknown", "good")

#: Why a channel gets no all-clear, although it crosses no threshold.
Doubt = Literal["past_life", "low_coverage", "extrapolated"]
#: "overdue": most such parts have failed by now. "own_thresholds": the user's thresholds accept a
#: life that is shorter than the horizon. "beyond_horizon": the all-clear holds for the horizon.
Reason = Doubt | Literal["overdue", "own_thresholds", "beyond_horizon"]


class Alarm(msgspec.Struct, frozen=True):
    """`reasons` are the config keys whose thresholds are crossed, the stage, or `sensor_…`."""

    level: AlarmLevel = "ok"
    reasons: tuple[str, ...] = ()
    message: str = "No threshold is crossed."
    #: When it came to this; None if it has always been so.
    time: str | None = None
    stage: Stage | None = None


class Status(NamedTuple):
    """What a person is told: one of `SEVERITIES`, a few words, and the reason if they need one."""

    severity: str
    label: str
    reason: Reason | None = None
