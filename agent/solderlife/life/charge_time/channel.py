"""A charge-time channel: pairing with temperature and reference, baseline, PCMD and stages."""

import zlib
from collections.abc import Mapping
from typing import NamedTuple, Self

import msgspec
import numpy as np
from numpy.typing import ArrayLike

from solderlife.core.errors import InputError
from solderlife.core.series import Floats, iso_time
from solderlife.core.state import pack, unpack
from solderlife.life.channel import NOTHING, Channel, Trace, timed_values
from solderlife.life.charge_time.advice import sensor_drift, warnings
from solderlife.life.charge_time.features.periods import PERIOD
from solderlife.life.charge_time.health.baseline import Baseline
from solderlife.life.charge_time.health.compensation import Compensation
from solderlife.life.charge_time.pairing import Pairing
from solderlife.life.charge_time.saving import pack_arrays
from solderlife.life.charge_time.stages.detector import StageDetector
from solderlife.life.charge_time.stages.learning import (
    DEFAULT_PERIODS,
    PERIODS_RANGE,
    without_timeouts,
)
from solderlife.life.charge_time.stages.stage_law import Forecaster
from solderlife.life.forecast.crack_share import JOINT_SPREAD, SHARES, CrackShare
from solderlife.life.summary import (
    STAGES,
    BaselineSummary,
    ChargeTimeSummary,
    DroppedBaseline,
    FailureForecast,
    Stage,
)

RELEARNINGS_KEPT = 10


class ChargeTimeDetails(NamedTuple):
    """What the pictures need beyond the summary. Times are Unix seconds."""

    gaps: list[tuple[float, float]]
    #: When each stage began.
    stages: list[tuple[Stage, float]]
    #: Each indicator of a crack, as a share of its alarm level.
    evidence: dict[str, float]
    compensation: Compensation | None


class _Relearning(msgspec.Struct, frozen=True):
    """What was known when the baseline was dropped."""

    time: float | None
    stage: str
    crack_time: float | None
    failure_time: float | None


class _Origin(msgspec.Struct):
    """Where the baseline came from."""

    #: Checksum of the baseline last given, so that only a different one replaces the current.
    given: int | None = None
    loaded: bool = False
    relearnings: list[_Relearning] = []


class ChargeTimeChannel(Channel):
    """Takes charging times in any one unit.

    NaN, infinities and values from `timeout` up are opens; so are zero, negative values and ten
    times the healthy level, where that level is well clear of zero. Opens are accepted samples.
    With `temperature_channel`, pass that channel's accepted samples to `feed_temperature`,
    and likewise for `reference_channel`. A channel that is a `reference` itself reports no crack.
    """

    kind = "charge-time"

    def __init__(
        self,
        name: str,
        *,
        baseline_periods: int = DEFAULT_PERIODS,
        baseline: Baseline | None = None,
        timeout: float | None = None,
        failure_rise: float = 0.5,
        temperature_channel: str | None = None,
        reference_channel: str | None = None,
        reference: bool = False,
        calibration: Forecaster | None = None,
        gap_seconds: float | None = None,
        part: str | None = None,
        crack_share: float | None = None,
    ) -> None:
        super().__init__(name, gap_seconds)
        if not PERIODS_RANGE[0] <= baseline_periods <= PERIODS_RANGE[1]:
            raise InputError(
                f"the baseline must be from {PERIODS_RANGE[0]} to {PERIODS_RANGE[1]} periods, "
                f"not {baseline_periods}"
            )
        if timeout is not None and not 0 < timeout <= 1e30:
            raise InputError(f"the timeout must be above 0 and at most 1e30, not {timeout}")
        if not 0 < failure_rise <= 9:
            raise InputError(f"the failure rise must be above 0 and at most 9, not {failure_rise}")
        if crack_share is not None and not SHARES[0] <= crack_share <= SHARES[1]:
            raise InputError(
                f"the crack's share of life must be from {SHARES[0]} to {SHARES[1]}, "
                f"not {crack_share}"
            )
        self.part = part
        self.crack_share = calibration.law.crack_share() if calibration else CrackShare()
        if crack_share is not None:
            self.crack_share = CrackShare(crack_share, JOINT_SPREAD, "set")
        self.baseline_periods = baseline_periods
        self.timeout = timeout
        self.failure_rise = failure_rise
        self.temperature_channel = temperature_channel
        self.reference_channel = reference_channel
        self.reference = reference
        self.calibration = calibration
        self._given = baseline
        self._provisional = False
        self._origin = _Origin()
        self._pairing = Pairing()
        #: Takes the rows that `_pairing` has given their temperature.
        self._referencing = _no_references()
        self._detector = StageDetector()
        self._adopt_given()

    @property
    def baseline(self) -> Baseline | None:
        """None while it is being learnt."""
        return self._detector.baseline

    @property
    def stage(self) -> Stage:
        stages = self._detector.progress.stages
        return STAGES[3 if stages.failure else 2 if stages.crack else 1 if self.baseline else 0]

    def feed_temperature(self, times: ArrayLike, celsius: ArrayLike) -> Trace:
        """Take screened temperatures. The trace has the PCMD of periods that waited for them."""
        if self.temperature_channel is None:
            raise InputError(f"channel {self.name!r} names no temperature channel")
        if self._needs_temperature():
            times, celsius = timed_values(times, celsius)
            self._pairing.add_samples(times[np.isfinite(celsius)], celsius[np.isfinite(celsius)])
        return Trace(NOTHING, NOTHING, *self._advance())

    def feed_reference(self, times: ArrayLike, values: ArrayLike) -> Trace:
        """Take the reference circuit's readings, opens included, as `feed_temperature` does."""
        if self.reference_channel is None:
            raise InputError(f"channel {self.name!r} names no reference channel")
        if self._needs_reference():
            times, values = timed_values(times, values)
            self._referencing.add_samples(times, without_timeouts(values, None))
        return Trace(NOTHING, NOTHING, *self._advance())

    def finish(self) -> Trace:
        trace = super().finish()
        times, pcmd = self._advance(everything=not self._provisional)
        return trace._replace(
            index_times=np.append(trace.index_times, times), index=np.append(trace.index, pcmd)
        )

    def relearn(self) -> None:
        """Take the joint as healthy from here on: learn a new baseline and clear the stages."""
        stages, origin = self._detector.progress.stages, self._origin
        known = _Relearning(
            self.coverage.last_time, self.stage,
            stages.crack.time if stages.crack else None,
            stages.failure.time if stages.failure else None,
        )  # fmt: skip
        origin.relearnings = [*origin.relearnings, known][-RELEARNINGS_KEPT:]
        origin.loaded = False
        for pairing in (self._pairing, self._referencing):
            pairing.readings.take(len(pairing.readings))
        self._detector = StageDetector()

    def _adopt_given(self) -> None:
        checksum = zlib.crc32(pack_arrays(self._given))
        if self._given and checksum != self._origin.given:
            self._detector.adopt(self._given)
            self._origin.given, self._origin.loaded = checksum, True

    def _needs_temperature(self) -> bool:
        useful = self.baseline is None or self.baseline.compensation is not None
        return useful and self.temperature_channel is not None

    def _needs_reference(self) -> bool:
        useful = self.baseline is None or self.baseline.reference is not None
        return useful and self.reference_channel is not None

    def _consume(self, times: Floats, values: Floats, observed_s: Floats) -> Trace:
        values = without_timeouts(values, self.timeout)
        self._pairing.readings.add(np.column_stack([times, values]))
        return Trace(times, values, *self._advance())

    def _advance(self, everything: bool = False) -> tuple[Floats, Floats]:
        rows = self._pairing.release(everything or not self._needs_temperature())
        if self.reference_channel is not None or len(self._referencing.readings):
            self._referencing.readings.add(rows)
            rows = self._referencing.release(everything or not self._needs_reference())
        paired = self.temperature_channel is not None
        return self._detector.feed(
            rows, self.baseline_periods, paired, self.failure_rise, self.reference
        )

    def summary(self) -> ChargeTimeSummary:
        return self._settled()._summary()

    def _summary(self) -> ChargeTimeSummary:
        detector, baseline = self._detector, self.baseline
        progress = detector.progress
        crack, failure = progress.stages.crack, progress.stages.failure
        paired = self.temperature_channel is not None
        drift = sensor_drift(detector, self.reference)
        waiting = {"temperature": self._pairing, "reference": self._referencing}
        referenced = self.reference_channel is not None
        return ChargeTimeSummary(
            **msgspec.structs.asdict(self._stream_summary()),
            pcmd=progress.pcmd,
            residual=progress.residual,
            stage=self.stage,
            crack_initiation_time=_iso(crack.time if crack else None),
            crack_detected_time=_iso(crack.detected_time if crack else None),
            crack_evidence=crack.evidence if crack else None,
            failure_time=_iso(failure.time if failure else None),
            failure_detected_time=_iso(failure.detected_time if failure else None),
            failure_provisional=bool(failure and not failure.final),
            failure_forecast=self._forecast(),
            sensor_drift=drift.seen,
            sensor_drift_share=drift.share,
            opens=progress.opens,
            pending=sum(len(pairing.readings) for pairing in waiting.values()),
            baseline=BaselineSummary(
                source="file" if self._origin.loaded else "learnt",
                periods=baseline.periods if baseline else len(detector.healthy) // PERIOD,
                periods_needed=baseline.periods if baseline else self.baseline_periods,
                time=_iso(progress.watched_since),
                level=baseline.scale.level if baseline else None,
                scatter=baseline.scale.scatter if baseline else None,
            ),
            temperature_channel=self.temperature_channel,
            part=self.part,
            crack_share=self.crack_share,
            compensated=bool(paired and baseline and baseline.compensation),
            reference=self.reference,
            reference_channel=self.reference_channel,
            referenced=bool(referenced and baseline and baseline.reference),
            reference_missing=progress.reference.missing,
            warnings=warnings(detector, waiting, drift, paired, referenced, self._origin.loaded),
            relearnt=[
                DroppedBaseline(_iso(k.time), k.stage, _iso(k.crack_time), _iso(k.failure_time))
                for k in self._origin.relearnings
            ],
        )

    def _forecast(self) -> FailureForecast | None:
        stages = self._detector.progress.stages
        first, last = self.coverage.first_time, self.coverage.last_time
        if not (self.calibration and stages.crack) or stages.failure or first is None:
            return None
        return self.calibration.forecast(first, stages.crack.time, last or first)

    def details(self) -> ChargeTimeDetails:
        settled = self._settled()
        progress, baseline, coverage = (
            settled._detector.progress,
            settled.baseline,
            settled.coverage,
        )
        crack, failure = progress.stages.crack, progress.stages.failure
        starts = (
            coverage.first_time, progress.watched_since,
            crack.time if crack else None, failure.time if failure else None,
        )  # fmt: skip
        return ChargeTimeDetails(
            sorted(coverage.longest),
            [(stage, at) for stage, at in zip(STAGES, starts, strict=True) if at is not None],
            progress.stages.progress(baseline) if baseline else {},
            baseline.compensation if baseline else None,
        )

    def _save(self) -> dict[str, bytes]:
        parts = {"origin": pack(self._origin), **self._pairing.save(), **self._detector.save()}
        if self.reference_channel is not None or len(self._referencing.readings):
            parts |= self._referencing.save()
        return parts

    def _restore(self, parts: Mapping[str, bytes]) -> None:
        self._origin = unpack(parts, "origin", _Origin)
        self._pairing = self._pairing.restored(parts)
        fresh = _no_references()
        self._referencing = fresh.restored(parts) if fresh.readings.name in parts else fresh
        self._detector = StageDetector.restored(parts)
        self._adopt_given()

    def _copy(self) -> Self:
        other = super()._copy()
        other._provisional = True
        return other


def _no_references() -> Pairing:
    return Pairing("reference ", columns=3)


def _iso(time: float | None) -> str | None:
    return None if time is None else iso_time(time)
