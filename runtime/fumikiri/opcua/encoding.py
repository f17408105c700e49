"""The few pieces of Part 6's binary encoding from which long answers are put together.

asyncua encodes a whole answer at once, from a tree of objects. Built from bytes, an answer can be
paused, measured as it grows, and share a value's encoding with every other subscriber.
"""

import struct
from collections.abc import Sequence
from datetime import datetime

from asyncua import ua
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.ua_binary import Primitives, nodeid_to_binary

from fumikiri.opcua.variants import standard_id

uint32 = struct.Struct("<I").pack
NO_DIAGNOSTICS = uint32(0)
NULL_VARIANT = b"\0"
NULL_OBJECT = b"\0\0\0"

_HAS_VALUE, _HAS_STATUS, _HAS_SOURCE_TIME, _HAS_SERVER_TIME = 1, 2, 4, 8
_WITH_SOURCE_TIME = (ua.TimestampsToReturn.Source, ua.TimestampsToReturn.Both)
_WITH_SERVER_TIME = (ua.TimestampsToReturn.Server, ua.TimestampsToReturn.Both)


def array(elements: Sequence[bytes]) -> bytes:
    """Encoded elements, after their count."""
    return uint32(len(elements)) + b"".join(elements)


def byte_string(content: bytes | None) -> bytes:
    """A ByteString, which may be null."""
    return Primitives.ByteString.pack(content)


def timestamp(time: datetime | None) -> bytes:
    """A DateTime, or nothing."""
    return Primitives.DateTime.pack(time) if time else b""


def type_id(name: str) -> bytes:
    """What announces a structure of the standard's, such as `ReadResponse`."""
    return nodeid_to_binary(standard_id(getattr(ObjectIds, f"{name}_Encoding_DefaultBinary")))


def extension_object(name: str, body: bytes) -> bytes:
    """A structure in a place that could hold any."""
    return type_id(name) + b"\1" + byte_string(body)


def data_value(
    content: bytes,
    code: int,
    source_time: bytes = b"",
    server_time: bytes = b"",
    wanted: ua.TimestampsToReturn = ua.TimestampsToReturn.Both,
) -> bytes:
    """A DataValue with those of its times that the client wants."""
    source_time = source_time if wanted in _WITH_SOURCE_TIME else b""
    server_time = server_time if wanted in _WITH_SERVER_TIME else b""
    mask = _HAS_VALUE | _HAS_STATUS
    mask |= _HAS_SOURCE_TIME * bool(source_time) | _HAS_SERVER_TIME * bool(server_time)
    return b"".join((bytes((mask,)), content, uint32(code), source_time, server_time))
