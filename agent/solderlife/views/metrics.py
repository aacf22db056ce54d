"""Channels and the agent's health in the Prometheus text format, version 0.0.4."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping

from msgspec.structs import asdict

from solderlife.core.series import DAY_S
from solderlife.life.summary import STAGES, ChargeTimeSummary, Summary, TemperatureSummary
from solderlife.monitoring.alarms import SEVERITIES
from solderlife.monitoring.judging import status
from solderlife.views.words import seconds_of

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

#: Every name follows `solderlife_`. One that ends in `_total` is a counter, the others gauges.
HELP = {
    "urgency": "0 good, 1 unknown, 2 warning, 3 critical.",
    "samples_total": "Samples accepted.",
    "rejected_total": "Samples rejected, by reason.",
    "coverage_ratio": "Share of the elapsed time that was observed.",
    "last_sample_timestamp_seconds": "Time of the last accepted sample.",
    "stale": "1 while the channel has been silent for too long.",
    "sensor_ok": "0 while the channel is empty, stuck, losing many readings or doubtful.",
    "temperature_celsius": "The last accepted temperature.",
    "half_cycles_total": "Closed half-cycles.",
    "damage_ratio": "Share of the characteristic life that is used.",
    "extrapolated_ratio": "Share of the damage from outside the model's training range.",
    "calibrated": "1 if a life test stands behind the model.",
    "remaining_life_seconds": "Time left from the last sample, at the bounds p10, p50 and p90.",
    "failure_probability_ratio": "Chance of failure within the channel's horizon.",
    "worst_part_info": "1, with the reference of a board's most damaged part as a label.",
    "parts_not_assessed": "Parts of a board that no figure counts.",
    "pcmd": "The health index of the last period.",
    "stage": "0 learning, 1 strain accumulation, 2 crack propagation, 3 failure.",
    "sensor_drift": "1 when the readings moved in a way that a crack does not explain.",
}
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n"})


def channel_metrics(summaries: Iterable[Summary]) -> list[bytearray]:
    """The text, in one piece for each metric. A value that is not known has no line."""
    families = {name: bytearray(_head(name, meaning)) for name, meaning in HELP.items()}
    for summary in summaries:
        channel = f'channel="{summary.channel.translate(_ESCAPES)}"'
        for name, labels, value in _samples(summary):
            if value is not None and math.isfinite(value):
                line = f"solderlife_{name}{{{channel}{labels}}} {_value(value)}\n"
                families[name] += line.encode()
    return list(families.values())


def health_metrics(health: Mapping[str, object]) -> bytes:
    """Each number of `/healthz`, as `solderlife_agent_<key>`."""
    lines = []
    for key, value in health.items():
        if isinstance(value, int | float):
            name = "agent_" + re.sub(r"\W", "_", key, flags=re.ASCII)
            lines += [
                _head(name, "As in /healthz."),
                f"solderlife_{name} {_value(value)}\n".encode(),
            ]
    return b"".join(lines)


def _samples(summary: Summary) -> Iterator[tuple[str, str, float | None]]:
    yield "urgency", "", SEVERITIES[::-1].index(status(summary).severity)
    yield "sensor_ok", "", summary.health == "ok"
    yield "samples_total", "", summary.samples
    yield "coverage_ratio", "", summary.coverage
    yield "stale", "", summary.stale
    for reason, count in summary.rejected.items():
        yield "rejected_total", f',reason="{reason.translate(_ESCAPES)}"', count
    if summary.last_time:
        yield "last_sample_timestamp_seconds", "", seconds_of(summary.last_time)
    if isinstance(summary, ChargeTimeSummary):
        yield "stage", "", STAGES.index(summary.stage)
        yield "pcmd", "", summary.pcmd
        yield "sensor_drift", "", summary.sensor_drift
    if isinstance(summary, TemperatureSummary):
        yield "temperature_celsius", "", summary.temperature
        yield "half_cycles_total", "", summary.half_cycles
        yield "damage_ratio", "", summary.damage
        yield "extrapolated_ratio", "", summary.extrapolated_share
        yield "calibrated", "", summary.calibrated
        yield "failure_probability_ratio", "", summary.failure_probability
        yield "parts_not_assessed", "", summary.not_assessed
        for bound, days in asdict(summary.rul_days).items() if summary.rul_days else ():
            yield "remaining_life_seconds", f',bound="{bound}"', round(days * DAY_S)
        if summary.worst_part:
            yield "worst_part_info", f',ref="{summary.worst_part.translate(_ESCAPES)}"', 1


def _head(name: str, meaning: str) -> bytes:
    kind = "counter" if name.endswith("_total") else "gauge"
    return f"# HELP solderlife_{name} {meaning}\n# TYPE solderlife_{name} {kind}\n".encode()


def _value(value: float) -> str:
    if math.isfinite(value):
        return f"{value:.15g}"
    return "NaN" if math.isnan(value) else "+Inf" if value > 0 else "-Inf"
