"""A page's WebSocket: its subscriptions to topics, and the heartbeat that shows them to be fresh.

The page sends `{"id", "topic", "params"}` to subscribe and `{"id"}` to stop. It is sent
`{"id", "data"}`, `{"id", "error"}`, and `{}` as the heartbeat. Nothing changes through it.
"""

import asyncio
import time
from collections.abc import Callable, Mapping
from contextlib import aclosing, suppress

from pydantic import BaseModel, ValidationError
from starlette.websockets import WebSocket, WebSocketDisconnect

from fumikiri.controller.places import Places
from fumikiri.serving.api import (
    API_FORMAT,
    EXPECTED_ERRORS,
    ApiError,
    Json,
    as_api_error,
    json_text,
)
from fumikiri.serving.security import POLICY_VIOLATION
from fumikiri.web.site import Topic, site_of

HEARTBEAT_S = 0.4
MAX_PAGES = 500
MAX_SUBSCRIPTIONS = 32
MAX_MESSAGES_PER_S = 200


class _Request(BaseModel):
    version: int = 1
    id: int
    topic: str | None = None
    params: dict[str, Json] = {}


class _BreachError(Exception):
    """The page broke a limit, or may no longer watch."""


class PageSocket:
    """One page's connection. It ends as soon as `may_view` says no."""

    def __init__(
        self, socket: WebSocket, topics: Mapping[str, Topic], may_view: Callable[[], bool]
    ) -> None:
        self.host = socket.client.host if socket.client else ""
        self.heard_at_s = time.monotonic()
        self._dropped = asyncio.Event()
        self._socket, self._topics, self._may_view = socket, topics, may_view
        self._subscriptions: dict[int, asyncio.Task[None]] = {}

    @property
    def standing(self) -> int:
        """A user's page counts for most, and one that watches nothing for least."""
        return 2 if site_of(self._socket).session(self._socket) else int(bool(self._subscriptions))

    def hang_up(self) -> None:
        """Make way for another page."""
        self._dropped.set()

    async def run(self, pages: Places["PageSocket"]) -> None:
        """Serve the page until it leaves, or loses its place."""
        if not pages.seat(self, displaces_up_to=max(1, self.standing)):
            await self._socket.close(POLICY_VIOLATION)
            return
        try:
            await self._socket.accept()
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(self._keep_place())
                tasks.create_task(self._beat())
                await self._listen(tasks)
        except* _BreachError:
            with suppress(WebSocketDisconnect, RuntimeError):
                await self._socket.close(POLICY_VIOLATION)
        except* WebSocketDisconnect:
            pass
        finally:
            pages.leave(self)

    async def _keep_place(self) -> None:
        await self._dropped.wait()
        raise _BreachError

    async def _listen(self, tasks: asyncio.TaskGroup) -> None:
        second, count = 0, 0
        while True:
            request = await self._receive()
            self.heard_at_s = time.monotonic()
            now = int(self.heard_at_s)
            second, count = now, count + 1 if now == second else 1
            if earlier := self._subscriptions.pop(request.id, None):
                earlier.cancel()
            if request.topic is not None:
                self._subscriptions[request.id] = tasks.create_task(self._relay(request))
            if count > MAX_MESSAGES_PER_S or len(self._subscriptions) > MAX_SUBSCRIPTIONS:
                raise _BreachError

    async def _receive(self) -> _Request:
        message = await self._socket.receive()
        if message["type"] == "websocket.disconnect":
            raise WebSocketDisconnect
        try:
            return _Request.model_validate_json(message.get("text") or "")
        except ValidationError as error:
            raise _BreachError from error

    async def _relay(self, request: _Request) -> None:
        try:
            API_FORMAT.check(request.version)
            topic = self._topics.get(request.topic or "")
            if topic is None:
                raise ApiError(404, "not_found", f"there is no topic '{request.topic}'")
            async with aclosing(topic(site_of(self._socket), request.params)) as messages:
                async for data in messages:
                    await self._send({"id": request.id, "data": data})
        except EXPECTED_ERRORS as error:
            await self._send({"id": request.id, "error": as_api_error(error).document()})

    async def _beat(self) -> None:
        while self._may_view():
            await self._send({})
            await asyncio.sleep(HEARTBEAT_S)
        raise _BreachError

    async def _send(self, message: Json) -> None:
        try:
            await self._socket.send_text(json_text(message))
        except RuntimeError as error:  # Another task has already found the page gone.
            raise WebSocketDisconnect from error
