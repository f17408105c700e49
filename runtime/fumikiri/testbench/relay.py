"""One network's way to one OPC UA server, which can be cut."""

import asyncio
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial

from fumikiri.files.address import LOOPBACK, Address
from fumikiri.live.process.tasks import until_one_ends

_CHUNK_BYTES = 65536


async def relay(port: int, server: Address, is_up: Callable[[], bool]) -> asyncio.Server:
    """Carry each connection to `port` on to `server`, for as long as the network is up."""
    return await asyncio.start_server(partial(_join, server, is_up), LOOPBACK, port)


async def _join(
    server: Address,
    is_up: Callable[[], bool],
    requests: asyncio.StreamReader,
    to_client: asyncio.StreamWriter,
) -> None:
    async def carry(source: asyncio.StreamReader, sink: asyncio.StreamWriter) -> None:
        with suppress(OSError):
            while (data := await source.read(_CHUNK_BYTES)) and is_up():
                sink.write(data)
                await sink.drain()

    with closing(to_client), suppress(OSError, asyncio.CancelledError):
        answers, to_server = await asyncio.open_connection(*server)
        with closing(to_server):
            await until_one_ends(carry(requests, to_server), carry(answers, to_client))
