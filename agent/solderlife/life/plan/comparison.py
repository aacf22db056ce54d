"""How sure it is that one design outlasts another.

Most of a life's error is the same for two designs, such as that of the life law. It cancels, so
their order is much surer than either life.
"""

import math

import msgspec
import numpy as np

from solderlife.core.series import Floats
from solderlife.life.forecast.errors import log_life_errors
from solderlife.life.forecast.evidence import Member
from solderlife.life.plan.assessment import Assessment
from solderlife.life.plan.lifetimes import PartLoad

#: Two lives that differ by less than this share are equal.
_EQUAL = 0.005
_NEWTON_STEPS = 6


def chance_to_outlast(one: Assessment, other: Assessment) -> float:
    """That the true life of `one` is the longer, for one use and goal. A tie counts as half."""
    longer = _log_lives(one) - _log_lives(other)
    return float(np.mean(longer > _EQUAL) + np.mean(abs(longer) <= _EQUAL) / 2)


def _log_lives(assessed: Assessment) -> Floats:
    """For each draw of the errors: ln(life at the goal's reliability / the goal's years)."""
    loads = assessed.lifetimes.loads
    members = [_on_any_board(load) for load in loads]
    shapes = np.array([[member.weibull_shape] for member in members])
    worn = np.log([[load.damage] for load in loads]) - log_life_errors(members)
    allowed = -math.log(assessed.goal.reliability)
    at_goal = shapes * worn + np.log([[member.parts / allowed] for member in members])
    lives: Floats = (-at_goal / shapes).min(axis=0)
    for _ in range(_NEWTON_STEPS):
        hazards = np.exp(at_goal + shapes * lives)
        total = hazards.sum(axis=0)
        lives -= np.log(total) * total / (shapes * hazards).sum(axis=0)
    return lives


def _on_any_board(load: PartLoad) -> Member:
    """A part has the same error of its own on a thinner board, though its model is another."""
    part = (load.model.card.joint or {}).get("part")
    return load.member._replace(kind=msgspec.json.encode(part).decode()) if part else load.member
