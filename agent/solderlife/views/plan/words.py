"""A plan's verdict, its sentences and its tables."""

import math
from typing import Literal, NamedTuple

from solderlife.core.series import DAY_S
from solderlife.life.forecast import CAVEATS, span_words
from solderlife.life.plan.demonstration import Demonstration, PartTest
from solderlife.life.plan.profiles import ChamberProfile
from solderlife.life.plan.study import Plan, WhatIf
from solderlife.life.plan.use import LogLine
from solderlife.life.screen.health import LOST_SHARE
from solderlife.monitoring.judging import doubt
from solderlife.views.figures import Figure
from solderlife.views.first_failure import Candidate, first_failure_words, likeliest
from solderlife.views.parts import FAILS_FIRST, refs_words, scope_words
from solderlife.views.verdict import verdict
from solderlife.views.words import chance, counted, duration, number, share_words

Outcome = Literal["met", "not_shown", "missed", "uncertain"]

#: The severity, as a channel has one, and the label.
LABELS: dict[Outcome, tuple[str, str]] = {
    "met": ("good", "Goal met"),
    "not_shown": ("warning", "Goal not shown"),
    "missed": ("critical", "Goal missed"),
    "uncertain": ("unknown", "Uncertain"),
}
_OTHER_UNITS = (3, 5, 10, 22, 32, 77)
_MOST_PARTS = 10
#: These are about a forecast from the last sample. A plan says in its own words what it assumes.
_OF_THE_FORECAST = [
    text for key, text in CAVEATS.items() if key not in ("unseen_cold", "gain_too_cold", "hot_spot")
]


class Section(NamedTuple):
    title: str
    sentences: list[str]
    #: The head first.
    rows: list[list[str]]


def outcome(plan: Plan) -> Outcome:
    """A goal is met only with room for the model's error, as in the forecast's B10 date."""
    if plan.repeated:
        return "uncertain"
    if plan.lifetimes.reliability < plan.goal.reliability:
        return "not_shown" if plan.lifetimes.chance_of(plan.goal.reliability) >= 0.5 else "missed"
    return "uncertain" if plan.assumes_seasons or _is_doubtful(plan) else "met"


def _is_doubtful(plan: Plan) -> bool:
    logs = [each.summary for each in plan.use.recordings if plan.use.kind != "log"]
    unsound = any(log.health != "ok" or doubt(log) == "low_coverage" for log in logs)
    unsound |= bool(plan.assumed_signals) or _lacks_a_load(plan)
    return unsound or plan.summary.health != "ok" or bool(doubt(plan.summary))


def _lacks_a_load(plan: Plan) -> bool:
    """For a log, its summary says so too."""
    members = (load.member for load in plan.lifetimes.loads)
    return any(m.missing is not None and m.missing.mean() >= LOST_SHARE for m in members)


def goal_words(plan: Plan) -> str:
    goal = plan.goal
    return (
        f"{_stated(goal.reliability)} last {goal.years:g} {'year' if goal.years == 1 else 'years'}"
    )


def candidates(plan: Plan) -> list[Candidate]:
    loads = plan.lifetimes.loads
    return [Candidate([*x.refs], x.first_failure_share, x.model.card.alternative) for x in loads]


def headline(plan: Plan) -> str:
    return f"{first_failure_words(candidates(plan))} {_life_words(plan)}".lstrip()


def _life_words(plan: Plan) -> str:
    goal, lifetimes = plan.goal, plan.lifetimes
    said = (
        f"{_stated(goal.reliability)} of such {_unit(plan)}s last "
        f"{span_words(lifetimes.days_at(goal.reliability))}, allowing for the model's error."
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


def figures(plan: Plan) -> list[Figure]:
    goal, lifetimes, test = plan.goal, plan.lifetimes, plan.test
    cycles = test.governing.test_cycles
    scope = scope_words(plan.summary) if plan.summary.parts else f"model {plan.summary.model}"
    of = f"of such {_unit(plan)}s; {scope}"
    found = [
        Figure("Expected to last the goal", _share(lifetimes.reliability), of),
        Figure(
            "Chance that the goal is met",
            _chance(lifetimes.chance_of(goal.reliability)),
            "over the model's error and the use to come",
        ),
    ]
    if plan.summary.parts:
        refs, share, _ = likeliest(candidates(plan))
        note = f"{share_words(share)} of the first failures"
        found.append(Figure("Most at risk", refs_words(refs, 1), note))
    note = f"on {counted(goal.units, _unit(plan))}, {_time(test, cycles)}"
    note += f"; the chance to pass is {_chance(test.chance_to_pass)}"
    return [*found, Figure("Test to prove it", counted(cycles, "cycle"), note)]


def sections(plan: Plan) -> list[Section]:
    found = [_test(plan), _profiles(plan), _what_ifs(plan)]
    if plan.summary.parts:
        found.append(_parts(plan))
    return found if plan.use.kind == "log" else [*found, _lines(plan)]


def caveats(plan: Plan) -> list[str]:
    said, test = verdict(plan.summary), plan.test
    found = [said.warning] if said.warning else []
    if plan.repeated:
        seen = duration(plan.summary.observed_days * DAY_S)
        found.append(f"Only {seen} were observed. All figures take that to repeat without a rest.")
    found += _use_caveats(plan)
    found += [each for each in said.caveats if each not in _OF_THE_FORECAST]
    if test.extrapolated:
        found.append("The chamber's cycle lies outside the model's training range.")
    if plan.goal.lives(shape := test.governing.load.member.weibull_shape) < 0.95:
        found.append(
            "With so many units the test stops short of the goal's wear, and proves too little if "
            f"the Weibull shape is above {shape:.2g}. Fewer units for longer are safer."
        )
    return found


def _use_caveats(plan: Plan) -> list[str]:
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


def profile_words(profile: ChamberProfile) -> str:
    dwells = "/".join(f"{each:g}" for each in dict.fromkeys(profile[3:5]))
    return f"{_span(profile)}, ramps of {profile.ramp_min:g} min, dwells of {dwells} min"


def _test(plan: Plan) -> Section:
    goal, test, part, unit = plan.goal, plan.test, plan.test.governing, _unit(plan)
    shape, cautious = part.load.member.weibull_shape, test.cautious_cycles
    whose = (
        f"{_name(part)} (the part that needs the most cycles)" if plan.summary.parts else "a part"
    )
    sentences = [
        f"{counted(goal.units, unit)} must pass {counted(part.test_cycles, 'cycle')} "
        f"({profile_words(test.profile)}) with no failure, for {_stated(goal.confidence)} "
        f"confidence. The goal's years wear {whose} as much as "
        f"{number(part.equal_damage_cycles, 3)} cycles; the Weibull shape is {shape:.2g}.",
        f"That trusts the model on how much faster the chamber wears. {cautious:,} cycles "
        f"({_time(test, cautious)}) also allow for an error in that, and in the use to come.",
        f"By the model, the chance that all pass the {part.test_cycles:,} is "
        f"{_chance(test.chance_to_pass)}.",
    ]
    if (fewer := test.at_risk.test_cycles) < 0.9 * part.test_cycles:
        sentences.append(
            f"{counted(fewer, 'cycle')} prove the parts at risk, governed by {_name(test.at_risk)}"
            ", and leave the others to the model."
        )
    if left := sum(len(each.load.refs) for each in test.parts if not each.proved):
        sentences.append(
            f"The test leaves {counted(left, 'part')} to the model. Together they have under 1 % "
            "of the first failures in service."
        )
    others = [goal._replace(units=units) for units in sorted({*_OTHER_UNITS, goal.units})]
    cycles = [test.cycles_for(each) for each in others]
    rows = [
        [f"{unit.capitalize()}s", *(f"{each.units:,}" for each in others)],
        ["Cycles", *(f"{each:,}" for each in cycles)],
    ]
    return Section("The test", sentences, rows)


def _profiles(plan: Plan) -> Section:
    rows = [["Cycle", "Cycles", "Time", "All pass", "Governed by", "At risk", "Fails first"]]
    for test in plan.usual_tests:
        profile, cycles = test.profile, test.governing.test_cycles
        name = f"{profile.condition}: {_span(profile)}, {profile.minutes:g} min"
        if test.extrapolated:
            name += " (beyond the model)"
        row = [name, f"{cycles:,}", _time(test, cycles), _chance(test.chance_to_pass)]
        named = [_name(test.governing), f"{test.at_risk.test_cycles:,}", _name(test.weakest)]
        rows.append(row + named)
    note = "Conditions of JESD22-A104, with dwells of 10 min."
    if plan.summary.parts:
        note += ' "At risk" is the cycles that prove only the parts that may fail in service.'
        note += " A chamber speeds each part up by its own factor, so another may fail first there."
    else:
        rows = [row[:4] for row in rows]
    return Section("The same proof in other chambers", [note], rows)


def _what_ifs(plan: Plan) -> Section:
    goal, now = plan.goal, plan.lifetimes.days_at(plan.goal.reliability)
    rows = [["Change", f"{_stated(goal.reliability)} last", "Life", "Last the goal"]]
    rows.append(["as it is", span_words(now), "", _share(plan.lifetimes.reliability)])

    def row(each: WhatIf) -> list[str]:
        gain = f"{round(100 * (each.days / now - 1)):+d} %".replace("-", "−")
        return [each.change.name, span_words(each.days), gain, _share(each.reliability)]

    return Section("What would help", [], rows + [row(each) for each in plan.what_ifs])


def _parts(plan: Plan) -> Section:
    parts = sorted(plan.test.parts, key=lambda part: -part.load.first_failure_share)
    shown = [p for n, p in enumerate(parts) if n < _MOST_PARTS or p is plan.test.governing]
    rows = [["Part", "Fails first", "Fails", "Equal wear", "Test"]]
    rows += [
        [
            _name(p),
            share_words(p.load.first_failure_share),
            _chance(p.load.risk),
            number(p.equal_damage_cycles, 3),
            f"{p.test_cycles:,}",
        ]
        for p in shown
    ]
    note = [FAILS_FIRST, '"Fails" is the chance of a failure within the goal\'s years.']
    if more := len(parts) - len(shown):
        note.append(f"--json lists {counted(more, 'more kind')} of part.")
    return Section("Parts", note, rows)


def _lines(plan: Plan) -> Section:
    rows = [["Line", "Temperatures", "In a year", "Damage"]]
    for line, share in zip(plan.use.lines, plan.line_shares, strict=True):
        if isinstance(line, LogLine):
            log = line.recording.summary
            span, often = _extremes(log.min or 0, log.max or 0), f"{line.days_per_year:.0f} days"
        else:
            span = _extremes(line.low_c, line.high_c)
            often = f"{round(line.per_year, 2 if line.per_year < 10 else 0):,.12g} times"
        rows.append([line.name[:40], span, often, share_words(share)])
    whose = refs_words(likeliest(candidates(plan)).refs, 1) or "the joint"
    return Section("The year", [f"Each line's share of the yearly damage of {whose}."], rows)


def _extremes(low_c: float, high_c: float) -> str:
    return f"{round(low_c, 1):g}/{round(high_c, 1):g} °C".replace("-", "−")


def _unit(plan: Plan) -> str:
    return "board" if plan.summary.parts else "part"


def _name(part: PartTest) -> str:
    return refs_words([*part.load.refs], 1)


def _span(profile: ChamberProfile) -> str:
    return _extremes(profile.low_c, profile.high_c)


def _time(test: Demonstration, cycles: int) -> str:
    return duration(test.days(cycles) * DAY_S)


def _stated(share: float) -> str:
    return f"{100 * share:.6g} %"


def _chance(probability: float) -> str:
    """Rounded down near the top, where 99.0 % must not read as certain."""
    return chance(probability) if not 0.1 <= probability <= 0.99 else f"{int(100 * probability)} %"


def _share(reliability: float) -> str:
    """Rounded down, so that it never reads as a goal that it misses."""
    if reliability > 0.99999:
        return "over 99.999 %"
    digits = max(math.ceil(-math.log10(1 - reliability)) - 1, 0)
    return f"{math.floor(reliability * 10 ** (digits + 2)) / 10**digits:.{digits}f} %"
