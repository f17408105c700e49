"""The period that a HistoryRead asks for, as Part 11 defines it, read a page at a time."""

import struct
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import NamedTuple, Self, TypeVar

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.ua.status_codes import StatusCodes

from fumikiri.opcua.contract import Event, Sample, Span
from fumikiri.opcua.variants import given_time

_MICROSECOND = timedelta(microseconds=1)
_EPOCH = datetime.fromtimestamp(0, UTC)
# Clients write "for ever" as the last time that there is, to which nothing can be added.
_LATEST = datetime(9000, 1, 1, tzinfo=UTC)
_POINT = struct.Struct("<qH")
_MAX_AT_ONE_TIME = 10_000

Record = TypeVar("Record", Sample, Event)


def within_reach(time: datetime | None) -> datetime | None:
    """A time that a client gave, if it gave one, in the range in which sums can be done."""
    given = given_time(time)
    return given and min(given, _LATEST)


class Place(NamedTuple):
    """A continuation point: the time to go on from, and how many records of it were sent."""

    at: datetime | None
    sent: int = 0

    @classmethod
    def unpack(cls, point: bytes) -> Self:
        """Undo `pack`; raises `ServiceError`."""
        try:
            microseconds, sent = _POINT.unpack(point)
            at = within_reach(_EPOCH + microseconds * _MICROSECOND)
        except (struct.error, OverflowError) as error:
            raise ServiceError(StatusCodes.BadContinuationPointInvalid) from error
        if at is None or sent > _MAX_AT_ONE_TIME:
            raise ServiceError(StatusCodes.BadContinuationPointInvalid)
        return cls(at, sent)

    def pack(self) -> bytes:
        """What the client is given."""
        return _POINT.pack(((self.at or _LATEST) - _EPOCH) // _MICROSECOND, self.sent)

    def after(self, records: Sequence[Record]) -> "Place":
        """The place after these records, which follow this one."""
        if not records:
            return self
        at = records[-1].at
        return Place(at, sum(each.at == at for each in records) + self.sent * (at == self.at))


@dataclass(frozen=True)
class Period:
    """From `origin` up to `goal`, which is left out unless the two are the same."""

    origin: datetime | None
    goal: datetime | None
    is_backwards: bool

    @classmethod
    def of(cls, details: ua.ReadRawModifiedDetails | ua.ReadEventDetails) -> Self:
        """Time runs backwards if the start is left out, or is later than the end."""
        start, end = within_reach(details.StartTime), within_reach(details.EndTime)
        if start is None:
            return cls(end, None, is_backwards=True)
        return cls(start, end, is_backwards=end is not None and end < start)

    async def records(
        self, query: Callable[[Span], Awaitable[Sequence[Record]]], place: Place, most: int
    ) -> list[Record]:
        """Up to `most` records after a place, following those of its time that were sent."""
        start, end = (self.goal, place.at) if self.is_backwards else (place.at, self.goal)
        found = await query(Span(start, end, place.sent + most, self.is_backwards))
        return [each for each in found if each.at != self.goal or self.goal == self.origin]
