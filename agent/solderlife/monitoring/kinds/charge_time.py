"""Charge-time channels: built with a baseline and a calibration, and judged by their stage.

Their calculations are loaded only when they are needed, which spares other agents a megabyte.
"""

from msgspec.structs import replace

from solderlife.life.channel import Channel
from solderlife.life.summary import (
    STAGES,
    AlarmLevel,
    ChargeTimeSummary,
    Stage,
)
from solderlife.monitoring.alarms import Alarm, Status
from solderlife.monitoring.config.schema import Alarms, ChannelConfig
from solderlife.monitoring.kinds.kind import ChannelKind, Contents, Settings

STAGE_STATUS = {
    "learning": Status("unknown", "Learning"),
    "strain_accumulation": Status("good", "No crack seen"),
    "crack_propagation": Status("warning", "Crack growing"),
    "failure": Status("critical", "Failed"),
}
_STAGE_ALARMS: dict[Stage, tuple[AlarmLevel, str]] = {
    "learning": ("ok", "The healthy baseline is being learnt."),
    "strain_accumulation": ("ok", "The baseline is set, and the joint shows no crack."),
    "crack_propagation": ("warning", "A crack is growing in the joint."),
    "failure": ("critical", "The joint has failed."),
}


def _read_files(config: ChannelConfig, _board: object) -> dict[str, bytes]:
    if not (config.baseline_file or config.stage_calibration):
        return {}
    from solderlife.life.charge_time import read_baseline, read_calibration
    from solderlife.life.charge_time.saving import pack_arrays

    contents = {}
    if config.baseline_file:
        contents["baseline"] = pack_arrays(read_baseline(config.baseline_file))
    if config.stage_calibration:
        forecaster = read_calibration(config.stage_calibration, config.failure_mode)
        contents["stages"] = pack_arrays(forecaster)
    return contents


def _build(name: str, settings: Settings, contents: Contents) -> Channel:
    from solderlife.life.charge_time import Baseline, ChargeTimeChannel
    from solderlife.life.charge_time.saving import unpack_arrays
    from solderlife.life.charge_time.stages.stage_law import Forecaster

    files = {role: contents(sha256) for role, sha256 in settings.files.items()}
    return ChargeTimeChannel(
        name,
        baseline_periods=settings.baseline_periods,
        baseline=unpack_arrays(files, "baseline", Baseline) if "baseline" in files else None,
        timeout=settings.timeout,
        failure_rise=settings.failure_rise,
        temperature_channel=settings.temperature_channel,
        reference_channel=settings.reference_channel,
        reference=settings.reference,
        calibration=unpack_arrays(files, "stages", Forecaster) if "stages" in files else None,
        gap_seconds=settings.gap_seconds,
        part=settings.part,
        crack_share=settings.crack_share,
    )


def _alarm_changes(
    alarm: Alarm, summary: ChargeTimeSummary, limits: Alarms, time: str
) -> list[Alarm]:
    """One for each change of stage, none skipped, and for a joint that belies its model."""
    old, new = STAGES.index(alarm.stage or "learning"), STAGES.index(summary.stage)
    joint = summary.joint  # missing at the start, until the partner has been shown
    latest = _alarm(summary.stage, time, joint.warning if joint else None)
    if old == new and (not joint or latest.reasons == alarm.reasons):
        return []
    if summary.reference:
        words = "has failed" if latest.level == "critical" else "is working"
        return [replace(latest, message=f"The reference circuit {words}.")]
    return [*(_alarm(stage, time) for stage in STAGES[old + 1 : new]), latest]


def _alarm(stage: Stage, time: str | None = None, joint_warning: str | None = None) -> Alarm:
    level, message = _STAGE_ALARMS[stage]
    reasons: tuple[str, ...] = () if level == "ok" else (stage,)
    if joint_warning:
        reasons += ("model_disagrees",)
    return Alarm(level, reasons, joint_warning or message, time, stage)


def _status(summary: ChargeTimeSummary) -> Status:
    if summary.stage == "strain_accumulation" and summary.reference:
        return Status("good", "Reference")
    return STAGE_STATUS[summary.stage]


def _sensor_fault(summary: ChargeTimeSummary) -> tuple[str, str] | None:
    if summary.stage != "strain_accumulation":
        return None
    if summary.reference_missing:
        return "reference_missing", "Its reference circuit gives no readings."
    from solderlife.life.charge_time.advice import MOST_DRIFT

    if abs(summary.sensor_drift_share or 0.0) > MOST_DRIFT:
        return "drift", "It has drifted too far to be relied on."
    return None


KIND = ChannelKind(
    _read_files,
    _build,
    _alarm(STAGES[0]),
    _alarm_changes,
    _status,
    _sensor_fault,
    quantised=True,
    slow=True,
)
