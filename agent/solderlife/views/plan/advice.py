"""What would help, which guess to check, and what to do next."""

from typing import NamedTuple

from solderlife.life.plan.advice.checks import Check
from solderlife.life.plan.advice.design_changes import DesignChange
from solderlife.life.plan.advice.redesigns import LEAST_GAIN, Redesign
from solderlife.life.plan.study import Plan
from solderlife.views.parts import refs_words
from solderlife.views.plan.keys import key_words
from solderlife.views.plan.words import (
    Section,
    chamber_time,
    chance_words,
    extremes_words,
    factor_words,
    life_words,
    outcome,
    reliability_words,
    stated,
    unit,
)
from solderlife.views.words import counted

_MOST_CHECKS = 3
_REPACKAGED = ("smaller_package", "wide_terminals", "two_parts")


class Help(NamedTuple):
    name: str
    reliability: float
    days: float
    #: None for a change of the use.
    redesign: Redesign | None = None


def redesign_words(each: Redesign) -> str:
    return "; and ".join(map(_change_words, each.steps or [each.change]))


def _change_words(change: DesignChange) -> str:
    return f"{refs_words([*change.refs], 1)}: {change.detail}" if change.refs else change.detail


def check_words(check: Check) -> str:
    whose = refs_words([*check.refs], 1) if check.refs else "the board"
    if other := check.alternative:
        return f"the {key_words(check.key)} of {whose}: {other.modelled} or {other.other}"
    return f"the {key_words(check.key)} of {whose}"


def helps(plan: Plan) -> list[Help]:
    """The one that buys most comes first."""
    found = [Help(each.change.name, each.reliability, each.days) for each in plan.what_ifs]
    found += [
        Help(redesign_words(each), each.reliability, each.days, each)
        for each in plan.redesigns
        if each.days >= LEAST_GAIN * plan.life_days
    ]
    return sorted(found, key=lambda each: -each.days)


def help_section(plan: Plan) -> Section:
    goal = plan.goal

    def row(each: Help) -> list[str]:
        factor = factor_words(each.days / plan.life_days) if each.name != "as it is" else ""
        lasting = reliability_words(each.reliability, goal)
        return [each.name, life_words(each.days, goal), factor, lasting]

    now, listed = Help("as it is", plan.lifetimes.reliability, plan.life_days), helps(plan)
    sentences = []
    if useless := [each for each in plan.redesigns if each.days < LEAST_GAIN * plan.life_days]:
        names = "; ".join(redesign_words(each) for each in useless if not each.steps)
        sentences += [f"These were tried, and buy little or nothing: {names}."] if names else []
    if any(each.redesign and each.redesign.change.kind in _REPACKAGED for each in listed):
        sentences.append(
            "A part in another package is taken to stay as warm. Check that its rating is enough."
        )
    if any(each.redesign and each.redesign.change.kind == "low_expansion" for each in listed):
        sentences.append("A lower expansion must be that of the finished board, with its copper.")
    if plan.redesigns and plan.board and any(each.correction for each in plan.board.parts):
        sentences.append("A [[calibration]] is taken to hold for the changed design too.")
    head = ["Change", f"{stated(goal.reliability)} last", "Life", "Last the goal"]
    return Section("What would help", sentences, [head, *map(row, [now, *listed])])


def checks_section(plan: Plan) -> Section | None:
    if not plan.checks:
        return None

    def life(days: float) -> str:
        return f"{life_words(days, plan.goal)} ({factor_words(days / plan.life_days)})"

    rows = [["Guess", "If it is bad", "If it is good"]]
    rows += [
        [check_words(each), life(each.shortest_days), life(each.longest_days)]
        for each in plan.checks[:_MOST_CHECKS]
    ]
    sentences = [
        f"The guess most worth checking is {check_words(plan.checks[0])}. "
        f"The table shows how long {stated(plan.goal.reliability)} last once a guess is known."
    ]
    return Section("Worth checking", sentences, rows)


def next_steps(plan: Plan) -> list[str]:
    """The most pressing first. A goal that is likely may need only a check or a test."""
    design, proof = _about_the_design(plan), [_about_a_guess(plan), _about_the_test(plan)]
    main = [*proof, design] if outcome(plan) == "not_shown" else [design, *proof]
    return [step for step in (_about_the_use(plan), *main, _about_other_parts(plan)) if step]


def _about_the_use(plan: Plan) -> str | None:
    if plan.repeated:
        return "Log the board for at least three days, or describe its year in a mission profile."
    if plan.assumes_seasons:
        return f"Add the year's other {plan.use.unknown_days:.0f} days in a mission profile."
    if outcome(plan) == "uncertain":
        return 'Get a sounder record of the use. "What to doubt" says what is wrong with this one.'
    return None


def _about_the_design(plan: Plan) -> str | None:
    goal = plan.goal
    if outcome(plan) == "met":
        return "Keep the design. The goal needs no change of it."
    listed = [each for each in helps(plan) if each.days >= LEAST_GAIN * plan.life_days]
    if plan.life_days >= goal.days or not listed:
        return None
    enough = [each for each in listed if each.days >= goal.days]
    best = next((each for each in enough if each.redesign), listed[0])
    what = "design" if best.redesign else "use"
    result = "That reaches the goal." if enough else "None of the changes alone reaches the goal."
    verb = "Or change" if outcome(plan) == "not_shown" else "Change"
    return (
        f"{verb} the {what}: {best.name}. Then {stated(goal.reliability)} last "
        f"{life_words(best.days, goal)}. {result}"
    )


def _about_a_guess(plan: Plan) -> str | None:
    """A guess matters if the verdict may turn on it, or if the goal is not reached."""
    goal = plan.goal
    if not (check := next((c for c in plan.checks if c.shortest_days < goal.days), None)):
        return None
    shortest, longest = (life_words(x, goal) for x in (check.shortest_days, check.longest_days))
    return f"Check {check_words(check)}. That may move the life to {shortest}, or to {longest}."


def _about_the_test(plan: Plan) -> str | None:
    if outcome(plan) == "missed" or plan.repeated:
        return None
    test, cycles = plan.test, plan.test.governing.test_cycles
    return (
        f"To prove the goal, run {counted(plan.goal.units, unit(plan))} through "
        f"{counted(cycles, 'cycle')} of {extremes_words(*test.profile[:2])}. That takes "
        f"{chamber_time(test, cycles)}. The chance to pass is {chance_words(test.chance_to_pass)}."
    )


def _about_other_parts(plan: Plan) -> str | None:
    if not (missing := plan.summary.not_assessed):
        return None
    verb = "is" if missing == 1 else "are"
    return f"Judge by other means the {counted(missing, 'part')} that {verb} not assessed."
