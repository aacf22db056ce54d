"""A plan's verdict, its figures, and what to doubt."""

import math
from typing import Literal, NamedTuple

from solderlife.core.series import DAY_S
from solderlife.life.forecast import CAVEATS, span_words
from solderlife.life.plan.assessment import Assessment
from solderlife.life.plan.demonstration import Demonstration, Goal
from solderlife.life.plan.study import Plan
from solderlife.life.plan.use import LogLine
from solderlife.life.screen.health import LOST_SHARE
from solderlife.monitoring.judging import doubt
from solderlife.views.figures import Figure
from solderlife.views.first_failure import Candidate, first_failure_words, likeliest
from solderlife.views.parts import refs_words, scope_words
from solderlife.views.verdict import verdict
from solderlife.views.words import chance, counted, duration, share_words

Outcome = Literal["met", "not_shown", "missed", "uncertain"]

#: The severity, as a channel has one, and the label.
LABELS: dict[Outcome, tuple[str, str]] = {
    "met": ("good", "Goal met"),
    "not_shown": ("warning", "Goal likely, but not proven"),
    "missed": ("critical", "Goal missed"),
    "uncertain": ("unknown", "Uncertain"),
}
SCOPE = "Only thermal fatigue of solder is counted: not vibration, shock or faults of manufacture."
#: No evidence reaches beyond this, so a longer life gets no digits.
_MOST_YEARS = 50
#: These are about a forecast from the last sample. A plan says in its own words what it assumes.
_OF_THE_FORECAST = [
    text for key, text in CAVEATS.items() if key not in ("unseen_cold", "gain_too_cold", "hot_spot")
]


class Section(NamedTuple):
    title: str
    sentences: list[str]
    #: The head first.
    rows: list[list[str]]


def outcome(plan: Assessment) -> Outcome:
    """A goal is met only with room for the model's error, as in the forecast's B10 date."""
    if plan.repeated:
        return "uncertain"
    if plan.lifetimes.reliability < plan.goal.reliability:
        return "not_shown" if plan.chance_goal_met >= 0.5 else "missed"
    return "uncertain" if plan.assumes_seasons or _is_doubtful(plan) else "met"


def _is_doubtful(plan: Assessment) -> bool:
    logs = [each.summary for each in plan.use.recordings if plan.use.kind != "log"]
    unsound = any(log.health != "ok" or doubt(log) == "low_coverage" for log in logs)
    unsound |= bool(plan.assumed_signals) or _lacks_a_load(plan)
    return unsound or plan.summary.health != "ok" or bool(doubt(plan.summary))


def _lacks_a_load(plan: Assessment) -> bool:
    """For a log, its summary says so too."""
    members = (load.member for load in plan.lifetimes.loads)
    return any(m.missing is not None and m.missing.mean() >= LOST_SHARE for m in members)


def goal_words(goal: Goal) -> str:
    return (
        f"{stated(goal.reliability)} last {goal.years:g} {'year' if goal.years == 1 else 'years'}"
    )


def candidates(plan: Assessment) -> list[Candidate]:
    loads = plan.lifetimes.loads
    return [Candidate([*x.refs], x.first_failure_share, x.model.card.alternative) for x in loads]


def headline(plan: Assessment) -> str:
    return f"{first_failure_words(candidates(plan))} {_life_sentences(plan)}".lstrip()


def _life_sentences(plan: Assessment) -> str:
    said = (
        f"{stated(plan.goal.reliability)} of such {unit(plan)}s last "
        f"{life_words(plan.life_days, plan.goal)}, allowing for the model's error."
    )
    if plan.repeated:
        return f"The log is too short for a verdict. If it repeats, {said}"
    if plan.assumes_seasons:
        others = "are like the log" if plan.use.kind == "log" else "do no wear"
        said = f"If the year's other {plan.use.unknown_days:.0f} days {others}, {said}"
        if outcome(plan) == "uncertain":
            return f"{said} A verdict needs the whole year."
    if outcome(plan) == "met" and plan.summary.not_assessed:
        return f"{said} That holds for the {scope_words(plan.summary)}."
    return said + {
        "not_shown": " The goal is more likely met than not; a test can settle it.",
        "uncertain": " But the use is too doubtful for a verdict.",
    }.get(outcome(plan), "")


def figures(plan: Assessment) -> list[Figure]:
    """The last is the test, if it has been planned."""
    goal = plan.goal
    scope = scope_words(plan.summary) if plan.summary.parts else f"model {plan.summary.model}"
    lasting = reliability_words(plan.lifetimes.reliability, goal)
    found = [
        Figure("Expected to last the goal", lasting, f"of such {unit(plan)}s; {scope}"),
        Figure(
            "Chance that the goal is met",
            chance_words(plan.chance_goal_met),
            "over the model's error and the use to come",
        ),
    ]
    if plan.summary.parts:
        refs, share, _ = likeliest(candidates(plan))
        note = f"{share_words(share)} of the first failures"
        found.append(Figure("Most at risk", refs_words(refs, 1), note))
    if not isinstance(plan, Plan):
        return found
    test, cycles = plan.test, plan.test.governing.test_cycles
    note = f"on {counted(goal.units, unit(plan))}, {chamber_time(test, cycles)}"
    note += f"; the chance to pass is {chance_words(test.chance_to_pass)}"
    return [*found, Figure("Test to prove it", counted(cycles, "cycle"), note)]


def caveats(plan: Assessment) -> list[str]:
    said = verdict(plan.summary)
    found = [said.warning] if said.warning else []
    if plan.repeated:
        seen = duration(plan.summary.observed_days * DAY_S)
        found.append(f"Only {seen} were observed. All figures take that to repeat without a rest.")
    found += _use_caveats(plan)
    found += [each for each in said.caveats if each not in _OF_THE_FORECAST]
    found += plan.board.notes if plan.board else ()
    return [*found, *_test_caveats(plan)] if isinstance(plan, Plan) else found


def _test_caveats(plan: Plan) -> list[str]:
    test, found = plan.test, []
    if test.extrapolated:
        found.append("The chamber's cycle lies outside the model's training range.")
    if plan.goal.lives(shape := test.governing.load.member.weibull_shape) < 0.95:
        found.append(
            "With so many units the test stops short of the goal's wear, and proves too little if "
            f"the Weibull shape is above {shape:.2g}. Fewer units for longer are safer."
        )
    return found


def _use_caveats(plan: Assessment) -> list[str]:
    use, found = plan.use, []
    if plan.assumes_seasons and use.kind == "log":
        found.append(
            "The log covers less than a year. The other seasons are assumed to be like it, in the "
            "life and in the test. They can wear several times as fast: add them in a mission "
            "profile."
        )
    elif plan.assumes_seasons:
        found.append(
            f"The profile says nothing of {use.unknown_days:.0f} days of the year. They are "
            "assumed to do no wear, in the life and in the test. Add a [[cycle]] or a [[log]]."
        )
    if plan.assumed_signals:
        found.append(
            f"Some cycles do not state {', '.join(repr(n[:60]) for n in plan.assumed_signals)}. A "
            "load is assumed to be `at_load` in the ramp and the dwell, and a second sensor to be "
            "like the board. State them in the cycle's `signals`."
        )
    if use.kind != "log" and _lacks_a_load(plan):
        found.append("A load or a second sensor is missing for a part of the logs.")
    if use.kind == "log" and "usage_changed" in plan.summary.forecast_caveats:
        found.append("The use changes within the log. The plan takes the whole log as typical.")
    for line in use.lines:
        if use.kind != "log" and isinstance(line, LogLine) and line.recording.summary.health_cause:
            found.append(f"{line.name}: {line.recording.summary.health_cause}")
    return found


def unit(plan: Assessment) -> str:
    return "board" if plan.summary.parts else "part"


def life_words(days: float, goal: Goal) -> str:
    most = max(_MOST_YEARS, goal.years)
    return f"over {most:g} years" if days > 365.25 * most else span_words(days)


def factor_words(factor: float) -> str:
    """Of one life over another."""
    if not 0.01 <= factor <= 100:
        return "× over 100" if factor > 1 else "× under 0.01"
    return f"× {factor:.0f}" if factor >= 9.95 else f"× {factor:.{1 if factor >= 0.95 else 2}f}"


def extremes_words(low_c: float, high_c: float) -> str:
    return f"{round(low_c, 1):g}/{round(high_c, 1):g} °C".replace("-", "−")


def chamber_time(test: Demonstration, cycles: int) -> str:
    return duration(test.days(cycles) * DAY_S)


def stated(share: float) -> str:
    return f"{100 * share:.6g} %"


def chance_words(probability: float) -> str:
    """Rounded down near the top, where 99.0 % must not read as certain."""
    return chance(probability) if not 0.1 <= probability <= 0.99 else f"{int(100 * probability)} %"


def reliability_words(reliability: float, goal: Goal) -> str:
    """Rounded down, so that it never reads as a goal that it misses."""
    if reliability > (most := max(0.999, goal.reliability)):
        return f"over {stated(most)}"
    digits = max(math.ceil(-math.log10(1 - reliability)) - 2, 0)
    digits = max(digits, len(stated(goal.reliability).partition(".")[2].rstrip(" %")))
    return f"{math.floor(reliability * 10 ** (digits + 2)) / 10**digits:.{digits}f} %"
