"""Temperature channels: built around a model, and judged by the chance of failure ahead."""

import msgspec

from solderlife.core.errors import InputError
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.board.part_kinds import Assembly
from solderlife.life.channel import Channel, Summary
from solderlife.life.forecast.wording import within_words
from solderlife.life.temperature.model.card import Card
from solderlife.life.temperature.model.network import Model
from solderlife.life.temperature.model_folder import load_model
from solderlife.monitoring.alarms import ALARM_LEVELS, Alarm, Status
from solderlife.monitoring.config.schema import Alarms, ChannelConfig
from solderlife.monitoring.kinds.kind import Contents, Kind, Settings, checksum
from solderlife.monitoring.thresholds import crossed, level_of

USED_UP = Status("critical", "Life used up")
_STATUS = {
    "critical": Status("critical", "Replace soon"),
    "warning": Status("warning", "Plan replacement"),
    "ok": Status("good", "No action due"),
}

#: What is seen on a watched joint raises the alarm to at least this level.
_SEEN = {"crack_propagation": "warning", "failure": "critical"}

#: By the checksums of card and network, so that all channels and threads share one session.
_models: dict[tuple[str, str], Model] = {}
_MOST_MODELS = 256


def card_of(channel: Channel) -> Card | None:
    """The card of the channel's model, or of its board's worst part."""
    return channel.card if isinstance(channel, TemperatureChannel) else None


def _read_files(config: ChannelConfig) -> dict[str, bytes]:
    model = load_model(config.model)
    card = msgspec.json.encode(model.card)
    network = model.onnx
    _keep(checksum(card), checksum(network), model)
    return {"card": card, "network": network}


def _build(name: str, settings: Settings, contents: Contents) -> Channel:
    return TemperatureChannel(
        name,
        _board(settings.files, contents),
        gate_k=settings.gate_k,
        initial_damage=settings.initial_damage,
        gap_seconds=settings.gap_seconds,
        horizon_days=settings.horizon_days,
        spikes=settings.spikes,
    )


def _board(files: dict[str, str], contents: Contents) -> Assembly:
    if "board" not in files:
        return Assembly.of_joint(_model(files["card"], files["network"], contents))
    from solderlife.monitoring.kinds.board import stored_assembly

    return stored_assembly(files["board"], contents)


def _model(card: str, network: str, contents: Contents) -> Model:
    if (model := _models.get((card, network))) is None:
        try:
            parsed = msgspec.json.decode(contents(card), type=Card)
        except msgspec.DecodeError as error:
            raise InputError(f"a stored model card cannot be read: {error}") from None
        model = Model(parsed, contents(network))
        _keep(card, network, model)
    return model


def _keep(card: str, network: str, model: Model) -> None:
    if len(_models) >= _MOST_MODELS:
        _models.clear()
    _models[card, network] = model


def _alarm_changes(alarm: Alarm, summary: Summary, limits: Alarms, time: str) -> list[Alarm]:
    thresholds = crossed(summary, limits, raised=alarm.reasons)
    stage = (summary.get("joint") or {}).get("stage", "")
    reasons = thresholds + (stage,) * (stage in _SEEN)
    if reasons == alarm.reasons:
        return []
    level = max(level_of(thresholds), _SEEN.get(stage, "ok"), key=ALARM_LEVELS.index)
    return [Alarm(level, reasons, _message(summary, stage), time)]


def _message(summary: Summary, stage: str) -> str:
    worst, days = summary.get("worst_part"), summary["rul_days"]
    ahead = (
        days and f"such {'board' if worst else 'joint'} in ten fails {within_words(days['p10'])}"
    )
    if stage in _SEEN:
        part = summary["joint"]["part"] or "The watched joint"
        if stage == "failure":
            return f"{part} has failed."
        return f"{part} is cracked{f'; one {ahead}' * summary['joint']['in_forecast']}."
    clauses = [f"One {ahead}"] * bool(days)
    clauses.append(f"{summary['rul']:.0%} of {worst or 'the joint'}'s life is left")
    if missing := summary.get("not_assessed"):
        verb = "is" if missing == 1 else "are"
        clauses.append(f"{missing} of the board's parts {verb} not assessed")
    return "; ".join(clauses) + "."


def _status(summary: Summary) -> Status:
    # The agent's own alarm has the user's thresholds; a replay has none.
    alarm = summary.get("alarm") or level_of(crossed(summary, Alarms()))
    if alarm == "critical" and summary["damage"] >= 1:
        return USED_UP
    if alarm == "ok" and not summary["rul_days"]:
        return Status("unknown", "Too early to tell")
    return _STATUS[alarm]


KIND = Kind(_read_files, _build, Alarm(), _alarm_changes, _status, is_temperature=True)
