"""Starting a demo's web server, and working the bench on its pages' behalf."""

import asyncio
import os
import socket
import subprocess
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Mapping
from contextlib import asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass

from fumikiri.demo.crossings.main import Addresses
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
from fumikiri.files.address import LOOPBACK
from fumikiri.live.process.children import child_command
from fumikiri.live.process.pipe import Pipe, PipeClosedError
from fumikiri.serving.api import EXPECTED_ERRORS, ApiError, Json, as_api_error
from fumikiri.serving.server import listen

USUAL_PORT = 8080
_STOP_LIMIT_S = 5


@dataclass(frozen=True)
class Controls:
    """What pages see of a bench, and what they may do to it. An action takes a request's body."""

    look: Callable[[], Json]
    actions: Mapping[str, Callable[[bytes], Awaitable[Json]]]

    async def carry_out(self, order: Order) -> Outcome:
        """Do as a page asks, or say why not."""
        try:
            if order.action not in self.actions:
                raise ApiError(404, "not_found", f"the bench has no action '{order.action}'")
            return Outcome(200, await self.actions[order.action](order.body))
        except EXPECTED_ERRORS as error:
            refusal = as_api_error(error)
            return Outcome(refusal.status, refusal.document())


def demo_listener(port: int | None) -> socket.socket:
    """The port that was asked for; or else the usual one, or any other if that is taken."""
    try:
        return listen(LOOPBACK, USUAL_PORT if port is None else port)
    except OSError:
        if port is not None:
            raise
        return listen(LOOPBACK, 0)


@asynccontextmanager
async def hosted(
    setup: Setup, controls: Controls, listener: socket.socket, *, open_browser: bool
) -> AsyncIterator[Addresses]:
    """Serve the pages, and give the addresses to print. Raises `OSError`."""
    with _server_process(listener) as pipe:
        pipe.send(setup)
        invited: asyncio.Future[Invitation] = asyncio.get_running_loop().create_future()
        attending = asyncio.create_task(_attend(pipe, controls, invited))
        try:
            invitation = await invited
            if open_browser:
                open_in_browser(invitation.browser_link)
            yield {"Web page": invitation.url, "Log in, once": invitation.printed_link}
        finally:
            attending.cancel()


def open_in_browser(url: str) -> None:
    """Only on a desktop. Elsewhere Python would start a text browser over the demo's output."""
    has_display = sys.platform == "darwin" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
    if has_display and sys.stdout.isatty():
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()


@contextmanager
def _server_process(listener: socket.socket) -> Iterator[Pipe[ToDemo, ToServer]]:
    """In a process group of its own, so that Ctrl-C reaches only the demo, which ends it."""
    ours, theirs = socket.socketpair()
    command = [*child_command(f"{__package__}.server"), str(listener.fileno())]
    with theirs, listener:
        server = subprocess.Popen(
            command, stdin=theirs.fileno(), pass_fds=[listener.fileno()], process_group=0
        )
    try:
        with ours:
            yield Pipe(ours)
    finally:
        with suppress(subprocess.TimeoutExpired):
            server.wait(_STOP_LIMIT_S)
        server.kill()
        server.wait()


async def _attend(
    pipe: Pipe[ToDemo, ToServer], controls: Controls, invited: asyncio.Future[Invitation]
) -> None:
    shown = None
    with suppress(PipeClosedError):
        while True:
            for message in pipe.receive():
                if isinstance(message, Invitation):
                    invited.set_result(message)
                else:
                    pipe.send(await controls.carry_out(message))
            if not pipe.is_backed_up and (sight := Sight(controls.look())) != shown:
                pipe.send(shown := sight)
            pipe.flush()
            await asyncio.sleep(POLL_S)
    if invited.done():
        print("The web server has stopped. The controllers go on without it.", file=sys.stderr)
    else:
        invited.set_exception(OSError("the web server did not start"))
