"""Takes each service of an open session from asyncua, whose own would hold the loop throughout."""

from collections.abc import Awaitable, Callable
from operator import attrgetter
from time import monotonic
from typing import Any, NamedTuple

from asyncua import ua
from asyncua.common.utils import Buffer, ServiceError
from asyncua.server.uaprocessor import UaProcessor
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.status_codes import StatusCodes

from fumikiri.opcua.decoding import MeteredBuffer, decode
from fumikiri.opcua.pacing import Pace
from fumikiri.opcua.reply import Reply
from fumikiri.opcua.session import (
    MAX_CALLS,
    MAX_HISTORY_NODES,
    MAX_OPERATIONS,
    MAX_WRITES,
    Session,
)
from fumikiri.opcua.variants import standard_id

_MAX_ACKNOWLEDGEMENTS = 1000
# Headers, padding and a signature.
_CHUNK_OVERHEAD_BYTES = 128


class _Route(NamedTuple):
    """`handler` is an attribute of a session, which takes the parameters and the reply."""

    service: str
    handler: str
    most_operations: int = MAX_OPERATIONS
    answers_later: bool = False


def _request_id(service: str) -> ua.NodeId:
    return standard_id(getattr(ObjectIds, f"{service}Request_Encoding_DefaultBinary"))


_ROUTES = {
    _request_id(route.service): route
    for route in (
        _Route("Read", "attributes.read"),
        _Route("Write", "write_values", MAX_WRITES),
        _Route("Call", "call_methods", MAX_CALLS),
        _Route("HistoryRead", "read_history", MAX_HISTORY_NODES),
        _Route("Browse", "views.browse"),
        _Route("BrowseNext", "views.browse_next"),
        _Route("TranslateBrowsePathsToNodeIds", "views.translate"),
        _Route("RegisterNodes", "views.register"),
        _Route("UnregisterNodes", "views.unregister"),
        _Route("CreateSubscription", "subscriptions.create"),
        _Route("ModifySubscription", "subscriptions.modify"),
        _Route("SetPublishingMode", "subscriptions.set_publishing_mode"),
        _Route("DeleteSubscriptions", "subscriptions.delete"),
        _Route("TransferSubscriptions", "subscriptions.transfer"),
        _Route("Republish", "subscriptions.republish"),
        _Route("Publish", "publisher.take_request", _MAX_ACKNOWLEDGEMENTS, answers_later=True),
        _Route("Cancel", "publisher.cancel"),
        _Route("CreateMonitoredItems", "monitoring.create"),
        _Route("ModifyMonitoredItems", "monitoring.modify"),
        _Route("SetMonitoringMode", "monitoring.set_mode"),
        _Route("SetTriggering", "monitoring.set_triggering"),
        _Route("DeleteMonitoredItems", "monitoring.delete"),
    )
}
_UNSUPPORTED = frozenset(map(_request_id, ("HistoryUpdate", "QueryFirst", "QueryNext")))


class ServiceRouter(UaProcessor):
    """Leaves asyncua only the channel, discovery, and the opening and closing of sessions."""

    @property
    def is_gone(self) -> bool:
        """Whether the connection has ended."""
        return bool(self._transport.is_closing())

    @property
    def max_answer_bytes(self) -> int:
        """The least of the limits that the client gave for its channel and for its session."""
        limits = self._limits
        in_chunks = limits.max_chunk_count * (limits.max_send_buffer - _CHUNK_OVERHEAD_BYTES)
        asked = self.session.max_response_bytes if isinstance(self.session, Session) else 0
        return min(limits.max_message_size, in_chunks, asked or in_chunks)

    def send_answer(self, request_id: int, message: bytes) -> None:
        """Send an encoded response."""
        self.send_response(None, ua.SequenceHeader(RequestId=ua.UInt32(request_id)), message)

    def send_response(self, handle: object, seqhdr: Any, response: object, *kind: Any) -> None:
        """The one way out, for asyncua's responses and for those that are encoded already."""
        if isinstance(response, bytes):
            chunks = self._connection.message_to_binary(response, request_id=seqhdr.RequestId)
            self._transport.write(chunks)
        else:
            super().send_response(handle, seqhdr, response, *kind)  # type: ignore[no-untyped-call]

    async def process_message(self, seqhdr: ua.SequenceHeader, body: Buffer) -> bool:
        """Answer one request, with a bound on whatever asyncua decodes of it."""
        metered = MeteredBuffer(body)
        return bool(await super().process_message(seqhdr, metered))  # type: ignore[no-untyped-call]

    async def _process_message(
        self, typeid: ua.NodeId, requesthdr: ua.RequestHeader, seqhdr: Any, body: Buffer
    ) -> bool:
        session, route = self.session, _ROUTES.get(typeid)
        if typeid in _UNSUPPORTED:
            raise ServiceError(StatusCodes.BadServiceUnsupported)
        if route is None or not isinstance(session, Session):
            request = typeid, requesthdr, seqhdr, body
            return bool(await super()._process_message(*request))  # type: ignore[no-untyped-call]
        if not session.is_activated():
            raise ServiceError(StatusCodes.BadSessionNotActivated)
        self.session_last_activity = monotonic()
        session.publisher.on_failure = self._transport.abort
        pace = Pace()
        reply = Reply(route.service, requesthdr, seqhdr.RequestId, self, session.room, pace)
        kind = getattr(ua, f"{route.service}Parameters")
        handle: Callable[[object, Reply], Awaitable[None]] = attrgetter(route.handler)(session)
        try:
            await handle(await decode(kind, body, route.most_operations, pace), reply)
        except BaseException:
            reply.discard()
            raise
        if not route.answers_later:
            reply.send()
        return True
