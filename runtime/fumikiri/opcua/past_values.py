"""One variable's recorded values: its changes in a period, and the bounding values around it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from asyncua import ua
from asyncua.ua.status_codes import StatusCodes
from asyncua.ua.ua_binary import variant_to_binary
from asyncua.ua.uaerrors import UaError

from fumikiri.opcua.contract import Sample, Span, Variable
from fumikiri.opcua.encoding import NULL_VARIANT, data_value, timestamp
from fumikiri.opcua.history_pages import Period, Place
from fumikiri.opcua.pacing import Pace
from fumikiri.opcua.variants import built_in_type, tag_variant
from fumikiri.program.datatypes import EnumType, StringType, Value

# A local's past is worked out by running the logic again, so the search for a bound has to end.
BOUND_SEARCH = timedelta(hours=1)
_INTERPOLATED_BITS = 0x402
_MILLISECOND = timedelta(milliseconds=1)
_SECOND = timedelta(seconds=1)


class PastValues:
    """Gives encoded DataValues. Any method may raise `RefusedError`."""

    def __init__(self, variable: Variable, timestamps: ua.TimestampsToReturn) -> None:
        self._slot, self._controller = variable
        self._timestamps = timestamps
        self.text_bytes = self._slot.size if isinstance(self._slot.type, StringType) else 0
        """The most that the characters of one value can take."""

    async def page(
        self, period: Period, place: Place | None, most: int, with_bounds: bool, pace: Pace
    ) -> tuple[list[bytes], Place | None]:
        """Up to `most` values from the beginning or from a place, and where to go on from."""
        is_first, place = place is None, place or Place(period.origin)
        samples = (await period.records(self._changes, place, most + 1))[place.sent :]
        values: list[bytes] = []
        origin = period.origin if with_bounds else None
        if origin and is_first and not (samples and samples[0].at == origin):
            values.append(await self._bound(origin, is_earlier=not period.is_backwards))
        sent = samples[: most - len(values)]
        values += [self._encoded(sample) async for sample in pace.over(sent)]
        place = place.after(sent)
        if len(sent) < len(samples) or (origin and len(values) == most):
            return values, place
        if origin:
            values.append(await self._last_bound(period, place.at or origin))
        return values, None

    async def at(self, time: datetime) -> bytes:
        """The value that it had at a time."""
        if time <= datetime.now(UTC) and (found := await self._as_it_was(time)):
            return found
        return self._missing(StatusCodes.BadNoData, time)

    async def _changes(self, span: Span) -> Sequence[Sample]:
        """The recording restates an older value at a span's start, so this asks from earlier."""
        if span.start is None:
            return await self._controller.history(self._slot.name, span)
        wider = replace(span, start=span.start - _MILLISECOND, limit=span.limit + 1)
        found = await self._controller.history(self._slot.name, wider)
        return [sample for sample in found if sample.at >= span.start][: span.limit]

    async def _last_bound(self, period: Period, reached: datetime) -> bytes:
        if period.goal is None:
            beyond = reached - _SECOND if period.is_backwards else reached + _SECOND
            return self._missing(StatusCodes.BadBoundNotFound, beyond)
        is_instant = period.goal == period.origin
        return await self._bound(period.goal, period.is_backwards, must_be_later=is_instant)

    async def _bound(self, time: datetime, is_earlier: bool, must_be_later: bool = False) -> bytes:
        """The nearest change at a time or to one side of it."""
        if is_earlier:
            span = Span(time - BOUND_SEARCH, time, 1, newest_first=True)
        else:
            span = Span(time, time + BOUND_SEARCH, 2)
        for sample in await self._changes(span):
            if sample.at > time or not must_be_later:
                return self._encoded(sample)
        held = await self._as_it_was(time - BOUND_SEARCH) if is_earlier else None
        return held or self._missing(StatusCodes.BadBoundNotFound, time)

    async def _as_it_was(self, time: datetime) -> bytes | None:
        """Marked as interpolated, unless it changed at that very time."""
        span = Span(time - _MILLISECOND, time, 1, newest_first=True)
        for sample in await self._controller.history(self._slot.name, span):
            bits = 0 if sample.at == time else _INTERPOLATED_BITS
            return self._encoded(replace(sample, at=time), bits)
        return None

    def _encoded(self, sample: Sample, bits: int = 0) -> bytes:
        if sample.value is None:
            return self._missing(StatusCodes.BadNoCommunication | bits, sample.at)
        if not sample.good:
            return self._missing(StatusCodes.BadCommunicationError | bits, sample.at)
        if (content := self._in_present_type(sample.value)) is None:
            return self._missing(StatusCodes.BadOutOfRange | bits, sample.at)
        time = timestamp(sample.at)
        return data_value(content, StatusCodes.Good | bits, time, time, self._timestamps)

    def _in_present_type(self, value: Value) -> bytes | None:
        """None if an online change has given the variable a type that cannot hold it."""
        scalar = self._slot.type
        name = built_in_type(scalar)
        if isinstance(scalar, EnumType) and value not in scalar.names:
            return None
        room = scalar.length if isinstance(scalar, StringType) else -1
        if len(value) > room if isinstance(value, str) else room >= 0:
            return None
        if name == "Boolean" and value not in (False, True):
            return None
        if name not in ("Float", "Double") and isinstance(value, float) and value.is_integer():
            value = int(value)
        try:
            return variant_to_binary(tag_variant(value, name))
        except (UaError, OverflowError, ValueError):
            return None

    def _missing(self, code: int, at: datetime) -> bytes:
        return data_value(NULL_VARIANT, code, timestamp(at), timestamp(at), self._timestamps)
