"""A phone or a supervisor's page, while it is connected."""

import asyncio
from collections.abc import Sequence
from enum import StrEnum

from fumikiri.lookout.centre import Failure
from fumikiri.lookout.gnss.fix import Fix
from fumikiri.lookout.limits import LEASE_MS, STALE_MS
from fumikiri.lookout.maps.locator import Locator
from fumikiri.lookout.maps.network import Network
from fumikiri.lookout.motion import Sighting
from fumikiri.lookout.screening import Flaw, Screen
from fumikiri.lookout.wire.protocol import Beat, Claim, MessageRefusedError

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


class Absence(StrEnum):
    """Why a phone has no page connected."""

    RESTARTED = "restarted"
    DISCONNECTED = "disconnected"
    REVOKED = "revoked"


class Worker:
    """What is known of a phone. It outlasts a connection, so that a new one cannot end an alarm.

    Its gang is at work from arming until it is signed off, whatever becomes of the page.
    `signed_off_by` is then a supervisor's name, or "" for the worker's own Stop.
    """

    def __init__(self, track: Network) -> None:
        self.peer: Peer | None = None
        self.beat: Beat | None = None
        self.key: str | None = None
        self.absence: Absence | None = Absence.RESTARTED
        self.is_at_work = False
        self.arming: str | None = None
        self.signed_off_by: str | None = None
        self.battery: float | None = None
        self.fix: Sighting | None = None
        self.flaw: Flaw | None = Flaw.NO_FIX
        self.state = ""
        self.failures: Sequence[Failure] = ()
        self.given: object = None
        self.news: object = None
        self.told_ms = 0
        self._beat_ms = 0
        self._fix_ms: int | None = None
        self._locator = Locator(track, Screen(_WORKER_MPS, _WORKER_OFF_M))

    def is_in_touch(self, now_ms: int) -> bool:
        """Whether a page is connected, and has spoken of late."""
        return self.peer is not None and now_ms - self._beat_ms < STALE_MS

    def is_warned(self, now_ms: int) -> bool:
        """Whether that page is armed."""
        return self.is_in_touch(now_ms) and bool(self.beat and self.beat.armed)

    def yields_to(self, claim: Claim, now_ms: int) -> bool:
        """Whether a new page may have the key. One opened by a slip must not end the warnings."""
        if claim is Claim.UNLESS_ARMED:
            return not self.is_warned(now_ms)
        return claim is Claim.ALWAYS or not self.is_in_touch(now_ms)

    def attach(self, peer: Peer, now_ms: int) -> None:
        """Speak to this page from now on."""
        self.peer, self.key, self.absence, self._beat_ms = peer, peer.key, None, now_ms
        self.beat, self.given, self.state = None, None, ""

    def detach(self, why: Absence) -> None:
        """Speak to no page."""
        self.peer, self.absence, self.state = None, why, ""

    def sign_off(self, by: str) -> None:
        """The gang needs no more warning."""
        self.is_at_work, self.signed_off_by = False, by

    def take(self, beat: Beat, now_ms: int) -> None:
        """Take a phone's message."""
        if beat.armed:
            self.is_at_work, self.arming = True, beat.arming
        elif self.is_at_work and self._is_stopped_by(beat):
            self.sign_off(by="")
        self.beat, self._beat_ms, self.battery = beat, now_ms, beat.battery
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

    def _is_stopped_by(self, beat: Beat) -> bool:
        """A Stop that comes late says nothing of work that has begun on another page since."""
        if beat.stopped:
            return self.arming in (None, beat.arming)
        return bool(self.beat and self.beat.armed)
