"""Ends the sessions that earlier databases or configs of this installation left at a broker.

The broker would queue every reading for them. They are asked to expire, but Mosquitto 2.0.11
forgets that at a restart and MQTT 3.1.1 cannot ask. So the session in use is noted in a file that
outlasts the database: hidden, so that `rm state.db*` spares it.
"""

import logging
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path

import msgspec
from msgspec.structs import replace

from solderlife.core.errors import InputError
from solderlife.core.whole_file import write_whole
from solderlife.monitoring.config.schema import Mqtt
from solderlife.service.mqtt.connection import FAILURES
from solderlife.service.mqtt.negotiation import establish
from solderlife.service.mqtt.requests import ConnectRequest

log = logging.getLogger("solderlife")


class _SessionRecord(msgspec.Struct, frozen=True):
    host: str
    port: int
    client_id: str
    #: The addresses of the network cards, which a cloned SD card does not take along.
    hardware: list[str]
    format_version: int = 1


def end_previous(database: Path, mqtt: Mqtt, client_id: str, session_present: bool) -> None:
    """Call once the broker has accepted `client_id`."""
    file = database.with_name(f".{database.name}.session")
    current = _SessionRecord(mqtt.host, mqtt.port, client_id, _hardware())
    try:
        earlier = msgspec.json.decode(file.read_bytes(), type=_SessionRecord)
    except (OSError, ValueError):
        earlier = None
    if earlier == current:
        return
    if earlier and earlier.format_version == current.format_version:
        same_address = (earlier.host, earlier.port) == (mqtt.host, mqtt.port)
        # With our id, and a session waiting at the new address, that is the same broker.
        if earlier.client_id != client_id or not (same_address or session_present):
            _end(earlier, current, mqtt if same_address else Mqtt())
    with suppress(OSError):
        write_whole(file, msgspec.json.encode(current))


def _end(earlier: _SessionRecord, current: _SessionRecord, login: Mqtt) -> None:
    """On a broker elsewhere, the session of a cloned card's original may well be in use."""
    mqtt = replace(login, host=earlier.host, port=earlier.port)
    which = f"the earlier session {earlier.client_id!r} at {mqtt.address}"
    if _is_local(earlier.host) or set(earlier.hardware) & set(current.hardware):
        with suppress(*FAILURES, InputError):
            establish(mqtt, ConnectRequest(earlier.client_id)).close(in_order=True)
            log.info("ended %s, with what the broker had queued for it", which)
            return
    log.warning(
        "%s could not be ended from here. If no agent uses it, end it by connecting once with "
        "that id: mosquitto_sub -E -t x -i ID",
        which,
    )


def _is_local(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _hardware() -> list[str]:
    """Those set by the maker (assign type 0) of real devices, so none in a container."""
    addresses = []
    for device in Path("/sys/class/net").glob("*/device"):
        with suppress(OSError):
            if device.with_name("addr_assign_type").read_text().strip() == "0":
                addresses.append(device.with_name("address").read_text().strip())
    return sorted(address for address in addresses if address.strip("0:"))
