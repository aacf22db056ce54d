"""The statistics of a healthy joint's readings, and the indicators of later periods."""

from typing import NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray

from solderlife.core.series import Floats
from solderlife.life.charge_time.features.normalisation import Normalisation, fit_scale, tick_of
from solderlife.life.charge_time.features.periods import (
    LAGS,
    PERIOD,
    WINDOW_PERIODS,
    features,
    lagged,
    medians,
)
from solderlife.life.charge_time.health.compensation import (
    Compensation,
    fit_ageing,
    fit_compensation,
)
from solderlife.life.charge_time.health.components import (
    Components,
    fit_components,
    unseen_distances,
)
from solderlife.life.charge_time.health.cusum import Cusum, fit_spike_watch, fit_watch
from solderlife.life.charge_time.health.drift import DriftTracker
from solderlife.life.charge_time.health.long_run_variance import late_shift, trend
from solderlife.life.charge_time.health.reference import Reference, fit_reference

#: The least lasting change of level that is a crack, in scatters of single readings.
_LEVEL_ALLOWANCE = 0.75
#: The same for the log of the second distance, in its own healthy spreads.
_PATTERN_ALLOWANCE = 1.0
#: A spike lies at least this many scatters from its period's median.
_LEAST_FENCE = 4.5
#: Gaussian noise seldom comes even this close to being one.
_NEAR_FENCE = 3.75
#: Temperature is compensated if half of the periods have it, and at least this many.
_LEAST_PAIRED_PERIODS = 8
#: A shorter baseline has too few periods in its last tenth to judge them apart.
_LATE_SHIFT_PERIODS = 50
#: A period reaches into the features of this many after it.
_REACH = WINDOW_PERIODS - 1 + LAGS
_FELL = (
    "The baseline drifted while it was learnt: the charging time fell, which was taken for ageing. "
    "If it was warming up or cooling down instead, relearn once it is steady."
)


class Recent(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """What the next period's window and lags reach back to."""

    periods: Floats
    features: Floats
    #: 1 for each period that lacked its temperature or its reference.
    blind: Floats


class Indicators(NamedTuple):
    """One row for each period."""

    pcmd: Floats
    #: The Mahalanobis distance in what the first component misses.
    residual: Floats
    #: The scores of the four watches.
    scores: Floats
    #: The standardised readings, NaN for an open.
    sizes: Floats


class Baseline(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """Everything learnt from healthy readings.

    Defaults are not written: a saved channel knows its baseline file by a checksum of this.
    """

    periods: int
    scale: Normalisation
    compensation: Compensation | None
    fence: float
    ceemd: bool
    components: Components
    #: On the first component, the second distance and spikes; and on the scatter within a period,
    #: which helps to date an alarm, and stands in for the second distance during drift.
    watches: tuple[Cusum, Cusum, Cusum, Cusum]
    #: The last healthy periods, which fill the first windows.
    recent: Recent
    warnings: tuple[str, ...]
    reference: Reference | None = None

    def read(
        self,
        values: Floats,
        temperatures_c: Floats,
        position: int,
        recent: Recent,
        follower: DriftTracker,
        unreferenced: NDArray[np.bool_],
    ) -> tuple[Indicators, Recent]:
        """The indicators of whole periods of readings (NaN for an open), after `position` others.

        It moves `follower` on. The level of an `unreferenced` period says nothing.
        """
        values, drifting = self._without_drift(
            values, temperatures_c, position, follower, unreferenced
        )
        sizes = _standardise(values, temperatures_c, position, self.scale, self.compensation)
        filled = np.where(np.isnan(sizes), self.scale.open_size, sizes)
        periods = np.concatenate([recent.periods, filled])
        rows = np.concatenate([recent.features, features(periods, self.fence, self.ceemd)])
        first, residual = self.components.distances(lagged(rows))
        raw = (first, np.log(residual + 1e-9), _spikes(filled, self.fence), _scatter(filled))
        scores = np.stack(
            [w.scores(indicator) for w, indicator in zip(self.watches, raw, strict=True)], 1
        )
        # Drift disturbs the second distance in ways that no crack does, so only added scatter
        # counts then. A coarse timer adds up to one variance as the level crosses its ticks.
        added = self.watches[3].scores(raw[3] / np.cbrt(1 + self.scale.dither**2))
        scores[:, 1] = np.where(drifting, added, scores[:, 1])
        scores[unreferenced, 0] = 0.0
        # Without a temperature, scatter cannot be told from a change of temperature.
        unknown = np.isnan(temperatures_c).reshape(-1, PERIOD).any(axis=1)
        lacking = (unknown & bool(self.compensation)) | unreferenced
        blind = np.append(recent.blind, lacking.astype(np.float64))
        scores[np.convolve(blind, np.ones(_REACH + 1), "valid") > 0, 1::2] = 0.0
        return Indicators(np.abs(first), residual, scores, sizes), _recent(periods, rows, blind)

    def _without_drift(
        self,
        values: Floats,
        celsius: Floats,
        position: int,
        follower: DriftTracker,
        unreferenced: NDArray[np.bool_],
    ) -> tuple[Floats, Floats]:
        """The values as a sensor that never fell would give them, and which periods drift."""
        scale, fit = self.scale, self.compensation
        periods, celsius = scale.mark_opens(values).reshape(-1, PERIOD), celsius.reshape(-1, PERIOD)
        effect = fit.effect(celsius) if fit else np.zeros_like(periods)
        doubts = fit.doubt(celsius).mean(axis=1) / scale.scatter if fit else np.zeros(len(periods))
        # A capacitor that has lost a share of its value has lost it at every temperature.
        gain = np.clip(1 + effect / scale.level, 0.5, 2) if scale.is_duration else 1.0
        sizes = scale.standardise(scale.level + (periods - effect - scale.level) / gain, position)
        sizes[unreferenced] = np.nan
        drift, drifting = follower.follow(
            sizes, doubts, float(self.components.spread[0]), self.watches[0].variance, self.periods
        )
        return (periods - gain * scale.scatter * drift[:, None]).ravel(), drifting


def learn(
    values: Floats,
    temperatures_c: Floats | None = None,
    references: Floats | None = None,
    *,
    ceemd: bool = True,
) -> Baseline:
    """Fit a baseline to whole periods of healthy readings, NaN for an open.

    A steady fall is ageing. It is removed, and the level is that of the start.
    """
    values = fit_scale(values, tick_of(values)).mark_opens(values)
    tick = tick_of(values)
    celsius = np.full(len(values), np.nan) if temperatures_c is None else temperatures_c
    reference = None
    if references is not None and (reference := fit_reference(references)):
        values, shares = reference.cancel(values, references, 1.0)
        kept = ~np.isnan(shares).repeat(PERIOD)
        # Both timers round, and their errors shift against each other as the level moves.
        values, celsius, tick = values[kept], celsius[kept], 2 * tick
    known = ~np.isnan(celsius).reshape(-1, PERIOD).any(axis=1).repeat(PERIOD)
    compensation = None
    if known.sum() >= max(len(values) / 2, _LEAST_PAIRED_PERIODS * PERIOD):
        values, celsius = values[known], celsius[known]
        compensation = fit_compensation(values, celsius, tick)
    fall = fit_ageing(values, celsius, compensation, tick)
    if fall is not None:
        values = values - fall
        compensation = compensation and fit_compensation(values, celsius, tick)
    scale = fit_scale(values - compensation.effect(celsius) if compensation else values, tick)
    sizes = _standardise(values, celsius, 0, scale, compensation)

    closed = np.nan_to_num(sizes)
    peaks = np.abs(closed - medians(closed)[:, None]).max(axis=1)
    fence = max(_LEAST_FENCE, 1.5 * float(np.sort(peaks)[int(0.95 * (len(peaks) - 1))]))
    filled = np.where(np.isnan(sizes), scale.open_size, sizes)
    # The series is closed into a ring, so that the first periods have windows and lags too.
    periods = np.concatenate([closed[1 - WINDOW_PERIODS :], closed])
    rows = features(periods, fence, ceemd)
    healthy = lagged(np.concatenate([rows[-LAGS:], rows]))
    components = fit_components(healthy)
    watches = (
        fit_watch(components.distances(healthy)[0], _LEVEL_ALLOWANCE, components.gain),
        fit_watch(np.log(unseen_distances(healthy) + 1e-9), _PATTERN_ALLOWANCE),
        fit_spike_watch(_spikes(filled, fence), near=peaks > max(fence / 1.5, _NEAR_FENCE)),
        fit_watch(_scatter(closed), _PATTERN_ALLOWANCE),
    )
    return Baseline(
        len(sizes), scale, compensation, fence, ceemd, components, watches,
        _recent(periods, rows, np.zeros(_REACH)),
        (*_doubts(values, closed), *[_FELL] * (fall is not None)), reference,
    )  # fmt: skip


def _standardise(
    values: Floats,
    celsius: Floats,
    position: int,
    scale: Normalisation,
    compensation: Compensation | None,
) -> Floats:
    periods = scale.mark_opens(values).reshape(-1, PERIOD)
    if compensation:
        periods = compensation.remove(periods, celsius.reshape(-1, PERIOD), scale.level)
    return scale.standardise(periods, position)


def _spikes(periods: Floats, fence: float) -> Floats:
    wild = np.abs(periods - medians(periods)[:, None]).max(axis=1) > fence
    return np.asarray(wild, dtype=np.float64)


def _scatter(periods: Floats) -> Floats:
    """A cube root makes a variance nearly Gaussian (Wilson and Hilferty)."""
    scatter: Floats = np.cbrt(periods.var(axis=1))
    return scatter


def _recent(periods: Floats, rows: Floats, blind: Floats) -> Recent:
    return Recent(periods[1 - WINDOW_PERIODS :].copy(), rows[-LAGS:].copy(), blind[-_REACH:].copy())


def _doubts(values: Floats, sizes: Floats) -> list[str]:
    """Reasons to think that the joint was not healthy and steady."""
    found = []
    tame = np.clip(sizes, -4, 4)
    for what, series, least in (
        ("charging time", tame.mean(axis=1), _LEVEL_ALLOWANCE),
        ("scatter", np.log(tame.std(axis=1) + 0.01), 0.35),
    ):
        change, error = trend(series)
        if abs(change) <= max(least, 4 * error) and len(series) >= _LATE_SHIFT_PERIODS:
            change, error = late_shift(series)
        if abs(change) > max(least, 4 * error):
            found.append(
                f"The baseline drifted while it was learnt: the {what} "
                f"{'rose' if change > 0 else 'fell'}. The joint may have been degrading already, "
                "or warming up; relearn once it is steady."
            )
            break
    opens = int(np.isnan(values).sum())
    if opens >= 3:
        found.append(
            f"The baseline holds {opens} timeouts or opens, and that rate now counts as healthy. "
            "The joint may be cracked already."
        )
    if np.nanmin(values) == np.nanmax(values):
        found.append(
            "Every baseline reading was the same. Either the timer is too coarse to show a small "
            "crack, or this is its timeout value and the joint is open."
        )
    return found
