"""Warnings about anything that makes a channel's stage less reliable."""

from collections.abc import Mapping
from typing import NamedTuple

from solderlife.life.charge_time.features.periods import PERIOD
from solderlife.life.charge_time.pairing import Pairing
from solderlife.life.charge_time.stages.detector import DetectorState, StageDetector

#: Readings are worth a warning once they have waited this long for another stream.
_LONG_WAIT_S = 900.0
#: Temperature is worth one once it could hide a change of this many scatters.
_BLIND_SCATTERS = 3.0
#: A crack recognised within this many periods of loading a baseline was there from the start.
_FROM_THE_START = 20
#: Periods without a temperature are worth a warning from this number and this share on.
_BLIND_PERIODS, _BLIND_SHARE = 10, 0.05
#: No capacitor ages by more than this share, and no working supply sags by it.
MOST_DRIFT = 0.2


class Drift(NamedTuple):
    """Whether the readings moved in a way that a crack does not explain."""

    seen: bool = False
    #: Of the healthy time; None without a baseline, or where the readings are no durations.
    share: float | None = None


def sensor_drift(detector: StageDetector, is_reference: bool) -> Drift:
    """Drift counts from the size that would be a crack, were it a rise of the joint."""
    baseline, follower = detector.baseline, detector.progress.follower
    if baseline is None:
        return Drift()
    scale, least = baseline.scale, baseline.watches[0].allowance
    size = follower.ceiling
    if is_reference and follower.means[-1] > 2 * least:
        size = follower.level or 0.0
    seen = abs(size) > least
    if not scale.is_duration:
        return Drift(seen)
    unit = scale.scatter / scale.level
    factor = 1 + size * unit * seen
    if reference := baseline.reference:
        mean = detector.progress.reference.mean
        low, high = reference.low / reference.level, reference.high / reference.level
        if not low - least * unit <= mean <= high + least * unit:
            seen, factor = True, factor * mean
    return Drift(seen, factor - 1)


def warnings(
    detector: StageDetector,
    waiting: Mapping[str, Pairing],
    drift: Drift,
    paired: bool,
    referenced: bool,
    loaded: bool,
) -> list[str]:
    """`waiting` has the pairings by what their readings wait for."""
    found = list(detector.baseline.warnings) if detector.baseline else []
    progress, crack = detector.progress, detector.progress.stages.crack
    if progress.skipped and not (detector.baseline or len(detector.healthy) or crack):
        found.append(
            "Timeouts, zeros or empty readings from the start: the joint is open, or the circuit "
            "is not connected. Learning begins when it works."
        )
    if crack and crack.evidence == "fall":  # only in a state that the first release saved
        found.append(
            "The charging time fell, but a crack makes it longer. So this is drift "
            "of the sensor. An earlier release took it for a crack. Relearn, and the "
            "agent will correct for the drift."
        )
    if crack and loaded and progress.periods - crack.periods <= _FROM_THE_START:
        found.append(
            "The readings differed from the loaded baseline from the start. The joint was cracked "
            "already, or the baseline is from another circuit or in another unit."
        )
    for what, pairing in waiting.items():
        times = pairing.readings.rows[:, 0]
        if len(times) > PERIOD and times[-1] - times[0] > _LONG_WAIT_S:
            found.append(f"{len(times)} readings wait for their {what} and are not judged yet.")
    found += _about_drift(drift) + _about_reference(detector, referenced)
    return found + _about_outages(progress) + _about_temperature(detector, paired)


def _about_drift(drift: Drift) -> list[str]:
    if not drift.seen:
        return []
    share = drift.share or 0.0
    moved = f"The sensor has drifted by {share:+.2%}" if share else "The sensor has drifted"
    if abs(share) > MOST_DRIFT:
        return [
            f"{moved}, too far for ageing, so the stage cannot be trusted. Check the capacitor, "
            "and that the baseline is from this circuit and in this unit; then relearn."
        ]
    return [f"{moved}. That is not a crack, and the agent corrects for it."]


def _about_reference(detector: StageDetector, referenced: bool) -> list[str]:
    baseline, progress = detector.baseline, detector.progress
    if baseline is None:
        return []
    if baseline.reference is None:
        unused = "The baseline was learnt without the reference, which is therefore not used."
        return [f"{unused} Relearn once the reference works."] if referenced else []
    record, crack = progress.reference, progress.stages.crack
    if not referenced:
        return [
            "The baseline was learnt with a reference, and none is named now, so only spikes and "
            "opens are seen. Name the reference, or relearn."
        ]
    if record.missing:
        return ["The reference is silent or broken, so only spikes and opens are seen."]
    found = []
    if record.missed >= max(_BLIND_PERIODS, _BLIND_SHARE * progress.periods):
        found.append(
            f"{record.missed * PERIOD:,} readings had no reference. A change among them could be "
            "missed, or dated late."
        )
    fell = record.mean * baseline.reference.level < baseline.reference.low
    if crack and crack.evidence == "rise" and fell:
        found.append(
            "The time rose against a reference that has fallen. If the reference has a capacitor "
            "of its own, that may have aged faster: check it before you blame the joint."
        )
    return found


def _about_outages(progress: DetectorState) -> list[str]:
    """A change that began without a temperature only shows once there is one again."""
    crack, until = progress.stages.crack, progress.blind_until
    if progress.blind_periods < _BLIND_PERIODS:
        return []
    cause = (
        f"{progress.blind_periods * PERIOD:,} readings had no temperature: the sensor was silent, "
        "or one stream ran too far ahead of the other."
    )
    if crack and until is not None and crack.time - until <= crack.detected_time - crack.time:
        return [f"{cause} The crack may have begun earlier than it is dated."]
    if progress.blind_periods >= _BLIND_SHARE * progress.periods:
        return [f"{cause} A change among them could be missed, or dated late."]
    return []


def _about_temperature(detector: StageDetector, paired: bool) -> list[str]:
    baseline, progress = detector.baseline, detector.progress
    if baseline is None or not progress.periods or not (paired or baseline.compensation):
        return []
    fit, celsius = baseline.compensation, progress.temperature_c
    if fit is None:
        return [
            (
                "The baseline was learnt without temperature, so a change of temperature "
                "can look like a crack. Relearn when the temperature channel works. If "
                "you send logs, send both together, not one after the other."
            )
        ]
    if celsius is None:
        return ["The latest readings have no temperature, so a small crack could be missed."]
    outside_k = max(fit.low_c - celsius, celsius - fit.high_c)
    if outside_k * fit.doubt_per_k > _BLIND_SCATTERS * baseline.scale.scatter:
        return [
            f"The temperature is outside the {fit.low_c:.1f} to {fit.high_c:.1f} °C of the "
            "baseline, so a small crack could be missed. Learn a baseline over the whole range."
        ]
    return []
