"""Supervision of the devices: when each was last heard, and what is wrong with it."""

from collections import defaultdict
from dataclasses import dataclass

import structlog

from fumikiri.lookout.limits import STALE_MS
from fumikiri.lookout.server.clock import Clock
from fumikiri.lookout.server.record import Entry, Event, Recorder
from fumikiri.lookout.wire.protocol import MessageRefusedError

STRANGER = "?"
"""Stands for every sender that names no known device."""

WORKING, SILENT = "ok", "silent"

_REFUSALS_NOTED_EVERY_MS = 10_000

log = structlog.get_logger(__name__)


@dataclass(slots=True)
class Health:
    """One device. `status` is `ok`, `silent`, or why its last fix was not usable."""

    status: str = SILENT
    heard_ms: int | None = None
    refused: int = 0
    refusal: str = ""
    refusal_ms: int | None = None


class Supervision:
    """Keeps each device's health, and records each change."""

    def __init__(self, clock: Clock, recorder: Recorder) -> None:
        self.health: defaultdict[str, Health] = defaultdict(Health)
        self._clock = clock
        self._recorder = recorder
        self._noted_ms: dict[tuple[str, str], int] = {}

    def heard(self, device: str, flaw: str | None = None) -> None:
        """A device has sent a message that was taken."""
        self.health[device].heard_ms = self._clock.now_ms()
        self._set_status(device, flaw or WORKING)

    def refused(self, device: str, error: MessageRefusedError) -> None:
        """A message in this device's name was refused. A flood is counted, and seldom written."""
        health, now_ms, kind = self.health[device], self._clock.now_ms(), (device, error.refusal)
        health.refused += 1
        health.refusal, health.refusal_ms = error.refusal, now_ms
        if kind not in self._noted_ms or now_ms - self._noted_ms[kind] >= _REFUSALS_NOTED_EVERY_MS:
            self._noted_ms[kind] = now_ms
            self.note(device, Event.REFUSED, error.refusal, detail=str(error))
            log.warning("refused", device=device, cause=str(error.refusal), detail=str(error))

    def look_for_silence(self) -> None:
        """Mark the devices that have not been heard for too long."""
        since_ms = self._clock.now_ms() - STALE_MS
        for device, health in self.health.items():
            if health.heard_ms is not None and health.heard_ms <= since_ms:
                self._set_status(device, SILENT)

    def note(
        self,
        device: str,
        event: Event,
        state: str = "",
        at_m: float | None = None,
        detail: str = "",
    ) -> None:
        """Add to the record."""
        self._recorder.add(Entry(self._clock.wall_ms(), device, event, state, at_m, detail))

    def _set_status(self, device: str, status: str) -> None:
        if self.health[device].status != status:
            self.health[device].status = status
            self.note(device, Event.HEALTH, status)
