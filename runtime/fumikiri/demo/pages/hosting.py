"""Starting a demo's web server, and working the bench on its pages' behalf."""

import asyncio
import socket
import subprocess
import sys
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress

from fumikiri.demo.pages.controls import Controls
from fumikiri.demo.pages.messages import (
    POLL_S,
    BenchState,
    Links,
    Setup,
    ToDemo,
    ToServer,
)
from fumikiri.live.process.children import child_command
from fumikiri.live.process.pipe import Pipe, PipeClosedError
from fumikiri.web.controllers import Source
from fumikiri.web.geometry import geometry_of_plan

_STOP_LIMIT_S = 5


@asynccontextmanager
async def hosted(controls: Controls, listener: socket.socket) -> AsyncIterator[Links]:
    """Serve the HMI for the bench's processes, with the bench's controls. Raises `OSError`."""
    installation = controls.bench.installation
    sources = [Source(c.opcua, c.controller, c.file) for c in installation.cubicles.values()]
    line = geometry_of_plan(installation.plan)
    with _server_process(listener) as pipe:
        pipe.send(Setup(sources, line, installation.login, controls.TOPIC, controls.PATH))
        links: asyncio.Future[Links] = asyncio.get_running_loop().create_future()
        attending = asyncio.create_task(_attend(pipe, controls, links))
        try:
            yield await links
        finally:
            attending.cancel()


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
    pipe: Pipe[ToDemo, ToServer], controls: Controls, links: asyncio.Future[Links]
) -> None:
    shown = None
    with suppress(PipeClosedError):
        while True:
            for message in pipe.receive():
                if isinstance(message, Links):
                    links.set_result(message)
                else:
                    pipe.send(await controls.carry_out(message))
            if not pipe.is_backed_up and (state := BenchState(controls.state())) != shown:
                pipe.send(shown := state)
            pipe.flush()
            await asyncio.sleep(POLL_S)
    if links.done():
        print("The web server has stopped. The controllers go on without it.", file=sys.stderr)
    else:
        links.set_exception(OSError("the web server did not start"))
