"""The table of channel kinds, and the one way in which a channel is built."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace

from solderlife.core.errors import InputError
from solderlife.core.toml_file import suggestion
from solderlife.life.channel import Channel
from solderlife.life.summary import Summary
from solderlife.monitoring.config.schema import KEYS_OF_KIND, PARTNER_KEYS, ChannelConfig
from solderlife.monitoring.kinds import charge_time, temperature
from solderlife.monitoring.kinds.kind import Contents, Kind, Settings, checksum

if TYPE_CHECKING:
    from solderlife.life.parts.board import Board

__all__ = ["KINDS", "Settings", "build", "channel_factory", "check_part", "prepare", "sensor_fault"]

KINDS: dict[str, Kind[Any]] = {"temperature": temperature.KIND, "charge-time": charge_time.KIND}


def prepare(
    config: ChannelConfig, board: "Board | None" = None
) -> tuple[Settings, dict[str, bytes]]:
    """The settings, and their files' contents by checksum. An unfit file raises `InputError`.

    `board` is what the caller has read from `config.board`, and takes the model's place.
    """
    if board is None:
        contents = KINDS[config.kind].read_files(config)
    else:
        from solderlife.monitoring.kinds.board import board_files

        contents = board_files(board)
    files = {role: checksum(content) for role, content in contents.items()}
    copied = {key: getattr(config, key) for key in Settings.__struct_fields__ if key != "files"}
    return Settings(files=files, **copied), {files[role]: contents[role] for role in files}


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
    from solderlife.monitoring.kinds.board import stored_assembly

    assembly = stored_assembly(settings.files["board"], contents)
    refs = [ref for kind in assembly.kinds for ref in kind.refs]
    if part in assembly.not_assessed:
        raise InputError(f"the watched part {part} is not assessed: {assembly.not_assessed[part]}")
    if part not in refs:
        raise InputError(f"the board has no part {part!r:.60} to watch{suggestion(part, refs)}")


def channel_factory(board: "Board | None" = None, **options: Any) -> Callable[[str, str], Channel]:
    """Builds channels from a name and a kind, without a config file.

    `options` are keys of a `[[channel]]`, and each kind takes those that apply to it. The channel
    that `reference_channel` names is built as a reference.
    """
    particular = {key for keys in KEYS_OF_KIND.values() for key in keys}
    prepared: dict[str, tuple[Settings, dict[str, bytes]]] = {}
    for kind, own in KEYS_OF_KIND.items():
        given = {key: options[key] for key in options if key in own or key not in particular}
        prepared[kind] = prepare(
            ChannelConfig("", "", kind, **given), board if "board" in own else None
        )

    for key in ("part", "crack_share"):
        if options.get(key) is not None and not options.get("temperature_channel"):
            raise InputError(
                f"the {key.replace('_', ' ')} is of no use without a temperature column"
            )
    if part := options.get("part"):
        settings, contents = prepared["temperature"]
        check_part(part, settings, contents.__getitem__)

    def make(name: str, kind: str) -> Channel:
        settings, contents = prepared[kind]
        if name == settings.reference_channel:
            settings = replace(settings, reference=True, files={}, **dict.fromkeys(PARTNER_KEYS))
        return build(name, settings, contents.__getitem__)

    return make
