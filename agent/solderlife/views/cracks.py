"""In words: what a watched joint does to the forecast."""

from solderlife.life.forecast import span_words
from solderlife.life.summary import LinkedJoint, Summary, TemperatureSummary
from solderlife.views.words import percent

_SHARE_SOURCES = {
    "assumed": "is assumed, until crack_share or a stage calibration gives your own",
    "set": "is your setting",
    "fitted": "was fitted to your tests",
}


def crack_headline(summary: TemperatureSummary, joint: LinkedJoint, used: str) -> str:
    """For a temperature channel on which a crack was seen. `used` words its life used."""
    seen = "has failed" if joint.stage == "failure" else "is cracked"
    news = f"{joint.charge_time_channel} shows that {joint.part or 'the joint'} {seen}"
    if summary.overruled or not summary.rul_days:
        return f"{used} by the model, but {news}."
    early, such = span_words(summary.rul_days.p10), "board" if joint.part else "joint"
    return f"Plan on {early}: {news}, and 9 in 10 such {such}s last that long."


def crack_note(summary: Summary) -> str | None:
    """What a picture of the forecast must say once a crack has been seen."""
    if not (summary.joint and summary.cracked):
        return None
    if not summary.joint.in_forecast:
        return "This forecast knows nothing of the crack that has been seen. Do not rely on it."
    if summary.overruled:
        return "The watched joint has failed."
    return "The cracked joint's life follows from its damage at the crack, and the use so far."


def watch_caveats(summary: Summary) -> list[str]:
    """For either channel of a joint."""
    if not (joint := summary.joint) or joint.stage == "learning":
        return []
    parts = summary.parts if isinstance(summary, TemperatureSummary) else []
    if parts and not any(joint.part in part.refs for part in parts):
        return [
            f"The forecast cannot use {joint.charge_time_channel} until part or --part "
            "names the assessed part that it watches."
        ]
    if not joint.in_forecast or joint.stage == "failure":
        return []
    share, state = joint.crack_share, "the crack" if summary.cracked else "that none is seen"
    return [
        f"A crack is taken to show at {percent(share.median)} of life, and the forecast "
        f"counts {state}. The share {_SHARE_SOURCES[share.source]}."
    ]
