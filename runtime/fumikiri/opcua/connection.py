"""One TCP connection: who is on it, which services it may ask for, and its bounds."""

import asyncio
from dataclasses import replace

import structlog
from asyncua import ua
from asyncua.common.connection import TransportLimits
from asyncua.common.utils import Buffer, ServiceError
from asyncua.server.binary_server_asyncio import BinaryServer, OPCUAProtocol
from asyncua.server.internal_server import InternalServer
from asyncua.server.internal_session import SessionState
from asyncua.server.uaprocessor import UaProcessor
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.status_codes import StatusCodes
from asyncua.ua.ua_binary import nodeid_from_binary, struct_from_binary
from asyncua.ua.uaerrors import UaError

from fumikiri.files.diagnostics import printable
from fumikiri.opcua.access import Caller, Gatekeeper
from fumikiri.opcua.session import Session
from fumikiri.opcua.variants import standard_id
from fumikiri.opcua.x509 import Certificate

MAX_UNSENT_BYTES = 16 * 1024 * 1024
MAX_WAITING_REQUESTS = 16
# Twenty clients that subscribe to every tag at once are seconds of work, and telegrams share the
# loop. So the whole server takes large requests one at a time, with a rest after each.
LARGE_REQUEST_BYTES = 8192
_REST_S = 0.01

_log = structlog.get_logger()


def _requests(*services: str) -> frozenset[ua.NodeId]:
    names = (f"{service}Request_Encoding_DefaultBinary" for service in services)
    return frozenset(standard_id(getattr(ObjectIds, name)) for name in names)


_CREATE = _requests("CreateSession")
_ACTIVATE = _requests("ActivateSession")
_WAIT_FOR_THE_CONTROLLER = _requests("Write", "Call", "HistoryRead")
_FORBIDDEN = _requests(
    *("AddNodes", "DeleteNodes", "AddReferences", "DeleteReferences"),
    *("RegisterServer", "RegisterServer2"),
)


class Processor(UaProcessor):
    """Puts each new session before the gatekeeper, which asyncua's own hooks cannot do.

    They are not told whether the channel is encrypted, and they run on the event loop, where
    hashing a password would hold up every telegram.
    """

    def __init__(self, listener: "Listener", transport: asyncio.BaseTransport) -> None:
        super().__init__(listener.iserver, transport, listener.limits)
        self._gatekeeper = listener.gatekeeper
        self._waiting: set[asyncio.Task[None]] = set()
        self._commands_in_order = asyncio.Lock()
        self._large_requests = listener.large_requests

    @property
    def open_session(self) -> Session | None:
        """The session, while it is activated."""
        session = self.session
        return session if isinstance(session, Session) and session.is_activated() else None

    def hang_up(self) -> None:
        """Drop the connection at once, and its session with it."""
        self._transport.abort()

    async def process(self, header: ua.Header, body: Buffer) -> bool:
        """Take one chunk. After one that cannot be read, nothing on the channel can be trusted."""
        try:
            return bool(await super().process(header, body))
        except Exception as error:
            cause = printable(repr(error)[:200])
            _log.warning("OPC UA connection dropped", client=self.name[0], cause=cause)
            return False

    async def process_message(self, seqhdr: ua.SequenceHeader, body: Buffer) -> bool:
        """Answer one request. A slow or large one waits aside, so that others keep flowing."""
        if nodeid_from_binary(body.copy()) in _WAIT_FOR_THE_CONTROLLER:
            queue, rest_s = self._commands_in_order, 0.0
        elif len(body) > LARGE_REQUEST_BYTES:
            queue, rest_s = self._large_requests, _REST_S
        else:
            await asyncio.sleep(0)  # Or a client that sends many at once would keep the loop.
            return bool(await super().process_message(seqhdr, body))
        if len(self._waiting) >= MAX_WAITING_REQUESTS:
            await asyncio.wait(self._waiting, return_when=asyncio.FIRST_COMPLETED)
        task = asyncio.create_task(self._process_in_turn(seqhdr, body, queue, rest_s))
        self._waiting.add(task)
        task.add_done_callback(self._waiting.discard)
        return True

    async def close(self) -> None:
        """End the session; asyncua would leave the socket open after a session's timeout."""
        self._transport.close()
        await super().close()

    async def _process_in_turn(
        self, seqhdr: ua.SequenceHeader, body: Buffer, queue: asyncio.Lock, rest_s: float
    ) -> None:
        async with queue:
            if self._transport.is_closing():
                return
            try:
                if not await super().process_message(seqhdr, body):
                    self._transport.close()
            except UaError:
                self.hang_up()
            await asyncio.sleep(rest_s)

    async def _process_message(
        self, typeid: ua.NodeId, requesthdr: ua.RequestHeader, seqhdr: object, body: Buffer
    ) -> bool:
        try:
            if typeid in _FORBIDDEN:
                raise ServiceError(StatusCodes.BadUserAccessDenied)
            if typeid in _CREATE:
                await self._check_creation()
            elif typeid in _ACTIVATE:
                await self._log_in(struct_from_binary(ua.ActivateSessionParameters, body.copy()))
            return bool(await super()._process_message(typeid, requesthdr, seqhdr, body))
        except UaError:
            raise
        except Exception:
            _log.exception("OPC UA request failed", client=self.name[0])
            raise

    async def _check_creation(self) -> None:
        if self.session is not None and self.session.state != SessionState.Closed:
            raise ServiceError(StatusCodes.BadTooManySessions)
        await self._gatekeeper.check_channel(self._far_end())

    async def _log_in(self, params: ua.ActivateSessionParameters) -> None:
        session = self.session
        if not isinstance(session, Session) or session.nonce is None:
            raise ServiceError(StatusCodes.BadSessionIdInvalid)
        caller = self._far_end()
        await self._gatekeeper.check_channel(caller)
        token = params.UserIdentityToken
        session.admit(await self._gatekeeper.log_in(caller, token, session.nonce))

    def _far_end(self) -> Caller:
        caller = Caller(host=self.name[0])
        policy = self._connection.security_policy
        if policy.Mode != ua.MessageSecurityMode.SignAndEncrypt or not self._connection.is_open():
            return caller
        return replace(caller, certificate=Certificate.parse(policy.peer_certificate or b""))


class Connection(OPCUAProtocol):
    """Bounds what one client can make the server hold, in either direction."""

    def __init__(self, listener: "Listener") -> None:
        super().__init__(
            listener.iserver,
            listener._policies,
            listener.clients,
            listener.closing_tasks,
            listener.limits,
        )
        self._listener = listener

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        """Start serving, unless there are too many connections."""
        super().connection_made(transport)
        if self.transport is not None:
            self.transport.set_write_buffer_limits(high=MAX_UNSENT_BYTES)
            self.processor = Processor(self._listener, transport)
            self.processor.set_policies(self.policies)

    def data_received(self, data: bytes) -> None:
        """Take bytes, and drop a client whose unfinished chunk is larger than any may be."""
        super().data_received(data)
        if self.transport is not None and len(self._buffer) > self.limits.max_recv_buffer:
            self.transport.abort()

    def pause_writing(self) -> None:
        """Drop a client that asks and does not read the answers."""
        if self.transport is not None:
            self.transport.abort()


class Listener(BinaryServer):
    """The listening socket and its connections."""

    def __init__(
        self,
        core: InternalServer,
        address: tuple[str, int],
        limits: TransportLimits,
        gatekeeper: Gatekeeper,
    ) -> None:
        super().__init__(core, *address, limits)
        self.gatekeeper = gatekeeper
        self.large_requests = asyncio.Lock()

    def sessions(self) -> dict[Session, Processor]:
        """Each activated session, with the connection that carries it."""
        processors = (c.processor for c in self.clients if isinstance(c.processor, Processor))
        return {p.open_session: p for p in processors if p.open_session}

    def _make_protocol(self) -> Connection:
        return Connection(self)
