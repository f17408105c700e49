"""A demo's web server. Its standard input is the pipe to the demo, and it ends when that closes."""

import asyncio
import select
import socket
import sys
from collections import deque
from collections.abc import AsyncGenerator
from concurrent.futures import Future
from contextlib import suppress

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from fumikiri.demo.pages.messages import (
    POLL_S,
    Invitation,
    Order,
    Outcome,
    Setup,
    Sight,
    ToDemo,
    ToServer,
)
from fumikiri.live.process.pipe import Pipe, PipeClosedError
from fumikiri.opcua.users import Role
from fumikiri.serving.api import ApiError, Json, endpoint, json_response
from fumikiri.serving.server import serving
from fumikiri.web.app import create_app
from fumikiri.web.line_files import read_line_facts
from fumikiri.web.parts import standard_parts
from fumikiri.web.site import Part, Site, site_of

MAX_ORDER_BYTES = 1000


class _Demo:
    """The far end of the pipe. The main thread calls `exchange`, and the server's the rest."""

    def __init__(self, pipe: Pipe[ToServer, ToDemo]) -> None:
        self.setup: Setup | None = None
        self._pipe = pipe
        self._sight: Sight | None = None
        self._unsent: deque[tuple[Order, Future[Outcome]]] = deque()
        self._unanswered: deque[Future[Outcome]] = deque()

    def exchange(self) -> None:
        """Pass on the orders, and take in what has come. Raises `PipeClosedError`."""
        while self._unsent:
            order, outcome = self._unsent.popleft()
            if outcome.set_running_or_notify_cancel():
                self._pipe.send(order)
                self._unanswered.append(outcome)
        self._pipe.flush()
        select.select([self._pipe], [], [], POLL_S)
        for message in self._pipe.receive():
            match message:
                case Setup():
                    self.setup = message
                case Sight():
                    self._sight = message
                case Outcome():
                    self._unanswered.popleft().set_result(message)

    async def order(self, request: Request) -> Response:
        """The bench is no controller, so here the HMI itself asks for an operator."""
        site_of(request).require(request, Role.OPERATOR)
        if len(body := await request.body()) > MAX_ORDER_BYTES:
            raise ApiError(413, "too_large", f"an order may have {MAX_ORDER_BYTES:,} bytes")
        pending: Future[Outcome] = Future()
        self._unsent.append((Order(request.path_params["action"], body), pending))
        outcome = await asyncio.wrap_future(pending)
        return json_response(outcome.content, outcome.status)

    async def follow(self, _site: Site, _params: dict[str, Json]) -> AsyncGenerator[Json, None]:
        """The bench, each time that it has changed."""
        last = None
        while True:
            if (sight := self._sight) and sight is not last:
                last = sight
                yield sight.content
            await asyncio.sleep(POLL_S)


def _serve(pipe: Pipe[ToServer, ToDemo], listener: socket.socket) -> None:
    demo = _Demo(pipe)
    while (setup := demo.setup) is None:
        demo.exchange()
    site = Site(setup.sources, line=setup.line, names=read_line_facts(setup.sources).names)
    orders = Route(f"{setup.path}/{{action}}", endpoint(demo.order), methods=["POST"])
    bench = Part([orders], {setup.topic: demo.follow})
    with serving(create_app(site, [*standard_parts(), bench]), listener) as url:
        links = (f"{url}#/login/{site.sessions.issue_ticket(setup.login)}" for _ in range(2))
        pipe.send(Invitation(url, *links))
        while True:
            demo.exchange()


if __name__ == "__main__":
    with suppress(PipeClosedError):
        _serve(Pipe(socket.socket(fileno=0)), socket.socket(fileno=int(sys.argv[1])))
