"""Reads a channel's state message, also from an agent of an earlier release."""

from datetime import datetime
from typing import Any

import msgspec

from solderlife.life.forecast.crack_share import CrackShare
from solderlife.life.summary import AnySummary

_STATE = msgspec.json.Decoder(AnySummary)
#: The keys that earlier releases lack, with what they would have said.
_LACKING = {
    "health": "ok", "health_cause": None, "pauses": 0, "basis": "simulation",
    "sensor_drift": False, "sensor_drift_share": None, "part": None,
    "crack_share": msgspec.to_builtins(CrackShare()), "reference": False,
    "reference_channel": None, "referenced": False, "reference_missing": False,
}  # fmt: skip
_LACKING_IN_JOINT = {
    "part": None, "in_forecast": False, "crack_share": _LACKING["crack_share"],
    "crack_damage": None,
}  # fmt: skip


def decode_state(payload: bytes) -> AnySummary | None:
    """None if it cannot be read."""
    try:
        try:
            summary: AnySummary = _STATE.decode(payload)
        except msgspec.ValidationError:
            summary = _completed(msgspec.json.decode(payload, type=dict[str, Any]))
        if summary.last_time and not datetime.fromisoformat(summary.last_time).tzinfo:
            return None
    except (ValueError, TypeError, LookupError, RecursionError):
        return None
    return summary


def _completed(state: dict[str, Any]) -> AnySummary:
    state = _LACKING | state
    if state.get("joint"):
        state["joint"] = _LACKING_IN_JOINT | state["joint"]
    if parts := state.get("parts"):
        # Those releases took the most damaged part to fail first.
        state["parts"] = [
            {"first_failure_share": float(part is parts[0]), "alternative": None} | part
            for part in parts
        ]
        state.setdefault("likeliest_part", parts[0]["refs"][0])
    summary: AnySummary = msgspec.convert(state, AnySummary)
    return summary
