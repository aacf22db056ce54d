"""Readings with temperature and reference in; the PCMD of each period and the stages out."""

import math
from collections.abc import Mapping
from typing import Self

import msgspec
import numpy as np

from solderlife.core.series import Floats
from solderlife.life.charge_time.features.periods import PERIOD
from solderlife.life.charge_time.health.baseline import Baseline, Recent, learn
from solderlife.life.charge_time.health.drift import DriftTracker
from solderlife.life.charge_time.saving import Queue, pack_arrays, unpack_arrays, widened
from solderlife.life.charge_time.stages.latch import Crack, Failure, Stages
from solderlife.life.charge_time.stages.learning import (
    dead_start,
    early_break,
    opens_while_learning,
)

#: Periods read in one go, which bounds the memory that a large batch takes.
_PERIODS_AT_ONCE = 500
#: Time, value (NaN for an open), °C and the reference's reading.
_COLUMNS = 4
#: The reference's drift is reported as a running mean over about this many periods.
_REFERENCE_SPAN = 16


class ReferenceRecord(msgspec.Struct):
    """The reference's time as a share of its healthy one, and the periods that lacked it."""

    latest: float = 1.0
    mean: float = 1.0
    missed: int = 0
    missing: bool = False

    def add(self, shares: Floats) -> None:
        for share in shares.tolist():
            self.missing = math.isnan(share)
            self.missed += self.missing
            if not self.missing:
                self.latest = share
                self.mean += (share - self.mean) / _REFERENCE_SPAN


class DetectorState(msgspec.Struct):
    """The part of the state that moves with every period."""

    #: Rows that are fewer than a period.
    partial: Floats = msgspec.field(default_factory=lambda: np.empty((0, _COLUMNS)))
    recent: Recent | None = None
    stages: Stages = msgspec.field(default_factory=Stages)
    #: Readings passed over before the circuit first worked.
    skipped: int = 0
    opens: int = 0
    #: Periods compared with the baseline, and when that began.
    periods: int = 0
    watched_since: float | None = None
    pcmd: float | None = None
    residual: float | None = None
    #: The last period's mean temperature; None if a reading of it had none.
    temperature_c: float | None = None
    #: Periods that lacked the temperature which the baseline needs, and the end of the last of
    #: them before a crack was recognised.
    blind_periods: int = 0
    blind_until: float | None = None
    follower: DriftTracker = msgspec.field(default_factory=DriftTracker)
    reference: ReferenceRecord = msgspec.field(default_factory=ReferenceRecord)


class StageDetector:
    """Learns a baseline unless it is given one, and then compares every period with it."""

    def __init__(self) -> None:
        self.baseline: Baseline | None = None
        self.progress = DetectorState()
        self.healthy = Queue("healthy", _COLUMNS)
        self._packed_baseline = pack_arrays(None)

    def adopt(self, baseline: Baseline) -> None:
        """Compare with this baseline from now on. Stages already reached stay."""
        self.baseline, self._packed_baseline = baseline, pack_arrays(baseline)
        progress = self.progress
        self.healthy.take(len(self.healthy))
        progress.recent = baseline.recent
        progress.stages = Stages(progress.stages.crack, progress.stages.failure)
        progress.periods, progress.blind_periods, progress.watched_since = 0, 0, None
        progress.follower, progress.reference = DriftTracker(), ReferenceRecord()

    def feed(
        self,
        rows: Floats,
        baseline_periods: int,
        paired: bool,
        failure_rise: float,
        is_reference: bool,
    ) -> tuple[Floats, Floats]:
        """Take rows of up to `_COLUMNS`. Returns period ends and their PCMD."""
        rows = np.concatenate([self.progress.partial, widened(rows, _COLUMNS)])
        whole = len(rows) // PERIOD * PERIOD
        rows, self.progress.partial = rows[:whole], rows[whole:].copy()
        if whole and self.baseline is None:
            rows = self._learn(rows, baseline_periods, paired)
        if self.baseline is None or not len(rows):
            return np.empty(0), np.empty(0)
        step = _PERIODS_AT_ONCE * PERIOD
        pcmd = [
            self._compare(rows[first : first + step], self.baseline, failure_rise, is_reference)
            for first in range(0, len(rows), step)
        ]
        return rows[PERIOD - 1 :: PERIOD, 0].copy(), np.concatenate(pcmd)

    def _learn(self, rows: Floats, periods: int, paired: bool) -> Floats:
        """Collect healthy readings, and return the rows that come after them."""
        progress, healthy = self.progress, self.healthy
        if not (len(healthy) or progress.stages.failure):
            dead = PERIOD * dead_start(rows[:, 1].reshape(-1, PERIOD))
            progress.skipped += dead
            progress.opens += dead
            rows = rows[dead:]
        if len(rows) and not progress.stages.failure:
            known = len(healthy) // PERIOD
            wanted = max(periods * PERIOD - len(healthy), 0)
            healthy.add(rows[:wanted])
            rows = rows[wanted:]
            opens = opens_while_learning(healthy.rows[:, 1].reshape(-1, PERIOD))
            if broken := early_break(opens):
                opens = opens[: broken[1] + 1]
                self._fail_early(*broken)
            elif len(healthy) >= periods * PERIOD:
                values, celsius, references = healthy.rows[:, 1:].T.copy()
                learnt_at = float(healthy.rows[-1, 0])
                self.adopt(learn(values, celsius if paired else None, references))
                progress.watched_since = learnt_at
            progress.opens += int(opens[known:].sum())
        return rows

    def _fail_early(self, began: int, recognised: int) -> None:
        """A joint that opens needs no baseline to be called failed."""
        times = self.healthy.take(len(self.healthy))[:, 0].reshape(-1, PERIOD)
        start, now = float(times[began, 0]), float(times[recognised, -1])
        self.progress.stages = Stages(
            Crack(start, now, "failure"), Failure(start, now, now, final=True)
        )

    def _compare(
        self, rows: Floats, baseline: Baseline, failure_rise: float, is_reference: bool
    ) -> Floats:
        progress = self.progress
        times, values, celsius, references = rows.T.copy()
        shares = np.ones(len(rows) // PERIOD)
        if baseline.reference:
            values = baseline.scale.mark_opens(values)
            values, shares = baseline.reference.cancel(
                values, references, progress.reference.latest
            )
            progress.reference.add(shares)
        position = (baseline.periods + progress.periods) * PERIOD
        recent = progress.recent or baseline.recent
        indicators, progress.recent = baseline.read(
            values, celsius, position, recent, progress.follower, np.isnan(shares)
        )
        if is_reference:  # it has no joint to crack, though it can break
            indicators.scores[:] = 0.0
        progress.stages.feed(times.reshape(-1, PERIOD), indicators, baseline, failure_rise)
        if baseline.compensation:
            self._count_blind(times[PERIOD - 1 :: PERIOD], celsius)
        if progress.watched_since is None:
            progress.watched_since = float(times[0])
        progress.periods += len(indicators.pcmd)
        progress.opens += int(np.isnan(indicators.sizes).sum())
        progress.pcmd, progress.residual = (
            float(indicators.pcmd[-1]),
            float(indicators.residual[-1]),
        )
        last_c = float(celsius[-PERIOD:].mean())
        progress.temperature_c = None if np.isnan(last_c) else last_c
        return indicators.pcmd

    def _count_blind(self, ends: Floats, celsius: Floats) -> None:
        progress, crack = self.progress, self.progress.stages.crack
        blind = np.flatnonzero(np.isnan(celsius).reshape(-1, PERIOD).any(axis=1))
        progress.blind_periods += len(blind)
        uncracked = blind[blind < len(ends) - (crack.periods if crack else 0)]
        if len(uncracked):
            progress.blind_until = float(ends[uncracked[-1]])

    def save(self) -> dict[str, bytes]:
        return {
            "baseline": self._packed_baseline,
            "progress": pack_arrays(self.progress),
            **self.healthy.save(),
        }

    @classmethod
    def restored(cls, parts: Mapping[str, bytes]) -> Self:
        detector = cls()
        detector.progress = unpack_arrays(parts, "progress", DetectorState)
        detector.progress.partial = widened(detector.progress.partial, _COLUMNS)
        detector.healthy = detector.healthy.restored(parts)
        if detector.progress.recent is not None:
            detector.baseline = unpack_arrays(parts, "baseline", Baseline)
            detector._packed_baseline = parts["baseline"]
        return detector
