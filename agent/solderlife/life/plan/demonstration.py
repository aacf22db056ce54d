"""A success run: the chamber cycles that some boards must all pass, to prove a goal.

If n boards pass L times the goal's wear, then reliability R is proved at confidence C when
n · L^shape · ln R = ln(1 − C). The goal is the whole board's. A board fails by its first part, and
a chamber speeds each part up by its own factor. Only if every part gets its L does the proof hold
whichever of them is really the weakest. So the part that needs the most cycles governs.

Parts that cannot be the weakest are left to the model. A small part with compliant leads hardly
wears in a mild chamber, and would otherwise set a test of years for a risk that nobody has.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solderlife.core.errors import InputError
from solderlife.life.forecast.errors import board_hazard
from solderlife.life.forecast.scatter import scatter
from solderlife.life.forecast.shares import steady_shares
from solderlife.life.parts.fatigue import PROFILE_ERROR
from solderlife.life.plan.lifetimes import PartLoad
from solderlife.life.plan.profiles import ChamberDamage, ChamberProfile, response
from solderlife.life.temperature.fatigue.chamber import reference
from solderlife.life.temperature.uncertainty import new_member, transfer_error

#: By default no more units than this, which is a usual lot for a board-level test.
USUAL_UNITS = 32
#: Parts that hold, all together, under this share of the failures allowed may be left unproved.
#: So may those that have this share of the first failures, with all of the models' errors.
NEGLIGIBLE = 0.01


class Goal(NamedTuple):
    years: float
    reliability: float
    confidence: float
    units: int

    @classmethod
    def of(cls, years: float, reliability: float, confidence: float, units: int | None) -> "Goal":
        """Checked. Without `units`: as many as need just the goal's wear, up to a usual lot."""
        if not 0 < years <= 100:
            raise InputError(f"--years must be above 0 and at most 100, not {years:g}")
        for flag, share in ("--reliability", reliability), ("--confidence", confidence):
            if not 0.5 <= share <= 0.999999:
                raise InputError(f"{flag} is a share from 0.5 to 0.999999, not {share:g}")
        if units is None:
            needed = math.log1p(-confidence) / math.log(reliability)
            units = min(math.ceil(needed - 1e-9), USUAL_UNITS)
        if not 1 <= units <= 1_000_000:
            raise InputError(f"--units must be from 1 to 1,000,000, not {units}")
        return cls(years, reliability, confidence, units)

    @property
    def days(self) -> float:
        return self.years * 365.25

    def lives(self, shape: float) -> float:
        """L: how many times the goal's wear each unit must pass."""
        return float(
            (math.log1p(-self.confidence) / (self.units * math.log(self.reliability)))
            ** (1 / shape)
        )

    def cautious_lives(self, shape: float, error: float) -> float:
        """L when the chamber's factor is itself unsure, by `error` in its logarithm.

        Boards that only just miss the goal then pass with a chance of 1 − C on average over it.
        """
        law = scatter(shape, round(error, 2))
        wanted = math.log(-math.log1p(-self.confidence))
        log_damage = float(np.interp(wanted, law.log_hazard, law.log_damage))
        allowed = self.units * -math.log(self.reliability)
        return max(math.exp(log_damage - math.log(allowed) / shape), self.lives(shape))


class PartTest(NamedTuple):
    load: PartLoad
    equal_damage_cycles: float
    test_cycles: int
    cautious_cycles: int
    #: Whether the test has to be long enough for this part.
    proved: bool = True


class Demonstration(NamedTuple):
    profile: ChamberProfile
    #: The proved parts, and then the others, each with the most cycles first. The first governs.
    parts: list[PartTest]
    #: Governs if the models are trusted about the parts that they give next to no risk.
    at_risk: PartTest
    #: By the models, the one that most likely fails first in this chamber.
    weakest: PartTest
    #: By the models, that all units pass.
    chance_to_pass: float
    extrapolated: bool

    @property
    def governing(self) -> PartTest:
        return self.parts[0]

    @property
    def cautious_cycles(self) -> int:
        return max(part.cautious_cycles for part in self.parts if part.proved)

    def days(self, cycles: float) -> float:
        return cycles * self.profile.minutes / 1440

    def cycles_for(self, goal: Goal) -> int:
        """With another number of units."""
        return max(
            _whole(part.equal_damage_cycles * goal.lives(part.load.member.weibull_shape))
            for part in self.parts
            if part.proved
        )


def demonstration(
    loads: Sequence[PartLoad], goal: Goal, profile: ChamberProfile, gate_k: float
) -> Demonstration:
    """The boards are not powered, so a part's `offset_k` and `gain` hold in service only."""
    responses = [response(load.model, profile, gate_k) for load in loads]
    parts = [_part_test(load, each, goal) for load, each in zip(loads, responses, strict=True)]
    at_risk = _at_risk(parts, goal)
    proved = {part.load.refs for part in (*at_risk, *_may_fail_first(parts))}
    parts = [part._replace(proved=part.load.refs in proved) for part in parts]
    ranked = sorted(parts, key=lambda p: (not p.proved, -p.test_cycles, -p.equal_damage_cycles))
    damages = [each.damage(ranked[0].test_cycles) for each in responses]
    members = [
        new_member(load.model.card, load.member.family, load.member.parts, _distance(load, each))
        for load, each in zip(loads, responses, strict=True)
    ]
    # All the units share each model's error.
    lot = [member._replace(parts=member.parts * goal.units) for member in members]
    shares = steady_shares(members, [each.per_cycle for each in responses])
    return Demonstration(
        profile,
        ranked,
        max(at_risk, key=lambda part: part.test_cycles),
        parts[int(shares.argmax())],
        math.exp(-board_hazard(lot, [np.array([damage]) for damage in damages])[0]),
        any(each.extrapolated for each in responses),
    )


def _distance(load: PartLoad, test: ChamberDamage) -> float:
    """ln(damage of a −40/125 °C cycle / damage of one cycle of this test)."""
    return math.log(max(reference(load.model).cycle_damage, 1e-30) / test.per_cycle)


def _part_test(load: PartLoad, test: ChamberDamage, goal: Goal) -> PartTest:
    """The further the test is from the service, the less sure is the factor between them."""
    equal_cycles, shape = test.cycles(load.damage), load.member.weibull_shape
    transfer = transfer_error(load.model.card, load.distance - _distance(load, test))
    error = math.hypot(PROFILE_ERROR, transfer, load.spread)
    cycles = _whole(equal_cycles * goal.lives(shape))
    cautious = _whole(equal_cycles * goal.cautious_lives(shape, error))
    return PartTest(load, equal_cycles, cycles, cautious)


def _whole(cycles: float) -> int:
    return max(math.ceil(min(cycles, 1e15)), 1)


def _at_risk(parts: list[PartTest], goal: Goal) -> list[PartTest]:
    safest_first = sorted(parts, key=lambda part: (part.load.risk, part.load.damage))
    risks = np.cumsum([part.load.risk for part in safest_first[:-1]])
    return safest_first[int((risks < NEGLIGIBLE * (1 - goal.reliability)).sum()) :]


def _may_fail_first(parts: list[PartTest]) -> list[PartTest]:
    safest_first = sorted(parts, key=lambda part: part.load.first_failure_share)
    shares = np.cumsum([part.load.first_failure_share for part in safest_first])
    return safest_first[int((shares < NEGLIGIBLE).sum()) :]
