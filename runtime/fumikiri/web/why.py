"""Why a variable has its value. The controller works that out from its recording."""

import asyncio
from collections import defaultdict

from pydantic import BaseModel, Field
from starlette.middleware import Middleware
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from fumikiri.live.process.history import time_of
from fumikiri.opcua.explaining import CannotExplainError, ask_why, ask_wiring
from fumikiri.serving.api import ApiError, Json, endpoint, read_query
from fumikiri.web.controllers import WatchedController
from fumikiri.web.history import YEAR_3000_MS
from fumikiri.web.site import CONTROLLER_PATH, Part, controller_of

MAX_WAITING = 8
"""Different questions for one controller. Pages that ask the same one share its answer."""

_COMPRESSED = Middleware(GZipMiddleware, compresslevel=1)
"""A crossing's explanation is 200 kB, which a live page asks for every second."""


class _Question(BaseModel, frozen=True):
    """With no `at`, it is about the present."""

    name: str = Field(min_length=1, max_length=4000)
    at: int | None = Field(default=None, ge=0, le=YEAR_3000_MS)


class _Questions:
    """Asks each controller one at a time, so the HMI's other calls wait for one at most."""

    def __init__(self) -> None:
        self._waiting: dict[str, dict[_Question, asyncio.Task[str]]] = defaultdict(dict)
        self._turns: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    async def answer(self, request: Request) -> Response:
        controller, question = controller_of(request), read_query(request, _Question)
        waiting = self._waiting[controller.id]
        if question not in waiting:
            if len(waiting) >= MAX_WAITING:
                raise ApiError(429, "why_busy", f"{MAX_WAITING} questions are already waiting")
            waiting[question] = asyncio.create_task(self._ask(controller, question))
            waiting[question].add_done_callback(lambda _: waiting.pop(question))
        document = await asyncio.shield(waiting[question])
        return Response(document, 200, {"cache-control": "no-store"}, "application/json")

    async def _ask(self, controller: WatchedController, question: _Question) -> str:
        at = None if question.at is None else time_of(question.at)
        async with self._turns[controller.id]:
            try:
                return await ask_why(controller.client, question.name, at)
            except CannotExplainError as error:
                raise ApiError(409, "why_unsupported", str(error)) from None


@endpoint
async def _wiring(request: Request) -> Json:
    """Where each `name` leads outside the program."""
    wiring = await ask_wiring(controller_of(request).client)
    return {
        name: {
            "terminal": wiring.terminal_of(name),
            "telegram": wiring.telegram_of(name),
            "receivers": wiring.receivers_of(name),
        }
        for name in request.query_params.getlist("name")
    }


def why_part() -> Part:
    """The view, and its routes."""
    routes = [
        Route(f"{CONTROLLER_PATH}/why", endpoint(_Questions().answer), middleware=[_COMPRESSED]),
        Route(f"{CONTROLLER_PATH}/wiring", _wiring),
    ]
    return Part(routes=routes, script="why/part.js")
