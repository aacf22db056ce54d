"""The latched stages of the QFP paper (section 3.2), decided period by period."""

import msgspec
import numpy as np

from solderlife.core.series import Floats
from solderlife.life.charge_time.features.quantiles import median
from solderlife.life.charge_time.health.baseline import Baseline, Indicators
from solderlife.life.charge_time.stages.onset import CusumCheckpoint, onset_time, thin

#: Failure is judged on the last 50 readings: 15 must be open or sharply up, or 30 past the rise
#: that the user calls failure.
FAILURE_PERIODS = 5
SHARP_READINGS = 15
_RISEN_READINGS = 30
#: "Sharply up" is this many times the peak that a period of the crack has typically had of late,
_SHARP_RATIO = 2.0
#: and at least 5 % of the healthy time, kept between these numbers of scatters.
_SHARP_SHARE = 0.05
_SHARP_SCATTERS = (15.0, 100.0)
#: The typical peak forgets with a time constant of the crack's age over this.
_FORGETTING = 3.0
#: A new peak must beat the last by this factor, or noise on a plateau would keep moving it.
_NEW_PEAK = 1.1
#: The peak has passed when none has come for this many periods, nor for as long as the rise took.
_PEAK_PERIODS = 30

#: The names of the cumulative sums, which watch the first three indicators.
_SUMS = ("rise", "scatter", "spikes")


class Crack(msgspec.Struct):
    """t_m, when it was recognised, and by which of the sums (or `failure`)."""

    time: float
    detected_time: float
    evidence: str
    periods: int = 0
    typical_peak: float = 0.0


class Failure(msgspec.Struct):
    """The sharp rise n1 and the peak n2, with t_n midway.

    A `gradual` failure crept past the failure rise instead. It is dated at that crossing, unless a
    sharp rise follows before it is `final`.
    """

    rise_time: float
    detected_time: float
    peak_time: float
    gradual: bool = False
    rise_periods: int = 0
    quiet_periods: int = 0
    peak: float = 0.0
    final: bool = False

    @property
    def time(self) -> float:
        return (self.rise_time + self.peak_time) / 2

    def follow(self, time: float, pcmd: float) -> None:
        self.quiet_periods += 1
        if pcmd > _NEW_PEAK * self.peak and not self.gradual:
            self.peak, self.peak_time = pcmd, time
            self.rise_periods += self.quiet_periods
            self.quiet_periods = 0
        self.final = self.quiet_periods > max(_PEAK_PERIODS, self.rise_periods)


class Period(msgspec.Struct, array_like=True, frozen=True, gc=False):
    start_time: float
    pcmd: float
    peak: float
    sharp: int
    risen: int


class Stages(msgspec.Struct):
    """Feed it the indicators of each period; `crack` and `failure` are set once and stay."""

    crack: Crack | None = None
    failure: Failure | None = None
    sums: list[float] = msgspec.field(default_factory=lambda: [0.0] * len(_SUMS))
    checkpoints: list[CusumCheckpoint] = msgspec.field(default_factory=list, name="marks")
    latest: list[Period] = []

    def __post_init__(self) -> None:
        if len(self.sums) > len(_SUMS):  # the first release also summed falls
            del self.sums[1]

    def feed(
        self, times: Floats, indicators: Indicators, baseline: Baseline, failure_rise: float
    ) -> None:
        """`times` has a row of ten for each period."""
        if self.crack and self.failure and self.failure.final:
            self.crack.periods += len(times)
            return
        scale = baseline.scale
        level, least_sharp = np.inf, _SHARP_SCATTERS[0]
        if scale.is_duration:
            level = scale.level / scale.scatter
            least_sharp = float(np.clip(_SHARP_SHARE * level, *_SHARP_SCATTERS))
        opens = np.isnan(indicators.sizes)
        columns = (
            times[:, 0], times[:, -1], indicators.pcmd, indicators.scores, indicators.sizes,
            opens.sum(axis=1), np.abs(np.where(opens, 0, indicators.sizes)).max(axis=1),
            (opens | (indicators.sizes > max(failure_rise * level, baseline.fence))).sum(axis=1),
        )  # fmt: skip
        rows = zip(*(column.tolist() for column in columns), strict=True)
        for start, end, pcmd, scores, sizes, sharp, peak, risen in rows:
            if self.crack:
                bar = max(_SHARP_RATIO * self.crack.typical_peak, least_sharp)
                sharp += sum(size > bar for size in sizes)
            self.latest = [
                *self.latest[1 - FAILURE_PERIODS :],
                Period(start, pcmd, peak, sharp, risen),
            ]
            if self.crack:
                _age(self.crack, peak)
            else:
                self._watch(start, end, scores, baseline)
            self._judge_failure(end, baseline)

    def progress(self, baseline: Baseline) -> dict[str, float]:
        """Each cumulative sum as a share of its limit."""
        return {
            name: total / watch.limit
            for name, total, watch in zip(_SUMS, self.sums, baseline.watches, strict=False)
        }

    def _watch(self, start: float, end: float, scores: list[float], baseline: Baseline) -> None:
        if not self.checkpoints:
            self.checkpoints.append(CusumCheckpoint(0, start, [0.0] * len(scores)))
        last = self.checkpoints[-1]
        sums = [total + score for total, score in zip(last.sums, scores, strict=True)]
        self.checkpoints.append(CusumCheckpoint(last.period + 1, end, sums))
        if last.period % 8 == 7:
            self.checkpoints = thin(self.checkpoints)
        crossed = None
        for indicator, name in enumerate(_SUMS):
            watch = baseline.watches[indicator]
            total = max(0.0, self.sums[indicator] + scores[indicator] - watch.allowance)
            self.sums[indicator] = total
            if total > watch.limit:
                crossed = crossed or name
        if crossed:
            # A change of level moves the second distance too, often past its limit first.
            risen = crossed == "scatter" and self.progress(baseline)["rise"] > 0.2
            evidence = "rise" if risen else crossed
            self._start_crack(self._onset(baseline), end, evidence)

    def _onset(self, baseline: Baseline) -> float:
        variances = [watch.variance for watch in baseline.watches]
        return onset_time(self.checkpoints, variances, baseline.periods)

    def _start_crack(self, time: float, now: float, evidence: str) -> Crack:
        peak = median(np.array([period.peak for period in self.latest]))
        self.crack = Crack(time, now, evidence, typical_peak=peak)
        self.checkpoints = []
        return self.crack

    def _judge_failure(self, now: float, baseline: Baseline) -> None:
        latest, failure = self.latest, self.failure
        if failure and failure.final:
            return
        sharp = sum(period.sharp for period in latest) >= SHARP_READINGS
        risen = sum(period.risen for period in latest) >= _RISEN_READINGS
        if (sharp and (not failure or failure.gradual)) or (risen and not failure):
            rise = next(p.start_time for p in latest if (p.sharp if sharp else p.risen) >= 3)
            crack = self.crack or self._start_crack(
                min(self._onset(baseline), rise), now, "failure"
            )
            gradual = not sharp and crack.periods > _PEAK_PERIODS
            self.failure = Failure(
                max(rise, crack.time), failure.detected_time if failure else now, now,
                gradual, rise_periods=crack.periods * gradual,
            )  # fmt: skip
        if self.failure:
            self.failure.follow(now, sum(period.pcmd for period in latest) / len(latest))


def _age(crack: Crack, peak: float) -> None:
    crack.periods += 1
    weight = _FORGETTING / (crack.periods + _FORGETTING + FAILURE_PERIODS)
    crack.typical_peak += weight * (min(peak, 4 * max(crack.typical_peak, 1)) - crack.typical_peak)
