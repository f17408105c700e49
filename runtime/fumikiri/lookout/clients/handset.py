"""A phone with no screen, standing at one place: a simulated gang."""

import asyncio
import json
import time
from collections.abc import Callable
from ssl import SSLContext

from websockets.asyncio.client import ClientConnection, connect

from fumikiri.lookout.limits import REPORT_EVERY_MS
from fumikiri.lookout.maps.geojson import Coordinates
from fumikiri.lookout.states import State
from fumikiri.lookout.wire.credentials import Credentials
from fumikiri.lookout.wire.protocol import (
    SOCKET_PATH,
    TO_PAGE_FORMAT,
    Beat,
    Hello,
    Json,
    PhoneFix,
    proof_of,
)

_ACCURACY_M = 5.0
_PATIENCE_S = 60


async def stand_at(
    place: Coordinates,
    credentials: Credentials,
    on_message: Callable[[Json], None],
    tls: SSLContext | None = None,
) -> None:
    """Behave as the phone page does, until the server ends the connection."""
    url = "ws" + credentials.server.removeprefix("http").rstrip("/") + SOCKET_PATH
    fix = PhoneFix(lat=place[1], lon=place[0], accuracy_m=_ACCURACY_M, age_ms=0)
    beat = Beat(timer_ms=0, fix=fix, armed=True)
    async with connect(
        url, ssl=tls or credentials.tls(), proxy=None, open_timeout=_PATIENCE_S, ping_interval=None
    ) as socket:
        proof = proof_of(credentials.key, _read(await socket.recv())["challenge"])
        await socket.send(Hello(device=credentials.device, proof=proof).model_dump_json())
        beating = asyncio.create_task(_beat(socket, beat))
        try:
            async for text in socket:
                message = _read(text)
                if message["type"] == "view":
                    beat.shown = State(message["states"][0])
                on_message(message)
        finally:
            beating.cancel()
            await asyncio.gather(beating, return_exceptions=True)


def _read(text: str | bytes) -> Json:
    message: Json = json.loads(text)
    TO_PAGE_FORMAT.check(message.get("version"))
    return message


async def _beat(socket: ClientConnection, beat: Beat) -> None:
    while True:
        beat.timer_ms = time.monotonic() * 1000
        await socket.send(beat.model_dump_json())
        await asyncio.sleep(REPORT_EVERY_MS / 1000)
