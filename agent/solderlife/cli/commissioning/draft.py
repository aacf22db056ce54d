"""Writes a commented config for what a survey saw."""

import json
import math
import re
from pathlib import Path

import msgspec

from solderlife.cli.commissioning.survey import FoundChannel
from solderlife.core.errors import InputError
from solderlife.life.temperature import DEFAULT_MODEL
from solderlife.monitoring.config import Config, Mqtt

#: Numbers not marked as temperatures are offered as comments, up to this many.
MOST_DOUBTFUL = 20
#: A live reading stamped further from this machine's clock is in another zone, or unsynchronised.
CLOCKS_AGREE_S = 900.0

_HEAD = """\
# Written by `solderlife init`. Delete the channels that are not on a circuit board, give the
# others names that will last (history is kept by name), then check with `solderlife doctor`.

database = {database}
commit_seconds = 30          # how often state is saved and published
# timezone = "Europe/Berlin" # for devices that send local time; this machine's zone if not given
"""
_TAIL = f"""
# Each channel can also have:
#   model = "{DEFAULT_MODEL}"   # the joint; `solderlife models` lists them
#   board = "board.toml"     # or, in its place, every part of a board; see `solderlife board`
#   initial_damage = 0.2     # life already consumed, from 0 to 1
#   unit = "F"               # where the payload does not say

# [alarms]
# warning_days = 365         # when one such board in ten fails within this time
# critical_days = 30

# [http]                     # a live page, on this machine only
# port = 8080

# [home_assistant]           # announce each channel as a device
"""
_EXAMPLE = """
# No temperature passed by. Fill in a channel, or listen for longer with --seconds.
# [[channel]]
# name = "inverter"
# topic = "plant/inverter/temp"
"""


def draft_config(
    mqtt: Mqtt,
    channels: list[FoundChannel],
    database: str = "state.db",
    board: str | None = None,
) -> str:
    """Every channel is given the `board`."""
    last = f"board = {_toml(board)}\n" if board else ""
    sure = [entry for entry in channels if entry.sure]
    doubtful = [entry for entry in channels if not entry.sure][:MOST_DOUBTFUL]
    text = _HEAD.format(database=_toml(database))
    if len(sure) > Config().max_channels:
        text += f"max_channels = {len(sure)}\n"
    text += f"\n[mqtt]\nhost = {_toml(mqtt.host)}\nport = {mqtt.port}\n"
    text += f"prefix = {_toml(mqtt.prefix)}  # results go to <prefix>/<channel>/state\n"
    text += _changed_keys(mqtt, but=("host", "port", "prefix", "tls"))
    if mqtt.tls:
        text += "\n[mqtt.tls]\n" + _changed_keys(mqtt.tls)
    text += "".join(_channel(each, last) for each in sure) or _EXAMPLE + (last and f"# {last}")
    return text + "".join(_channel(each, last) for each in doubtful) + _TAIL


def path_from(config: Path, file: Path) -> str:
    """A file in the config's folder is named from there, so that the two can move together."""
    folder, file = config.parent.resolve(), file.parent.resolve() / file.name
    return str(file.relative_to(folder) if file.is_relative_to(folder) else file)


def check_target(path: Path, force: bool) -> None:
    """Fails before the listening rather than after it."""
    if path.exists() and not force:
        raise InputError(f"{path} exists; name another file with --config, or give --force")
    if not path.absolute().parent.is_dir():
        raise InputError(f"{path.parent}: no such folder")


def reading_text(entry: FoundChannel) -> str:
    if not math.isfinite(entry.value):
        return "a fault"
    return f"{entry.value:.5g}" + (" °C" if entry.sure else "")


def _channel(entry: FoundChannel, last: str) -> str:
    table = "[[channel]]\n" + _changed_keys(entry.channel) + last
    if not entry.sure:
        lines = "".join(f"# {line}\n" for line in table.splitlines())
        return f"\n# Perhaps a temperature: it read {reading_text(entry)}.\n{lines}"
    remarks = [f"It read {reading_text(entry)}."]
    remarks += [f"{doubt[0].upper()}{doubt[1:]}." for doubt in entry.doubts]
    if not entry.channel.time_field:
        remarks.append("Its time is no true date, so readings are stamped as they arrive.")
    elif not entry.stamped:
        remarks.append("It sends no time, so readings are stamped as they arrive.")
    elif abs(entry.ahead_s or 0) > CLOCKS_AGREE_S:
        hours = (entry.ahead_s or 0) / 3600
        remarks.append(f"Its time was {hours:+.1f} h from this machine's: check `timezone`.")
    if not entry.queued:
        remarks.append("It came at QoS 0: without upgrade_outgoing_qos a restart loses readings.")
    return "\n" + "".join(f"# {remark}\n" for remark in remarks) + table


def _changed_keys(table: msgspec.Struct, but: tuple[str, ...] = ()) -> str:
    lines = []
    for field in msgspec.structs.fields(table):
        value = getattr(table, field.name)
        if field.name not in but and value not in (field.default, {}):
            lines.append(f"{field.name} = {_toml(value)}\n")
    return "".join(lines)


def _toml(value: object) -> str:
    """Topics and keys come from strangers; written this way they cannot leave their quotes."""
    if isinstance(value, dict):
        pairs = (f"{_key(key)} = {_toml(inner)}" for key, inner in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, bool | int | float):
        return json.dumps(value)
    text = str(value.absolute() if isinstance(value, Path) else value)
    return '"' + "".join(map(_escaped, text.encode(errors="replace").decode())) + '"'


def _escaped(character: str) -> str:
    if character in '"\\':
        return "\\" + character
    return character if character.isprintable() else f"\\U{ord(character):08x}"


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _toml(key)
