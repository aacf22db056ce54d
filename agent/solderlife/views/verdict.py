"""A channel's summary in plain words: its verdict, the main figures, and what to doubt."""

import time
from typing import NamedTuple

from solderlife.core.series import DAY_S
from solderlife.life.forecast import CAVEATS, span_words
from solderlife.life.forecast.remaining import Percentiles
from solderlife.life.summary import ChargeTimeSummary, DatedChange, Summary, TemperatureSummary
from solderlife.monitoring.alarms import Reason
from solderlife.monitoring.judging import status
from solderlife.views.cracks import crack_headline, watch_caveats
from solderlife.views.figures import Figure, date_words
from solderlife.views.first_failure import Candidate, first_failure_notes, first_failure_words
from solderlife.views.parts import refs_words, scope_words
from solderlife.views.stages import stage_figures, stage_headline
from solderlife.views.words import (
    bounds_words,
    chance,
    counted,
    is_dated,
    moment,
    number,
    percent,
    record_span,
)

#: Less observed time than this, or more damage from outside training than that, gets a caveat.
_LEAST_COVERAGE, _MOST_EXTRAPOLATED = 0.99, 0.005
#: A live channel whose record ends longer ago than this gets a caveat.
_OLD_S = 30 * DAY_S
#: Why the verdict is "Uncertain", which must stand beside the figure that it doubts.
_DOUBTS: dict[Reason | None, str] = {
    "past_life": "by the model, its life is used up",
    "low_coverage": "too little of the time was observed",
    "extrapolated": "most of the damage comes from swings that the model was not trained on",
}
_REASONS = {
    "not_a_number": "not a number",
    "fault_value": "sensor fault value",
    "spike": "lone spike",
    "stuck_value": "jump to a fixed value",
    "ignored_value": "ignored value",
    "conflicting": "second reading at one time",
    "other_unit": "in another unit",
    "clock_ahead": "clock ran ahead",
    "time_outlier": "far-off time",
    "out_of_order": "out of time order",
}


class Verdict(NamedTuple):
    severity: str
    label: str
    reason: Reason | None
    #: An all-clear with the time that it holds for, so that it is not taken for a whole life.
    full_label: str
    headline: str
    #: Set when what is seen on a joint contradicts what is predicted for it, or the sensor fails.
    warning: str | None
    figures: list[Figure]
    caveats: list[str]
    #: Whether its figures are not to be relied on.
    doubted: bool


def verdict(summary: Summary) -> Verdict:
    severity, label, reason = status(summary)
    headline, figures, caveats = "No sample has been accepted yet.", list[Figure](), list[str]()
    full_label = f"{label} by your thresholds" if reason == "own_thresholds" else label
    if summary.samples and isinstance(summary, TemperatureSummary):
        headline = _life_headline(summary, reason == "overdue", _is_doubted(summary, reason))
        figures, caveats = _life_figures(summary, reason == "overdue"), _life_caveats(summary)
        if not summary.cracked:
            headline = f"{first_failure_words(candidates(summary))} {headline}".lstrip()
        if reason == "beyond_horizon":
            full_label += f" within {_horizon(summary)}"
    elif summary.samples and isinstance(summary, ChargeTimeSummary):
        headline, figures = stage_headline(summary), stage_figures(summary)
        caveats = [*summary.warnings, *watch_caveats(summary)]
    if reason in _DOUBTS:
        headline += f" Do not rely on that: {_DOUBTS[reason]}."
    warnings = [summary.joint.warning if summary.joint else None, _sensor_warning(summary)]
    warning = " ".join(filter(None, warnings)) or None
    caveats += _data_caveats(summary)
    doubted = _is_doubted(summary, reason)
    return Verdict(
        severity, label, reason, full_label, headline, warning, figures, caveats, doubted
    )


def title_of(summary: Summary) -> tuple[str, str]:
    """What the figures are of, and the log's column if that is something else.

    A live channel has the name that its user chose; a replayed one has only its column's.
    """
    name = summary.channel
    board = summary.board if isinstance(summary, TemperatureSummary) else None
    return (board, name) if board and board != name and not summary.alarm else (name, "")


def candidates(summary: TemperatureSummary) -> list[Candidate]:
    return [Candidate(p.refs, p.first_failure_share, p.alternative) for p in summary.parts]


def _horizon(summary: TemperatureSummary) -> str:
    days = summary.horizon_days
    return "a year" if 365 <= days <= 366 else "1 day" if days == 1 else f"{days:g} days"


def rejections(summary: Summary) -> str:
    """The counts by reason, the commonest first."""
    counts = sorted(summary.rejected.items(), key=lambda item: -item[1])
    return ", ".join(f"{n:,} ({_REASONS.get(why, why.replace('_', ' '))})" for why, n in counts)


def _sensor_warning(summary: Summary) -> str | None:
    cause = summary.health_cause
    if cause and summary.samples:
        return f"{cause} Do not rely on these figures: wear may have gone unseen."
    return cause


def _is_doubted(summary: Summary, reason: Reason | None) -> bool:
    return reason in _DOUBTS or summary.health != "ok"


def _life_headline(summary: TemperatureSummary, overdue: bool, doubted: bool) -> str:
    part = summary.worst_part or f"the {summary.model} joint"
    used = f"{percent(summary.damage)} of life used on {part}"
    if summary.joint and summary.cracked:
        return crack_headline(summary, summary.joint, used)
    if overdue:
        such = "parts" if summary.parts else "joints"
        return f"{used}: most such {such} have failed by this point."
    if summary.rul_days is None:
        return f"{used}; the history is too short to say how long the rest will last."
    lead = "If it still works, plan" if "past_b10" in summary.forecast_caveats else "Plan"
    early = span_words(summary.rul_days.p10)
    if doubted:  # nobody is told to plan on a figure that they are also told not to rely on
        return f"{used}. By these data, 9 in 10 such {summary.subject}s would last {early}."
    return f"{lead} on {early}: 9 in 10 such {summary.subject}s last that long. {used}."


def _life_figures(summary: TemperatureSummary, overdue: bool) -> list[Figure]:
    used, cycles, joint = percent(summary.damage), summary.equivalent_cycles, summary.joint
    if summary.initial_damage:
        used += f" ({percent(summary.initial_damage)} given)"
    note = "" if cycles is None else f"like {number(cycles)} cycles of −40/125 °C"
    label, scope = "Life used", ""
    if summary.parts:
        label, scope = f"Life used, {summary.worst_part}", f"; {scope_words(summary)}"
    life = Figure(label, used, note)
    if joint and summary.overruled:
        stage = joint.stage.replace("_", " ")
        return [life, Figure("Observed stage", stage, f"from {joint.charge_time_channel}")]
    if summary.rul_days is None or summary.failure_probability is None:
        return [life]
    last = Figure("B10 date", _b10(summary), "when 10 % have failed, from new")
    if joint and joint.crack_damage is not None:
        began = f"of life by the model, {moment(joint.crack_initiation_time, is_dated(summary))}"
        last = Figure("Crack began at", percent(joint.crack_damage), began)
    risk = chance(summary.failure_probability)
    failure = Figure(f"Failure within {_horizon(summary)}", risk, f"if it works now{scope}")
    return [failure, _time_left(summary.rul_days, overdue), life, last]


def _time_left(days: Percentiles, overdue: bool) -> Figure:
    left, bounds = span_words(days.p50), bounds_words(days)
    if overdue:
        return Figure("Time left", "overdue", f"a survivor may last {bounds}")
    return Figure("Median time left", left, f"p10 to p90: {bounds}" if bounds != left else "")


def _b10(summary: TemperatureSummary) -> str:
    if "past_b10" in summary.forecast_caveats:
        return "passed"
    date = summary.b10_date
    return date_words(summary, f"{date}T12:00Z") if date else "over 100 years"


_BASIS_CAVEATS = {
    "simulation": "it is simulation only, and no measured life of such a part stands behind it.",
    "measured-lives": "it was checked against measured lives of other parts of its kind.",
}


def _life_caveats(summary: TemperatureSummary) -> list[str]:
    board, caveats = summary.parts, _board_caveats(summary)
    if summary.basis in _BASIS_CAVEATS:
        model = "A model behind the worst parts" if board else f"Model {summary.model}"
        caveats.append(f"{model} is not calibrated: {_BASIS_CAVEATS[summary.basis]}")
    if summary.extrapolated_share > _MOST_EXTRAPOLATED:
        share = percent(summary.extrapolated_share)
        caveats.append(f"{share} of the damage comes from outside the model's training range.")
    if not summary.overruled:
        keys = [k for k in summary.forecast_caveats if k != "past_b10" or not summary.cracked]
        caveats += [CAVEATS[key] for key in keys if key in CAVEATS]
    caveats += watch_caveats(summary)
    if summary.model_changes:
        change = summary.model_changes[-1]
        caveats.append(_change_words(change, bool(board)))
    if summary.restated_damage is not None:
        caveats.append(
            f"The forecast takes the {summary.subject} to have always been as it is described now. "
            f"The recorded use would then have used {percent(summary.restated_damage)} of its life."
        )
    return caveats


def _change_words(change: DatedChange, board: bool) -> str:
    when, used = moment(change.time), percent(change.damage)
    if change.new_law:
        return (
            f"The life law changed on {when}. The {used} used until then is an estimate from the "
            "cycles that were recorded."
        )
    what = "board changed" if board else f"model changed from {change.old}"
    return f"The {what} on {when}; the {used} used until then was not counted again."


def _board_caveats(summary: TemperatureSummary) -> list[str]:
    caveats = (
        first_failure_notes(candidates(summary)) if summary.parts and not summary.cracked else []
    )
    if missing := summary.not_assessed:
        caveats.append(
            f"Not assessed, and in none of these figures: {missing:,} of "
            f"{counted(missing + (summary.assessed or 0), 'part')}."
        )
    if late := [ref for part in summary.parts if part.estimated for ref in part.refs]:
        caveats.append(
            "Not assessed for the whole record, so some wear is estimated from other parts: "
            f"{refs_words(late)}."
        )
    if absent := summary.absent_parts:
        caveats.append(
            f"No longer assessed: {refs_words([ref for part in absent for ref in part.refs])}, "
            f"with up to {percent(max(part.damage for part in absent))} of life used. That past "
            "is kept, and comes back if the board file describes the part again."
        )
    return caveats


def _ends_long_ago(summary: Summary) -> bool:
    """A channel that was just given an old log is not stale yet."""
    if not (summary.alarm and isinstance(summary, TemperatureSummary) and summary.rul_days):
        return False
    return is_dated(summary) and time.time() - record_span(summary)[1] > _OLD_S


def _data_caveats(summary: Summary) -> list[str]:
    caveats = []
    if summary.stale and summary.samples:
        caveats.append("The channel has gone silent: these figures end at its last sample.")
    elif _ends_long_ago(summary):
        caveats.append(f"Time left counts from the last sample, of {summary.last_time!s:.10}.")
    if summary.queued:
        caveats.append("The agent is behind: samples that it has stored are not counted here yet.")
    if summary.coverage < _LEAST_COVERAGE:
        missed = (
            "; the life used counts only what was seen" if summary.kind == "temperature" else ""
        )
        caveats.append(
            f"{percent(summary.coverage)} of the time was observed "
            f"({counted(summary.gaps, 'gap')}{missed})."
        )
    if summary.rejected:
        caveats.append(f"Samples rejected: {rejections(summary)}.")
    return caveats
