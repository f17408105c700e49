"""A phone or a supervisor's page, while it is connected."""

import asyncio

from fumikiri.files.gnss.fix import Fix
from fumikiri.live.lookout.protocol import Beat, MessageRefusedError
from fumikiri.lookout.limits import LEASE_MS
from fumikiri.lookout.maps.locator import Locator
from fumikiri.lookout.maps.network import Network
from fumikiri.lookout.motion import Sighting
from fumikiri.lookout.screening import Flaw, Screen

_WORKER_MPS = 30.0
"""A gang may ride to its site along the line."""

_WORKER_OFF_M = 100.0
_LEAST_ERROR_M = 10.0
_SAME_FIX_MS = 300


class Peer:
    """Holds only the newest message, so a slow reader gets no backlog and delays nobody."""

    def __init__(self, name: str, key: str) -> None:
        self.name, self.key = name, key
        self._outbox: str | MessageRefusedError | None = None
        self._ready = asyncio.Event()

    def post(self, message: str | MessageRefusedError) -> None:
        """Send a message soon. A refusal is the last."""
        if not isinstance(self._outbox, MessageRefusedError):
            self._outbox = message
        self._ready.set()

    async def next_message(self) -> str:
        """Wait for a message to send. Raises `MessageRefusedError` to end the connection."""
        await self._ready.wait()
        self._ready.clear()
        if isinstance(self._outbox, MessageRefusedError):
            raise self._outbox
        return self._outbox or ""


class Worker:
    """What is known of a phone. It outlasts a connection, so that a new one cannot end an alarm."""

    def __init__(self, track: Network) -> None:
        self.peer: Peer | None = None
        self.beat: Beat | None = None
        self.is_armed = False
        self.battery: float | None = None
        self.fix: Sighting | None = None
        self.flaw: Flaw | None = Flaw.NO_FIX
        self.state = ""
        self.given: object = None
        self.news: object = None
        self.told_ms = 0
        self._beat_ms = 0
        self._fix_ms: int | None = None
        self._locator = Locator(track, Screen(_WORKER_MPS, _WORKER_OFF_M))

    def take(self, beat: Beat, now_ms: int) -> None:
        """Take a phone's message."""
        self.beat, self._beat_ms = beat, now_ms
        self.is_armed, self.battery = beat.armed, beat.battery
        if (fix := beat.fix) is None:
            self.flaw = Flaw.NO_FIX
            return
        time_ms = now_ms - round(fix.age_ms)
        if self._fix_ms is not None and time_ms - self._fix_ms < _SAME_FIX_MS:
            return
        self._fix_ms = time_ms
        error_m = max(_LEAST_ERROR_M, fix.accuracy_m)
        located = self._locator.locate(Fix(time_ms, fix.lat, fix.lon, error_m=error_m))
        self.flaw, self.fix = located.flaw, located.sighting or self.fix

    def lease_until_ms(self, judged_ms: int) -> float:
        """When a judgment lapses, by the phone's timer. Delay in either direction shortens it."""
        timer_ms = self.beat.timer_ms if self.beat else 0.0
        return timer_ms + judged_ms - self._beat_ms + LEASE_MS
