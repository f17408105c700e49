"""The link faults, made to one controller's telegrams on their way to another."""

import asyncio
import struct
from collections.abc import Callable

from fumikiri.link.telegram import TELEGRAM_FORMAT, fingerprint
from fumikiri.live.process.tasks import until_one_ends
from fumikiri.sim.network import DELAY_MS
from fumikiri.sim.scenario import FaultKind

_CHUNK_HEADER = struct.Struct("<4sI")
_STRING_LENGTH = struct.Struct("<i")
_MAX_QUEUED_CHUNKS = 1000

_Chunks = asyncio.Queue[tuple[float, bytes]]


class LinkTap:
    """Carries a receiver's OPC UA connection to a sender. `suffers` says which faults there are."""

    def __init__(self, sender: str, receiver: str, suffers: Callable[[FaultKind], bool]) -> None:
        version = bytes([TELEGRAM_FORMAT.version])
        self._opening = version + fingerprint(sender) + fingerprint(receiver)
        self._suffers = suffers
        self._last_telegram = b""

    async def carry(self, source: asyncio.StreamReader, sink: asyncio.StreamWriter) -> None:
        """Copy one direction, chunk by chunk, until an end goes or the link is cut."""
        chunks = _Chunks(_MAX_QUEUED_CHUNKS)
        await until_one_ends(self._take(source, chunks), _deliver(chunks, sink))

    async def _take(self, source: asyncio.StreamReader, chunks: _Chunks) -> None:
        clock = asyncio.get_running_loop().time
        while True:
            header = await source.readexactly(_CHUNK_HEADER.size)
            _, size = _CHUNK_HEADER.unpack(header)
            chunk = header + await source.readexactly(max(0, size - len(header)))
            if self._suffers(FaultKind.LINK_LOST):
                raise ConnectionAbortedError
            is_late = self._opening in chunk and self._suffers(FaultKind.LINK_DELAYED)
            await chunks.put((clock() + is_late * DELAY_MS / 1000, self._tampered(chunk)))

    def _tampered(self, chunk: bytes) -> bytes:
        """Only the telegrams are touched, so the connection itself looks healthy."""
        result = bytearray(chunk)
        start = chunk.find(self._opening, _STRING_LENGTH.size)
        while start >= 0:
            (length,) = _STRING_LENGTH.unpack_from(chunk, start - _STRING_LENGTH.size)
            end = min(len(chunk), start + max(length, len(self._opening)))
            if self._suffers(FaultKind.LINK_REPEATED) and len(self._last_telegram) == end - start:
                result[start:end] = self._last_telegram
            elif self._suffers(FaultKind.LINK_CORRUPTED):
                result[(start + end) // 2] ^= 1
            else:
                self._last_telegram = chunk[start:end]
            start = chunk.find(self._opening, end)
        return bytes(result)


async def _deliver(chunks: _Chunks, writer: asyncio.StreamWriter) -> None:
    clock = asyncio.get_running_loop().time
    while True:
        due, chunk = await chunks.get()
        await asyncio.sleep(due - clock())
        writer.write(chunk)
        await writer.drain()
