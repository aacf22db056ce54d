"""The table of channel kinds, and the one way in which a channel is built."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from msgspec import convert
from msgspec.structs import replace

from solderlife.core.errors import InputError
from solderlife.core.toml_file import suggestion
from solderlife.life.channel import Channel
from solderlife.life.summary import Summary
from solderlife.monitoring.config.schema import ChannelConfig
from solderlife.monitoring.kinds import charge_time, temperature
from solderlife.monitoring.kinds.kind import ChannelKind, Contents, Settings, checksum

if TYPE_CHECKING:
    from solderlife.life.parts.board import Board

__all__ = ["KINDS", "Settings", "build", "channel_factory", "check_part", "prepare", "sensor_fault"]

KINDS: dict[str, ChannelKind[Any]] = {
    "temperature": temperature.KIND,
    "charge-time": charge_time.KIND,
}


def prepare(
    config: ChannelConfig, board: "Board | None" = None
) -> tuple[Settings, dict[str, bytes]]:
    """The settings, and their files' contents by checksum. An unfit file raises `InputError`.

    `board` is what the caller has read from `config.board`, and takes the model's place.
    """
    contents = KINDS[config.kind].read_files(config, board)
    files = {role: checksum(content) for role, content in contents.items()}
    settings = replace(convert(config, Settings, from_attributes=True), files=files)
    return settings, {files[role]: contents[role] for role in files}


def build(name: str, settings: Settings, contents: Contents) -> Channel:
    """A channel that has seen nothing yet."""
    return KINDS[settings.kind].build(name, settings, contents)


def sensor_fault(summary: Summary) -> tuple[str, str] | None:
    """Its name and its cause, while the sensor needs looking at."""
    if summary.health != "ok":
        return summary.health, summary.health_cause or ""
    return KINDS[summary.kind].sensor_fault(summary)


def check_part(part: str, settings: Settings, contents: Contents) -> None:
    """Refuse a watched part to which the temperature channel with these settings gives no life."""
    if "board" not in settings.files:
        raise InputError(f"part {part!r:.60} is named, but the temperature has no board")
    assembly = temperature.stored_assembly(settings, contents)
    refs = [ref for kind in assembly.kinds for ref in kind.refs]
    if part in assembly.not_assessed:
        raise InputError(f"the watched part {part} is not assessed: {assembly.not_assessed[part]}")
    if part not in refs:
        raise InputError(f"the board has no part {part!r:.60} to watch{suggestion(part, refs)}")


def channel_factory(
    config: ChannelConfig, board: "Board | None" = None
) -> Callable[[str, str], Channel]:
    """Builds channels from a name and a kind. Each kind takes the keys of `config` that apply.

    The channel that `reference_channel` names is built as a reference.
    """
    prepared = {kind: prepare(replace(config, kind=kind), board) for kind in KINDS}
    if config.part:
        settings, contents = prepared["temperature"]
        check_part(config.part, settings, contents.__getitem__)

    def make(name: str, kind: str) -> Channel:
        settings, contents = prepared[kind]
        if name == settings.reference_channel:
            settings = replace(settings, temperature_channel=None, reference_channel=None)
            settings = replace(settings, reference=True, files={})
        return build(name, settings, contents.__getitem__)

    return make
