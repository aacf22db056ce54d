"""A channel's forecast, counted from a new board: the log is the first stretch of its life."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.forecast.evidence import Member
from solderlife.life.forecast.first_failure import family_hazard
from solderlife.life.forecast.remaining import DAYS, Futures
from solderlife.life.forecast.scatter import scatter
from solderlife.life.temperature.model.creep import CreepSource

#: Draws of the models' errors, one from each equally likely slice of every family's.
_DRAWS = 2000
_NORMAL = np.array([NormalDist().inv_cdf((k + 0.5) / _DRAWS) for k in range(_DRAWS)])


class PartLoad(NamedTuple):
    """The damage of one kind of part within the goal's years."""

    refs: tuple[str, ...]
    model: CreepSource
    member: Member
    #: In each future.
    damages: Floats
    #: What a test has to match.
    damage: float
    #: The standard deviation of ln damage over the futures.
    spread: float
    #: That one of these parts fails in that time.
    risk: float


class Lifetimes:
    """Of a channel that has a forecast. Kinds of part are in its order, the worst first."""

    def __init__(self, channel: TemperatureChannel, goal_days: float) -> None:
        report = channel.report()
        groups, forecast = report.groups, report.forecast
        usage, self.weights = groups[0].joint.usage, forecast.futures[0].weights
        # As in the forecast, a gap far longer than the record is storage, and not service.
        age = min(usage.elapsed_days, 2 * usage.observed_days + usage.routine_gap_days)
        self.days = np.unique([*np.geomspace(1e-6, 1, 37) * age, *(age + DAYS), goal_days])
        self._goal = int(self.days.searchsorted(goal_days))
        self.loads: list[PartLoad] = []
        families: dict[str, list[tuple[Member, Floats]]] = {}
        for group, member, futures in zip(groups, forecast.members, forecast.futures, strict=True):
            paths = _from_new(futures, age, self.days)
            families.setdefault(member.family, []).append((member, paths))
            at_goal = paths[:, self._goal].copy()
            as_logged = _as_logged(member, futures, goal_days)
            self.loads.append(
                self._load(group.label.refs, group.kind.model, member, at_goal, as_logged)
            )
        hazard = sum(family_hazard(*zip(*family, strict=True)) for family in families.values())
        #: The share of such boards that have failed by each of `days`, over all that is uncertain.
        self.failed: Floats = np.maximum.accumulate(self.weights @ -np.expm1(-hazard))

    @property
    def reliability(self) -> float:
        return max(1 - float(self.failed[self._goal]), 0.0)

    def days_at(self, reliability: float) -> float:
        """When the reliability has fallen to this."""
        log_hazards = np.log(-np.log1p(-self.failed.clip(1e-300, 1 - 1e-15)))
        return math.exp(np.interp(math.log(-math.log(reliability)), log_hazards, np.log(self.days)))

    def chance_of(self, reliability: float) -> float:
        """That the true reliability is at least this, over the models' errors and the usage."""
        rng, errors = np.random.default_rng(0), dict[str, Floats]()
        hazard = np.zeros((len(self.weights), _DRAWS))
        for load in self.loads:
            m = load.member
            if m.family not in errors:
                errors[m.family] = rng.permutation(_NORMAL)
            logs = np.log(load.damages)[:, None] - m.model_error * errors[m.family]
            hazard += m.parts * np.exp((m.weibull_shape * logs).clip(-300, 300))
        return float(self.weights @ (hazard <= -math.log(reliability)).mean(axis=1))

    def _load(
        self,
        refs: tuple[str, ...],
        model: CreepSource,
        member: Member,
        damages: Floats,
        as_logged: float,
    ) -> PartLoad:
        logs = np.log(damages)
        mean = float(self.weights @ logs)
        spread = math.sqrt(self.weights @ (logs - mean) ** 2)
        as_one = damages * member.parts ** (1 / member.weibull_shape)
        hazard = scatter(member.weibull_shape, member.model_error).hazard(as_one)
        risk = float(self.weights @ -np.expm1(-hazard))
        return PartLoad(refs, model, member, damages, max(as_logged, math.exp(mean)), spread, risk)


def _from_new(futures: Futures, age: float, days: Floats) -> Floats:
    """Each future's damage after these days. Within the log it is taken to grow evenly."""
    so_far = np.outer(np.tile(futures.start, len(futures.damage_rates)), days[days <= age] / age)
    return np.maximum(np.hstack((so_far, futures.damage(days[days > age] - age))), 1e-30)


def _as_logged(member: Member, futures: Futures, days: float) -> float:
    """The damage if every day, seen or not, is like those that were seen."""
    seen = member.usage.observed_days
    rate = sum(weight * each.rate for weight, each in futures.damage_rates)
    return member.damage * min(days / seen, 1) + rate * max(days - seen, 0)
