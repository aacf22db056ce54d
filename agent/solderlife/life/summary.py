"""What a channel reports. docs/results.md explains each key, and its JSON Schema is made from here.

A field with a default is left out of the JSON while it has that default. Times are ISO 8601 in UTC.
"""

from typing import Any, ClassVar, Literal, get_args

import msgspec
from msgspec import UNSET, Struct, UnsetType

from solderlife.life.forecast.crack_share import CrackShare
from solderlife.life.forecast.evidence import State
from solderlife.life.forecast.remaining import Percentiles
from solderlife.life.temperature.heat_source import HeatSource
from solderlife.life.temperature.model.card import Alternative

#: Raise it when a key or its meaning changes. Stored summaries are then worked out again.
SUMMARY_VERSION = 6

Stage = Literal["learning", "strain_accumulation", "crack_propagation", "failure"]
STAGES: tuple[Stage, ...] = get_args(Stage)
AlarmLevel = Literal["ok", "warning", "critical"]


class FailureForecast(Struct, frozen=True):
    """When a cracked joint will fail, by a stage calibration. A date beyond 100 years is null."""

    p10: str | None
    p50: str | None
    p90: str | None
    overdue: bool
    mode: str
    specimens: int


class LinkedJoint(Struct, frozen=True):
    """One joint seen both ways: its predicted life, and its observed stage."""

    temperature_channel: str
    charge_time_channel: str
    part: str | None
    damage: float
    rul: float
    rul_days: Percentiles | None
    in_forecast: bool
    crack_share: CrackShare
    crack_damage: float | None
    stage: Stage
    crack_initiation_time: str | None
    failure_time: str | None
    failure_forecast: FailureForecast | None
    warning: str | None


class _Additions(Struct, frozen=True, kw_only=True, omit_defaults=True, tag_field="kind"):
    """What linking and the service add to a channel's own figures."""

    #: None while the temperature channel that it names is missing.
    joint: LinkedJoint | UnsetType | None = UNSET
    retired: str | None = None
    queued: int = 0
    stale: bool | None = None
    #: Only a running agent's channel has one.
    alarm: AlarmLevel | None = None
    verdict: str | None = None


class Summary(_Additions, frozen=True):
    """What every kind of channel reports."""

    kind: ClassVar[str]
    channel: str
    samples: int
    rejected: dict[str, int]
    first_time: str | None
    last_time: str | None
    coverage: float
    gaps: int
    gap_seconds: float
    health: str
    health_cause: str | None

    @property
    def cracked(self) -> bool:
        """Whether the joint that this channel is part of has shown a crack."""
        return self.joint.stage in ("crack_propagation", "failure") if self.joint else False

    @property
    def overruled(self) -> bool:
        """Whether no time can be given: after a failure, or a crack that the forecast lacks."""
        joint = self.joint
        return bool(joint and self.cracked and (joint.stage == "failure" or not joint.in_forecast))

    def plain(self) -> dict[str, Any]:
        """As dictionaries and lists, with the keys of the JSON."""
        return dict(msgspec.to_builtins(self))


class PartSummary(Struct, frozen=True, omit_defaults=True):
    """A kind of part on a board. Its figures are those of one such part."""

    refs: list[str]
    count: int
    family: str | None
    footprint: str
    rank: int
    creep_strain: float
    damage: float
    extrapolated_share: float
    model: str
    basis: str
    rul_days: Percentiles | None
    offset_k: float
    gain: float
    estimated: bool
    #: The chance that the board's first failure is one of these parts.
    first_failure_share: float
    #: The other kind of part that a guessed one may be.
    alternative: Alternative | None
    #: The [[heat]] table that names it.
    heat: HeatSource | None = None
    #: After an edit: what the recorded use would have done to the part as it is described now.
    restated_damage: float | None = None


class SignalSummary(Struct, frozen=True):
    """A load or a second temperature that a board's [[heat]] uses."""

    name: str
    samples: int
    rejected: dict[str, int]
    #: The share of the observed time in which it was unknown, and whether it is so now.
    missing_share: float
    stale: bool


class AbsentPart(Struct, frozen=True):
    """Like parts that were counted once, and have left the board file or are not assessed now."""

    refs: list[str]
    since: str
    #: An estimate for now, as if they were still on the board.
    damage: float


class WatchedPart(Struct, frozen=True):
    """What the forecast knows of a joint that a charge-time channel watches."""

    part: str | None
    state: State
    damage_then: float
    rul_days: Percentiles | None


class DatedChange(Struct, frozen=True, omit_defaults=True, rename={"old": "from", "new": "to"}):
    """A change of model or of board, and the damage until then."""

    time: str
    old: str
    new: str
    damage: float
    #: Whether that damage was counted again, under a new life law.
    new_law: bool = False


class TemperatureSummary(Summary, frozen=True, tag="temperature"):
    """The damage of the worst part, and the forecast of the first failure."""

    kind: ClassVar[str] = "temperature"
    pending: int
    temperature: float | None
    min: float | None
    max: float | None
    pauses: int
    half_cycles: int
    creep_strain: float
    damage: float
    damage_sequential: float
    initial_damage: float
    equivalent_cycles: float | None
    rul: float
    extrapolated: int
    extrapolated_share: float
    gate: float
    model: str
    calibrated: bool
    basis: str
    model_changes: list[DatedChange]
    rul_days: Percentiles | None
    horizon_days: float
    failure_probability: float | None
    b10_date: str | None
    damage_per_day: float | None
    observed_days: float
    forecast_caveats: list[str]
    #: The share of such units, used like this one, that have failed by now.
    failed_so_far: float | None = None
    #: Of the first failure: its scatter between like units, and the error that they share.
    weibull_shape: float | None = None
    model_error: float | None = None
    watched: list[WatchedPart] = []
    #: After an edit: the most damage that the forecast starts from, in place of `damage`.
    restated_damage: float | None = None
    signals: list[SignalSummary] = []
    absent_parts: list[AbsentPart] = []
    #: A single joint has none of the rest.
    board: str | None = None
    worst_part: str | None = None
    likeliest_part: str | None = None
    assessed: int | None = None
    not_assessed: int | None = None
    parts: list[PartSummary] = []

    @property
    def subject(self) -> str:
        """The word for what the forecast is about."""
        return "board" if self.parts else "joint"


class BaselineSummary(Struct, frozen=True):
    """The healthy readings that a charge-time channel compares with."""

    source: Literal["file", "learnt"]
    periods: int
    periods_needed: int
    time: str | None
    level: float | None
    scatter: float | None


class DroppedBaseline(Struct, frozen=True):
    """What was known when a channel was told to learn its baseline again."""

    time: str | None
    stage: str
    crack_initiation_time: str | None
    failure_time: str | None


class ChargeTimeSummary(Summary, frozen=True, tag="charge-time"):
    """The health index and the stage of one watched joint."""

    kind: ClassVar[str] = "charge-time"
    pcmd: float | None
    residual: float | None
    stage: Stage
    crack_initiation_time: str | None
    crack_detected_time: str | None
    crack_evidence: str | None
    failure_time: str | None
    failure_detected_time: str | None
    failure_provisional: bool
    failure_forecast: FailureForecast | None
    sensor_drift: bool
    sensor_drift_share: float | None
    opens: int
    pending: int
    baseline: BaselineSummary
    temperature_channel: str | None
    part: str | None
    crack_share: CrackShare
    compensated: bool
    reference: bool
    reference_channel: str | None
    referenced: bool
    reference_missing: bool
    warnings: list[str]
    relearnt: list[DroppedBaseline]


#: To decode a summary of either kind.
AnySummary = TemperatureSummary | ChargeTimeSummary
