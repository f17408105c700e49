"""One TCP connection: who is on it, which services it may ask for, and its bounds."""

import asyncio
import time
from collections.abc import Coroutine
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import structlog
from asyncua import ua
from asyncua.common.connection import TransportLimits
from asyncua.common.utils import Buffer, ServiceError
from asyncua.crypto.security_policies import SecurityPolicyFactory
from asyncua.server.internal_server import InternalServer
from asyncua.server.internal_session import SessionState
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.status_codes import StatusCodes
from asyncua.ua.ua_binary import nodeid_from_binary, struct_from_binary
from asyncua.ua.uaerrors import UaError

from fumikiri.controller.places import Places
from fumikiri.files.diagnostics import printable
from fumikiri.opcua import names
from fumikiri.opcua.access import AccessControl, Caller
from fumikiri.opcua.routing import ServiceRouter
from fumikiri.opcua.session import Session
from fumikiri.opcua.turns import Account, Turns
from fumikiri.opcua.variants import standard_id
from fumikiri.opcua.x509 import Certificate

MAX_UNSENT_BYTES = 16 * 1024 * 1024
MAX_UNSENT_BYTES_IN_ALL = 48 * 1024 * 1024
# All the sessions together cannot hold much below this, so only one beyond it has them counted.
FEW_UNSENT_BYTES = 64 * 1024
MAX_WAITING_REQUESTS = 16
# A request takes many times its size once it is decoded, so the server takes large ones one by one.
LARGE_REQUEST_BYTES = 8192

_log = structlog.get_logger()


def _requests(*services: str) -> frozenset[ua.NodeId]:
    names = (f"{service}Request_Encoding_DefaultBinary" for service in services)
    return frozenset(standard_id(getattr(ObjectIds, name)) for name in names)


_CREATE = _requests("CreateSession")
_ACTIVATE = _requests("ActivateSession")
_SUBSCRIBE = _requests("CreateSubscription")
_COMMANDS = _requests("Write", "Call")
_HISTORY = _requests("HistoryRead")
_FORBIDDEN = _requests(
    *("AddNodes", "DeleteNodes", "AddReferences", "DeleteReferences"),
    *("RegisterServer", "RegisterServer2"),
)


class Standing(IntEnum):
    """How much a connection matters, when the server is full or busy."""

    SILENT = 0
    IDLE = 1
    """It has spoken, but is anonymous and has subscribed to nothing."""
    WATCHING = 2
    USER = 3
    NEIGHBOUR = 4


_HEAD_START_S = {Standing.WATCHING: 0.1, Standing.USER: 0.5, Standing.NEIGHBOUR: 2.0}


@dataclass(frozen=True)
class Shared:
    """What all connections of one server share."""

    core: InternalServer
    limits: TransportLimits
    access_control: AccessControl
    arrivals: "Places[Processor]"
    sessions: "Places[Processor]"
    steps: Turns
    large_requests: Turns


class Processor(ServiceRouter):
    """Puts each new session before the access_control, which asyncua's own hooks cannot do.

    They are not told whether the channel is encrypted, and they run on the event loop, where
    hashing a password would hold up every telegram.
    """

    def __init__(
        self,
        shared: Shared,
        transport: asyncio.WriteTransport,
        policies: list[SecurityPolicyFactory],
    ) -> None:
        super().__init__(shared.core, transport, shared.limits)
        self.set_policies(policies)
        self.host: str = self.name[0]
        self.standing = Standing.SILENT
        self._heard_at_s = time.monotonic()
        self._shared, self._access_control = shared, shared.access_control
        self._account = Account()
        self._application = ua.ApplicationDescription()
        self._aside: dict[asyncio.Task[None], int] = {}
        self._commands: set[asyncio.Task[None]] = set()
        self._commands_in_order = asyncio.Lock()

    @property
    def heard_at_s(self) -> float:
        """A client that waits for a slow answer has not fallen silent."""
        return time.monotonic() if self._aside else self._heard_at_s

    @property
    def unsent_bytes(self) -> int:
        """How much of its answers the server still holds."""
        return int(self._transport.get_write_buffer_size())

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
        self._heard_at_s = time.monotonic()
        self._promote(Standing.IDLE)
        try:
            return await self._shared.steps.run(self._account, self._process_if_open(header, body))
        except Exception as error:
            cause = printable(repr(error)[:200])
            _log.warning("OPC UA connection dropped", client=self.host, cause=cause)
            return False

    async def process_message(self, seqhdr: ua.SequenceHeader, body: Buffer) -> bool:
        """Answer one request. A slow or large one waits aside, so that the next keep flowing."""
        service = nodeid_from_binary(body.copy())
        if service in _SUBSCRIBE and self.open_session:
            self._promote(Standing.WATCHING)
        if service not in _COMMANDS | _HISTORY and len(body) <= LARGE_REQUEST_BYTES:
            return bool(await super().process_message(seqhdr, body))
        while self._aside and not self._has_room_aside(len(body)):
            await asyncio.wait(self._aside, return_when=asyncio.FIRST_COMPLETED)
        if service in _COMMANDS:
            self._commands.add(self._set_aside(self._command(seqhdr, body), len(body)))
        elif service in _HISTORY:
            self._set_aside(self._answer(seqhdr, body), len(body))
        else:
            self._set_aside(self._answer_large(seqhdr, body), len(body))
        return True

    def open_secure_channel(self, algohdr: object, seqhdr: object, body: Buffer) -> None:
        """Open or renew. asyncua loses a new token if it is renewed before its first use."""
        channel = self._connection
        if channel.next_security_token.TokenId:
            channel.revolve_tokens()
            channel._allow_prev_token = True
        super().open_secure_channel(algohdr, seqhdr, body)

    def send_response(self, *response: Any, **options: Any) -> None:
        """Send, and drop a client that lets its notifications pile up unread."""
        if not self._transport.is_closing():
            super().send_response(*response, **options)
            if self.unsent_bytes > MAX_UNSENT_BYTES:
                self._drop_for_not_reading()
            elif self.unsent_bytes > FEW_UNSENT_BYTES:
                self._bound_all_unsent()

    async def close(self) -> None:
        """End the session and its work. Only a command that has begun is finished."""
        self.hang_up()
        for task in self._aside.keys() - self._commands:
            task.cancel()
        await super().close()

    def _bound_all_unsent(self) -> None:
        sessions = list(self._shared.sessions)
        if sum(each.unsent_bytes for each in sessions) > MAX_UNSENT_BYTES_IN_ALL:
            max(sessions, key=lambda each: each.unsent_bytes)._drop_for_not_reading()

    def _drop_for_not_reading(self) -> None:
        cause = f"{self.unsent_bytes} bytes of its answers are unread"
        _log.warning("OPC UA connection dropped", client=self.host, cause=cause)
        self.hang_up()

    def _promote(self, standing: Standing) -> None:
        self.standing = max(self.standing, standing)
        self._account.head_start_s = _HEAD_START_S.get(self.standing, 0.0)

    async def _process_if_open(self, header: ua.Header, body: Buffer) -> bool:
        return not self._transport.is_closing() and bool(await super().process(header, body))

    def _has_room_aside(self, size: int) -> bool:
        has_room = sum(self._aside.values()) + size <= self._shared.limits.max_message_size
        return has_room and len(self._aside) < MAX_WAITING_REQUESTS

    def _set_aside(self, work: Coroutine[Any, Any, None], size: int) -> asyncio.Task[None]:
        task = asyncio.create_task(self._shared.steps.run(self._account, work))
        self._aside[task] = size
        task.add_done_callback(self._aside.pop)
        task.add_done_callback(self._commands.discard)
        task.add_done_callback(lambda _: work.close())  # It may be cancelled before it begins.
        return task

    async def _command(self, seqhdr: ua.SequenceHeader, body: Buffer) -> None:
        async with self._commands_in_order:
            await self._answer(seqhdr, body)

    async def _answer_large(self, seqhdr: ua.SequenceHeader, body: Buffer) -> None:
        await self._shared.large_requests.take(self._account.rank())
        try:
            await self._answer(seqhdr, body)
        finally:
            self._shared.large_requests.pass_on()

    async def _answer(self, seqhdr: ua.SequenceHeader, body: Buffer) -> None:
        try:
            if self._transport.is_closing() or not await super().process_message(seqhdr, body):
                self.hang_up()
        except UaError:
            self.hang_up()

    async def _process_message(
        self, typeid: ua.NodeId, requesthdr: ua.RequestHeader, seqhdr: object, body: Buffer
    ) -> bool:
        try:
            if typeid in _FORBIDDEN:
                raise ServiceError(StatusCodes.BadUserAccessDenied)
            if typeid in _CREATE:
                await self._check_creation(
                    struct_from_binary(ua.CreateSessionParameters, body.copy())
                )
            elif typeid in _ACTIVATE:
                await self._log_in(struct_from_binary(ua.ActivateSessionParameters, body.copy()))
            return bool(await super()._process_message(typeid, requesthdr, seqhdr, body))
        except UaError:
            raise
        except Exception:
            _log.exception("OPC UA request failed", client=self.host)
            raise

    async def _check_creation(self, params: ua.CreateSessionParameters) -> None:
        if self.session is not None and self.session.state != SessionState.Closed:
            raise ServiceError(StatusCodes.BadTooManySessions)
        await self._access_control.check_channel(self._far_end())
        self._application = params.ClientDescription

    async def _log_in(self, params: ua.ActivateSessionParameters) -> None:
        session = self.session
        if not isinstance(session, Session) or session.nonce is None:
            raise ServiceError(StatusCodes.BadSessionIdInvalid)
        caller = self._far_end()
        await self._access_control.check_channel(caller)
        token = params.UserIdentityToken
        is_repeat = self._application.ApplicationName.Text == names.REPEATING_CLIENT
        caller = await self._access_control.log_in(
            caller, token, session.nonce, is_repeat=is_repeat
        )
        self._take_a_place(caller)
        session.admit(caller)

    def _take_a_place(self, caller: Caller) -> None:
        """A neighbour's word for who it is will do here: a place is no right."""
        uri = caller.certificate.uri if caller.certificate else self._application.ApplicationUri
        if self._access_control.is_neighbour(uri):
            self._promote(Standing.NEIGHBOUR)
        elif caller.user:
            self._promote(Standing.USER)
        # The HMI does not say who it is, and nor does a neighbour that runs the first release.
        is_ours = self._application.ProductUri == names.NAMESPACE
        reach = max(self.standing, Standing.WATCHING) if is_ours else self.standing
        if self._transport.is_closing() or not self._shared.sessions.seat(
            self, displaces_up_to=reach
        ):
            raise ServiceError(StatusCodes.BadTooManySessions)
        self._shared.arrivals.leave(self)

    def _far_end(self) -> Caller:
        caller = Caller(host=self.host)
        policy = self._connection.security_policy
        if policy.Mode != ua.MessageSecurityMode.SignAndEncrypt or not self._connection.is_open():
            return caller
        return replace(caller, certificate=Certificate.parse(policy.peer_certificate or b""))
