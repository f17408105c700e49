"""Serving callers who ask one thing and leave, with a bound on their number and their time."""

import asyncio
import socket
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, closing, suppress

from fumikiri.controller.places import Places
from fumikiri.opcua.accepting import accepting_calmly

MAX_CALLERS = 32
PATIENCE_S = 10
"""How long a caller may take to ask, and again to take its answer."""


class _Caller:
    """Its standing rises once it has asked, so that the silent give way first."""

    def __init__(self, writer: asyncio.StreamWriter) -> None:
        peer = writer.get_extra_info("peername")
        self.host: str = peer[0] if isinstance(peer, tuple) else "this machine"
        self.standing = 0
        self.heard_at_s = time.monotonic()
        self.hang_up = writer.transport.abort


@asynccontextmanager
async def answering(
    what: str,
    listener: socket.socket,
    answer: Callable[[bytes], Awaitable[bytes]],
    *,
    ending: bytes,
    most_bytes: int,
) -> AsyncIterator[None]:
    """Answer each caller's request, which runs up to `ending`. One that is too long is b""."""
    places: Places[_Caller] = Places(what, MAX_CALLERS)

    async def converse(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        places.seat(caller := _Caller(writer))
        try:
            with suppress(OSError, asyncio.CancelledError):
                request = await _request(reader, ending)
                caller.standing = 1
                reply = await answer(request)
                async with asyncio.timeout(PATIENCE_S):
                    writer.write(reply)
                    writer.close()
                    await writer.wait_closed()
        finally:
            places.leave(caller)
            caller.hang_up()

    listener = accepting_calmly(listener)
    with closing(await asyncio.start_server(converse, sock=listener, limit=most_bytes)):
        yield


async def _request(reader: asyncio.StreamReader, ending: bytes) -> bytes:
    try:
        async with asyncio.timeout(PATIENCE_S):
            return await reader.readuntil(ending)
    except asyncio.IncompleteReadError as end:
        return end.partial
    except asyncio.LimitOverrunError:
        return b""
