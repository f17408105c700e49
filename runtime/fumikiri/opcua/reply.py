"""The answer to one request, while it is being put together."""

from collections.abc import Awaitable, Callable, Sequence
from time import monotonic
from typing import Protocol, TypeVar

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.ua.status_codes import StatusCodes
from asyncua.ua.ua_binary import struct_to_binary

from fumikiri.opcua.encoding import NO_DIAGNOSTICS, type_id, uint32
from fumikiri.opcua.pacing import Pace
from fumikiri.opcua.room import ANSWER_BYTES, Room
from fumikiri.opcua.variants import status

MAX_SLICES = 3000
_HEADER_BYTES = 64

T = TypeVar("T")


class Channel(Protocol):
    """The connection that a request came in on."""

    @property
    def is_gone(self) -> bool:
        """Whether nobody is left to answer."""

    @property
    def max_answer_bytes(self) -> int:
        """The largest message that both ends take."""

    def send_answer(self, request_id: int, message: bytes) -> None:
        """Send an encoded response."""


class Reply:
    """Collects a response's fields after its header. Adding to it may raise `ServiceError`."""

    def __init__(
        self,
        service: str,
        header: ua.RequestHeader,
        request_id: int,
        channel: Channel,
        room: Room,
        pace: Pace,
    ) -> None:
        self.pace = pace
        self.handle = header.RequestHandle
        self._service = service
        self._request_id = request_id
        self._channel = channel
        self._room = room
        self._wanted_by_s = monotonic() + header.TimeoutHint / 1000 if header.TimeoutHint else None
        self._body = bytearray()

    @property
    def is_overdue(self) -> bool:
        """Whether the client has stopped waiting for it."""
        return self._wanted_by_s is not None and monotonic() > self._wanted_by_s

    @property
    def bytes_left(self) -> int:
        """How much more the client would take."""
        return self._channel.max_answer_bytes - _HEADER_BYTES - len(self._body)

    def add(self, encoded: bytes) -> None:
        """Append fields."""
        if len(encoded) > self.bytes_left:
            raise ServiceError(StatusCodes.BadResponseTooLarge)
        if not self._room.take(ANSWER_BYTES, len(encoded)):
            raise ServiceError(StatusCodes.BadServerTooBusy)
        self._body += encoded

    async def add_results(
        self,
        operations: Sequence[T],
        perform: Callable[[T], Awaitable[bytes | int]],
        *,
        may_be_empty: bool = False,
    ) -> None:
        """Perform each operation in order, and append its result, which may be a status code."""
        if not operations and not may_be_empty:
            raise ServiceError(StatusCodes.BadNothingToDo)
        self.add(uint32(len(operations)))
        async for operation in self.pace.over(operations):
            if self._channel.is_gone or self.pace.slices > MAX_SLICES:
                raise ServiceError(StatusCodes.BadTimeout)
            result = await perform(operation)
            self.add(uint32(result) if isinstance(result, int) else result)
        self.add(NO_DIAGNOSTICS)

    def send(self, first_fields: bytes = b"") -> None:
        """Answer with what was added, after `first_fields`."""
        self._send(f"{self._service}Response", StatusCodes.Good, first_fields + self._body)

    def refuse(self, code: int) -> None:
        """Answer with a fault in place of what was added."""
        self._send("ServiceFault", code, b"")

    def discard(self) -> None:
        """Free what was added."""
        self._room.give_back(ANSWER_BYTES, len(self._body))
        self._body.clear()

    def _send(self, kind: str, code: int, body: bytes) -> None:
        self.discard()
        if not self._channel.is_gone:
            header = ua.ResponseHeader(RequestHandle=self.handle, ServiceResult=status(code))
            message = type_id(kind) + struct_to_binary(header) + body
            self._channel.send_answer(self._request_id, message)
