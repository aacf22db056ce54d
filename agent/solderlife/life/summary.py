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

    #: The date by which 10 % of such joints fail. It is null if the fit had under three failures.
    p10: str | None
    #: The date by which half of them fail.
    p50: str | None
    #: The date by which 90 % of them fail.
    p90: str | None
    #: Whether `p90` has passed. Without bounds, whether `p50` has.
    overdue: bool
    #: The failure mode: FM1, FM2 or FM3.
    mode: str
    #: How many tested joints the calibration rests on.
    specimens: int


class LinkedJoint(Struct, frozen=True):
    """One joint seen both ways: its predicted life, and its observed stage."""

    #: The channel that predicts its life.
    temperature_channel: str
    #: The channel that watches it for cracks.
    charge_time_channel: str
    #: Its reference, on a board.
    part: str | None
    #: The share of its life that it has used, by the model.
    damage: float
    #: 1 − `damage`, and at least 0.
    rul: float
    #: Its time left.
    rul_days: Percentiles | None
    #: Whether the forecast uses what was seen.
    in_forecast: bool
    #: The share of its life that a joint has used when a crack shows.
    crack_share: CrackShare
    #: Its damage when the crack began.
    crack_damage: float | None
    #: Its stage, as the charge-time channel gives it.
    stage: Stage
    #: When the crack began.
    crack_initiation_time: str | None
    #: When it failed.
    failure_time: str | None
    #: When it will fail, by a stage calibration.
    failure_forecast: FailureForecast | None
    #: Set if it cracked or failed far sooner than the model predicts.
    warning: str | None


class _Additions(Struct, frozen=True, kw_only=True, omit_defaults=True, tag_field="kind"):
    """What linking and the service add to a channel's own figures."""

    #: Both channels of a watched joint have this. It is null while the temperature channel is
    #: missing.
    joint: LinkedJoint | UnsetType | None = UNSET
    #: With `status --retired`: when the channel was reset.
    retired: str | None = None
    #: Samples that are stored, but that `status` has not analysed, since over 60,000 were waiting.
    queued: int = 0
    #: From the service: whether no sample has come within `stale_seconds`.
    stale: bool | None = None
    #: From the service: `ok`, `warning` or `critical`.
    alarm: AlarmLevel | None = None
    #: From the service: the verdict, such as "No action due".
    verdict: str | None = None


class Summary(_Additions, frozen=True):
    """What every kind of channel reports."""

    #: `temperature` or `charge-time`.
    kind: ClassVar[str]
    #: The channel's name.
    channel: str
    #: How many samples were accepted.
    samples: int
    #: How many were rejected, by reason.
    rejected: dict[str, int]
    #: The time of the first accepted sample.
    first_time: str | None
    #: The time of the last one.
    last_time: str | None
    #: The share of that period that was observed.
    coverage: float
    #: How many gaps it has.
    gaps: int
    #: Their total length.
    gap_seconds: float
    #: `ok`, or the sensor's fault.
    health: str
    #: The likely cause of that fault.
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

    #: The references of these parts. The state topic gives at most eight.
    refs: list[str]
    #: How many parts they are.
    count: int
    #: Their family. It is null if they have a `model` of their own.
    family: str | None
    #: The footprint of the first.
    footprint: str
    #: 1 for the most damaged. Parts share a rank if their damages and their median lives are within
    #: a factor of 1.3.
    rank: int
    #: The creep that its worst joint has accumulated.
    creep_strain: float
    #: The share of its life that it has used.
    damage: float
    #: The share of that damage from swings outside the model's training.
    extrapolated_share: float
    #: The name of its model.
    model: str
    #: The evidence behind that model, as for the channel.
    basis: str
    #: Its time left.
    rul_days: Percentiles | None
    #: How much hotter than the sensor it always is.
    offset_k: float
    #: How many times as far from 25 °C as the sensor it swings.
    gain: float
    #: Whether some of its damage was estimated from other parts, since it was not always assessed.
    estimated: bool
    #: The chance that the board's first failure is one of these parts. The shares sum to 1.
    first_failure_share: float
    #: The other kind of part that a guessed one may be.
    alternative: Alternative | None
    #: The [[heat]] table that names it.
    heat: HeatSource | None = None
    #: After an edit: what the recorded use would have done to the part as it is described now.
    restated_damage: float | None = None


class SignalSummary(Struct, frozen=True):
    """A load or a second temperature that a board's [[heat]] uses."""

    #: Its name in the [[heat]] table.
    name: str
    #: How many samples were accepted.
    samples: int
    #: How many were rejected, by reason.
    rejected: dict[str, int]
    #: The share of the observed time in which it was unknown.
    missing_share: float
    #: Whether it is unknown now.
    stale: bool


class AbsentPart(Struct, frozen=True):
    """Like parts that were counted once, and have left the board file or are not assessed now."""

    #: Their references.
    refs: list[str]
    #: When they left.
    since: str
    #: An estimate of their damage now, as if they were still on the board.
    damage: float


class WatchedPart(Struct, frozen=True):
    """What the forecast knows of a joint that a charge-time channel watches."""

    #: Its reference, on a board.
    part: str | None
    #: `sound`, `cracked` or `failed`.
    state: State
    #: Its damage when that was seen.
    damage_then: float
    #: Its time left.
    rul_days: Percentiles | None


class DatedChange(Struct, frozen=True, omit_defaults=True, rename={"old": "from", "new": "to"}):
    """A change of model or of board, and the damage until then."""

    #: When it changed.
    time: str
    #: The name before.
    old: str
    #: The name after.
    new: str
    #: The damage at that time.
    damage: float
    #: Whether that damage was counted again, under a new life law.
    new_law: bool = False


class TemperatureSummary(Summary, frozen=True, tag="temperature"):
    """The damage of the worst part, and the forecast of the first failure."""

    kind: ClassVar[str] = "temperature"
    #: Samples that are held until a jump can be judged.
    pending: int
    #: The latest reading.
    temperature: float | None
    #: The lowest reading.
    min: float | None
    #: The highest reading.
    max: float | None
    #: How many silences of over 90 minutes there were.
    pauses: int
    #: How many half-cycles have ended. The other figures also count the current one, so they can go
    #: back a little.
    half_cycles: int
    #: The creep that the worst joint has accumulated.
    creep_strain: float
    #: The share of its life that the worst part has used. At 1, about 63 % of such parts have
    #: failed. The first fail much sooner.
    damage: float
    #: The same without pairing the half-cycles. Ripples make it too low.
    damage_sequential: float
    #: The part of `damage` that you stated, and that was not measured.
    initial_damage: float
    #: How many cycles of −40/125 °C do the same damage, at 5 K/min and with dwells of 30 minutes.
    equivalent_cycles: float | None
    #: 1 − `damage`, and at least 0.
    rul: float
    #: How many half-cycles were outside the model's training.
    extrapolated: int
    #: Their share of the damage. For a board, the highest among the parts that may fail first.
    extrapolated_share: float
    #: The gate in kelvin.
    gate: float
    #: The name of the worst part's model.
    model: str
    #: Whether all parts that may fail first are calibrated. Those are the parts of rank 1, and
    #: those with a fifth of the first failures.
    calibrated: bool
    #: The weakest evidence behind those parts: `simulation`, `measured-lives`, `life-test` or
    #: `fleet`.
    basis: str
    #: The last 20 changes of model or board.
    model_changes: list[DatedChange]
    #: The time left until the first failure, from the last sample. It is null without a forecast.
    rul_days: Percentiles | None
    #: The period that `failure_probability` is for.
    horizon_days: float
    #: The chance of a failure within that period.
    failure_probability: float | None
    #: When 10 % of such units will have failed, counted from new. It is null if that is unknown,
    #: past, or over a century away.
    b10_date: str | None
    #: The rate of damage that the forecast uses.
    damage_per_day: float | None
    #: How many observed days that rate rests on.
    observed_days: float
    #: What limits the forecast, such as `under_a_year`.
    forecast_caveats: list[str]
    #: The share of such units, used like this one, that have failed by now.
    failed_so_far: float | None = None
    #: How the first failures of such units scatter.
    weibull_shape: float | None = None
    #: The error in ln life that all such units share.
    model_error: float | None = None
    #: The joints that are watched for cracks.
    watched: list[WatchedPart] = []
    #: After an edit: the most damage that the forecast starts from, in place of `damage`.
    restated_damage: float | None = None
    #: The loads and further temperatures that heat its parts.
    signals: list[SignalSummary] = []
    #: Parts that have left the board file, the most worn first. They are in no other figure. The
    #: state topic gives the first five.
    absent_parts: list[AbsentPart] = []
    #: The board's name. A single joint has neither this key nor those below.
    board: str | None = None
    #: The part with the most damage.
    worst_part: str | None = None
    #: The first of the like parts that most likely fail first. It is not the worst part if there
    #: are many of them, or if less is known about them.
    likeliest_part: str | None = None
    #: How many parts are assessed.
    assessed: int | None = None
    #: How many are not.
    not_assessed: int | None = None
    #: The kinds of part, the worst first. The state topic gives the worst five, and the likeliest.
    parts: list[PartSummary] = []

    @property
    def subject(self) -> str:
        """The word for what the forecast is about."""
        return "board" if self.parts else "joint"


class BaselineSummary(Struct, frozen=True):
    """The healthy readings that a charge-time channel compares with."""

    #: `learnt`, or `file` if it was loaded.
    source: Literal["file", "learnt"]
    #: How many periods of ten readings it has.
    periods: int
    #: How many it needs.
    periods_needed: int
    #: When it was complete.
    time: str | None
    #: The healthy charging time.
    level: float | None
    #: Its standard deviation.
    scatter: float | None


class DroppedBaseline(Struct, frozen=True):
    """What was known when a channel was told to learn its baseline again."""

    #: When it was told.
    time: str | None
    #: The stage then.
    stage: str
    #: When a crack had begun.
    crack_initiation_time: str | None
    #: When the joint had failed.
    failure_time: str | None


class ChargeTimeSummary(Summary, frozen=True, tag="charge-time"):
    """The health index and the stage of one watched joint."""

    kind: ClassVar[str] = "charge-time"
    #: The distance from the healthy state, toward a crack. It is about 1 for a sound joint, and
    #: null during learning.
    pcmd: float | None
    #: The same in all other directions.
    residual: float | None
    #: `learning`, `strain_accumulation`, `crack_propagation` or `failure`.
    stage: Stage
    #: When the crack began, t_m.
    crack_initiation_time: str | None
    #: When the crack was noticed.
    crack_detected_time: str | None
    #: What showed it: `rise`, `scatter`, `spikes` or `failure`.
    crack_evidence: str | None
    #: When the joint failed, t_n.
    failure_time: str | None
    #: When the failure was noticed.
    failure_detected_time: str | None
    #: Whether `failure_time` can still move later.
    failure_provisional: bool
    #: When a cracked joint will fail, by a stage calibration.
    failure_forecast: FailureForecast | None
    #: Whether the circuit has drifted.
    sensor_drift: bool
    #: That drift, as a share of the healthy time.
    sensor_drift_share: float | None
    #: How many readings meant an open circuit.
    opens: int
    #: How many readings wait for their temperature or reference.
    pending: int
    #: The healthy state.
    baseline: BaselineSummary
    #: The channel that gives the joint's temperature.
    temperature_channel: str | None
    #: The reference of the watched part.
    part: str | None
    #: The share of its life that a joint has used when a crack shows.
    crack_share: CrackShare
    #: Whether the effect of temperature is removed.
    compensated: bool
    #: Whether this channel is a reference circuit.
    reference: bool
    #: The channel of its reference circuit.
    reference_channel: str | None
    #: Whether that reference is in use.
    referenced: bool
    #: Whether it is silent. Only spikes and opens are then detected.
    reference_missing: bool
    #: What to know before you trust the stage.
    warnings: list[str]
    #: The state at each of the last ten times that the baseline was learnt again.
    relearnt: list[DroppedBaseline]


#: To decode a summary of either kind.
AnySummary = TemperatureSummary | ChargeTimeSummary
