"""The read-only HTTP server. Whatever its clients do, it leaves the agent its time and memory.

Each connection has a thread that only reads and writes the socket. All answers are made by one
worker, which rests after each in proportion to the processor time that it took.
"""

import io
import logging
import socket
import socketserver
import threading
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler
from typing import Any
from urllib.parse import parse_qsl

from solderlife.errors import SolderlifeError
from solderlife.views.live import LIVE_POLICY
from solderlife.views.routes import ROUTES, Answer, Query, health, plain
from solderlife.views.stored import StoredChannels

MOST_CONNECTIONS = 32
LARGEST_REQUEST_BYTES = 16_384
#: A request must arrive whole within the first, and an answer be taken within the second.
REQUEST_S, ANSWER_S = 5.0, 30.0
#: The worker rests this many times as long as it worked, so it takes a fifth of a core at most.
REST = 4.0

_BUSY = b"HTTP/1.0 503 Service Unavailable\r\nRetry-After: 5\r\nContent-Length: 0\r\n\r\n"
_log = logging.getLogger(__name__)


@contextmanager
def serve(source: StoredChannels, host: str, port: int) -> Iterator[tuple[str, int]]:
    """Answer requests until the block ends. Gives the address that was bound."""
    try:
        server = _Server(source, host, port)
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise SolderlifeError(f"[http] cannot listen on {host} port {port}: {cause}") from None
    threading.Thread(target=server.serve_forever, args=(0.2,), name="http", daemon=True).start()
    try:
        yield server.socket.getsockname()[:2]
    finally:
        server.stop()


class _Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    request_queue_size = 2 * MOST_CONNECTIONS

    def __init__(self, source: StoredChannels, host: str, port: int) -> None:
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        super().__init__((host, port), _Handler)
        self.source = source
        self._slots = threading.BoundedSemaphore(MOST_CONNECTIONS)
        self._worker = ThreadPoolExecutor(1, "pages")
        self._stopping = threading.Event()
        self._rested_at = 0.0

    def stop(self) -> None:
        self._stopping.set()
        self.shutdown()
        self.server_close()
        self._worker.shutdown(cancel_futures=True)

    def answer(self, path: str, query: Query) -> Answer:
        if path != "/healthz" and path not in ROUTES:
            return plain(404, f"Not found. There are {', '.join(ROUTES)} and /healthz.")
        try:
            if path == "/healthz":
                return health(self.source)
            return self._worker.submit(self._work, path, query).result()
        except (Exception, CancelledError) as error:
            if self._stopping.is_set():
                return plain(503, "The agent is stopping.")
            _log.error("%s failed: %r", path, error, exc_info=_log.isEnabledFor(logging.DEBUG))
            return plain(500, "This could not be read; the agent's log says why.")

    def _work(self, path: str, query: Query) -> Answer:
        self._stopping.wait(self._rested_at - time.monotonic())
        started = time.thread_time()
        try:
            return ROUTES[path](self.source, query)
        finally:
            self._rested_at = time.monotonic() + REST * (time.thread_time() - started)

    def verify_request(self, request: Any, client_address: Any) -> bool:
        if self._slots.acquire(blocking=False):
            return True
        with suppress(OSError):
            request.send(_BUSY, socket.MSG_DONTWAIT)
        return False

    def process_request(self, request: Any, client_address: Any) -> None:
        try:
            super().process_request(request, client_address)
        except RuntimeError:  # no thread could be started
            self._slots.release()
            self.shutdown_request(request)

    def finish_request(self, request: Any, client_address: Any) -> None:
        try:
            with suppress(OSError):  # the client left, or was too slow
                super().finish_request(request, client_address)
        finally:
            self._slots.release()


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    default_request_version = "HTTP/1.0"
    disable_nagle_algorithm = True

    def handle(self) -> None:
        head = _read_head(self.connection)
        self.connection.settimeout(ANSWER_S)
        if len(head) > LARGEST_REQUEST_BYTES:
            self.request_version, self.requestline, self.command = "HTTP/1.0", "", "GET"
            self._send(plain(431, f"A request may have {LARGEST_REQUEST_BYTES} bytes."))
        else:
            self.rfile.close()
            self.rfile = io.BytesIO(head)
            self.handle_one_request()

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        self._send(self.server.answer(path, dict(parse_qsl(query))))

    def _refuse(self) -> None:
        self._send(plain(405, "This server is read-only."))

    do_HEAD = do_GET
    do_POST = do_PUT = do_PATCH = do_DELETE = do_OPTIONS = _refuse

    def _send(self, answer: Answer) -> None:
        self.send_response(answer.status)
        self.send_header("Content-Type", answer.content_type)
        self.send_header("Content-Length", str(sum(map(len, answer.body))))
        self.send_header("Content-Security-Policy", LIVE_POLICY)
        self.send_header("X-Content-Type-Options", "nosniff")
        self.send_header("Cache-Control", "no-store")
        if answer.status == 405:
            self.send_header("Allow", "GET, HEAD")
        self.end_headers()
        for piece in answer.body if self.command != "HEAD" else ():
            self.wfile.write(piece)

    def version_string(self) -> str:
        return "solderlife"

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not logged: a scraper would wear out the SD card."""


def _read_head(connection: socket.socket) -> bytes:
    """The request up to its blank line, or just past the limit. The deadline is for all of it."""
    deadline, head = time.monotonic() + REQUEST_S, b""
    while b"\n\r\n" not in head and b"\n\n" not in head and len(head) <= LARGEST_REQUEST_BYTES:
        connection.settimeout(max(deadline - time.monotonic(), 1e-3))
        more = connection.recv(LARGEST_REQUEST_BYTES + 1 - len(head))
        if not more or time.monotonic() > deadline:
            raise TimeoutError
        head += more
    return head
