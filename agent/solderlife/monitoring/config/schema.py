"""Every key of the config, with its range and default. docs/configuration.md explains them."""

from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta

from solderlife.life.forecast.crack_share import SHARES
from solderlife.life.temperature import DEFAULT_MODEL
from solderlife.monitoring.config import topics

Text = Annotated[str, Meta(min_length=1, max_length=4096)]
Port = Annotated[int, Meta(ge=1, le=65535)]
Seconds = Annotated[float, Meta(gt=0, le=1e9)]
Fraction = Annotated[float, Meta(ge=0, le=1)]
Chance = Annotated[float, Meta(gt=0, le=1)]
Days = Annotated[float, Meta(ge=0, le=36_525)]
Reading = Annotated[float, Meta(ge=-1e30, le=1e30)]
Selection = Annotated[
    dict[str, str | int | float | bool],
    Meta(description='a table such as { id = 77, sensor = "cpu" }'),
]

Fields = Text | Annotated[tuple[Text, ...], Meta(min_length=1, max_length=16)]
TimeUnit = Literal["s", "ms", "us", "ns"]
Scale = Annotated[float, Meta(gt=0, le=1e12)]

MQTT_PORT, MQTT_TLS_PORT = 1883, 8883

KindName = Literal["temperature", "charge-time"]
#: Keys that mean something for one kind of channel only.
KEYS_OF_KIND: dict[KindName, tuple[str, ...]] = {
    "temperature": (
        "model", "board", "gate_k", "initial_damage", "horizon_days", "spikes", "unit",
        "unit_field", "ignore_values", "signals",
    ),
    "charge-time": (
        "temperature_channel", "baseline_periods", "baseline_file", "timeout",
        "failure_rise", "stage_calibration", "failure_mode", "reference_channel", "reference",
        "part", "crack_share",
    ),
}  # fmt: skip


class ConfigSection(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A TOML table: read-only, and a key that it does not know is an error."""


class Tls(ConfigSection, frozen=True):
    """The table's presence turns TLS on. Without `ca_file` the system's authorities are trusted."""

    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None


class Mqtt(ConfigSection, frozen=True):
    host: Text = "127.0.0.1"
    #: The loader makes this 8883 where TLS is on and no port is given.
    port: Port = MQTT_PORT
    prefix: Text = "solderlife"
    username: Text | None = None
    password_file: Path | None = None
    password_env: Text | None = None
    #: Only for brokers that prescribe one; otherwise the agent makes one and keeps it.
    client_id: Text | None = None
    keepalive_seconds: Annotated[int, Meta(ge=5, le=65535)] = 60
    #: How long the broker is to keep readings for an agent that is away.
    session_days: Annotated[float, Meta(gt=0, le=3650)] = 14.0
    tls: Tls | None = None

    @property
    def session_s(self) -> int:
        return max(round(self.session_days * 86_400), 1)

    @property
    def address(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


class Alarms(ConfigSection, frozen=True):
    """Limits on `rul`, the p10 of `rul_days`, and `failure_probability`.

    `monitoring.thresholds` says what holds where one is not set.
    """

    warning_rul: Fraction | None = None
    critical_rul: Fraction | None = None
    warning_days: Days | None = None
    critical_days: Days = 30.0
    warning_chance: Chance | None = None
    critical_chance: Chance | None = None
    #: An alarm clears only when the figure is this share clear of its threshold again.
    hysteresis: Fraction = 0.2


class Http(ConfigSection, frozen=True):
    host: Text = "127.0.0.1"
    port: Port = 8080
    #: Further names under which the page may be asked for.
    allowed_hosts: tuple[Text, ...] = ()


class HomeAssistant(ConfigSection, frozen=True):
    discovery_prefix: Text = "homeassistant"


class SignalConfig(ConfigSection, frozen=True):
    """Where a load or a second temperature comes from. The keys mean what a channel's do."""

    topic: str | None = None
    field: Fields | None = None
    field_optional: bool = False
    select: Selection | None = None
    time_field: Text | bool | None = None
    time_unit: TimeUnit | None = None
    timezone: Text | None = None
    unit: Literal["C", "F", "K"] | None = None
    quality_field: Text | bool | None = None
    signed: bool = False
    scale: Scale = 1.0


class ChannelConfig(ConfigSection, frozen=True):
    name: str
    topic: str
    kind: KindName = "temperature"

    # Where the reading is in a payload.
    field: Fields | None = None
    field_optional: bool = False
    select: Selection = {}
    #: False ignores the payload's time, so that readings are stamped as they arrive.
    time_field: Text | bool = True
    time_unit: TimeUnit | None = None
    timezone: Text | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    unit: Literal["C", "F", "K"] | None = None
    #: False ignores the payload's unit.
    unit_field: Text | bool | None = None
    #: False ignores the payload's quality.
    quality_field: Text | bool = True
    #: With these, any other quality is bad.
    good_quality: Annotated[tuple[str | int | bool, ...], Meta(max_length=64)] = ()
    #: For raw registers: 65,436 is −100 if `signed`, and then −10 with a `scale` of 0.1.
    signed: bool = False
    scale: Scale = 1.0
    #: Whether a Sparkplug node may be asked for its births.
    rebirth: bool = True

    gap_seconds: Seconds | None = None
    #: The loader fills in these two, and `timezone`, from the top of the file.
    stale_seconds: Seconds = 3600.0
    alarms: Alarms = Alarms()

    model: Text = DEFAULT_MODEL
    #: In place of `model`: a board.toml, or a design file.
    board: Path | None = None
    gate_k: Annotated[float, Meta(ge=0.5, le=5)] = 1.0
    initial_damage: Annotated[float, Meta(ge=0, le=1)] = 0.0
    horizon_days: Annotated[float, Meta(gt=0, le=36_525)] = 365.0
    spikes: bool = True
    #: The device's placeholders, in °C or as it sends them.
    ignore_values: Annotated[tuple[Reading, ...], Meta(max_length=64)] = ()
    #: By the names that its board's [[heat]] uses.
    signals: dict[str, SignalConfig] = {}

    temperature_channel: Text | None = None
    #: The watched part's reference, where the temperature channel has a board.
    part: Text | None = None
    crack_share: Annotated[float, Meta(ge=SHARES[0], le=SHARES[1])] | None = None
    reference_channel: Text | None = None
    #: This channel is a circuit without a joint, for others to name as `reference_channel`.
    reference: bool = False
    baseline_periods: Annotated[int, Meta(ge=10, le=5000)] = 200
    baseline_file: Path | None = None
    timeout: Annotated[float, Meta(gt=0, le=1e30)] | None = None
    failure_rise: Annotated[float, Meta(gt=0, le=9)] = 0.5
    stage_calibration: Path | None = None
    failure_mode: Literal["FM1", "FM2", "FM3"] | None = None

    def signal_feed(self, name: str, is_temperature: bool = False) -> "ChannelConfig":
        """The entry by which a signal's messages are decoded.

        It reads times as the channel does. On the channel's own topic it also shares its `select`
        and its `unit`, and its `field` is its name unless it says otherwise.
        """
        signal = self.signals[name]
        own = msgspec.structs.asdict(signal)
        keys = ["time_field", "time_unit", "timezone", "date_order", "rebirth"]
        if signal.topic in (None, self.topic):
            keys += ["topic", "select", "unit", "unit_field", "quality_field", "good_quality"]
            own["field"] = signal.field or (None if signal.select else name)
        given = {key: value for key, value in own.items() if value is not None}
        # A load is a plain number without a unit, as a charging time is.
        kind: KindName = "temperature" if is_temperature else "charge-time"
        return ChannelConfig(self.name, kind=kind, **{k: getattr(self, k) for k in keys} | given)

    def for_topic(self, topic: str) -> "ChannelConfig | None":
        """This entry for one topic, its names filled in; None if the topic is not its own."""
        parts = topics.wildcards(self.topic, topic)
        if parts is None:
            return None
        temperature, reference = self.temperature_channel, self.reference_channel
        return msgspec.structs.replace(
            self,
            topic=topic,
            name=topics.fill(self.name, parts),
            temperature_channel=temperature and topics.fill(temperature, parts),
            reference_channel=reference and topics.fill(reference, parts),
        )


class Config(ConfigSection, frozen=True):
    database: Path = Path("state.db")
    commit_seconds: Annotated[float, Meta(gt=0, le=3600)] = 30.0
    #: Wildcards make no channel beyond this many in all.
    max_channels: Annotated[int, Meta(ge=1, le=100_000)] = 2000
    stale_seconds: Seconds = 3600.0
    #: The zone of times that name none; None is this machine's.
    timezone: Text | None = None
    mqtt: Mqtt = Mqtt()
    alarms: Alarms = Alarms()
    http: Http | None = None
    home_assistant: HomeAssistant | None = None
    channels: tuple[ChannelConfig, ...] = msgspec.field(default=(), name="channel")

    @property
    def topics(self) -> list[str]:
        """The filters of all channels and of their signals."""
        signals = (s.topic for channel in self.channels for s in channel.signals.values())
        return [*(channel.topic for channel in self.channels), *filter(None, signals)]
