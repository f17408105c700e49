"""Telegrams over UDP. A datagram is a peer's name, a zero byte, and a telegram to or from it."""

import asyncio
from collections.abc import Callable
from enum import StrEnum
from typing import Any, cast

MAX_NAME_BYTES = 300

Sender = tuple[Any, ...]
"""A socket's address, which has more than a host and a port under IPv6."""


class Refusal(StrEnum):
    """Why a datagram went no further."""

    FORGED = "Forged"
    REPLAYED = "Replayed"


def datagram(peer: str, telegram: bytes) -> bytes:
    """A telegram ready for the network."""
    return peer.encode() + b"\0" + telegram


def opened(data: bytes) -> tuple[str, bytes]:
    """The peer that a datagram names, and its telegram. Neither is believed yet."""
    name, _, telegram = data.partition(b"\0")
    return name[:MAX_NAME_BYTES].decode(errors="replace"), telegram


class Receiver(asyncio.DatagramProtocol):
    """Passes each datagram on. An error means a lost datagram, which the telegrams allow for."""

    def __init__(self, on_datagram: Callable[[bytes, Sender], None]) -> None:
        self.closed = asyncio.Event()
        self._on_datagram = on_datagram
        self._transport: asyncio.DatagramTransport | None = None
        self._is_blocked = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        """The socket is open."""
        self._transport = cast(asyncio.DatagramTransport, transport)

    def send(self, data: bytes, address: Sender) -> None:
        """Drop what a blocked network cannot take: it would arrive too late to be believed."""
        if self._transport and not self._is_blocked:
            self._transport.sendto(data, address)

    def pause_writing(self) -> None:
        """The socket's queue is full."""
        self._is_blocked = True

    def resume_writing(self) -> None:
        """It has room again."""
        self._is_blocked = False

    def datagram_received(self, data: bytes, addr: Sender) -> None:
        """Take one."""
        self._on_datagram(data, addr)

    def connection_lost(self, exc: Exception | None) -> None:
        """The socket has been closed, by us or after a failure."""
        self._transport = None
        self.closed.set()
