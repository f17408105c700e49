"""Wrapping requests for the wire, and unwrapping replies strictly.

pymodbus builds the frames. Its own unwrapping skips what it does not expect and goes on hunting,
which suits a noisy serial line; a controller must instead distrust the connection.
"""

import struct

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU

from fumikiri.modbus.faults import BadReplyError
from fumikiri.modbus.points import Module

EXCEPTION_FLAG = 0x80
LONGEST_FRAME = 260

_MBAP = struct.Struct(">HHHB")
_ANY_UNIT = (0, 255)
_READ_FUNCTIONS = (1, 2, 3, 4)
_SHORTEST_RTU_REPLY = 5
_RTU_WRITE_REPLY = 8


class TcpFrames:
    """Modbus TCP, where a transaction id pairs each reply with its request."""

    def __init__(self) -> None:
        self._framer = FramerSocket(DecodePDU(is_server=False))
        self._transaction = 0

    def wrap(self, unit: int, request: bytes) -> bytes:
        """Frame the next request."""
        self._transaction = self._framer.next_transaction_id(self._transaction)
        return self._framer.encode(request, unit, self._transaction)

    def unwrap(self, module: Module, received: bytes) -> bytes | None:
        """The reply in `received`, or None if more of it is to come."""
        if len(received) < _MBAP.size:
            return None
        transaction, protocol, length, sender = _MBAP.unpack_from(received)
        size = _MBAP.size - 1 + length
        if protocol != 0 or not _MBAP.size + 1 < size <= LONGEST_FRAME:
            raise BadReplyError(
                "the reply is not Modbus TCP: is the port right, or does it need `framing: rtu`?"
            )
        if transaction != self._transaction and module.pairs_replies:
            raise BadReplyError(
                f"the reply has transaction id {transaction}, not {self._transaction}: it answers "
                "an earlier request, or a gateway is not copying ids (`transaction_ids: ignore`)"
            )
        if module.unit not in _ANY_UNIT:
            _check_sender(module.unit, sender)
        return received[_MBAP.size :] if _is_complete(received, size) else None


class RtuFrames:
    """Serial frames sent as they are over TCP, each ending in a CRC."""

    def __init__(self) -> None:
        self._framer = FramerRTU(DecodePDU(is_server=False))

    def wrap(self, unit: int, request: bytes) -> bytes:
        """Frame the next request."""
        return self._framer.encode(request, unit, 0)

    def unwrap(self, module: Module, received: bytes) -> bytes | None:
        """The reply in `received`, or None if more of it is to come."""
        if len(received) < _SHORTEST_RTU_REPLY:
            return None
        sender, function, byte_count = received[:3]
        if function & EXCEPTION_FLAG:
            size = _SHORTEST_RTU_REPLY
        elif function in _READ_FUNCTIONS:
            size = _SHORTEST_RTU_REPLY + byte_count
        else:
            size = _RTU_WRITE_REPLY
        if len(received) < size:
            return None
        if not FramerRTU.check_CRC(received[: size - 2], int.from_bytes(received[size - 2 : size])):
            raise BadReplyError(
                "the reply's CRC is wrong: is the serial line noisy, "
                "or does it need `framing: tcp`?"
            )
        _check_sender(module.unit, sender)
        return received[1:-2] if _is_complete(received, size) else None


def _check_sender(unit: int, sender: int) -> None:
    if sender != unit:
        raise BadReplyError(f"unit {sender} answered a request to unit {unit}: check the unit id")


def _is_complete(received: bytes, size: int) -> bool:
    if len(received) > size:
        raise BadReplyError("more came than one reply: is a gateway repeating or mixing answers?")
    return len(received) == size
