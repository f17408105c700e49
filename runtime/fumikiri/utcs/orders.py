"""What the centre and the ladder terminals tell each other. logic/utcs/types.yaml is the other end.

A controller sends a structure's fields in order of name, behind a fingerprint of their names and
types. So each record here lists its fields in that order.
"""

import struct
from typing import NamedTuple

from fumikiri.files.digest_text import spell
from fumikiri.link.telegram import fingerprint

_FORMATS = {"BOOL": "?", "DINT": "i", "UDINT": "I"}


class _Codec:
    def __init__(self, fields: dict[str, str]) -> None:
        self._shape = fingerprint(spell([(f".{name}", kind) for name, kind in fields.items()]))
        self._packing = struct.Struct(">8s" + "".join(_FORMATS[kind] for kind in fields.values()))

    def pack(self, *values: int) -> bytes:
        return self._packing.pack(self._shape, *values)

    def unpack(self, payload: bytes) -> tuple[int, ...] | None:
        if len(payload) != self._packing.size or not payload.startswith(self._shape):
            return None
        return self._packing.unpack(payload)[1:]


_DIRECTION_ORDER = {
    "departing": "BOOL",
    "held": "DINT",
    "locks": "DINT",
    "onroad": "BOOL",
    "request": "UDINT",
}
_CROSSING_ORDER = _Codec(
    {
        f"{direction}.{name}": kind
        for direction in ("inbound", "outbound")
        for name, kind in _DIRECTION_ORDER.items()
    }
)
_CROSSING_ANSWER = _Codec(
    {
        "barred": "BOOL",
        "closed": "BOOL",
        "inbound.passingallowed": "BOOL",
        "inbound.request": "UDINT",
        "outbound.passingallowed": "BOOL",
        "outbound.request": "UDINT",
        "roadoccupied": "BOOL",
    }
)
_POINTS_ORDER = _Codec({"reverse": "BOOL", "ticket": "UDINT"})
_POINTS_ANSWER = _Codec({"failed": "BOOL", "proved": "BOOL", "reverse": "BOOL", "ticket": "UDINT"})


class DirectionOrder(NamedTuple):
    """What a crossing is told of one direction."""

    departing: bool
    held: int
    locks: int
    on_road: bool
    request: int


class CrossingAnswer(NamedTuple):
    """What a crossing says. Each request is the newest that it has locked for."""

    barred: bool
    closed: bool
    inbound_allowed: bool
    inbound_request: int
    outbound_allowed: bool
    outbound_request: int
    road_occupied: bool


class PointsAnswer(NamedTuple):
    """What a point controller says. `proved` means detected and locked for `ticket`."""

    failed: bool
    proved: bool
    reverse: bool
    ticket: int


def crossing_order(outbound: DirectionOrder, inbound: DirectionOrder) -> bytes:
    """The payload for a crossing."""
    return _CROSSING_ORDER.pack(*inbound, *outbound)


def points_order(reverse: bool, ticket: int) -> bytes:
    """The payload that sets and locks points. Ticket 0 frees them."""
    return _POINTS_ORDER.pack(reverse, ticket)


def crossing_answer(payload: bytes) -> CrossingAnswer | None:
    """A crossing's answer, or None if the payload is from some other program."""
    values = _CROSSING_ANSWER.unpack(payload)
    return CrossingAnswer._make(values) if values else None


def points_answer(payload: bytes) -> PointsAnswer | None:
    """A point controller's answer, or None if the payload is from some other program."""
    values = _POINTS_ANSWER.unpack(payload)
    return PointsAnswer._make(values) if values else None
