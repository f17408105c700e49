"""Sending signed messages to the server, and watching that it takes them."""

import http.client
import json
import socket
import threading
import time
from contextlib import suppress
from urllib.parse import quote, urlsplit

import structlog

from fumikiri.files.address_lookup import Host
from fumikiri.files.formats import NewerFormatError
from fumikiri.lookout.wire.credentials import Credentials
from fumikiri.lookout.wire.protocol import (
    ANSWER_FORMAT,
    DEVICE_HEADER,
    SIGNATURE_HEADER,
    Refusal,
    Signed,
    sign,
)

TAKEN = "ok"

_TIMEOUT_S = 3.0
_DEADLINE_S = 4.0
"""For a whole call, since an answer that trickles in never lets one read time out."""

_MAX_ANSWER_BYTES = 65536

log = structlog.get_logger(__name__)


class Uplink:
    """One connection, kept open. A message is never sent again: the next one is fresher."""

    def __init__(self, credentials: Credentials) -> None:
        self._credentials = credentials
        address, tls = urlsplit(credentials.server).netloc, credentials.tls()
        self._connection = (
            http.client.HTTPSConnection(address, timeout=_TIMEOUT_S, context=tls)
            if tls
            else http.client.HTTPConnection(address, timeout=_TIMEOUT_S)
        )
        self._host, self._tls = Host(self._connection.host), tls
        self._status = ""

    def send(self, path: str, message: Signed) -> str:
        """Send a message, and give `ok` or what went wrong. Each change of that is logged."""
        body = message.model_dump_json(exclude_none=True).encode()
        headers = {
            DEVICE_HEADER: quote(self._credentials.device),
            SIGNATURE_HEADER: sign(self._credentials.key, body),
            "Content-Type": "application/json",
        }
        try:
            answer = json.loads(ANSWER_FORMAT.checked(self._post(path, body, headers)))
            status, detail = str(answer["code"]), str(answer.get("detail", ""))
        except NewerFormatError as error:
            status, detail = Refusal.TOO_NEW, f"its answer cannot be read: {error}"
        except (OSError, http.client.HTTPException, ValueError, LookupError, TypeError) as error:
            self._connection.close()
            status, detail = "unreachable", str(error)
        if status != self._status:
            say = log.info if status == TAKEN else log.warning
            say(f"server: {status}", **({"detail": detail} if detail else {}))
        self._status = status
        return status

    def close(self) -> None:
        """End the connection."""
        self._connection.close()

    def _post(self, path: str, body: bytes, headers: dict[str, str]) -> bytes:
        connection, deadline_s = self._connection, time.monotonic() + _DEADLINE_S
        if connection.sock is None:
            connection.sock = self._connect(deadline_s)
        deadline = threading.Timer(deadline_s - time.monotonic(), _cut, [connection.sock])
        deadline.daemon = True
        deadline.start()
        try:
            connection.request("POST", path, body, headers)
            return connection.getresponse().read(_MAX_ANSWER_BYTES)
        finally:
            deadline.cancel()

    def _connect(self, deadline_s: float) -> socket.socket:
        """As `http.client` would, but that waits for the name server with no limit."""
        link = self._host.connect(self._connection.port, _TIMEOUT_S)
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if self._tls:
            link.settimeout(max(0.0, deadline_s - time.monotonic()))
            link = self._tls.wrap_socket(link, server_hostname=self._connection.host)
            link.settimeout(_TIMEOUT_S)
        return link


def _cut(connection: socket.socket) -> None:
    """Wake whoever waits on a socket. TLS's own `shutdown` is not safe from another thread."""
    with suppress(OSError):
        socket.socket.shutdown(connection, socket.SHUT_RDWR)
