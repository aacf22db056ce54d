"""Serves the page on loopback until it is stopped."""

import logging
import signal
import socket
import threading
import webbrowser
from collections.abc import Callable

from waitress.server import create_server

from solderlife.core.errors import InputError
from solderlife.ui.routes import application
from solderlife.ui.uploads import LARGEST_BYTES
from solderlife.ui.workbench import Workbench

_LOOPBACK, _USUAL_PORT = "127.0.0.1", 8642
#: A step, a plan and a download may each hold one, and the progress must still be answered.
_THREADS = 8


def serve(port: int | None, opens_browser: bool, announce: Callable[[str], None]) -> None:
    """Without `port`, it takes the usual one or else any that is free."""
    listening = _listening(port)
    server = create_server(
        application(Workbench()),
        sockets=[listening],
        threads=_THREADS,
        max_request_body_size=LARGEST_BYTES,
        ident="solderlife",
    )
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    # An orderly end removes the uploads.
    for ending in signal.SIGTERM, signal.SIGHUP:
        signal.signal(ending, signal.default_int_handler)
    address = f"http://{_LOOPBACK}:{listening.getsockname()[1]}/"
    announce(address)
    if opens_browser:  # a browser in the terminal does not return
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    server.run()


def _listening(port: int | None) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listening(0)
        cause = (error.strerror or str(error)).partition(" (")[0]
        raise InputError(f"cannot listen on port {port}: {cause}; choose another --port") from None
