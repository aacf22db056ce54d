"""A whole plan: the life under a use, its tests, and what would help."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields

from solderlife.life.forecast.damage_rate import SEASON_SPREAD, YEAR_DAYS
from solderlife.life.forecast.errors import MISSING_LOAD, SELF_HEATING
from solderlife.life.plan.advice.checks import Check, checks
from solderlife.life.plan.advice.cooling import WhatIf, what_ifs
from solderlife.life.plan.advice.redesigns import Redesign, redesigns
from solderlife.life.plan.assessment import Assessment
from solderlife.life.plan.demonstration import Demonstration, demonstration
from solderlife.life.plan.lifetimes import PartLoad
from solderlife.life.plan.profiles import USUAL, ChamberProfile

#: Called with what is being worked out, and with the share of the whole that is done.
Step = Callable[[str, float], None]


@dataclass(frozen=True, eq=False)
class Plan(Assessment):
    test: Demonstration
    usual_tests: list[Demonstration]
    #: Changes of the use, and changes of the design with the best first.
    what_ifs: list[WhatIf]
    redesigns: list[Redesign]
    #: The guesses that move the board's life most.
    checks: list[Check]


def study(assessed: Assessment, profile: ChamberProfile, step: Step = lambda *_: None) -> Plan:
    seasons = SEASON_SPREAD * assessed.use.unknown_days / YEAR_DAYS
    loads = [_with_spread(load, seasons) for load in assessed.lifetimes.loads]
    tests = []
    for done, each in enumerate(profiles := (profile, *USUAL)):
        step("Planning the chamber test", 0.3 * done / len(profiles))
        tests.append(demonstration(loads, assessed.goal, each, assessed.new.gate_k))
    cooler = what_ifs(assessed, lambda done: step("Trying milder uses", 0.3 + 0.25 * done))
    others = redesigns(assessed, lambda done: step("Trying design changes", 0.55 + 0.4 * done))
    step("Weighing the guesses", 0.95)
    return Plan(
        **{field.name: getattr(assessed, field.name) for field in fields(Assessment)},
        test=tests[0],
        usual_tests=tests[1:],
        what_ifs=cooler,
        redesigns=others,
        checks=checks(assessed),
    )


def _with_spread(load: PartLoad, seasons: float) -> PartLoad:
    """The errors that service has and a chamber has not, so that a test cannot cancel them."""
    heat = (size for source, size in load.member.shared if source in (SELF_HEATING, MISSING_LOAD))
    return load._replace(spread=math.hypot(load.spread, seasons, *heat))
