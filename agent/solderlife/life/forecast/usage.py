"""Damage per observed day, for the last two years.

Days are counted on a clock that stops during gaps, so an outage does not look like a rest. A
half-cycle's damage is known only when it closes, and is then spread evenly over the time that it
took. The first half-cycle is left out: it holds the settling from the stress-free state.
"""

from collections.abc import Mapping
from typing import NamedTuple, Self

import msgspec
import numpy as np

from solderlife.core.errors import InputError
from solderlife.core.series import DAY_S, YEAR_S, Floats
from solderlife.core.state import pack, unpack
from solderlife.life.screen.pauses import ROUTINE_S

KEPT_DAYS = 730
#: The clock runs on through a gap up to this long: the half-cycle across it has most of its damage.
BRIEF_GAP_S = 3600.0
#: A day's place in the year is stored as a 16-bit share of a turn.
_TURN = 2**16


class _Clock(msgspec.Struct, array_like=True):
    """The part of the state that changes with every sample."""

    first_time: float | None = None
    last_time: float = 0.0
    observed_s: float = 0.0
    routine_gaps_s: int = 0
    half_cycles: int = 0
    #: The clock and the damage at the last closed half-cycle.
    close_s: float = 0.0
    close_damage: float = 0.0
    #: How many days have their damage booked, and the damage at the end of the last of them.
    booked_days: int = 0
    booked_damage: float = 0.0


class Days(NamedTuple):
    """Whole observed days, oldest first: the damage of each, and its place in the year (0 to 1)."""

    damage: Floats
    season: Floats


class Clock(NamedTuple):
    """The observed seconds at the sample before a batch, and at each of its own."""

    times: Floats
    observed_s: Floats

    @property
    def span_s(self) -> tuple[float, float]:
        return float(self.observed_s[0]), float(self.observed_s[-1])

    def at(self, times: Floats) -> Floats:
        """It moves in steps, at each sample."""
        return self.observed_s[np.maximum(self.times.searchsorted(times, "right") - 1, 0)]

    def when(self, observed_s: Floats) -> Floats:
        """The time of the sample that reaches each of these readings, or infinity."""
        at = self.observed_s.searchsorted(observed_s)
        return np.where(at < len(self.times), self.times.take(at, mode="clip"), np.inf)


class Usage:
    def __init__(self) -> None:
        self._clock = _Clock()
        self._damage = np.zeros(0, "<f4")
        self._season = np.zeros(0, "<u2")

    @classmethod
    def of_steady_year(cls, damage: float, routine_gap_days: float, now: float) -> Self:
        """The record of a year that ends `now`, and whose observed days all did the same damage."""
        usage, observed_s = cls(), YEAR_S - routine_gap_days * DAY_S
        days = int(observed_s // DAY_S)
        usage._clock = _Clock(now - YEAR_S, now, observed_s, round(routine_gap_days * DAY_S))
        usage._clock.half_cycles, usage._clock.booked_days = 2 * days, days
        usage._damage = np.full(days, damage * DAY_S / observed_s, "<f4")
        usage._season = np.linspace(0, _TURN - 1, days, endpoint=False).astype("<u2")
        return usage

    @property
    def half_cycles(self) -> int:
        return self._clock.half_cycles

    @property
    def observed_days(self) -> float:
        return self._clock.observed_s / DAY_S

    @property
    def elapsed_days(self) -> float:
        first = self._clock.first_time
        return 0.0 if first is None else (self._clock.last_time - first) / DAY_S

    @property
    def routine_gap_days(self) -> float:
        return self._clock.routine_gaps_s / DAY_S

    @property
    def routine_gap_share(self) -> float:
        """The share of an ordinary week that is not observed."""
        gaps_s = self._clock.routine_gaps_s
        return gaps_s / (gaps_s + self._clock.observed_s) if gaps_s else 0.0

    def feed(self, times: Floats, observed_s: Floats, damage_times: Floats, damage: Floats) -> None:
        """Take accepted samples, and the total damage after each half-cycle that they closed.

        `observed_s` holds, for each sample, the seconds since the one before that count as
        observed. No half-cycle may close before the last sample of the previous batch.
        """
        self.book(self.tick(times, observed_s).at(damage_times), damage)

    def tick(self, times: Floats, observed_s: Floats) -> Clock:
        """The first half of `feed`: move the clock."""
        state = self._clock
        if state.first_time is None:
            if not len(times):
                return Clock(np.zeros(1), np.zeros(1))
            state.first_time = state.last_time = float(times[0])
        times = np.concatenate(([state.last_time], times))
        if not observed_s.all():
            gaps_s = np.where(observed_s > 0, 0.0, times[1:] - times[:-1])
            observed_s = observed_s + gaps_s * (gaps_s <= BRIEF_GAP_S)
            routine = (gaps_s > BRIEF_GAP_S) & (gaps_s <= ROUTINE_S)
            state.routine_gaps_s += int(gaps_s[routine].round().sum())
        # A running sum that starts from the carry adds in the same order for any batch split.
        clock_s = np.concatenate(([state.observed_s], observed_s))
        clock_s.cumsum(out=clock_s)
        state.last_time, state.observed_s = float(times[-1]), float(clock_s[-1])
        if clock_s[-1] // DAY_S > clock_s[0] // DAY_S:
            self._date_days(times, clock_s)
        return Clock(times, clock_s)

    def take_back(self, seconds: float) -> None:
        """The last seconds were not observed after all. They become the start of a gap."""
        state, days = self._clock, int(self._clock.observed_s // DAY_S)
        observed_s = max(state.observed_s - seconds, state.close_s)
        state.last_time -= state.observed_s - observed_s
        state.observed_s, left = observed_s, int(observed_s // DAY_S)
        if left < days:
            # Days that had dropped out of the two years come back, each a day before the next.
            ago = np.arange(min(left, KEPT_DAYS) + days - left - len(self._season), 0, -1)
            older = (int(self._season[0]) - ago * DAY_S / YEAR_S * _TURN) % _TURN
            self._season = np.append(older.astype("<u2"), self._season)[: min(left, KEPT_DAYS)]

    def keep_time(self, other: "Usage") -> None:
        """In place of `tick`, for a joint on the same path as one that has ticked."""
        own, led = self._clock, other._clock
        own.first_time, own.last_time = led.first_time, led.last_time
        own.observed_s, own.routine_gaps_s = led.observed_s, led.routine_gaps_s
        self._season = other._season

    def scale(self, factor: float) -> None:
        """Make this the record of a joint that wears so many times as fast."""
        self._clock.close_damage *= factor
        self._clock.booked_damage *= factor
        self._damage = self._damage * np.float32(factor)

    def shift(self, damage: float) -> None:
        """Follow a step in the total damage that belongs to none of the days."""
        self._clock.close_damage += damage
        self._clock.booked_damage += damage

    def share_of(self, other: "Usage", damage: float, stretches: Floats) -> Floats:
        """For each booked day here, what falls on it of `other.days(damage)`.

        The other record lies within this one in `stretches`: rows of a first and a last day.
        """
        daily, lengths = other.days(damage).damage, stretches[:, 1] - stretches[:, 0]
        if not (len(daily) and lengths.sum() > 0):
            return np.zeros(len(self._damage))
        ends = lengths.cumsum()
        theirs = np.column_stack((ends - lengths, ends)) * (other.observed_days / ends[-1])
        days = self._clock.booked_days - np.arange(len(self._damage) + 1)[::-1]
        kept = int(other.observed_days) - np.arange(len(daily) + 1)[::-1]
        at = np.interp(days, stretches.ravel(), theirs.ravel())
        reached: Floats = np.interp(at, kept, np.append(0.0, daily.cumsum()))
        return np.diff(reached)

    def amend(self, daily: Floats) -> None:
        """Add so much damage to each booked day."""
        self._damage = np.maximum(self._damage + daily, 0).astype("<f4")

    def days(self, damage: float) -> Days:
        """The kept days. `damage` includes the open half-cycle, and no initial damage."""
        state = self._clock
        daily = self._damage.astype(np.float64)
        waiting = min(int(state.observed_s // DAY_S) - state.booked_days, KEPT_DAYS)
        if waiting > 0:
            ends_s = (state.observed_s // DAY_S - np.arange(waiting)[::-1]) * DAY_S
            reached = np.interp(
                ends_s,
                [state.close_s, state.observed_s],
                [state.close_damage, damage if state.half_cycles else 0.0],
            )
            daily = np.concatenate((daily, np.diff(reached, prepend=state.booked_damage)))
        return Days(daily[-KEPT_DAYS:], self._season / _TURN)

    def save(self) -> dict[str, bytes]:
        """Two parts: a few numbers that move with each sample, and the days."""
        days = (self._damage.tobytes(), self._season.tobytes())
        return {"usage": pack(self._clock), "usage_days": pack(days)}

    def restore(self, parts: Mapping[str, bytes]) -> None:
        clock = unpack(parts, "usage", _Clock)
        damage, season = unpack(parts, "usage_days", tuple[bytes, bytes])
        kept = (min(clock.booked_days, KEPT_DAYS), min(clock.observed_s // DAY_S, KEPT_DAYS))
        if (len(damage) / 4, len(season) / 2) != kept:
            raise InputError("the saved state is damaged: its days of usage do not add up")
        self._clock = clock
        self._damage, self._season = np.frombuffer(damage, "<f4"), np.frombuffer(season, "<u2")

    def _date_days(self, times: Floats, clock_s: Floats) -> None:
        first, last = int(clock_s[0] // DAY_S) + 1, int(clock_s[-1] // DAY_S)
        ends_s = np.arange(max(first, last - KEPT_DAYS + 1), last + 1) * DAY_S
        after = clock_s.searchsorted(ends_s)
        noon = times[after] - (clock_s[after] - ends_s) - DAY_S / 2
        season = (noon % YEAR_S / YEAR_S * (_TURN - 1)).astype("<u2")
        self._season = np.concatenate((self._season, season))[-KEPT_DAYS:]

    def book(self, closes_s: Floats, damage: Floats) -> None:
        """The second half of `feed`, with the clock at each close."""
        if not len(damage):
            return
        state = self._clock
        if not state.half_cycles:
            state.close_damage = state.booked_damage = float(damage[0])
        # A day that ends on the very last close waits: the next batch may close another there.
        last = int(-(-closes_s[-1] // DAY_S)) - 1
        if last > state.booked_days:
            reached = np.interp(
                np.arange(state.booked_days + 1, last + 1) * DAY_S,
                np.concatenate(([state.close_s], closes_s)),
                np.concatenate(([state.close_damage], damage)),
            )
            daily = np.diff(reached, prepend=state.booked_damage).astype("<f4")
            self._damage = np.concatenate((self._damage, daily))[-KEPT_DAYS:]
            state.booked_days, state.booked_damage = last, float(reached[-1])
        state.close_s, state.close_damage = float(closes_s[-1]), float(damage[-1])
        state.half_cycles += len(damage)
