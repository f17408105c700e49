"""The listening socket: who gets a place at the server, and how fast each is read from."""

import asyncio
import struct
from contextlib import closing, suppress

from asyncua.common.connection import TransportLimits
from asyncua.common.utils import Buffer
from asyncua.crypto.security_policies import SecurityPolicyFactory
from asyncua.server.internal_server import InternalServer
from asyncua.ua.ua_binary import header_from_binary

from fumikiri.controller.places import Places
from fumikiri.opcua.accepting import accepting_calmly
from fumikiri.opcua.access import AccessControl
from fumikiri.opcua.cancelling import end_tasks
from fumikiri.opcua.connection import Processor, Shared
from fumikiri.opcua.full_collections import collect_between
from fumikiri.opcua.session import Session
from fumikiri.opcua.turns import Turns

MAX_SESSIONS = 100
MAX_ARRIVALS = 100
"""Connections that have no session yet. They have places of their own, and so end no session."""
ARRIVAL_LIMIT_S = 30.0
UNREAD_LIMIT_S = 30.0
"""How long a client may leave its answers unread. Meanwhile its requests are not read either."""

_START = struct.Struct("<4xI")
_SHORTEST_CHUNK_BYTES = 13


class Listener:
    """Reads a client's next chunk only when its last is dealt with, so none can pile them up."""

    def __init__(
        self,
        core: InternalServer,
        address: tuple[str, int],
        limits: TransportLimits,
        access_control: AccessControl,
    ) -> None:
        self._address = address
        self._shared = Shared(
            core,
            limits,
            access_control,
            arrivals=Places("OPC UA connections without a session", MAX_ARRIVALS),
            sessions=Places("OPC UA sessions", MAX_SESSIONS),
            steps=Turns(),
            large_requests=Turns(),
        )
        self._policies: list[SecurityPolicyFactory] = []
        self._servers: list[asyncio.Server] = []
        self._collecting: list[asyncio.Task[None]] = []
        self._conversations: set[asyncio.Task[None]] = set()

    def set_policies(self, policies: list[SecurityPolicyFactory]) -> None:
        """Offer the policies that this list holds when a client comes."""
        self._policies = policies

    def sessions(self) -> dict[Session, Processor]:
        """Each activated session, with the connection that carries it."""
        return {each.open_session: each for each in self._shared.sessions if each.open_session}

    async def start(self) -> None:
        """Listen; raises `OSError`."""
        bound = await asyncio.start_server(self._accept, *self._address, start_serving=False)
        with closing(bound):
            for each in bound.sockets:
                calm = accepting_calmly(each.dup())
                self._servers.append(await asyncio.start_server(self._accept, sock=calm))
        self._collecting = [asyncio.create_task(collect_between(self._shared.large_requests))]

    async def stop(self) -> None:
        """Free the port, and drop every connection."""
        while self._servers:
            self._servers.pop().close()
        for connection in (*self._shared.arrivals, *self._shared.sessions):
            connection.hang_up()
        await end_tasks([*self._conversations, *self._collecting])

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if writer.get_extra_info("peername") is None:  # It was reset before it was accepted.
            writer.transport.abort()
            return
        connection = Processor(self._shared, writer.transport, self._policies)
        self._shared.arrivals.seat(connection)
        conversation = asyncio.create_task(self._converse(connection, reader, writer))
        self._conversations.add(conversation)
        conversation.add_done_callback(self._conversations.discard)

    async def _converse(
        self, connection: Processor, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        def end_if_still_arriving() -> None:
            if connection in self._shared.arrivals:
                connection.hang_up()

        deadline = asyncio.get_running_loop().call_later(ARRIVAL_LIMIT_S, end_if_still_arriving)
        try:
            with suppress(OSError, EOFError):
                while chunk := await self._next_chunk(reader):
                    if not await connection.process(header_from_binary(chunk), chunk):
                        break
                    async with asyncio.timeout(UNREAD_LIMIT_S):
                        await writer.drain()
        finally:
            deadline.cancel()
            self._shared.arrivals.leave(connection)
            self._shared.sessions.leave(connection)
            await connection.close()

    async def _next_chunk(self, reader: asyncio.StreamReader) -> Buffer | None:
        """None if what comes cannot be one."""
        start = await reader.readexactly(_START.size)
        (size,) = _START.unpack(start)
        if not _SHORTEST_CHUNK_BYTES <= size <= self._shared.limits.max_recv_buffer:
            return None
        return Buffer(start + await reader.readexactly(size - _START.size))
