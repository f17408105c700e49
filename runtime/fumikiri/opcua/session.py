"""One client's session: who it is, and the services that work for it."""

import math
import secrets
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

from asyncua import ua
from asyncua.common.utils import ServiceError, create_nonce
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.server.internal_server import InternalServer
from asyncua.server.internal_session import InternalSession, SessionState
from asyncua.ua.status_codes import StatusCodes
from asyncua.ua.ua_binary import struct_to_binary

from fumikiri.opcua.access import Caller
from fumikiri.opcua.attributes import Attributes
from fumikiri.opcua.calls import Calls
from fumikiri.opcua.feed import Feed
from fumikiri.opcua.history import History
from fumikiri.opcua.methods import Call
from fumikiri.opcua.monitoring import Monitoring
from fumikiri.opcua.publisher import Publisher
from fumikiri.opcua.reply import Reply
from fumikiri.opcua.room import Limit, Room, Share
from fumikiri.opcua.space import Space
from fumikiri.opcua.subscriptions import Subscriptions
from fumikiri.opcua.turns import Turns
from fumikiri.opcua.users import Role
from fumikiri.opcua.views import Views

MAX_MESSAGE_BYTES = 2 * 1024 * 1024
MAX_OPERATIONS = 10_000
MAX_WRITES = 1000
MAX_CALLS = 100
MAX_HISTORY_NODES = 100


@dataclass(frozen=True)
class Services:
    """What every session of one server shares."""

    space: Space
    feed: Feed
    calls: Calls
    history: History
    publishing_turns: Turns = field(default_factory=Turns)
    room_in_use: Counter[Limit] = field(default_factory=Counter)
    subscription_ids: Iterator[int] = field(default_factory=lambda: count(1))


class Session(InternalSession):
    """Lives and dies with its connection, so that no other connection can pick it up."""

    def __init__(self, core: InternalServer, name: str, services: Services) -> None:
        # asyncua's own ruleset only has to let through the requests that it still serves.
        super().__init__(core, core.aspace, core.subscription_service, name, User(UserRole.User))
        self.auth_token = ua.NodeId(ua.ByteString(secrets.token_bytes(32)))
        self.caller = Caller(host="")
        self.max_response_bytes = 0
        self.room = Room(services.room_in_use, self._share)
        self._previewed: dict[str, str] = {}
        self.views = Views(services.space)
        self.attributes = Attributes(services.space, lambda: self.caller, services.calls.may_call)
        self.publisher = Publisher(services.feed, self.room, services.publishing_turns)
        self.subscriptions = Subscriptions(self.publisher, self.room, services.subscription_ids)
        self.monitoring = Monitoring(services.space, self.attributes, self.publisher, self.room)
        self.read_history = services.history.read
        self._services = services
        self._admitted: Caller | None = None

    async def create_session(
        self, params: ua.CreateSessionParameters, sockname: tuple[str, int] | None = None
    ) -> ua.CreateSessionResult:
        """Agree on a timeout and on the size of messages."""
        if math.isnan(params.RequestedSessionTimeout):
            params.RequestedSessionTimeout = ua.Double(0)
        self.max_response_bytes = params.MaxResponseMessageSize
        result = await super().create_session(params, sockname)
        result.MaxRequestMessageSize = ua.UInt32(MAX_MESSAGE_BYTES)
        return result

    async def close_session(self, delete_subs: bool = True) -> None:
        """End the session, and its subscriptions whatever the client says: none can be taken up."""
        await super().close_session(delete_subs=False)
        await self.publisher.close()

    def admit(self, caller: Caller) -> None:
        """Take the access_control's word, which is good for one activation."""
        self._admitted = caller

    def activate_session(
        self, params: ua.ActivateSessionParameters, peer_certificate: bytes | None
    ) -> ua.ActivateSessionResult:
        """Open the session, but only for a caller whom the access_control has just admitted.

        The check hangs on a private method of asyncua. If a release of it stops calling that,
        nobody gets in, rather than everybody.
        """
        if self.state == SessionState.Closed:
            raise ServiceError(StatusCodes.BadSessionIdInvalid)
        if self._admitted is None:
            raise ServiceError(StatusCodes.BadUserAccessDenied)
        self.caller, self._admitted = self._admitted, None
        self.state = SessionState.Activated
        self.nonce = create_nonce(32)
        return ua.ActivateSessionResult(ServerNonce=ua.ByteString(self.nonce))

    async def write_values(self, params: ua.WriteParameters, reply: Reply) -> None:
        """Pass writes to the controller, in order."""

        async def write_one(request: ua.WriteValue) -> int:
            if self._services.space.find(request.NodeId) is None:
                return StatusCodes.BadNodeIdUnknown
            return await self._services.calls.write(self.caller, request)

        await reply.add_results(params.NodesToWrite, write_one)

    async def call_methods(self, params: ua.CallParameters, reply: Reply) -> None:
        """Call methods, in order."""

        async def call_one(request: ua.CallMethodRequest) -> bytes:
            call = Call(
                self.caller, request.ObjectId, self.subscriptions, reply.pace, self._previewed
            )
            return struct_to_binary(await self._services.calls.call(call, request))

        await reply.add_results(params.MethodsToCall, call_one)

    def _share(self) -> Share:
        if self.caller.user is None:
            return Share.ANONYMOUS
        return Share.OPERATOR if self.caller.role.includes(Role.OPERATOR) else Share.VIEWER
