"""The lookout's routes: two signed calls, one socket, a health check and two pages."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from urllib.parse import unquote

import structlog
from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, Response
from starlette.routing import Mount, Route, WebSocketRoute
from starlette.types import ASGIApp
from starlette.websockets import WebSocket, WebSocketDisconnect

from fumikiri.files.paths import shipped
from fumikiri.lookout.limits import STALE_MS
from fumikiri.lookout.server.hub import Hub
from fumikiri.lookout.server.peers import Peer
from fumikiri.lookout.server.views import as_text
from fumikiri.lookout.wire import protocol
from fumikiri.lookout.wire.protocol import MessageRefusedError, Refusal
from fumikiri.serving.api import json_response
from fumikiri.serving.security import POLICY_VIOLATION, Hosts, RequestChecks
from fumikiri.serving.server import static_files

MAX_BODY_BYTES = 1024 * 1024

_HELLO_S = 10.0
_BODY_S = STALE_MS / 1000  # After that, what it says would be refused as too old.
_SEND_S = 10.0
_LEAST_GAP_S = 0.05
"""A page's messages are read no faster than this, so that one cannot take the others' time."""

_STATUS = {
    **dict.fromkeys((Refusal.UNSIGNED, Refusal.UNKNOWN_DEVICE, Refusal.BAD_SIGNATURE), 401),
    **dict.fromkeys((Refusal.REVOKED, Refusal.WRONG_KIND), 403),
    **dict.fromkeys((Refusal.REPLAYED, Refusal.CLOCK_OFF, Refusal.TRAIN_TAKEN), 409),
}
_GONE = (WebSocketDisconnect, RuntimeError, TimeoutError)

log = structlog.get_logger(__name__)


def create_app(hub: Hub, hosts: Hosts) -> ASGIApp:
    """The application. It judges workers for as long as it is served."""

    @asynccontextmanager
    async def judging(_: Starlette) -> AsyncIterator[None]:
        task = asyncio.create_task(_judge(hub))
        yield
        task.cancel()

    async def health(_: Request) -> Response:
        return _answer(hub)

    async def socket(connection: WebSocket) -> None:
        await connection.accept()
        with suppress(*_GONE):
            try:
                await _converse(hub, connection)
            except MessageRefusedError as error:
                refusal = {"type": "refused", "code": error.refusal, "detail": str(error)}
                await _send(connection, as_text(refusal))
                await asyncio.wait_for(connection.close(POLICY_VIOLATION), _SEND_S)

    routes = [
        _signed_route(protocol.FIXES_PATH, hub, hub.take_report),
        _signed_route(protocol.OCCUPANCY_PATH, hub, hub.take_feed),
        WebSocketRoute(protocol.SOCKET_PATH, socket),
        Route("/health", health),
        _page_route("/", "phone.html"),
        _page_route("/supervisor", "supervisor.html"),
        Mount("/static", static_files()),
    ]
    return RequestChecks(Starlette(routes=routes, lifespan=judging), hosts, MAX_BODY_BYTES)


async def _judge(hub: Hub) -> None:
    try:
        await hub.run()
    except Exception:
        log.exception("the centre has stopped, so every phone sounds a failure")


def _answer(hub: Hub, flaw: str | None = None) -> Response:
    if not hub.is_judging:
        return _response(503, code="centre_stopped", detail="no worker is being judged")
    return _response(200, code=flaw or "ok")


def _response(status: int, **content: str) -> Response:
    return json_response(protocol.ANSWER_FORMAT.stamped(content), status)


def _signed_route(path: str, hub: Hub, take: Callable[[str, str, bytes], str | None]) -> Route:
    async def endpoint(request: Request) -> Response:
        device = unquote(request.headers.get(protocol.DEVICE_HEADER, ""))
        signature = request.headers.get(protocol.SIGNATURE_HEADER, "")
        try:
            async with asyncio.timeout(_BODY_S):
                body = await request.body()
            return _answer(hub, take(device, signature, body))
        except TimeoutError:
            detail = f"the body took more than {_BODY_S:g} s"
            response = _response(408, code="too_slow", detail=detail)
            response.headers["connection"] = "close"
            return response
        except MessageRefusedError as error:
            return _response(_STATUS.get(error.refusal, 400), code=error.refusal, detail=str(error))
        except ClientDisconnect:
            return Response(status_code=400)

    return Route(path, endpoint, methods=["POST"])


def _page_route(path: str, name: str) -> Route:
    async def endpoint(_: Request) -> Response:
        return FileResponse(shipped(f"hmi/lookout/{name}"), headers={"cache-control": "no-cache"})

    return Route(path, endpoint)


async def _converse(hub: Hub, connection: WebSocket) -> None:
    challenge = secrets.token_hex(16)
    await _send(connection, as_text({"type": "challenge", "challenge": challenge}))
    async with asyncio.timeout(_HELLO_S):
        peer, welcome = hub.connect(await _receive(connection), challenge)
    halves: list[asyncio.Task[None]] = []
    try:
        await _send(connection, as_text(welcome))
        halves += map(
            asyncio.create_task, (_listen(hub, peer, connection), _speak(peer, connection))
        )
        ended, _ = await asyncio.wait(halves, return_when=asyncio.FIRST_COMPLETED)
        ended.pop().result()
    finally:
        hub.disconnect(peer)
        for half in halves:
            half.cancel()
        await asyncio.gather(*halves, return_exceptions=True)


async def _listen(hub: Hub, peer: Peer, connection: WebSocket) -> None:
    while True:
        hub.receive(peer, await _receive(connection))
        await asyncio.sleep(_LEAST_GAP_S)


async def _speak(peer: Peer, connection: WebSocket) -> None:
    while True:
        await _send(connection, await peer.next_message())


async def _send(connection: WebSocket, text: str) -> None:
    async with asyncio.timeout(_SEND_S):
        await connection.send_text(text)


async def _receive(connection: WebSocket) -> str:
    message = await connection.receive()
    if message["type"] == "websocket.disconnect":
        raise WebSocketDisconnect
    return message.get("text") or ""
