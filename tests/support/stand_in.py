"""A real HTTP server on loopback, for stand-ins of other people's services.

with StandIn() as server:
    server.route("POST", "/hook", lambda request: Response({"ok": True}))
    server.fault("/hook", Response(status=503), times=2)
    ...
    assert server.requests[-1].json == {...}
"""

import json
import re
import ssl
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from email.message import Message
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote, urlsplit


@dataclass
class Request:
    method: str
    target: str  # as it stood in the request line
    headers: Message
    body: bytes
    groups: tuple[str, ...] = ()  # of the route's pattern

    @property
    def path(self):
        return unquote(urlsplit(self.target).path)

    @property
    def query(self):
        parsed = parse_qs(urlsplit(self.target).query)
        return {name: ",".join(values) for name, values in parsed.items()}

    @property
    def json(self):
        return json.loads(self.body or b"{}")


@dataclass
class Response:
    body: object = b""  # bytes are sent as they are, and anything else as JSON
    status: int = 200
    headers: dict[str, str] = field(default_factory=dict)
    send_only: int | None = None  # hang up after this many bytes of the body


@dataclass
class _Fault:
    pattern: str
    answer: Response | Callable[[Request], Response | None]
    times: float
    skip: int


class StandIn:
    def __init__(self, tls: ssl.SSLContext | None = None):
        self.requests: list[Request] = []
        self.clock_offset = timedelta()
        self.closing = threading.Event()  # a handler that hangs on purpose waits for this
        self._routes = []
        self._faults: list[_Fault] = []
        self._lock = threading.Lock()
        self._server = _Server(("127.0.0.1", 0), _Handler)
        self._server.stand_in = self
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.origin = f"{'https' if tls else 'http'}://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()

    def now(self):
        return datetime.now(UTC) + self.clock_offset

    def route(self, method, pattern, handler):
        """`pattern` must match the whole path. A later route takes the place of an earlier one."""
        self._routes.insert(0, (method, re.compile(pattern), handler))

    def fault(self, pattern, answer, *, times=float("inf"), skip=0):
        """Answer requests whose path and query contain `pattern`, after letting `skip` through.

        `answer` is a Response, or a function of the request; if that returns None, the request
        is served as usual.
        """
        self._faults.append(_Fault(pattern, answer, times, skip))

    def sent(self, pattern):
        """The requests so far whose path and query contain `pattern`."""
        return [request for request in self.requests if re.search(pattern, unquote(request.target))]

    def serve(self, request):
        """The answer when no fault applies. Subclasses put their sign-in around it."""
        for method, pattern, handler in self._routes:
            if method == request.method and (match := pattern.fullmatch(request.path)):
                request.groups = match.groups()
                return handler(request)
        return Response({"message": "Not Found"}, 404)

    def _answer(self, request):
        with self._lock:
            self.requests.append(request)
            answer = self._due_fault(request)
        return (answer(request) if callable(answer) else answer) or self.serve(request)

    def _due_fault(self, request):
        for fault in self._faults:
            if fault.times > 0 and re.search(fault.pattern, unquote(request.target)):
                fault.skip -= 1
                if fault.skip < 0:
                    fault.times -= 1
                    return fault.answer
        return None


class _Server(ThreadingHTTPServer):
    request_queue_size = 64

    def handle_error(self, request, client_address):
        """A client that gives up is part of some tests."""


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def _serve(self):
        stand_in = self.server.stand_in
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        try:
            response = stand_in._answer(Request(self.command, self.path, self.headers, sent))
        except Exception as error:
            response = Response({"message": f"the stand-in failed: {error!r}"}, 418)
        is_raw = isinstance(response.body, bytes)
        body = response.body if is_raw else json.dumps(response.body).encode()
        self.send_response_only(response.status)
        headers = {
            "Date": format_datetime(stand_in.now(), usegmt=True),
            "Content-Type": "text/html" if is_raw else "application/json",
            "Content-Length": str(len(body)),
            **response.headers,
        }
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[: response.send_only])
        self.close_connection = response.send_only is not None

    do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = _serve

    def log_message(self, *_):
        pass
