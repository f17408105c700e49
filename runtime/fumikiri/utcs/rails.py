"""Track-circuit terminals: they report occupation, and put run commands on the rails.

The rails carry one way only, so a train cannot tell a command's age. The terminal does that for it,
and falls silent when the centre does. Each frame is signed by the centre, for one train.
"""

import struct
from collections import deque
from collections.abc import Collection, Iterable, Sequence

from fumikiri.files.formats import DataFormat
from fumikiri.link.telegram import MAX_PAYLOAD_BYTES
from fumikiri.utcs.circuits import Circuit
from fumikiri.utcs.ports import Identity, Port

OCCUPATION_FORMAT = DataFormat("utcs-circuit-report", 1)
RAIL_ORDER_FORMAT = DataFormat("utcs-rail-order", 1)

_LENGTH = struct.Struct(">H")


class CircuitTerminal:
    """The lineside end."""

    def __init__(self, name: str, circuits: Sequence[Circuit], identity: Identity) -> None:
        self._circuits = circuits
        self._port = identity.port_of(name)
        self._frames: list[bytes] = []

    def report(self, occupied: Collection[Circuit], now_ms: int) -> bytes | None:
        """A telegram for the centre, if one is due."""
        return self._port.channel.send(bytes(each in occupied for each in self._circuits), now_ms)

    def receive(self, network: str, data: bytes, now_ms: int) -> None:
        """Take bytes that claim to come from the centre."""
        if (payload := self._port.receive(network, data, now_ms)) is not None:
            self._frames = _unpack_frames(self._port.content(payload, RAIL_ORDER_FORMAT))

    def frames(self, now_ms: int) -> list[bytes]:
        """What its rails carry now."""
        return self._frames if self._port.channel.usable(now_ms) else []


class CircuitWatch:
    """The centre's end. A silent terminal's circuits are neither clear nor occupied."""

    def __init__(self, circuits: Sequence[Circuit], port: Port) -> None:
        self.port = port
        self.occupied: dict[Circuit, bool] = {}
        self._frames: deque[bytes] = deque()
        self._circuits = circuits

    def take(self, payload: bytes) -> None:
        """Take a payload that the port has accepted."""
        payload = self.port.content(payload, OCCUPATION_FORMAT)
        fits = len(payload) == len(self._circuits)
        self.occupied = dict(zip(self._circuits, map(bool, payload), strict=True)) if fits else {}

    def forget(self) -> None:
        """Stop believing what a silent terminal last said."""
        self.occupied = {}

    def transmit(self, frame: bytes, *, has_radio: bool) -> None:
        """Have a command put on the rails. Trains with no other way to hear come first."""
        (self._frames.append if has_radio else self._frames.appendleft)(frame)

    def order(self) -> bytes:
        """The payload that holds this cycle's frames."""
        frames, self._frames = self._frames, deque()
        return _pack_frames(frames)


def _pack_frames(frames: Iterable[bytes]) -> bytes:
    """A train whose frame does not fit keeps its last command."""
    payload = b""
    for frame in frames:
        if len(payload) + _LENGTH.size + len(frame) <= MAX_PAYLOAD_BYTES:
            payload += _LENGTH.pack(len(frame)) + frame
    return payload


def _unpack_frames(payload: bytes) -> list[bytes]:
    frames, at = [], 0
    while at + _LENGTH.size <= len(payload):
        (length,) = _LENGTH.unpack_from(payload, at)
        at += _LENGTH.size + length
        frames.append(payload[at - length : at])
    return frames
