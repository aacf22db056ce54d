"""Days left, the chance of failure and the B10 date, for a joint that has survived until now."""

from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple, Self

import msgspec
import numpy as np

from solderlife.core.series import DAY_S, YEAR_S, Floats, iso_time
from solderlife.life.forecast.corrections import with_missing_load
from solderlife.life.forecast.damage_rate import DamageRates, damage_rates, in_step
from solderlife.life.forecast.evidence import Member
from solderlife.life.forecast.unseen import UnseenDamage, unseen
from solderlife.life.forecast.usage import Days, Usage
from solderlife.life.forecast.wording import CENTURY_DAYS

#: No forecast before this many observed days; a caveat before that many.
LEAST_DAYS, SHORT_DAYS = 3, 28
#: A record without an outline of its settling leaves out its first quarter, up to this many days.
SETTLING_DAYS = 7
FEW_HALF_CYCLES = 10
#: `rul_days` stops here, so that a joint with no usage still has finite numbers.
MOST_DAYS = 1e9

_SHARES = np.array([0.1, 0.5, 0.9])
_LOG_HAZARDS = np.log(-np.log1p(-_SHARES))
_B10_HAZARD = -np.log(0.9)
DAYS = np.geomspace(1e-2, MOST_DAYS, 11 * 12 + 1)
_LOG_DAYS = np.log(DAYS)
#: Equally likely futures: normal quantiles of usage, each with its own guess at the gaps.
_COUNT = 32
_NORMAL = np.array([NormalDist().inv_cdf((k + 0.5) / _COUNT) for k in range(_COUNT)])
_NORMAL /= _NORMAL.std()
#: Unseen cold is worth a caveat when it may add this share to the rate.
_NOTABLE_COLD = 0.05
#: A change of use is worth a caveat in a part that wears at this share of the fastest rate.
_NOTABLE_RATE = 0.2
#: Past this cumulative hazard, the chance that anything still works is too small to compute with.
_SPENT = 150.0
#: The last day that a date can be written for, 9999-12-31.
_LAST_TIME = 253_402_214_400.0


class Percentiles(msgspec.Struct, frozen=True):
    """The days within which 10, 50 and 90 % have failed."""

    #: Plan on this one: 9 in 10 last longer.
    p10: float
    #: Half last longer.
    p50: float
    #: 1 in 10 lasts longer.
    p90: float


class Outlook(msgspec.Struct, frozen=True, kw_only=True):
    """The forecast's keys of a summary. The defaults hold while the history is too short."""

    rul_days: Percentiles | None = None
    horizon_days: float
    failure_probability: float | None = None
    failed_so_far: float | None = None
    b10_date: str | None = None
    damage_per_day: float | None = None
    observed_days: float
    forecast_caveats: list[str]


class Fan(NamedTuple):
    """Curves against `days` from now, to the 90 % point of failure or for a century at most."""

    days: list[float]
    #: The worst part's damage under light, median and heavy usage.
    p10: list[float]
    p50: list[float]
    p90: list[float]
    #: The chance that any part has failed, and the same for single parts.
    failed: list[float]
    alone: list[list[float]]


class Futures(NamedTuple):
    """Weighted futures of one joint's damage."""

    damage_rates: DamageRates
    season: float
    #: For each future of a rate, the damage by now, with what the gaps may have hidden.
    start: Floats
    unseen: UnseenDamage
    weights: Floats
    #: Whether this joint's use has changed within the record.
    changed: bool

    @property
    def rate(self) -> float:
        return sum(weight * each.rate for weight, each in self.damage_rates)

    def damage(self, days: Floats) -> Floats:
        added = np.array(
            [each.project(days, self.season, _NORMAL) for _, each in self.damage_rates]
        )
        added *= self.unseen.active[:, None]
        added += self.start[:, None] + self.unseen.cold_per_day[:, None] * days
        return added.reshape(-1, len(days))

    def paths(self) -> Floats:
        """For each future, the damage now and after each of `DAYS`."""
        return np.column_stack((np.tile(self.start, len(self.damage_rates)), self.damage(DAYS)))


class Survival(NamedTuple):
    """Cumulative hazard over all futures: until now, and (as a log) from now to each of `DAYS`."""

    so_far: float
    log_ahead: Floats

    @classmethod
    def of(cls, weights: Floats, hazard: Floats) -> Self:
        """From the cumulative hazard along `Futures.paths`."""
        until_now = hazard[:, 0]
        if until_now.min() >= _SPENT:
            return cls(np.inf, np.full(len(DAYS), 10.0))
        alive = weights * np.exp(-until_now)
        failed = alive @ -np.expm1(until_now[:, None] - hazard[:, 1:]) / alive.sum()
        ahead = -np.log1p(-failed.clip(1e-300, 1 - 1e-15))
        return cls(-float(np.log(alive.sum())), np.maximum.accumulate(np.log(ahead)))

    def rul_days(self) -> Percentiles:
        return Percentiles(*rounded(self.days(_LOG_HAZARDS)))

    def days(self, log_hazard: Floats) -> Floats:
        days: Floats = np.exp(np.interp(log_hazard, self.log_ahead, _LOG_DAYS, left=-np.inf))
        return days

    def failed(self, days: Floats) -> Floats:
        log_days = np.log(np.maximum(days, DAYS[0]))
        hazard: Floats = np.exp(np.interp(log_days, _LOG_DAYS, self.log_ahead))
        return -np.expm1(-hazard)


def early_outlook(usage: Usage, hazard_so_far: float, horizon_days: float) -> Outlook:
    caveats = ["too_short", "past_b10"] if hazard_so_far >= _B10_HAZARD else ["too_short"]
    observed = round(usage.observed_days, 3)
    return Outlook(horizon_days=horizon_days, observed_days=observed, forecast_caveats=caveats)


def outlook(
    members: Sequence[Member],
    each: Sequence[Futures],
    survival: Survival,
    now: float,
    horizon_days: float,
) -> Outlook:
    """Days count from `now`, the last sample. The rate is that of the first member."""
    usage, futures, rate = members[0].usage, each[0], each[0].rate
    least_rate = _NOTABLE_RATE * max(one.rate for one in each)
    notable = [one for one in each if one.rate >= least_rate]
    caveats = {
        "past_b10": survival.so_far >= _B10_HAZARD,
        "short_history": usage.observed_days < SHORT_DAYS,
        "few_half_cycles": usage.half_cycles < FEW_HALF_CYCLES,
        "under_a_year": all(one.harmonic is None for _, one in futures.damage_rates),
        "usage_changed": any(one.changed for one in notable),
        "unseen_cold": futures.unseen.most_cold_per_day > _NOTABLE_COLD * rate,
    }
    return Outlook(
        rul_days=survival.rul_days(),
        horizon_days=horizon_days,
        failure_probability=round(float(survival.failed(np.array([horizon_days]))[0]), 6),
        failed_so_far=float(f"{-np.expm1(-survival.so_far):.4g}") + 0.0,
        b10_date=_b10_date(survival, now),
        damage_per_day=float(f"{round(rate, 15):.4g}"),
        observed_days=round(usage.observed_days, 3),
        forecast_caveats=[key for key, holds in caveats.items() if holds],
    )


def fan(futures: Futures, survival: Survival, alone: list[Survival]) -> Fan:
    last = min(max(1.1 * survival.days(_LOG_HAZARDS)[-1], 1.0), CENTURY_DAYS)
    days = np.linspace(last * 1e-6, last, 61)
    paths = futures.damage(days)
    order = paths.argsort(axis=0)
    below = futures.weights[order].cumsum(axis=0)
    ranked = np.take_along_axis(paths, order, axis=0)

    def damage_at(share: float) -> list[float]:
        """Where the share falls between two futures, both count."""
        rows = [(below < share + nudge).sum(axis=0) for nudge in (-1e-9, 1e-9)]
        return rounded(ranked[rows, np.arange(len(days))].mean(axis=0))

    low, middle, high = map(damage_at, _SHARES)
    each = [rounded(one.failed(np.array(rounded(days)))) for one in alone]
    return Fan(rounded(days), low, middle, high, rounded(survival.failed(days)), each)


def futures_of(members: Sequence[Member], now: float | None) -> list[Futures]:
    """One for each, with the same weights; none while the record is too short."""
    usage = members[0].usage
    if usage.observed_days < LEAST_DAYS or now is None:
        return []
    records, missed = zip(*map(_days_to_go_by, members), strict=True)
    own = [damage_rates(days, usage.elapsed_days >= 364) for days in records]
    futures = []
    for member, alone, rates, lacking in zip(members, own, in_step(own), missed, strict=True):
        hidden = unseen(usage, alone[0][1].rate, member.cold, lacking)
        weights = np.repeat([weight / _COUNT for weight, _ in rates], _COUNT)
        start, season = member.damage + hidden.damage, now % YEAR_S / YEAR_S
        futures.append(Futures(rates, season, start, hidden, weights, len(alone) > 1))
    return futures


def _days_to_go_by(member: Member) -> tuple[Days, float]:
    """The recorded days less their settling, and the damage that a missing load may have done."""
    daily, seasons = member.usage.days(member.recorded - member.restated)
    missed = 0.0
    if member.missing is not None:
        filled = with_missing_load(daily, member.missing)
        daily, missed = filled, float(filled.sum() - daily.sum())
    if member.settling:
        return Days(member.settling.applied(daily), seasons), missed
    observed = int(member.usage.observed_days)
    settled = observed - min(max(observed // 4, 1), SETTLING_DAYS)
    return Days(daily[-settled:], seasons[-settled:]), missed


def _b10_date(survival: Survival, now: float) -> str | None:
    """When a tenth of such joints will have failed, counted from new; None if past or far off."""
    if survival.so_far >= _B10_HAZARD:
        return None
    days = float(survival.days(np.log([_B10_HAZARD - survival.so_far]))[0])
    time = now + days * DAY_S
    return iso_time(time)[:10] if days <= CENTURY_DAYS and time <= _LAST_TIME else None


def rounded(values: Floats) -> list[float]:
    return [float(f"{value:.4g}") for value in values.tolist()]
