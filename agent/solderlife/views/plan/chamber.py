"""The chamber test that proves a goal, in words."""

from solderlife.life.plan.demonstration import PartTest
from solderlife.life.plan.profiles import ChamberProfile
from solderlife.life.plan.study import Plan
from solderlife.views.parts import refs_words
from solderlife.views.plan.words import (
    Section,
    chamber_time,
    chance_words,
    extremes_words,
    stated,
    unit,
)
from solderlife.views.words import counted, number

_OTHER_UNITS = (3, 5, 10, 22, 32, 77)


def profile_words(profile: ChamberProfile) -> str:
    dwells = "/".join(f"{each:g}" for each in dict.fromkeys(profile[3:5]))
    return f"{_span(profile)}, ramps of {profile.ramp_min:g} min, dwells of {dwells} min"


def proof_section(plan: Plan) -> Section:
    goal, test, part = plan.goal, plan.test, plan.test.governing
    shape, cautious = part.load.member.weibull_shape, test.cautious_cycles
    whose = f"{_name(part)}, which needs the most cycles" if plan.summary.parts else "the part"
    sentences = [
        f"{counted(goal.units, unit(plan))} must pass {counted(part.test_cycles, 'cycle')} "
        f"({profile_words(test.profile)}) with no failure, for {stated(goal.confidence)} "
        f"confidence. For {whose}, the goal's years of service equal "
        f"{number(part.equal_damage_cycles)} test cycles. The Weibull shape is {shape:.2g}.",
        f"That trusts the model on how much faster the chamber wears. {cautious:,} cycles "
        f"({chamber_time(test, cautious)}) also allow for an error in that, and in the "
        "use to come.",
        f"By the model, the chance that all pass the {part.test_cycles:,} is "
        f"{chance_words(test.chance_to_pass)}.",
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
    rows = [
        [f"{unit(plan).capitalize()}s", *(f"{each.units:,}" for each in others)],
        ["Cycles", *(f"{test.cycles_for(each):,}" for each in others)],
    ]
    return Section("The test", sentences, rows)


def profiles_section(plan: Plan) -> Section:
    rows = [["Cycle", "Cycles", "Time", "All pass", "Governed by", "At risk", "Fails first"]]
    for test in plan.usual_tests:
        profile, cycles = test.profile, test.governing.test_cycles
        name = f"{profile.condition}: {_span(profile)}, {profile.minutes:g} min"
        if test.extrapolated:
            name += " (beyond the model)"
        row = [name, f"{cycles:,}", chamber_time(test, cycles), chance_words(test.chance_to_pass)]
        named = [_name(test.governing), f"{test.at_risk.test_cycles:,}", _name(test.weakest)]
        rows.append(row + named)
    note = "Conditions of JESD22-A104, with dwells of 10 min."
    if plan.summary.parts:
        note += ' "At risk" is the cycles that prove only the parts that may fail in service.'
        note += " A chamber speeds each part up by its own factor, so another may fail first there."
    else:
        rows = [row[:4] for row in rows]
    return Section("The same proof in other chambers", [note], rows)


def _name(part: PartTest) -> str:
    return refs_words([*part.load.refs], 1)


def _span(profile: ChamberProfile) -> str:
    return extremes_words(profile.low_c, profile.high_c)
