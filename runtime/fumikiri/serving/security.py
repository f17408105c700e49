"""What every request passes first: Host and Origin checks, a size limit, and protective headers."""

import socket
from collections.abc import Iterable
from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from fumikiri.files.address import Address
from fumikiri.serving.api import ApiError

MAX_BODY_BYTES = 4 * 1024 * 1024
POLICY_VIOLATION = 1008
_READING_METHODS = ("GET", "HEAD")
_HEADERS = {
    "content-security-policy": "default-src 'self'; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-opener-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
}


@dataclass(frozen=True)
class Hosts:
    """The names by which browsers may reach a server, beside those of loopback.

    Any other name may be an attacker's own, pointed at this machine to get past the browser's
    same-origin rule.
    """

    names: tuple[str, ...] = ()

    def admit(self, host_header: str) -> bool:
        """Whether a `Host` header names this server."""
        try:
            name = urlsplit(f"//{host_header}").hostname or ""
        except ValueError:
            return False
        known = (each.strip("[]").lower() for each in self.names)
        return "@" not in host_header and (Address(name, 0).is_loopback or name in known)


def hosts_for(listening_on: str, names: Iterable[str], *, is_encrypted: bool) -> Hosts:
    """The names of a server. Raises `ValueError` if passwords would cross a network in clear."""
    given = tuple(names)
    if Address(listening_on, 0).is_loopback:
        return Hosts(given)
    if not is_encrypted:
        raise ValueError(f"{listening_on} can be reached from the network; give --cert for HTTPS")
    return Hosts((*given, listening_on, socket.gethostname()))


class RequestChecks:
    """ASGI middleware for HTTP and WebSockets."""

    def __init__(self, app: ASGIApp, hosts: Hosts, max_body_bytes: int = MAX_BODY_BYTES) -> None:
        self._app, self._hosts, self._max_body_bytes = app, hosts, max_body_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Refuse a request, or pass it on."""

        async def send_protected(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        if scope["type"] == "lifespan" or not (refusal := self._refusal(scope)):
            await self._app(scope, receive, send_protected)
        else:
            await refuse(refusal, scope, receive, send_protected)

    def _refusal(self, scope: Scope) -> ApiError | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        if not self._hosts.admit(host):
            return ApiError(421, "wrong_host", "this server is not known by that name")
        if scope.get("method") not in _READING_METHODS and not _is_same_origin(headers, host):
            return ApiError(403, "wrong_origin", "the request came from another site's page")
        if "transfer-encoding" in headers:
            return ApiError(411, "bad_request", "a request must state its length")
        if int(headers.get("content-length", "0")) > self._max_body_bytes:
            return ApiError(413, "too_large", f"a request may have {self._max_body_bytes:,} bytes")
        return None


async def refuse(error: ApiError, scope: Scope, receive: Receive, send: Send) -> None:
    """Turn away a request or a WebSocket handshake."""
    if scope["type"] == "websocket":
        await send({"type": "websocket.close", "code": POLICY_VIOLATION})
    else:
        await error.response()(scope, receive, send)


def _is_same_origin(headers: Headers, host: str) -> bool:
    origin = headers.get("origin")
    if origin is None:  # Browsers always send it here, and a script has no cookie to abuse.
        return headers.get("sec-fetch-site", "same-origin") == "same-origin"
    return origin.lower() in (f"http://{host}".lower(), f"https://{host}".lower())
