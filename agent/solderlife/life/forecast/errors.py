"""The chance that a board has failed, with the models' errors shared as they really are.

Joints scatter each on its own. A model's error does not: a hundred like parts are no surer than
one, and a board that expands more than was assumed shortens the lives of all its parts together.
So each source of error is drawn once for the whole board, many times over.
"""

import math
import zlib
from collections.abc import Sequence
from functools import cache
from statistics import NormalDist

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.forecast.evidence import MOST_LOG, Member, OtherKind
from solderlife.life.forecast.scatter import scatter

#: The twin has one temperature throughout, and a part that heats itself has a gradient. For a part
#: whose whole swing is its own heat, `benchmarks/gradient.py` finds this error in ln life beside
#: the card's `own_heat_factor`. Any other part gets its share of that.
SELF_HEATING_ERROR = 1.0
#: Assumed: the chance that this factor holds. A milder one than the second is within the error.
_OWN_HEAT_CHANCE, _MILD_FACTOR = 0.75, 0.5
#: Assumed: the same for a load that was never seen, and for one that is known from other times.
UNSEEN_LOAD_ERROR, MISSING_LOAD_ERROR = 1.5, 1.0
#: The names of those sources of error, which a chamber does not have.
SELF_HEATING, MISSING_LOAD = "self-heating", "missing load"

DRAWS = 4096
#: Draws whose ln hazard is this close are one scenario. A shape has at most so many.
_SCENARIO_WIDTH, _MOST_SCENARIOS = 0.6, 96
#: So many hazards are worked out at a time.
_BLOCK = 512


def own_heat_factor(whole: float, self_heating: float) -> float | None:
    """For that share of a swing, if it matters. Damage goes about as the cube of a mismatch."""
    factor = 1 / (1 + (1 / whole - 1) * (round(20 * self_heating) / 20) ** 3)
    return factor if factor < _MILD_FACTOR else None


def with_heat_errors(member: Member, self_heating: float, missing: float, whole: float) -> Member:
    """For the shares of its swing that is its own heat, and of the time without a load.

    `whole` is the card's `own_heat_factor`. The errors move in steps, so that the forecast's tables
    last from one summary to the next.
    """
    if factor := own_heat_factor(whole, self_heating):
        member = member._replace(alternative=OtherKind(_OWN_HEAT_CHANCE, factor))
    known_days = (1 - missing) * member.usage.observed_days
    load_error = max(UNSEEN_LOAD_ERROR / (1 + known_days), MISSING_LOAD_ERROR)
    member = member.with_error(SELF_HEATING, SELF_HEATING_ERROR * round(20 * self_heating) / 20)
    return member.with_error(MISSING_LOAD, round(20 * missing * load_error) / 20)


def log_life_errors(members: Sequence[Member]) -> Floats:
    """(members, draws): ln of true life over the model's. The same members give the same draws."""
    draws: dict[str, Floats] = {}

    def normal(source: str) -> Floats:
        if source not in draws:
            draws[source] = np.random.default_rng(zlib.crc32(source.encode())).permutation(
                _slices()
            )
        return draws[source]

    errors = np.zeros((len(members), DRAWS))
    for row, member in zip(errors, members, strict=True):
        for source, size in member.error_sources():
            row += size * normal(source)
        if other := member.alternative:
            is_other = normal(f"{member.kind} or another") < NormalDist().inv_cdf(other.chance)
            row += math.log(other.life_factor) * is_other
    return errors


@cache
def _slices() -> Floats:
    """One normal deviate from each of `DRAWS` equally likely slices."""
    return np.array([NormalDist().inv_cdf((k + 0.5) / DRAWS) for k in range(DRAWS)])


def member_hazard(member: Member, damage: Floats, parts: int) -> Floats:
    """The cumulative hazard of the first failure among so many of its parts. It needs no draws."""
    law = scatter(member.weibull_shape, member.model_error)
    as_one = damage * parts ** (1 / member.weibull_shape)
    hazard = law.hazard(as_one)
    if not (other := member.alternative):
        return hazard
    chances = np.array([1 - other.chance, other.chance])
    hazards = np.stack([hazard, law.hazard(as_one / other.life_factor)], axis=-1)
    failed, alive = -np.expm1(-hazards) @ chances, np.exp(-hazards) @ chances
    mixed: Floats = np.where(failed < 0.5, -np.log1p(-np.minimum(failed, 0.5)), -np.log(alive))
    return mixed


class Scenarios:
    """The draws, gathered by how soon they make the board fail.

    `damages` has an array for each member, all of one shape. In scenario k the hazard of member i
    at place n of those arrays is `factors[i, k] × growth[i, n]`.
    """

    def __init__(self, members: Sequence[Member], damages: Sequence[Floats]) -> None:
        shapes = np.array([[member.weibull_shape] for member in members])
        # This is the agent's largest array, so it is changed in place.
        logs = np.array([each.ravel() for each in damages], float)
        np.log(logs.clip(1e-300, out=logs), out=logs)
        logs *= shapes
        logs += np.log([[member.parts] for member in members])
        # The draws are sorted where the board is about to fail, which is where it matters.
        at = logs[:, [abs(logs.max(axis=0) + 1).argmin()]]
        drawn = log_life_errors(members)
        drawn *= -shapes
        drawn += at
        hazards = np.empty_like(drawn)

        def hazards_at(multiples: Floats) -> Floats:
            np.add(np.multiply(shapes, multiples, out=hazards), drawn, out=hazards)
            return np.exp(hazards, out=hazards)

        # For each draw: ln of the multiple of that damage at which its hazard is 1, by Newton.
        multiples = (-drawn / shapes).min(axis=0)
        for _ in range(3 if np.ptp(shapes) else 1):
            total = hazards_at(multiples).sum(axis=0)
            multiples -= np.log(total) * total / (shapes.ravel() @ hazards)
        shares = hazards_at(multiples)
        width = max(_SCENARIO_WIDTH / shapes.max(), float(np.ptp(multiples)) / _MOST_SCENARIOS)
        # Hazards of different shapes grow apart, so a scenario has one shape that leads it.
        leading = np.unique(shapes.ravel(), return_inverse=True)[1][shares.argmax(axis=0)]
        bins = (multiples - multiples.min()) // width + (_MOST_SCENARIOS + 1) * leading
        scenario = np.unique(bins, return_inverse=True)[1]
        counts = np.bincount(scenario)
        levels = -shapes * np.bincount(scenario, multiples) / counts - at.max()
        self.weights: Floats = counts / DRAWS
        self.factors: Floats = np.array([np.bincount(scenario, row) / counts for row in shares])
        self.factors *= np.exp(levels.clip(-MOST_LOG, MOST_LOG))
        logs -= at - at.max()
        self.growth: Floats = np.exp(logs.clip(-MOST_LOG, MOST_LOG, out=logs), out=logs)

    def hazard(self) -> Floats:
        """Of the board, over all scenarios, at each place."""
        alive = np.empty(self.growth.shape[1])
        for start in range(0, len(alive), _BLOCK):
            hazards = self.growth[:, start : start + _BLOCK].T @ self.factors
            alive[start : start + _BLOCK] = np.exp(-np.minimum(hazards, MOST_LOG)) @ self.weights
        return np.asarray(-np.log(np.minimum(alive, 1.0)))


def board_hazard(members: Sequence[Member], damages: Sequence[Floats]) -> Floats:
    """The cumulative hazard of the first failure, for arrays of each member's damage.

    The draws do not reach far into the tails, where the worst member alone says more.
    """
    pairs = zip(members, damages, strict=True)
    worst: Floats = np.maximum.reduce([member_hazard(m, each, m.parts) for m, each in pairs])
    if len(members) == 1:
        return worst
    return np.maximum(Scenarios(members, damages).hazard().reshape(worst.shape), worst)
