"""The unit of one temperature in a payload, with warnings where the config disagrees."""

import re
from collections.abc import Callable
from functools import lru_cache
from itertools import islice

from solderlife.inputs.payloads import paths
from solderlife.inputs.payloads.paths import Found
from solderlife.inputs.payloads.samples import NamedRecord, Rejected, quoted
from solderlife.inputs.payloads.values import UNIT_KEYS, unit_in_name, unit_named
from solderlife.inputs.units import SYMBOLS, is_unit, names_temperature
from solderlife.monitoring.config.schema import ChannelConfig

#: Tables that describe a reading from beside it: Telegraf's and Home Assistant's.
_DESCRIBING = ("tags", "attributes")
_UNIT_WORD = re.compile("unit|scale|display", re.IGNORECASE)
_LETTERED = re.compile(r"[_ -][fk]$", re.IGNORECASE)
_names_temperature = lru_cache(256)(names_temperature)


def unit_of(
    channel: ChannelConfig, reading: Found, written: str | None, report: Callable[[str], None]
) -> str:
    """What the payload states comes before the config, since a device's unit can change."""
    configured, named = channel.unit, _named(reading)
    if stated := unit_named(written) or _stated(channel, reading, named):
        if configured not in (None, stated):
            report(
                f"the payload says {SYMBOLS[stated]} and the config {SYMBOLS[configured or 'C']}; "
                "the payload is followed. Take `unit` out, or if the payload is wrong, set "
                "unit_field = false"
            )
        return stated
    if configured and named not in (None, configured) and channel.unit_field is None:
        report(
            f"the name {quoted(reading.key)} says {SYMBOLS[named or 'C']} and the config "
            f"{SYMBOLS[configured]}; the config is followed. Take `unit` out, or if the name is "
            "wrong, set unit_field = false"
        )
    if not (configured or named) and (setting := _setting(reading)):
        report(
            f"{quoted(setting.key)} says {quoted(setting.value)}, which is taken for the setting "
            'of a display, so readings count as °C. Set unit = "C" if that is right, or name the '
            "key with `unit_field`"
        )
    elif not (configured or named) and _LETTERED.search(reading.key[-64:]):
        report(f"the last letter of {quoted(reading.key)} is not read as a unit; set `unit`")
    return configured or named or "C"


def _named(reading: Found) -> str | None:
    table = reading.scopes[0]
    if reading.key in ("value", "v") and isinstance(name := table.get("name"), str):
        return unit_in_name(name) if _names_temperature(name[-64:]) else None
    return unit_in_name(reading.key, table)


def _stated(channel: ChannelConfig, reading: Found, named: str | None) -> str | None:
    field, typed = channel.unit_field, isinstance(reading.scopes[0], NamedRecord)
    if isinstance(field, str):
        stated = next(iter(paths.near(reading, field)), None)
        if stated is None and not channel.unit:
            raise Rejected("bad_unit", f"the payload has no {quoted(field)}")
    elif field is False or (named and not typed and reading.key not in ("value", "v")):
        return None
    else:
        stated = paths.beside(reading, UNIT_KEYS) or _described(reading)
    if stated is None or (unit := unit_named(stated.value)):
        return stated and unit
    # With `unit` in the config, a key such as "unit": 3 is the number of a machine.
    if channel.unit and not (field or typed):
        return None
    raise Rejected(
        "bad_unit", f"{quoted(stated.value)} is no unit of temperature; check `field` and `unit`"
    )


def _described(reading: Found) -> Found | None:
    """A tag `unit` as often names a machine or a service, so it counts only if it spells one."""
    inner = (scope.get(key) for scope in reading.scopes for key in _DESCRIBING)
    tables = tuple(table for table in inner if isinstance(table, dict))
    found = paths.beside(Found(None, "", tables), UNIT_KEYS) if tables else None
    if not found or not isinstance(text := found.value, str):
        return None
    foreign = (len(text) > 1 or text == "%") and is_unit(text[:32])
    return found if unit_named(text) or foreign else None


def _setting(reading: Found) -> Found | None:
    """A key near the reading, such as `display_unit`, whose value is °F or kelvin."""
    for scope in reading.scopes:
        for key, value in islice(scope.items(), paths.MOST_KEYS):
            if type(value) is str and _UNIT_WORD.search(key) and unit_named(value) in ("F", "K"):
                return Found(value, key)
    return None
