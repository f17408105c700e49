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
    Action,
    Answer,
    BenchState,
    Links,
    Setup,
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

MAX_ACTION_BYTES = 1000


class _RemoteBench:
    """The bench, through the pipe. The main thread calls `exchange`, and the server's the rest."""

    def __init__(self, pipe: Pipe[ToServer, ToDemo]) -> None:
        self.setup: Setup | None = None
        self._pipe = pipe
        self._state: BenchState | None = None
        self._unsent: deque[tuple[Action, Future[Answer]]] = deque()
        self._unanswered: deque[Future[Answer]] = deque()

    def exchange(self) -> None:
        """Pass on the actions, and take in what has come. Raises `PipeClosedError`."""
        while self._unsent:
            action, answer = self._unsent.popleft()
            if answer.set_running_or_notify_cancel():
                self._pipe.send(action)
                self._unanswered.append(answer)
        self._pipe.flush()
        select.select([self._pipe], [], [], POLL_S)
        for message in self._pipe.receive():
            match message:
                case Setup():
                    self.setup = message
                case BenchState():
                    self._state = message
                case Answer():
                    self._unanswered.popleft().set_result(message)

    async def act(self, request: Request) -> Response:
        """The bench is no controller, so here the HMI itself asks for an operator."""
        site_of(request).require(request, Role.OPERATOR)
        if len(body := await request.body()) > MAX_ACTION_BYTES:
            raise ApiError(413, "too_large", f"an order may have {MAX_ACTION_BYTES:,} bytes")
        pending: Future[Answer] = Future()
        self._unsent.append((Action(request.path_params["action"], body), pending))
        answer = await asyncio.wrap_future(pending)
        return json_response(answer.content, answer.status)

    async def follow(self, _site: Site, _params: dict[str, Json]) -> AsyncGenerator[Json, None]:
        """The bench, each time that it has changed."""
        last = None
        while True:
            if (state := self._state) and state is not last:
                last = state
                yield state.content
            await asyncio.sleep(POLL_S)


def _serve(pipe: Pipe[ToServer, ToDemo], listener: socket.socket) -> None:
    bench = _RemoteBench(pipe)
    while (setup := bench.setup) is None:
        bench.exchange()
    site = Site(setup.sources, line=setup.line, names=read_line_facts(setup.sources).names)
    actions = Route(f"{setup.path}/{{action}}", endpoint(bench.act), methods=["POST"])
    part = Part([actions], {setup.topic: bench.follow})
    with serving(create_app(site, [*standard_parts(), part]), listener) as url:
        links = (f"{url}#/login/{site.sessions.issue_ticket(setup.login)}" for _ in range(2))
        pipe.send(Links(url, *links))
        while True:
            bench.exchange()


if __name__ == "__main__":
    with suppress(PipeClosedError):
        _serve(Pipe(socket.socket(fileno=0)), socket.socket(fileno=int(sys.argv[1])))
