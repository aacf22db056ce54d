"""The latched stages of the QFP paper (section 3.2), decided period by period."""

import msgspec
import numpy as np

from solderlife.charge_time.baseline import Baseline, Signs
from solderlife.charge_time.onset import Mark, onset_time, thin
from solderlife.series import Floats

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

#: For each cumulative sum: its name, the sign that it watches and the direction.
_SUMS = (("rise", 0, 1.0), ("fall", 0, -1.0), ("scatter", 1, 1.0), ("spikes", 2, 1.0))


class Crack(msgspec.Struct):
    """t_m, when it was recognised, and by which of the sums (or `failure`)."""

    time: float
    detected_time: float
    evidence: str
    periods: int = 0
    typical_peak: float = 0.0


class Failure(msgspec.Struct):
    """The sharp rise n1 and the peak n2, with t_n midway."""

    rise_time: float
    detected_time: float
    peak_time: float
    peak: float = 0.0
    rise_periods: int = 0
    quiet_periods: int = 0
    final: bool = False

    @property
    def time(self) -> float:
        return (self.rise_time + self.peak_time) / 2

    def follow(self, time: float, pcmd: float) -> None:
        self.quiet_periods += 1
        if pcmd > _NEW_PEAK * self.peak:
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
    """Feed it the signs of each period; `crack` and `failure` are set once and stay."""

    crack: Crack | None = None
    failure: Failure | None = None
    sums: list[float] = msgspec.field(default_factory=lambda: [0.0] * len(_SUMS))
    marks: list[Mark] = []
    latest: list[Period] = []

    def feed(self, times: Floats, signs: Signs, baseline: Baseline, failure_rise: float) -> None:
        """`times` has a row of ten for each period."""
        if self.failure and self.failure.final:
            return
        scale = baseline.scale
        level = scale.level / scale.scatter if scale.is_duration else np.inf
        least_sharp = min(max(_SHARP_SHARE * level, _SHARP_SCATTERS[0]), _SHARP_SCATTERS[1])
        if not scale.is_duration:
            least_sharp = _SHARP_SCATTERS[0]
        opens = np.isnan(signs.sizes)
        columns = (
            times[:, 0], times[:, -1], signs.pcmd, signs.scores, signs.sizes, opens.sum(axis=1),
            np.abs(np.where(opens, 0, signs.sizes)).max(axis=1),
            (opens | (signs.sizes > max(failure_rise * level, baseline.fence))).sum(axis=1),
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
            name: total / baseline.watches[sign].limit
            for (name, sign, _), total in zip(_SUMS, self.sums, strict=True)
        }

    def _watch(self, start: float, end: float, scores: list[float], baseline: Baseline) -> None:
        if not self.marks:
            self.marks.append(Mark(0, start, (0.0, 0.0, 0.0)))
        last = self.marks[-1]
        a, b, c = last.sums
        self.marks.append(Mark(last.period + 1, end, (a + scores[0], b + scores[1], c + scores[2])))
        if last.period % 8 == 7:
            self.marks = thin(self.marks)
        for number, (name, sign, direction) in enumerate(_SUMS):
            watch = baseline.watches[sign]
            total = max(0.0, self.sums[number] + direction * scores[sign] - watch.allowance)
            self.sums[number] = total
            if total > watch.limit:
                self._start_crack(self._onset(sign, baseline), end, name)
                return

    def _onset(self, sign: int, baseline: Baseline) -> float:
        variance = baseline.watches[sign].variance
        return onset_time(self.marks, sign, variance, baseline.periods, rare=sign == 2)

    def _start_crack(self, time: float, now: float, evidence: str) -> None:
        peak = float(np.median([period.peak for period in self.latest]))
        self.crack = Crack(time, now, evidence, typical_peak=peak)
        self.marks = []

    def _judge_failure(self, now: float, baseline: Baseline) -> None:
        latest = self.latest
        if not self.failure:
            if sum(period.sharp for period in latest) >= SHARP_READINGS:
                rise = next(period.start_time for period in latest if period.sharp >= 3)
            elif sum(period.risen for period in latest) >= _RISEN_READINGS:
                rise = next(period.start_time for period in latest if period.risen >= 3)
            else:
                return
            if not self.crack:
                self._start_crack(min(self._onset(0, baseline), rise), now, "failure")
            assert self.crack
            self.failure = Failure(max(rise, self.crack.time), now, now)
        if not self.failure.final:
            self.failure.follow(now, sum(period.pcmd for period in latest) / len(latest))


def _age(crack: Crack, peak: float) -> None:
    crack.periods += 1
    weight = _FORGETTING / (crack.periods + _FORGETTING + FAILURE_PERIODS)
    crack.typical_peak += weight * (min(peak, 4 * max(crack.typical_peak, 1)) - crack.typical_peak)
