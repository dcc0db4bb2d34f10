"""HTTP on loopback, for our own page and no other."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any

from p4interp.servers.playground import (
    assisting,
    captures,
    checking,
    generating,
    requests,
    running,
    saving,
    sources,
)
from p4interp.servers.playground.answers import Files
from p4interp.servers.playground.assets import find_assets
from p4interp.servers.playground.limits import MAX_REQUEST_BYTES, READ_SECONDS
from p4interp.servers.playground.menu import Menu
from p4interp.servers.playground.workers import Workers
from p4interp.support.diagnostics import InputError, P4Error

# For each address, what reads the request and what answers it.
_JOBS: dict[str, tuple[Callable[[object, Menu], object], Callable[[Any], requests.Json]]] = {
    "/api/types": (requests.read_program, checking.check_types),
    "/api/safep4": (requests.read_program, checking.check_safep4),
    "/api/pi4": (requests.read_program, checking.check_pi4),
    "/api/included": (requests.read_program, sources.list_included),
    "/api/bundle": (requests.read_program, sources.bundle),
    "/api/generate": (requests.read_program, generating.generate),
    "/api/complete": (requests.read_cursor, assisting.complete),
    "/api/hover": (requests.read_cursor, assisting.hover),
    "/api/run": (requests.read_run, running.run),
    "/api/save": (requests.read_run, saving.save),
    "/api/capture": (requests.read_upload, captures.list_frames),
}
# Any port will do, since an SSH tunnel may change it.
_OUR_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?", re.IGNORECASE)
_JSON = "application/json"
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; worker-src 'self'; "
    # Monaco places its lines with inline styles, and has its icons inside its style sheet.
    "style-src 'self' 'unsafe-inline'; img-src 'self' data:; font-src 'self' data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_MAX_DISCARDED_BYTES = 8 * MAX_REQUEST_BYTES


class Server(ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    request_queue_size = 64

    def __init__(self, menu: Menu, port: int, workers: Workers | None = None) -> None:
        self.menu, self.assets, self.workers = menu, find_assets(), workers or Workers()
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except OSError as error:
            message = f"cannot listen on port {port}: {error.strerror}"
            raise InputError.of("cannot-listen", message, hint="choose one with --port") from None
        self.url = f"http://127.0.0.1:{self.server_address[1]}/"
        self.workers.warm_up()


class _Refusal(Exception):
    def __init__(self, status: HTTPStatus, code: str, message: str) -> None:
        self.status, self.error = status, P4Error.of(code, message)


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = READ_SECONDS

    def handle(self) -> None:
        with suppress(ConnectionError):  # The page hangs up on requests that an edit outdates.
            super().handle()

    def log_message(self, format: str, *args: object) -> None:
        """The page shows what goes wrong, so the terminal stays quiet."""

    def do_GET(self) -> None:
        self._respond(self._get)

    def do_POST(self) -> None:
        self._respond(self._post)

    def _respond(self, answer: Callable[[str], tuple[bytes, str]]) -> None:
        try:
            self._require_own_page()
            status, (body, media_type) = HTTPStatus.OK, answer(self.path.partition("?")[0])
        except _Refusal as refusal:
            status, body, media_type = refusal.status, _as_json(refusal.error), _JSON
        except P4Error as error:
            is_malformed = isinstance(error, InputError)
            status = HTTPStatus.BAD_REQUEST if is_malformed else HTTPStatus.SERVICE_UNAVAILABLE
            body, media_type = _as_json(error), _JSON
        self.send_response(status)
        about_body = {"Content-Type": media_type, "Content-Length": str(len(body))}
        for name, value in (_HEADERS | about_body).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def _require_own_page(self) -> None:
        """`Host` stops another site's name that resolves to us, and `Origin` its requests."""
        host = self.headers.get("Host", "")
        if not _OUR_HOST.fullmatch(host):
            raise _Refusal(HTTPStatus.FORBIDDEN, "foreign-host", f"use {self.server.url}")
        if self.headers.get("Origin") not in (None, f"http://{host}"):
            message = "only the playground's own page may ask"
            raise _Refusal(HTTPStatus.FORBIDDEN, "foreign-origin", message)

    def _get(self, address: str) -> tuple[bytes, str]:
        if address == "/api/menu":
            return json.dumps({"items": self.server.menu.as_json()}).encode(), _JSON
        if address not in self.server.assets:
            raise _not_found()
        path, media_type = self.server.assets[address]
        return path.read_bytes(), media_type

    def _post(self, address: str) -> tuple[bytes, str]:
        body = self._read_body()
        if address not in _JOBS:
            raise _not_found()
        if self.headers.get_content_type() != _JSON:  # A form on another site cannot send this.
            raise _Refusal(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "bad-request", f"send {_JSON}")
        read, work = _JOBS[address]
        request = read(requests.read_json(body), self.server.menu)
        return self.server.workers.answer(partial(work, request), self.connection), _JSON

    def _read_body(self) -> bytes:
        stated = self.headers.get("Content-Length", "")
        if not re.fullmatch("[0-9]{1,18}", stated):
            raise _Refusal(HTTPStatus.LENGTH_REQUIRED, "bad-request", "give a Content-Length")
        if (length := int(stated)) <= MAX_REQUEST_BYTES:
            return self.rfile.read(length)
        if length <= _MAX_DISCARDED_BYTES:  # A browser reads no answer before it has sent all.
            self.rfile.read(length)
        message = f"the request is over the limit of {MAX_REQUEST_BYTES // 2**20} MiB"
        raise _Refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, "request-too-large", message)


def _not_found() -> _Refusal:
    return _Refusal(HTTPStatus.NOT_FOUND, "not-found", "there is nothing at this address")


def _as_json(error: P4Error) -> bytes:
    return json.dumps(Files().answer(error.diagnostics)).encode()
