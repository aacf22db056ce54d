"""A channel's summary in plain words: its verdict, the main figures, and what to doubt."""

import time
from collections.abc import Callable
from typing import NamedTuple

from solderlife.core.series import DAY_S
from solderlife.life.channel import Summary
from solderlife.life.forecast import CAVEATS, span_words
from solderlife.monitoring.judging import ill_founded, status
from solderlife.monitoring.kinds.temperature import USED_UP
from solderlife.monitoring.linking import cracked, overruled
from solderlife.views.cracks import crack_headline, watch_caveats
from solderlife.views.figures import Figure, date_words
from solderlife.views.parts import level_refs, refs_words, scope_words
from solderlife.views.stages import stage_caveats, stage_figures, stage_headline
from solderlife.views.words import (
    bounds_words,
    chance,
    counted,
    is_dated,
    moment,
    number,
    percent,
    seconds_of,
)

#: Less observed time than this, or more damage from outside training than that, gets a caveat.
_LEAST_COVERAGE, _MOST_EXTRAPOLATED = 0.99, 0.005
#: A live channel whose record ends longer ago than this gets a caveat.
_OLD_S = 30 * DAY_S
_DOUBTS = {
    "damage": "by the model, its life is used up",
    "coverage": "too little of the time was observed",
    "extrapolated_share": "most of the damage comes from swings that the model was not trained on",
}
_REASONS = {
    "not_a_number": "not a number",
    "fault_value": "sensor fault value",
    "spike": "lone spike",
    "stuck_value": "jump to a fixed value",
    "other_unit": "in another unit",
    "clock_ahead": "clock ran ahead",
    "time_outlier": "far-off time",
    "out_of_order": "out of time order",
}


class Verdict(NamedTuple):
    level: str
    label: str
    headline: str
    #: Set when what is seen on a joint contradicts what is predicted for it, or the sensor fails.
    warning: str | None
    figures: list[Figure]
    caveats: list[str]


def verdict(summary: Summary) -> Verdict:
    if not summary["samples"]:
        headline, figures, caveats = "No sample has been accepted yet.", list[Figure](), list[str]()
    else:
        headline, figures, caveats = _WORDS[summary["kind"]](summary)
        headline += _doubt(summary)
    warnings = [(summary.get("joint") or {}).get("warning"), _sensor_warning(summary)]
    warning = " ".join(filter(None, warnings)) or None
    return Verdict(*status(summary), headline, warning, figures, caveats + _data_caveats(summary))


def title_of(summary: Summary) -> tuple[str, str]:
    """What the figures are of, and the log's column if that is something else.

    A live channel has the name that its user chose; a replayed one has only its column's.
    """
    name, board = summary["channel"], summary.get("board")
    return (board, name) if board and board != name and "alarm" not in summary else (name, "")


def label_in_full(summary: Summary) -> str:
    """An all-clear with the time that it holds for, so that it is not taken for a whole life."""
    found, days = status(summary), summary.get("rul_days")
    if found.level != "good" or not days:
        return found.label
    # A user's own thresholds may call a shorter time than the horizon good.
    if days["p10"] <= summary["horizon_days"]:
        return f"{found.label} by your thresholds"
    return f"{found.label} within {_horizon(summary)}"


def _horizon(summary: Summary) -> str:
    days = summary["horizon_days"]
    return "a year" if 365 <= days <= 366 else f"{days:g} day{'s' * (days != 1)}"


def basis_of(summary: Summary) -> str:
    """A summary that an earlier release stored says only whether its model was calibrated."""
    return str(summary.get("basis") or ("life-test" if summary["calibrated"] else "simulation"))


def rejections(summary: Summary) -> str:
    """The counts by reason, the commonest first."""
    counts = sorted(summary["rejected"].items(), key=lambda item: -item[1])
    return ", ".join(f"{n:,} ({_REASONS.get(why, why.replace('_', ' '))})" for why, n in counts)


def _sensor_warning(summary: Summary) -> str | None:
    cause: str | None = summary.get("health_cause")
    if cause and summary["samples"]:
        return f"{cause} Do not rely on these figures: wear may have gone unseen."
    return cause


def is_spent(summary: Summary) -> bool:
    """Whether it is past its life and about to fail, so that no time is promised."""
    return status(summary) == USED_UP and not cracked(summary)


def _life_headline(summary: Summary) -> str:
    board, days = "parts" in summary, summary["rul_days"]
    part = summary["worst_part"] if board else f"the {summary['model']} joint"
    used = f"{percent(summary['damage'])} of life used on {part}"
    if cracked(summary):
        return crack_headline(summary, used)
    if is_spent(summary):
        return f"{used}: most such {'parts' if board else 'joints'} have failed by this point."
    if days is None:
        return f"{used}; the history is too short to say how long the rest will last."
    lead = "If it still works, plan" if "past_b10" in summary["forecast_caveats"] else "Plan"
    such = "boards" if board else "joints"
    return f"{lead} on {span_words(days['p10'])}: 9 in 10 such {such} last that long. {used}."


def _doubt(summary: Summary) -> str:
    """Why the verdict is "Uncertain", which must stand beside the figure that it doubts."""
    if status(summary).label != "Uncertain":
        return ""
    for key, why in _DOUBTS.items():
        if ill_founded({"coverage": 1, key: summary.get(key, 0)}):
            return f" Do not rely on that: {why}."
    return ""


def _life_figures(summary: Summary) -> list[Figure]:
    used = percent(summary["damage"])
    if summary["initial_damage"]:
        used += f" ({percent(summary['initial_damage'])} given)"
    cycles = summary["equivalent_cycles"]
    like = "" if cycles is None else f"like {number(cycles)} cycles of −40/125 °C"
    figures = [Figure("Life used", used, like)]
    scope = ""
    if "parts" in summary:
        others, scope = level_refs(summary)[1:], f"; {scope_words(summary)}"
        level = f"level with {refs_words(others)}" if others else like
        figures = [Figure(f"Life used, {summary['worst_part']}", used, level)]
    if overruled(summary):
        joint = summary["joint"]
        stage = joint["stage"].replace("_", " ")
        return [*figures, Figure("Observed stage", stage, f"from {joint['charge_time_channel']}")]
    if not (days := summary["rul_days"]):
        return figures
    risk = chance(summary["failure_probability"])
    b10 = Figure("B10 date", _b10(summary), "when 10 % have failed, from new")
    return [
        Figure(f"Failure within {_horizon(summary)}", risk, f"if it works now{scope}"),
        _time_left(days, is_spent(summary)),
        *figures,
        _crack_figure(summary) if cracked(summary) else b10,
    ]


def _crack_figure(summary: Summary) -> Figure:
    joint = summary["joint"]
    began = moment(joint["crack_initiation_time"], is_dated(summary))
    return Figure(
        "Crack began at", percent(joint["crack_damage"]), f"of life by the model, {began}"
    )


def _time_left(days: dict[str, float], spent: bool) -> Figure:
    left, bounds = span_words(days["p50"]), bounds_words(days)
    if spent:
        return Figure("Time left", "overdue", f"a survivor may last {bounds}")
    return Figure("Median time left", left, f"p10 to p90: {bounds}" if bounds != left else "")


def _b10(summary: Summary) -> str:
    if "past_b10" in summary["forecast_caveats"]:
        return "passed"
    date = summary["b10_date"]
    return date_words(summary, f"{date}T12:00Z") if date else "over 100 years"


_BASIS_CAVEATS = {
    "simulation": "it is simulation only, and no measured life of such a part stands behind it.",
    "measured-lives": "it was checked against measured lives of other parts of its kind.",
}


def _life_caveats(summary: Summary) -> list[str]:
    board = "parts" in summary
    caveats = _board_caveats(summary) if board else []
    if (basis := basis_of(summary)) in _BASIS_CAVEATS:
        model = "A model behind the worst parts" if board else f"Model {summary['model']}"
        caveats.append(f"{model} is not calibrated: {_BASIS_CAVEATS[basis]}")
    if summary["extrapolated_share"] > _MOST_EXTRAPOLATED:
        share = percent(summary["extrapolated_share"])
        caveats.append(f"{share} of the damage comes from outside the model's training range.")
    if not overruled(summary):
        keys = [k for k in summary["forecast_caveats"] if k != "past_b10" or not cracked(summary)]
        caveats += [CAVEATS[key] for key in keys if key in CAVEATS]
    caveats += watch_caveats(summary)
    if summary["model_changes"]:
        change = summary["model_changes"][-1]
        what = "board changed" if board else f"model changed from {change['from']}"
        caveats.append(
            f"The {what} on {moment(change['time'])}; "
            f"the {percent(change['damage'])} used until then was not counted again."
        )
    return caveats


def _board_caveats(summary: Summary) -> list[str]:
    caveats = []
    if missing := summary["not_assessed"]:
        caveats.append(
            f"Not assessed, and in none of these figures: {missing:,} of "
            f"{counted(missing + summary['assessed'], 'part')}."
        )
    if late := [ref for part in summary["parts"] if part["estimated"] for ref in part["refs"]]:
        caveats.append(
            f"Described late, so earlier wear is estimated from other parts: {refs_words(late)}."
        )
    return caveats


def _ends_long_ago(summary: Summary) -> bool:
    """A channel that was just given an old log is not stale yet."""
    if "alarm" not in summary or summary.get("retired") or not summary.get("rul_days"):
        return False
    return is_dated(summary) and time.time() - seconds_of(summary["last_time"]) > _OLD_S


def _data_caveats(summary: Summary) -> list[str]:
    caveats = []
    if summary.get("stale") and summary["samples"]:
        caveats.append("The channel has gone silent: these figures end at its last sample.")
    elif _ends_long_ago(summary):
        caveats.append(f"Time left counts from the last sample, of {summary['last_time'][:10]}.")
    if summary.get("queued"):
        caveats.append("The agent is behind: samples that it has stored are not counted here yet.")
    if summary["coverage"] < _LEAST_COVERAGE:
        missed = "; the life used counts only what was seen" * (summary["kind"] == "temperature")
        caveats.append(
            f"{percent(summary['coverage'])} of the time was observed "
            f"({counted(summary['gaps'], 'gap')}{missed})."
        )
    if summary["rejected"]:
        caveats.append(f"Samples rejected: {rejections(summary)}.")
    return caveats


#: For each kind of channel: its headline, its figures and its own caveats.
_WORDS: dict[str, Callable[[Summary], tuple[str, list[Figure], list[str]]]] = {
    "temperature": lambda s: (_life_headline(s), _life_figures(s), _life_caveats(s)),
    "charge-time": lambda s: (stage_headline(s), stage_figures(s), stage_caveats(s)),
}
