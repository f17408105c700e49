"""A client's IndexRange: a part of an array, a String or a ByteString."""

import re
from typing import TypeAlias

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.ua.status_codes import StatusCodes

IndexRange: TypeAlias = tuple[range, ...]
"""The indexes in each dimension. With none, it is the whole value."""

_DIMENSION = re.compile(r"([0-9]{1,10})(?::([0-9]{1,10}))?")
_MAX_LENGTH = 100


def parse_range(text: str | None) -> IndexRange:
    """Read text such as `2`, `0:3` or `1:2,0:4`; raises `ServiceError`."""
    if not text:
        return ()
    if len(text) > _MAX_LENGTH:
        raise ServiceError(StatusCodes.BadIndexRangeInvalid)
    return tuple(map(_dimension, text.split(",")))


def part_of(content: ua.Variant, indexes: IndexRange) -> ua.Variant | None:
    """As much of that part as there is, or None if there is nothing."""
    if not indexes:
        return content
    part = _cut(content.Value, indexes)
    return None if part is None else ua.Variant(part, content.VariantType)


def _dimension(text: str) -> range:
    found = _DIMENSION.fullmatch(text)
    if found is None or (found[2] and int(found[2]) <= int(found[1])):
        raise ServiceError(StatusCodes.BadIndexRangeInvalid)
    return range(int(found[1]), int(found[2] or found[1]) + 1)


def _cut(value: object, indexes: IndexRange) -> object:
    wanted, inner = indexes[0], indexes[1:]
    if not isinstance(value, list | str | bytes) or wanted.start >= len(value):
        return None
    part = value[wanted.start : wanted.stop]
    if not inner:
        return part
    parts = [_cut(element, inner) for element in part] if isinstance(part, list) else []
    return parts if any(parts) else None
