"""One joint seen both ways: the life that temperature predicts, and the stage that is observed."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, get_args

from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.channel import Channel, Summary
from solderlife.life.charge_time import STAGES
from solderlife.life.forecast.crack_share import CrackShare
from solderlife.life.forecast.evidence import Observation, State
from solderlife.monitoring.kinds import KINDS

#: A crack disagrees with the model while at least this share of life is predicted to remain.
MUCH_LIFE = 0.5
#: A joint that is known to be sound is less of a worry than one that is still being learnt.
_MILDEST_FIRST = (STAGES[1], STAGES[0], *STAGES[2:])
#: For each stage that is evidence: the joint's state, and the key of its time.
_OBSERVED: dict[str, tuple[State, str]] = {
    "strain_accumulation": ("sound", "last_time"),
    "crack_propagation": ("cracked", "crack_initiation_time"),
    "failure": ("failed", "failure_time"),
}


def watched_summary(channel: Channel, watchers: Sequence[Summary]) -> Summary:
    """With all that the charge-time channels which name it have seen, and the worst `joint`."""
    summary = informed(channel, watchers).summary()
    if not isinstance(channel, TemperatureChannel):
        return summary
    return WorstJoints(linked(watcher, summary) for watcher in watchers).added_to(summary)


def informed(channel: Channel, watchers: Sequence[Summary]) -> Channel:
    """The channel, to be read. Where several watch one part, the furthest gone counts."""
    if not (watchers and isinstance(channel, TemperatureChannel)):
        return channel
    seen = sorted(filter(None, map(_observation, watchers)), key=_progress)
    return channel.given(list({each.part: each for each in seen}.values()))


def _observation(summary: Summary) -> Observation | None:
    """A sensor in doubt is no evidence of a sound joint."""
    if summary["stage"] not in _OBSERVED:
        return None
    state, key = _OBSERVED[summary["stage"]]
    doubted = summary.get("health", "ok") != "ok" or KINDS[summary["kind"]].sensor_fault(summary)
    if not summary[key] or (state == "sound" and doubted):
        return None
    time = datetime.fromisoformat(summary[key]).timestamp()
    share = CrackShare(**summary.get("crack_share", {}))
    return Observation(summary.get("part"), state, time, share)


def _progress(seen: Observation) -> tuple[int, float]:
    return get_args(State).index(seen.state), seen.time if seen.state == "sound" else -seen.time


def linked(summary: Summary, partner: Summary | None) -> Summary:
    """With the key `joint`, if the channel names a `temperature_channel`.

    `partner` is the summary of the channel of that name; `joint` is None while there is none.
    """
    if not summary.get("temperature_channel"):
        return summary
    usable = partner and KINDS[partner["kind"]].is_temperature
    return summary | {"joint": join(partner, summary) if partner and usable else None}


def linked_together(summaries: Iterable[Summary]) -> list[Summary]:
    """Each linked to its partner, where that is among them."""
    by_name = {summary["channel"]: summary for summary in summaries}
    partners = (by_name.get(summary.get("temperature_channel")) for summary in by_name.values())
    return [
        linked(summary, partner) if partner else summary
        for summary, partner in zip(by_name.values(), partners, strict=True)
    ]


class WorstJoints:
    """For each temperature channel, the furthest gone of the joints that name it."""

    def __init__(self, summaries: Iterable[Summary]) -> None:
        joints = [summary["joint"] for summary in summaries if summary.get("joint")]
        joints.sort(key=_worry)
        self._joints = {joint["temperature_channel"]: joint for joint in joints}

    def added_to(self, summary: Summary) -> Summary:
        """For people, a temperature channel's summary gains what was seen on its joint."""
        joint = self._joints.get(summary["channel"])
        return summary | {"joint": joint} if joint else summary


def _worry(joint: Summary) -> tuple[int, bool, str]:
    """A crack that the forecast lacks is worse than one that it has."""
    stage = _MILDEST_FIRST.index(joint["stage"])
    return stage, not joint.get("in_forecast"), joint["charge_time_channel"]


def cracked(summary: Summary) -> bool:
    """Whether the joint that this channel is part of has shown a crack."""
    return (summary.get("joint") or {}).get("stage") in STAGES[2:]


def overruled(summary: Summary) -> bool:
    """Whether no time can be given: after a failure, or a crack that the forecast lacks."""
    joint = summary.get("joint") or {}
    return cracked(summary) and (joint["stage"] == "failure" or not joint.get("in_forecast"))


def join(temperature: Mapping[str, Any], charge_time: Mapping[str, Any]) -> dict[str, Any]:
    """Join the summaries of two channels. `warning` is a sentence, or None when they agree."""
    ref = charge_time.get("part")
    part = next((p for p in temperature.get("parts", ()) if ref in p["refs"]), temperature)
    watched: Summary = next((w for w in temperature.get("watched", ()) if w["part"] == ref), {})
    stage, left = charge_time["stage"], max(1 - part["damage"], 0.0)
    # While the two channels are shown in turn, the forecast may still be that of the stage before.
    current = stage in _OBSERVED and watched.get("state") == _OBSERVED[stage][0]
    in_forecast = bool(current and watched["rul_days"])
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
    return {
        "temperature_channel": temperature["channel"],
        "charge_time_channel": charge_time["channel"],
        "part": ref,
        "damage": part["damage"],
        "rul": left,
        "rul_days": part["rul_days"],
        "in_forecast": in_forecast,
        "crack_share": charge_time.get("crack_share"),
        "crack_damage": watched["damage_then"] if current and stage == STAGES[2] else None,
        **{
            key: charge_time[key]
            for key in ("stage", "crack_initiation_time", "failure_time", "failure_forecast")
        },
        "warning": warning,
    }
