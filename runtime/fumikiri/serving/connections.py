"""HTTP connections within a bound. uvicorn's own bound would let idle ones lock everybody out."""

import asyncio
import time
from typing import ClassVar

import h11
from uvicorn.protocols.http.h11_impl import H11Protocol

from fumikiri.controller.places import Places

FIRST_REQUEST_S = 30.0


class _Connection(H11Protocol):
    places: ClassVar[Places["_Connection"]]
    host, heard_at_s = "", 0.0

    @property
    def standing(self) -> int:
        """One that waits for its answer counts for more than one that has not finished asking."""
        return int(self.conn.their_state is h11.DONE)

    def hang_up(self) -> None:
        self.transport.abort()

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.host, self.heard_at_s = self.client[0] if self.client else "", time.monotonic()
        self._first_request = self.loop.call_later(FIRST_REQUEST_S, self._end_if_silent)
        self.places.seat(self)

    def data_received(self, data: bytes) -> None:
        self.heard_at_s = time.monotonic()
        super().data_received(data)

    def handle_websocket_upgrade(self, event: h11.Request) -> None:
        self._leave()
        super().handle_websocket_upgrade(event)

    def connection_lost(self, exc: Exception | None) -> None:
        self._leave()
        super().connection_lost(exc)

    def _end_if_silent(self) -> None:
        if self.cycle is None:
            self.hang_up()

    def _leave(self) -> None:
        self._first_request.cancel()
        self.places.leave(self)


def bounded_http(most: int) -> type[asyncio.Protocol]:
    """One server's protocol. A connection that becomes a WebSocket no longer counts."""

    class Bounded(_Connection):
        places: ClassVar[Places[_Connection]] = Places("HTTP connections", most)

    return Bounded
