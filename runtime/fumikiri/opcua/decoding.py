"""Reading a request one operation at a time, where asyncua would read it all in one go."""

from collections.abc import Hashable
from dataclasses import fields
from functools import cache
from typing import Any, TypeVar, cast

from asyncua import ua
from asyncua.common.utils import Buffer, ServiceError
from asyncua.ua import ua_binary
from asyncua.ua.status_codes import StatusCodes
from asyncua.ua.uatypes import type_from_list, type_is_list

from fumikiri.opcua.pacing import Pace

MAX_OPERATION_BYTES = 256 * 1024
# A step is one number or string. An event filter that names every standard field takes 4,000.
_MAX_STEPS = 10_000
_BYTES_A_STEP = 32
_BAD_ENUMS: dict[object, int] = {
    ua.TimestampsToReturn: StatusCodes.BadTimestampsToReturnInvalid,
    ua.MonitoringMode: StatusCodes.BadMonitoringModeInvalid,
}

T = TypeVar("T")


class MeteredBuffer(Buffer):
    """Refuses to be read for long, since a few bytes can ask for any amount of decoding."""

    def __init__(self, source: Buffer, meter: "MeteredBuffer | None" = None) -> None:
        super().__init__(source._data, source.cur_pos, len(source))
        self._meter = self if meter is None else meter
        self._steps = 0

    def read(self, size: int) -> bytes:
        """Take bytes; raises `ServiceError` once too many reads have been made."""
        self._meter._steps += 1 + size // _BYTES_A_STEP
        if size < 0:
            raise ServiceError(StatusCodes.BadDecodingError)
        if self._meter._steps > _MAX_STEPS:
            raise ServiceError(StatusCodes.BadEncodingLimitsExceeded)
        return super().read(size)

    def copy(self, size: int = -1) -> Buffer:
        """A view whose reads count as this one's."""
        return MeteredBuffer(super().copy(size), self._meter)


def bound_variants() -> None:
    """Close the two ways in which asyncua decodes at length without reading anything.

    An array of nulls has a length and no bytes. A matrix is padded out to the dimensions that it
    claims; no node or argument here is one, so it may as well stay flat.
    """

    def null(data: Buffer) -> None:
        data.read(0)

    vars(ua_binary.Primitives.Null)["unpack"] = null
    vars(ua_binary)["_reshape"] = lambda flat, _: flat
    ua_binary._create_uatype_deserializer.cache_clear()
    ua_binary._create_uatype_array_deserializer.cache_clear()


async def decode(kind: type[T], body: Buffer, most: int, pace: Pace) -> T:
    """A request's parameters, with at most `most` in each list; raises `ServiceError`."""
    values: dict[str, object] = {}
    for name, field_kind, is_list in _fields_of(cast(Hashable, kind)):
        if is_list:
            count = _decode_one(ua.Int32, body)
            if count > most:
                raise ServiceError(StatusCodes.BadTooManyOperations)
            values[name] = [_decode_one(field_kind, body) async for _ in pace.over(range(count))]
        else:
            values[name] = _decode_one(field_kind, body)
    return kind(**values)


@cache
def _fields_of(kind: Any) -> list[tuple[str, Any, bool]]:
    hints = ua_binary.get_safe_type_hints(kind, {"ua": ua})
    kinds = {field.name: hints[field.name] for field in fields(kind)}
    return [
        (name, type_from_list(hint), True) if type_is_list(hint) else (name, hint, False)
        for name, hint in kinds.items()
    ]


def _decode_one(kind: type[T], body: Buffer) -> T:
    metered = MeteredBuffer(body)
    try:
        value = ua_binary.from_binary(kind, metered)
    except ServiceError:
        raise
    except Exception as error:  # asyncua fails in many ways on bytes that make no sense.
        raise ServiceError(_BAD_ENUMS.get(kind, StatusCodes.BadDecodingError)) from error
    body.skip(len(body) - len(metered))
    if kind is ua.TimestampsToReturn and value == ua.TimestampsToReturn.Invalid:
        raise ServiceError(StatusCodes.BadTimestampsToReturnInvalid)
    return value
