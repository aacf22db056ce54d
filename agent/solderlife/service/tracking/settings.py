"""What a channel runs with. The database keeps it, files included, so it needs no config."""

from collections.abc import Iterable, Mapping
from functools import lru_cache

from solderlife.core.errors import InputError
from solderlife.life.temperature.heat_source import signals_of
from solderlife.monitoring.alarms import Alarm
from solderlife.monitoring.config.schema import ChannelConfig
from solderlife.monitoring.kinds import KINDS, Settings, check_part, prepare
from solderlife.monitoring.kinds.kind import checksum
from solderlife.monitoring.kinds.temperature import stored_assembly
from solderlife.service.store import catalog
from solderlife.service.store.catalog import ChannelRow


def settings_for(channel: ChannelConfig) -> tuple[Settings, list[bytes]]:
    """The settings, and the contents of their files. A file that is unfit raises `InputError`."""
    try:
        board = None
        if channel.board is not None:
            from solderlife.inputs.boards import read_board

            board = read_board(channel.board)
            if lacking := [name[:60] for name in board.signals if name not in channel.signals]:
                raise InputError(
                    f"its board's [[heat]] needs {lacking[0]!r}; say where that comes from, as in "
                    f'signals = {{ {lacking[0]} = {{ field = "..." }} }}'
                )
        settings, contents = prepare(channel, board)
    except InputError as error:
        raise InputError(f"channel {channel.name!r}: {error}") from None
    return settings, list(contents.values())


def signals_needed(settings: Settings, files: Iterable[bytes]) -> dict[str, bool]:
    """As `TemperatureChannel.signals`, and in the same order."""
    if "board" not in settings.files:
        return {}
    contents = {checksum(file): file for file in files}
    return signals_of(stored_assembly(settings, contents.__getitem__).sources)


def check_parts(channels: Mapping[str, Settings], files: Iterable[bytes]) -> None:
    """Each watched part must be on its board. `channels` are the config's entries, by name."""
    watching = {name: settings for name, settings in channels.items() if settings.part}
    contents = {checksum(file): file for file in files} if watching else {}
    for name, own in watching.items():
        if own.part and (partner := channels.get(own.temperature_channel or "")):
            try:
                check_part(own.part, partner, contents.__getitem__)
            except InputError as error:
                raise InputError(f"channel {name!r}: {error}") from None


def stored_settings(row: ChannelRow) -> Settings:
    return _parsed(row.settings)


def stored_alarm(row: ChannelRow) -> Alarm:
    if row.alarm:
        return catalog.parse(row.alarm, Alarm)
    return KINDS[stored_settings(row).kind].first_alarm


@lru_cache(maxsize=256)
def _parsed(settings: str) -> Settings:
    return catalog.parse(settings, Settings)
