"""A TCP relay in front of an OPC UA server, which is where a bench makes network faults."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import closing, suppress
from functools import partial

from fumikiri.files.address import LOOPBACK, Address
from fumikiri.live.process.tasks import until_one_ends

Carry = Callable[[asyncio.StreamReader, asyncio.StreamWriter], Awaitable[None]]
"""Copies one direction of a connection. When it ends, the whole connection is closed."""


async def start_relay(port: int, server: Address, carry: Carry) -> asyncio.Server:
    """Join each connection to `port` to a new connection to `server`."""
    return await asyncio.start_server(partial(_join, server, carry), LOOPBACK, port)


async def _join(
    server: Address, carry: Carry, requests: asyncio.StreamReader, to_client: asyncio.StreamWriter
) -> None:
    # Either end may go at any time. The client then connects again.
    with closing(to_client), suppress(OSError, EOFError, asyncio.CancelledError):
        answers, to_server = await asyncio.open_connection(*server)
        with closing(to_server):
            await until_one_ends(carry(requests, to_server), carry(answers, to_client))
