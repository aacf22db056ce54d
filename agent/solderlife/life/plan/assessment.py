"""The life of a new board under a use: all that the verdict needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from solderlife.core.errors import InputError
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.forecast.damage_rate import YEAR_DAYS
from solderlife.life.forecast.remaining import LEAST_DAYS
from solderlife.life.plan.demonstration import Goal
from solderlife.life.plan.lifetimes import Lifetimes, PartLoad
from solderlife.life.plan.periods import Period, periods_of
from solderlife.life.plan.use import CycleLine, Use
from solderlife.life.plan.year import FULL, Effort, Year, play_year
from solderlife.life.summary import TemperatureSummary

if TYPE_CHECKING:
    from solderlife.life.parts.board import Board


@dataclass(frozen=True, eq=False)
class Assessment:
    goal: Goal
    use: Use
    #: None for a single joint.
    board: "Board | None"
    #: The board's channel, which has seen nothing.
    new: TemperatureChannel
    #: What `replay` gives for a log; for any other use, the board after its first year.
    summary: TemperatureSummary
    lifetimes: Lifetimes
    #: For each of the use's lines: its share of the damage of the part that likeliest fails first.
    line_shares: list[float]
    #: The loads and second sensors that some of the use's cycles do not state.
    assumed_signals: list[str]

    @property
    def repeated(self) -> bool:
        """Whether the use is a log that is too short even for a forecast."""
        return self.use.kind == "log" and self.summary.observed_days < LEAST_DAYS

    @property
    def assumes_seasons(self) -> bool:
        """Whether the goal reaches into days of the year of which nothing is known."""
        return self.use.unknown_days > 0 and self.goal.days > YEAR_DAYS - self.use.unknown_days

    @cached_property
    def life_days(self) -> float:
        """Until the reliability has fallen to the goal's."""
        return self.lifetimes.days_at(self.goal.reliability)

    @cached_property
    def chance_goal_met(self) -> float:
        return self.lifetimes.chance_of(self.goal.reliability)

    @cached_property
    def likeliest_first(self) -> list[PartLoad]:
        return sorted(self.lifetimes.loads, key=lambda load: -load.first_failure_share)


def assess(new: TemperatureChannel, board: "Board | None", use: Use, goal: Goal) -> Assessment:
    """`new` is the board's channel. It has seen nothing, and is left as it is."""
    year = played_year(new, periods_for(new, use))
    shown = _replayed(new, use) if use.kind == "log" else year.channel
    lifetimes = Lifetimes(year.channel, goal.days)
    lifetimes.take_shares(shown.report())
    likeliest = max(lifetimes.loads, key=lambda load: load.first_failure_share)
    cycles = [line for line in use.lines if isinstance(line, CycleLine)]
    assumed = [name for name in new.signals if any(name not in each.signals for each in cycles)]
    summary = shown.summary() if use.kind == "log" else shown.summary_without_signals()
    line_shares = year.shares[likeliest.refs]
    return Assessment(goal, use, board, new, summary, lifetimes, line_shares, assumed)


def lifetimes_of(new: TemperatureChannel, use: Use, goal: Goal, effort: Effort) -> Lifetimes:
    """The life alone. `new` is left as it is."""
    return Lifetimes(played_year(new, periods_for(new, use), effort).channel, goal.days)


def periods_for(new: TemperatureChannel, use: Use) -> list[Period]:
    return periods_of(use, new.state.assembly.sources, new.spikes)


def played_year(new: TemperatureChannel, periods: Sequence[Period], effort: Effort = FULL) -> Year:
    year = play_year(new.for_board(new.state.assembly), periods, effort)
    if year.channel.state.joints[0].usage.observed_days < LEAST_DAYS:
        raise InputError("the log is nearly all gaps, so it shows too little to plan from")
    return year


def _replayed(new: TemperatureChannel, use: Use) -> TemperatureChannel:
    channel = new.for_board(new.state.assembly)
    for batch in use.recordings[0].batches:
        for name in channel.signals:
            channel.add_signal(name, batch.times, batch.signals[name])
        channel.feed(batch.times[batch.sensed], batch.celsius[batch.sensed])
    channel.finish()
    return channel
