"""Reads the config file."""

from pathlib import Path
from typing import Any

import msgspec

from solderlife.core.errors import InputError
from solderlife.core.toml_file import check_keys, entry_place, parse_toml, toml_text
from solderlife.monitoring.config.rules import check_rules
from solderlife.monitoring.config.schema import KEYS_OF_KIND, MQTT_TLS_PORT, Config

MAX_CONFIG_BYTES = 8 << 20
_ADVICE = {
    "password": "a password stays out of this file: use password_file or password_env in [mqtt]"
}


def load_config(path: Path | str) -> Config:
    """The checked config, its paths made absolute. Any fault is an `InputError`."""
    path = Path(path)
    try:
        with path.open("rb") as file:
            content = file.read(MAX_CONFIG_BYTES + 1)
        if len(content) > MAX_CONFIG_BYTES:
            raise InputError(f"a config is at most {MAX_CONFIG_BYTES >> 20} MiB")
        return parse_config(toml_text(content), path.absolute().parent)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; `solderlife init` writes a config") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def parse_config(text: str, folder: Path) -> Config:
    """The config in `text`; relative paths start from `folder`."""
    document = parse_toml(text)
    try:
        for entry in _entries(document):
            signals = entry["signals"].values() if isinstance(entry.get("signals"), dict) else ()
            for table in (entry, *signals):
                if isinstance(table, dict) and isinstance(table.get("select"), dict):
                    table["select"] = _dotted(table["select"])
    except RecursionError as error:
        raise InputError(f"not valid TOML: {error}") from None
    check_keys(document, Config, _ADVICE)
    document.setdefault("database", "state.db")
    mqtt = document.setdefault("mqtt", {})
    if "tls" in mqtt:
        mqtt.setdefault("port", MQTT_TLS_PORT)
    if "prefix" in mqtt:
        mqtt["prefix"] = mqtt["prefix"].rstrip("/") or "/"
    for number, entry in enumerate(_entries(document), 1):
        _check_kind(entry, number)
        _inherit(entry, document, folder)
    config = msgspec.convert(document, Config, dec_hook=lambda _, name: _located(name, folder))
    check_rules(config)
    return config


def _entries(document: dict[str, Any]) -> list[dict[str, Any]]:
    entries = document.get("channel")
    return [e for e in entries if isinstance(e, dict)] if isinstance(entries, list) else []


def _dotted(table: dict[str, Any], lead: str = "") -> dict[str, Any]:
    """TOML reads `tags.sensor = "cpu"` as a table in a table; here it is one path."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= _dotted(value, f"{lead}{key}.") if isinstance(value, dict) else {lead + key: value}
    return flat


def _check_kind(entry: dict[str, Any], number: int) -> None:
    if "model" in entry and "board" in entry:
        place = entry_place("channel", number, entry["name"])
        raise InputError(f"{place} has both model and board; a board names its parts' models")
    for kind, keys in KEYS_OF_KIND.items():
        for key in keys:
            if key in entry and kind != entry.get("kind", "temperature"):
                place = entry_place("channel", number, entry["name"])
                raise InputError(f'{key} in {place} applies only to kind = "{kind}"')


def _inherit(entry: dict[str, Any], document: dict[str, Any], folder: Path) -> None:
    for key in ("stale_seconds", "timezone"):
        if key in document:
            entry.setdefault(key, document[key])
    entry["alarms"] = document.get("alarms", {}) | entry.get("alarms", {})
    model = entry.get("model")
    if model and ("/" in model or (_located(model, folder) / "card.json").is_file()):
        entry["model"] = str(_located(model, folder))


def _located(name: str, folder: Path) -> Path:
    return Path.home() / name[2:] if name.startswith("~/") else folder / name
