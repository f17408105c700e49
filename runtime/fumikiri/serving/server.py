"""Running an ASGI application on a socket, in a thread of its own."""

import mimetypes
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import uvicorn
from starlette.responses import Response
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Scope

from fumikiri.files.address import Address
from fumikiri.files.paths import shipped
from fumikiri.opcua.accepting import accepting_calmly
from fumikiri.opcua.transport import reachable
from fumikiri.serving.connections import bounded_http

MAX_MESSAGE_BYTES = 256 * 1024
MAX_CONNECTIONS = 800
_GOODBYE_S = 2
_STOP_LIMIT_S = 4
_START_POLL_S = 0.01


@dataclass(frozen=True)
class Tls:
    """The PEM files for HTTPS. The key may be in the certificate's file."""

    certificate: Path
    key: Path | None = None


class _Pages(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers["cache-control"] = "no-cache"  # An upgrade must not mix old and new.
        return response


def static_files() -> StaticFiles:
    """The files of hmi/."""
    mimetypes.add_type("text/javascript", ".js")  # Some systems' tables call it plain text.
    return _Pages(directory=shipped("hmi"))


def listen(host: str, port: int) -> socket.socket:
    """A listening socket; port 0 takes any that is free. Raises `OSError` in plain words."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (")[0].lower()
        raise OSError(f"cannot listen on {Address(host, port)}: {cause}") from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return accepting_calmly(listener)


@contextmanager
def serving(
    app: ASGIApp,
    listener: socket.socket,
    tls: Tls | None = None,
    *,
    max_connections: int = MAX_CONNECTIONS,
    loop: Literal["asyncio", "uvloop"] = "asyncio",
) -> Iterator[str]:
    """Serve until the block ends, and give the address to open."""
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        loop=loop,
        # On h11, which bounds a request's headers as httptools does not. The rest are WebSockets.
        http=bounded_http(max_connections // 4),
        ws="websockets-sansio",
        ws_max_size=MAX_MESSAGE_BYTES,
        ws_per_message_deflate=False,
        limit_concurrency=max_connections,
        timeout_graceful_shutdown=_GOODBYE_S,
        ssl_certfile=tls.certificate if tls else None,
        ssl_keyfile=tls.key if tls else None,
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), name="web", daemon=True)
    with listener:
        address = reachable(Address(*listener.getsockname()[:2]))
        try:
            config.load()
        except OSError as error:
            raise OSError(f"cannot use the certificate and key: {error.strerror}") from error
        thread.start()
        try:
            while not server.started:
                if not thread.is_alive():
                    raise OSError("the web server did not start")
                time.sleep(_START_POLL_S)
            yield f"{'https' if tls else 'http'}://{address}/"
        finally:
            server.should_exit = True
            thread.join(_STOP_LIMIT_S)
