"""Temperature channels: built around a model, and judged by the chance of failure ahead."""

from typing import TYPE_CHECKING

import msgspec

from solderlife.core.errors import InputError
from solderlife.life.board.channel import TemperatureChannel
from solderlife.life.board.part_kinds import Assembly
from solderlife.life.channel import Channel
from solderlife.life.forecast.wording import within_words
from solderlife.life.summary import AlarmLevel, TemperatureSummary
from solderlife.life.temperature.model.card import Card
from solderlife.life.temperature.model.network import Model
from solderlife.life.temperature.model_folder import load_model
from solderlife.monitoring.alarms import ALARM_LEVELS, Alarm, Status
from solderlife.monitoring.config.schema import Alarms, ChannelConfig
from solderlife.monitoring.kinds.kind import ChannelKind, Contents, Settings, checksum
from solderlife.monitoring.thresholds import crossed, level_of

if TYPE_CHECKING:
    from solderlife.life.parts.board import Board

#: What is seen on a watched joint raises the alarm to at least this level.
_SEEN: dict[str, AlarmLevel] = {"crack_propagation": "warning", "failure": "critical"}

#: By the checksums of their files, so that all channels and threads share one set of networks.
_assemblies: dict[tuple[str, ...], Assembly] = {}
_MOST_ASSEMBLIES = 256


def _read_files(config: ChannelConfig, board: "Board | None") -> dict[str, bytes]:
    if board is None:
        model = load_model(config.model)
        assembly = Assembly.of_joint(model)
        contents = {"card": msgspec.json.encode(model.card), "network": model.onnx}
    else:
        from solderlife.life.board.assembly import assemble, stored
        from solderlife.life.parts.estimates import release_memory

        file, networks = stored(assembly := assemble(board))
        release_memory()
        contents = {"board": file} | {f"network {n}": each for n, each in enumerate(networks, 1)}
    _keep(tuple(map(checksum, contents.values())), assembly)
    return contents


def _build(name: str, settings: Settings, contents: Contents) -> Channel:
    return TemperatureChannel(
        name,
        stored_assembly(settings, contents),
        gate_k=settings.gate_k,
        initial_damage=settings.initial_damage,
        gap_seconds=settings.gap_seconds,
        horizon_days=settings.horizon_days,
        spikes=settings.spikes,
        ignore_values=settings.ignore_values,
    )


def stored_assembly(settings: Settings, contents: Contents) -> Assembly:
    """Only a channel with a board loads the code for boards."""
    files, key = settings.files, tuple(settings.files.values())
    if known := _assemblies.get(key):
        return known
    if "board" in files:
        from solderlife.life.board.assembly import rebuilt

        return _keep(key, rebuilt(contents(files["board"]), contents))
    try:
        card = msgspec.json.decode(contents(files["card"]), type=Card)
    except msgspec.DecodeError as error:
        raise InputError(f"a stored model card cannot be read: {error}") from None
    return _keep(key, Assembly.of_joint(Model(card, contents(files["network"]))))


def _keep(key: tuple[str, ...], assembly: Assembly) -> Assembly:
    if len(_assemblies) >= _MOST_ASSEMBLIES:
        _assemblies.clear()
    return _assemblies.setdefault(key, assembly)


def _alarm_changes(
    alarm: Alarm, summary: TemperatureSummary, limits: Alarms, time: str
) -> list[Alarm]:
    reasons = crossed(summary, limits, raised=alarm.reasons)
    level = level_of(reasons)
    if summary.joint and summary.cracked:
        reasons += (summary.joint.stage,)
        level = max(level, _SEEN[summary.joint.stage], key=ALARM_LEVELS.index)
    return [] if reasons == alarm.reasons else [Alarm(level, reasons, _message(summary), time)]


def _message(summary: TemperatureSummary) -> str:
    days, joint = summary.rul_days, summary.joint
    ahead = days and f"such {summary.subject} in ten fails {within_words(days.p10)}"
    if joint and summary.cracked:
        part = joint.part or "The watched joint"
        if joint.stage == "failure":
            return f"{part} has failed."
        return f"{part} is cracked; one {ahead}." if joint.in_forecast else f"{part} is cracked."
    clauses = [f"One {ahead}"] if days else []
    clauses.append(f"{summary.rul:.0%} of {summary.worst_part or 'the joint'}'s life is left")
    if missing := summary.not_assessed:
        verb = "is" if missing == 1 else "are"
        clauses.append(f"{missing} of the board's parts {verb} not assessed")
    return "; ".join(clauses) + "."


def _status(summary: TemperatureSummary) -> Status:
    # The agent's own alarm has the user's thresholds; a replay has none.
    alarm = summary.alarm or level_of(crossed(summary, Alarms()))
    if alarm == "critical" and summary.damage >= 1:
        return Status("critical", "Life used up", None if summary.cracked else "overdue")
    if alarm != "ok":
        return Status(alarm, "Replace soon" if alarm == "critical" else "Plan replacement")
    if not summary.rul_days:
        return Status("unknown", "Too early to tell")
    within = summary.rul_days.p10 <= summary.horizon_days
    return Status("good", "No action due", "own_thresholds" if within else "beyond_horizon")


KIND = ChannelKind(_read_files, _build, Alarm(), _alarm_changes, _status, is_temperature=True)
