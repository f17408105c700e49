"""One client's session: every service that could change something is decided here."""

import secrets
from collections.abc import Sized
from dataclasses import dataclass

from asyncua import ua
from asyncua.common.utils import ServiceError, create_nonce
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.server.internal_server import InternalServer
from asyncua.server.internal_session import InternalSession, SessionState
from asyncua.ua.attribute_ids import AttributeIds as Attribute
from asyncua.ua.status_codes import StatusCodes

from fumikiri.opcua.access import Caller
from fumikiri.opcua.commands import Commands
from fumikiri.opcua.history import History
from fumikiri.opcua.nodes import WRITE
from fumikiri.opcua.subscriptions import Subscriptions
from fumikiri.opcua.users import Role
from fumikiri.opcua.variants import status, variant

MAX_READS = 10_000
MAX_WRITES = 1000
MAX_CALLS = 100
MAX_HISTORY_NODES = 100
_ATTRIBUTES = frozenset(Attribute)


@dataclass(frozen=True)
class Services:
    """What every session of one server shares."""

    commands: Commands
    history: History


class Session(InternalSession):
    """Lives and dies with its connection, so that no other connection can pick it up."""

    def __init__(self, core: InternalServer, name: str, services: Services) -> None:
        self.subscriptions = Subscriptions(core.aspace, core)
        # asyncua's own ruleset only has to let requests through to the checks below.
        super().__init__(core, core.aspace, self.subscriptions, name, User(UserRole.User))
        self.auth_token = ua.NodeId(ua.ByteString(secrets.token_bytes(32)))
        self.caller = Caller(host="")
        self._services = services
        self._admitted: Caller | None = None

    def admit(self, caller: Caller) -> None:
        """Take the gatekeeper's word, which is good for one activation."""
        self._admitted = caller

    def activate_session(
        self, params: ua.ActivateSessionParameters, peer_certificate: bytes | None
    ) -> ua.ActivateSessionResult:
        """Open the session, but only for a caller whom the gatekeeper has just admitted.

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

    async def read(self, params: ua.ReadParameters) -> list[ua.DataValue]:
        """Read attributes, with the two that say what this user may do made true for them."""
        _limit(params.NodesToRead, MAX_READS)
        return [self._read(wanted.NodeId, wanted.AttributeId) for wanted in params.NodesToRead]

    async def browse(self, params: ua.BrowseParameters) -> list[ua.BrowseResult]:
        """List references."""
        _limit(params.NodesToBrowse, MAX_READS)
        return await super().browse(params)

    async def write(self, params: ua.WriteParameters) -> list[ua.StatusCode]:
        """Pass writes to the controller, in order."""
        _limit(params.NodesToWrite, MAX_WRITES)
        return [status(await self._write(request)) for request in params.NodesToWrite]

    async def call(self, params: list[ua.CallMethodRequest]) -> list[ua.CallMethodResult]:
        """Call methods, in order."""
        _limit(params, MAX_CALLS)
        call = self._services.commands.call
        return [await call(self.caller, request, self.subscriptions) for request in params]

    async def history_read(self, params: ua.HistoryReadParameters) -> list[ua.HistoryReadResult]:
        """Read from the recording."""
        _limit(params.NodesToRead, MAX_HISTORY_NODES)
        if params.ReleaseContinuationPoints:
            return [ua.HistoryReadResult() for _ in params.NodesToRead]
        read = self._services.history.read
        return [await read(params.HistoryReadDetails, wanted) for wanted in params.NodesToRead]

    async def _write(self, request: ua.WriteValue) -> int:
        if request.NodeId not in self.aspace:
            return StatusCodes.BadNodeIdUnknown
        return await self._services.commands.write(self.caller, request)

    def _read(self, node: ua.NodeId, attribute: int) -> ua.DataValue:
        if attribute not in _ATTRIBUTES:
            return ua.DataValue(StatusCode=status(StatusCodes.BadAttributeIdInvalid))
        value = self.aspace.read_attribute_value(node, Attribute(attribute))
        if value.Value is None or value.Value.Value is None:
            return value
        if attribute == Attribute.UserAccessLevel and not self.caller.role.includes(Role.OPERATOR):
            return ua.DataValue(variant(value.Value.Value & ~WRITE, "Byte"))
        if attribute == Attribute.UserExecutable:
            may_call = self._services.commands.may_call(self.caller, node)
            return ua.DataValue(variant(may_call, "Boolean"))
        return value


def _limit(operations: Sized | None, most: int) -> None:
    if not operations:
        raise ServiceError(StatusCodes.BadNothingToDo)
    if len(operations) > most:
        raise ServiceError(StatusCodes.BadTooManyOperations)
