"""One channel of a fleet, cut down to what its row needs."""

from typing import Self

import msgspec
import numpy as np

from solderlife.life.forecast.remaining import Percentiles
from solderlife.life.forecast.scatter import scatter
from solderlife.life.forecast.spares import Risk, chance_in_a_year
from solderlife.life.summary import ChargeTimeSummary, Summary, TemperatureSummary
from solderlife.monitoring.judging import Urgency, urgency
from solderlife.views.parts import likeliest_refs, refs_words
from solderlife.views.verdict import Verdict

#: Earlier releases publish no Weibull shape and no model error. These are typical of their models.
EARLIER_SHAPE, EARLIER_ERROR = 6.0, 0.8


class Unit(msgspec.Struct, frozen=True, gc=False):
    #: The log's file, or the agent's prefix.
    source: str
    channel: str
    #: The board's name, or the single joint's model.
    design: str
    urgency: Urgency
    severity: str
    verdict: str
    #: False for a charge-time channel whose joint is on another channel's board.
    is_board: bool
    cracked: bool
    silent: bool
    fails_first: str
    damage: float | None
    days: Percentiles | None
    #: None without a forecast.
    risk: Risk | None
    samples: int
    coverage: float
    first_time: str | None
    last_time: str | None
    health: str

    @classmethod
    def of(cls, source: str, summary: Summary, said: Verdict, silent: bool) -> Self:
        life = summary if isinstance(summary, TemperatureSummary) else None
        watcher = summary if isinstance(summary, ChargeTimeSummary) else None
        cracked = summary.cracked or bool(watcher and watcher.crack_initiation_time)
        cracked |= bool(watcher and watcher.stage == "failure")
        days = life.rul_days if life and not life.overruled else None
        risk = Risk(1.0) if cracked else None
        if life and days and life.failure_probability is not None:
            chance = chance_in_a_year(days, life.horizon_days, life.failure_probability)
            risk = Risk(chance) if cracked else _risk(life, chance)
        if risk and not risk.is_possible:
            raise ValueError("no forecast has such figures")
        first = refs_words(likeliest_refs(life), 2) if life and life.samples else ""
        return cls(
            source=source,
            channel=summary.channel,
            design=life.board or life.model if life else "watched joints",
            urgency=urgency(summary),
            severity=said.severity,
            verdict=said.label,
            is_board=not (watcher and (watcher.joint or watcher.reference)),
            cracked=cracked,
            silent=silent,
            fails_first=summary.joint.part or first if summary.joint and cracked else first,
            damage=life.damage if life and life.samples else None,
            days=days,
            risk=risk,
            samples=summary.samples,
            coverage=summary.coverage,
            first_time=summary.first_time,
            last_time=summary.last_time,
            health=summary.health,
        )


def _risk(life: TemperatureSummary, chance: float) -> Risk:
    if life.failed_so_far is None or life.weibull_shape is None or life.model_error is None:
        hazard = scatter(EARLIER_SHAPE, EARLIER_ERROR).hazard(np.array(life.damage))
        return Risk(chance, float(-np.expm1(-hazard)), EARLIER_SHAPE, EARLIER_ERROR)
    return Risk(chance, life.failed_so_far, life.weibull_shape, life.model_error)
