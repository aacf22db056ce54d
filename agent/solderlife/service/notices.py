"""What the agent tells the log, at a limited rate, and what it tells systemd."""

import logging
import os
import socket
import time
from contextlib import suppress

log = logging.getLogger("solderlife")

QUIET_S = 60.0
MORE_TIME_S = 300


class Throttle:
    """One line a minute for each key; the next line says how many were left out."""

    def __init__(self) -> None:
        self._keys: dict[str, tuple[float, int]] = {}

    def warn(self, key: str, message: str, *arguments: object) -> None:
        now = time.monotonic()
        until, skipped = self._keys.get(key, (now, 0))
        if now < until:
            self._keys[key] = until, skipped + 1
            return
        self._keys[key] = now + QUIET_S, 0
        log.warning(message + (f" (and {skipped} more like it)" if skipped else ""), *arguments)

    def forget(self, key: str) -> None:
        """The fault is over, so the next one is logged at once."""
        self._keys.pop(key, None)


def notify(message: str) -> None:
    """The sd_notify(3) protocol: one datagram to the socket that systemd names, if it does."""
    address = os.environ.get("NOTIFY_SOCKET", "")
    if address.startswith(("/", "@")):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.setblocking(False)
            channel.sendto(message.encode(), f"\0{address[1:]}" if address[0] == "@" else address)


def ask_for_time() -> None:
    """Ask systemd for more time for a start or a stop that is making progress."""
    notify(f"EXTEND_TIMEOUT_USEC={MORE_TIME_S * 1_000_000}")


def watchdog_interval_s() -> float:
    """A quarter of the time after which systemd would restart the agent, and 10 s at most."""
    microseconds = os.environ.get("WATCHDOG_USEC", "")
    return min(int(microseconds) / 4e6, 10.0) if microseconds.isdecimal() else 10.0
