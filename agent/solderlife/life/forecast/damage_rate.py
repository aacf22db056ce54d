"""The damage per day to come and its uncertainty, estimated from the recorded days."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solderlife.core.series import DAY_S, YEAR_S, Floats
from solderlife.life.forecast.usage import Days

YEAR_DAYS = YEAR_S / DAY_S

#: Assumed until a year has been seen: the standard deviation of ln(damage rate) over the seasons.
#: 0.35 makes the hardest season about 2.7 times as damaging as the mildest.
SEASON_SPREAD = 0.35
#: Assumed on top of what the record shows, since a few like days do not prove that all are alike:
#: the standard deviation of one day's damage over its mean.
DAY_SPREAD = 0.5
#: Also assumed: the standard deviation of ln(rate to come / rate so far), from drift too slow to
#: show in the record.
DRIFT_SPREAD = 0.1
#: A change of usage is a step in weekly damage of at least this factor, and of this many standard
#: deviations of the weeks on either side.
CHANGE_FACTOR, CHANGE_DEVIATIONS = 2.0, 3.0
#: After this many days a change is as likely to last as not. A rise is believed sooner than a
#: fall, which may be a holiday.
RISE_DAYS, FALL_DAYS = 7.0, 90.0

#: Six blocks give a variance about 7 degrees of freedom, and Student's t then has 7/5 of it.
_FEW_BLOCKS = 1.4
_LEAST_RATE = 1e-18
_MOST_CHANGES = 3


class DamageRate(NamedTuple):
    """Damage per day as a yearly mean, with one harmonic for the seasons once they are known."""

    rate: float
    #: Long-run variance of daily damage over `rate` squared: that of a mean of n days, times n.
    variance: float
    days: int
    #: The rate at place s in the year is `rate * (1 + Re(harmonic * exp(2πis)))`.
    harmonic: complex | None
    #: The mean of `exp(2πis)` over the recorded days: which seasons they stand for.
    seen: complex

    def project(self, days: Floats, season: float, normal: Floats) -> Floats:
        """Damage added after `days` (columns), for each standard normal deviate (rows)."""
        half_turn = np.pi / YEAR_DAYS * days
        ahead = np.exp(1j * (2 * np.pi * season + half_turn)) * (np.sin(half_turn) / half_turn)
        to_come = np.log1p(self.variance / np.maximum(days, 1.0))
        spread = to_come + np.log1p((self.variance + DAY_SPREAD**2) / self.days) + DRIFT_SPREAD**2
        # The mean of what is to come is known, so its median lies lower; the rate's does not.
        median = self.rate * days * np.exp(-to_come / 2)
        if self.harmonic is None:
            spread += (SEASON_SPREAD * np.abs(ahead - self.seen)) ** 2
        else:
            median *= 1 + (self.harmonic * ahead).real
        added: Floats = median * np.exp(normal[:, None] * np.sqrt(spread))
        return np.maximum.accumulate(added, axis=1)


DamageRates = list[tuple[float, DamageRate]]


def damage_rates(days: Days, whole_year: bool) -> DamageRates:
    """The ways that usage may go on, each with its probability.

    The first is the whole record. After a change, the second is the days since.
    """
    whole, expected = _fit(days, whole_year)
    since = _days_since_change(
        days.damage, whole.rate, None if whole.harmonic is None else expected
    )
    if not since:
        return [(1.0, whole)]
    recent, _ = _fit(Days(days.damage[-since:], days.season[-since:]), since >= YEAR_DAYS)
    lasting = since / (since + (RISE_DAYS if recent.rate > whole.rate else FALL_DAYS))
    return [(1 - lasting, whole), (lasting, recent)]


def in_step(each: Sequence[DamageRates]) -> list[DamageRates]:
    """The same futures for all the parts of a board, with each part's own chance of each rate.

    Every part has its change of use, or none. In the first future all wear at the higher of their
    rates, and in the last all at the lower. Beyond a few futures, a chance of the higher rate is
    rounded up, first for the parts that wear least.
    """
    ranked = [sorted(rates, key=lambda pair: -pair[1].rate) for rates in each]
    changed = sorted((own for own in ranked if len(own) > 1), key=lambda own: -own[0][1].rate)
    chances = [*dict.fromkeys(own[0][0] for own in changed)][:_MOST_CHANGES]
    edges = list(pairwise([0.0, *sorted(chances), 1.0]))
    return [[(b - a, own[0 if a < own[0][0] else -1][1]) for a, b in edges] for own in ranked]


def block_variance(residuals: Floats) -> float:
    """The variance of a mean of n days, times n, when they are resampled in blocks.

    This is the circular block bootstrap (Politis and Romano, 1992) in the limit of endless draws,
    where it needs no random numbers. A block is about a sixth of the record, in whole weeks once
    it can be, so that slow wandering counts and the weekly rhythm does not.
    """
    count = len(residuals)
    length = 7 * max(count // 42, 1) if count >= 21 else max(count // 6, 1)
    centred = residuals - residuals.sum() / count
    running = np.concatenate((centred, centred[:length])).cumsum()
    blocks = running[length:] - running[:-length]
    return float(blocks @ blocks) / (length * (count - length))


def _fit(days: Days, whole_year: bool) -> tuple[DamageRate, Floats]:
    """The rate of these days, and the damage that it expects of each."""
    count = len(days.damage)
    turn = np.exp(2j * np.pi * days.season)
    month = (days.season * 12).astype(np.intp)
    per_month = np.bincount(month, minlength=12)
    harmonic = None
    if whole_year and per_month.min() >= 7:
        # Every month weighs the same, however often it was seen.
        weights = 1 / (12 * per_month[month])
        rate = max(float(weights @ days.damage), _LEAST_RATE)
        harmonic = complex(2 * np.vdot(turn, weights * (days.damage / rate - 1)))
        harmonic /= max(abs(harmonic) / 0.95, 1)
        expected = rate * (1 + (harmonic * turn).real)
    else:
        rate = max(float(days.damage.sum()) / count, _LEAST_RATE)
        expected = np.full(count, rate)
    # One day with all the damage gives `count`; more can only come of sums that cancel.
    variance = min(_FEW_BLOCKS * block_variance((days.damage - expected) / rate), count)
    return DamageRate(rate, variance, count, harmonic, complex(turn.sum()) / count), expected


def _days_since_change(damage: Floats, rate: float, seasonal: Floats | None) -> int:
    """The days since the clearest step in weekly damage; 0 if none, or if seasons explain more."""
    weeks = len(damage) // 7
    if weeks < 4:
        return 0

    def weekly(daily: Floats) -> Floats:
        """Newest first, on a log scale that is floored so that idle weeks stay finite."""
        sums = daily[-7 * weeks :].reshape(weeks, 7).sum(axis=1)[::-1]
        levels: Floats = np.log(np.maximum(sums, 0) / (7 * rate) + 0.05)
        return levels - float(levels.sum()) / weeks

    levels = weekly(damage)
    after = np.arange(2, weeks - 1)
    leverage = weeks / (after * (weeks - after))
    running = levels.cumsum()[1:-2]
    explained = running**2 * leverage
    best = int(explained.argmax())
    step = abs(running[best] * leverage[best])
    left = max(float(levels @ levels - explained[best]), 0.0)
    if step < max(np.log(CHANGE_FACTOR), CHANGE_DEVIATIONS * (left / (weeks - 2)) ** 0.5):
        return 0
    if seasonal is not None and np.square(levels - weekly(seasonal)).sum() <= left:
        return 0
    return 7 * int(after[best])
