"""One joint seen both ways: the life that temperature predicts, and the stage that is observed."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import get_args

from msgspec.structs import replace

from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.channel import Channel
from solderlife.life.forecast.evidence import Observation, State
from solderlife.life.summary import (
    ChargeTimeSummary,
    LinkedJoint,
    Stage,
    Summary,
    TemperatureSummary,
)
from solderlife.monitoring.kinds import sensor_fault

#: A crack disagrees with the model while at least this share of life is predicted to remain.
MUCH_LIFE = 0.5
#: A joint that is known to be sound is less of a worry than one that is still being learnt.
_MILDEST_FIRST = ("strain_accumulation", "learning", "crack_propagation", "failure")
#: The stages that are evidence for the forecast.
_STATES: dict[Stage, State] = {
    "strain_accumulation": "sound",
    "crack_propagation": "cracked",
    "failure": "failed",
}


def watched_summary(channel: Channel, watchers: Sequence[Summary]) -> Summary:
    """With all that the charge-time channels which name it have seen, and the worst `joint`."""
    summary = informed(channel, watchers).summary()
    return WorstJoints(linked(watcher, summary) for watcher in watchers).added_to(summary)


def informed(channel: Channel, watchers: Sequence[Summary]) -> Channel:
    """The channel, to be read. Where several watch one part, the most damaged state counts."""
    if not (watchers and isinstance(channel, TemperatureChannel)):
        return channel
    seen = sorted(filter(None, map(_observation, watchers)), key=_progress)
    return channel.given(list({each.part: each for each in seen}.values()))


def _observation(summary: Summary) -> Observation | None:
    """A faulty sensor is no evidence of a sound joint."""
    if not isinstance(summary, ChargeTimeSummary) or not (state := _STATES.get(summary.stage)):
        return None
    if state == "sound":
        time = None if sensor_fault(summary) else summary.last_time
    else:
        time = summary.failure_time if state == "failed" else summary.crack_initiation_time
    if time is None:
        return None
    seconds = datetime.fromisoformat(time).timestamp()
    return Observation(summary.part, state, seconds, summary.crack_share)


def _progress(seen: Observation) -> tuple[int, float]:
    return get_args(State).index(seen.state), seen.time if seen.state == "sound" else -seen.time


def linked(summary: Summary, partner: Summary | None) -> Summary:
    """With its `joint`, if the channel names a `temperature_channel`.

    `partner` is the summary of the channel of that name; `joint` is None while there is none.
    """
    if not (isinstance(summary, ChargeTimeSummary) and summary.temperature_channel):
        return summary
    joint = _joint(partner, summary) if isinstance(partner, TemperatureSummary) else None
    return replace(summary, joint=joint)


def linked_together(summaries: Iterable[Summary]) -> list[Summary]:
    """Each linked to its partner, where that is among them."""
    by_name = {summary.channel: summary for summary in summaries}
    return [
        linked(each, by_name[each.temperature_channel])
        if isinstance(each, ChargeTimeSummary) and each.temperature_channel in by_name
        else each
        for each in by_name.values()
    ]


class WorstJoints:
    """For each temperature channel, the most damaged of the joints that name it."""

    def __init__(self, summaries: Iterable[Summary]) -> None:
        joints = sorted((summary.joint for summary in summaries if summary.joint), key=_worry)
        self._joints = {joint.temperature_channel: joint for joint in joints}

    def added_to(self, summary: Summary) -> Summary:
        """A temperature channel's summary gains what was seen on its joint."""
        joint = self._joints.get(summary.channel)
        return replace(summary, joint=joint) if joint else summary


def _worry(joint: LinkedJoint) -> tuple[int, bool, str]:
    """A crack that the forecast lacks is worse than one that it has."""
    return _MILDEST_FIRST.index(joint.stage), not joint.in_forecast, joint.charge_time_channel


def _joint(temperature: TemperatureSummary, charge_time: ChargeTimeSummary) -> LinkedJoint:
    ref, stage = charge_time.part, charge_time.stage
    part = next((p for p in temperature.parts if ref in p.refs), None) or temperature
    # While the two channels are shown in turn, the forecast may still be that of the stage before.
    current = (w for w in temperature.watched if (w.part, w.state) == (ref, _STATES.get(stage)))
    watched, left = next(current, None), max(1 - part.damage, 0.0)
    warning = None
    if stage == "failure" and left > 0:
        warning = (
            f"The joint has failed, although the temperature model still sees {left:.0%} of its "
            "life left. Trust the measurement and replace the board."
        )
    elif stage == "crack_propagation" and left >= MUCH_LIFE:
        warning = (
            f"A crack shows in the charging time, although the temperature model still sees "
            f"{left:.0%} of the life left. Vibration, a defect or earlier wear may be at work. "
            "Inspect the joint."
        )
    return LinkedJoint(
        temperature_channel=temperature.channel,
        charge_time_channel=charge_time.channel,
        part=ref,
        damage=part.damage,
        rul=left,
        rul_days=part.rul_days,
        in_forecast=bool(watched and watched.rul_days),
        crack_share=charge_time.crack_share,
        crack_damage=watched.damage_then if watched and watched.state == "cracked" else None,
        stage=stage,
        crack_initiation_time=charge_time.crack_initiation_time,
        failure_time=charge_time.failure_time,
        failure_forecast=charge_time.failure_forecast,
        warning=warning,
    )
