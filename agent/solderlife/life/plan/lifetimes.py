"""A channel's forecast, counted from a new board: its record is the first stretch of its life."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solderlife.core.series import Floats
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.board.report import BoardReport
from solderlife.life.forecast.errors import DRAWS, board_hazard, log_life_errors, member_hazard
from solderlife.life.forecast.evidence import Member
from solderlife.life.forecast.remaining import DAYS, Futures
from solderlife.life.temperature.model.creep import CreepSource


class PartLoad(NamedTuple):
    """The damage of one kind of part within the goal's years."""

    refs: tuple[str, ...]
    model: CreepSource
    member: Member
    #: In each future: by the days of `Lifetimes`, and at the goal's end.
    paths: Floats
    damages: Floats
    #: What a test has to match.
    damage: float
    #: The standard deviation of ln damage over the futures.
    spread: float
    #: That one of these parts fails in that time.
    risk: float
    #: That the board's first failure is one of these parts, whenever it comes.
    first_failure_share: float
    #: ln(damage of a −40/125 °C cycle / damage of a typical cycle in service).
    distance: float


class FailureCurve:
    """The share of such boards that have failed by each of `days`, over all that is uncertain."""

    def __init__(self, days: Floats, failed: Floats) -> None:
        self.days, self.failed = days, failed

    def reliability_at(self, days: float) -> float:
        log_hazard = np.interp(math.log(days), np.log(self.days), self._log_hazards())
        return math.exp(-math.exp(log_hazard))

    def days_at(self, reliability: float) -> float:
        """When the reliability has fallen to this."""
        wanted = math.log(-math.log(reliability))
        return math.exp(np.interp(wanted, self._log_hazards(), np.log(self.days)))

    def _log_hazards(self) -> Floats:
        logs: Floats = np.log(-np.log1p(-self.failed.clip(1e-300, 1 - 1e-15)))
        return logs


class Lifetimes(FailureCurve):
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
        each = zip(
            groups,
            forecast.members,
            forecast.futures,
            report.shares(),
            report.distances,
            strict=True,
        )
        for (label, kind, _), member, futures, share, distance in each:
            paths = _from_new(futures, age, self.days)
            damages = paths[:, self._goal].copy()
            logs = np.log(damages)
            mean = float(self.weights @ logs)
            self.loads.append(
                PartLoad(
                    label.refs,
                    kind.model,
                    member,
                    paths,
                    damages,
                    damage=max(_as_logged(member, futures, goal_days), math.exp(mean)),
                    spread=math.sqrt(self.weights @ (logs - mean) ** 2),
                    risk=float(
                        self.weights @ -np.expm1(-member_hazard(member, damages, member.parts))
                    ),
                    first_failure_share=share,
                    distance=distance,
                )
            )
        self.failed = self.curve_of(self.loads).failed

    def take_shares(self, report: BoardReport) -> None:
        """Name the same first failures as this report of the same board does."""
        refs = (group.label.refs for group in report.groups)
        shares = dict(zip(refs, report.shares(), strict=True))
        self.loads = [each._replace(first_failure_share=shares[each.refs]) for each in self.loads]

    @property
    def reliability(self) -> float:
        return max(1 - float(self.failed[self._goal]), 0.0)

    def curve_of(self, loads: Sequence[PartLoad]) -> FailureCurve:
        """For a board that has only these parts, which may have been altered."""
        hazard = board_hazard([load.member for load in loads], [load.paths for load in loads])
        return FailureCurve(self.days, np.maximum.accumulate(self.weights @ -np.expm1(-hazard)))

    def chance_of(self, reliability: float) -> float:
        """That the true reliability is at least this, over the models' errors and the usage."""
        hazard = np.zeros((len(self.weights), DRAWS))
        errors = log_life_errors([load.member for load in self.loads])
        for load, error in zip(self.loads, errors, strict=True):
            m, logs = load.member, np.log(load.damages)[:, None] - error
            hazard += m.parts * np.exp((m.weibull_shape * logs).clip(-300, 300))
        return float(self.weights @ (hazard <= -math.log(reliability)).mean(axis=1))


def _from_new(futures: Futures, age: float, days: Floats) -> Floats:
    """Each future's damage after these days. Within the log it is taken to grow evenly."""
    so_far = np.outer(np.tile(futures.start, len(futures.damage_rates)), days[days <= age] / age)
    return np.maximum(np.hstack((so_far, futures.damage(days[days > age] - age))), 1e-30)


def _as_logged(member: Member, futures: Futures, days: float) -> float:
    """The damage if every day, seen or not, is like those that were seen."""
    seen = member.usage.observed_days
    return member.damage * min(days / seen, 1) + futures.rate * max(days - seen, 0)
