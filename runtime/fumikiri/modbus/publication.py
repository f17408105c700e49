"""What the scan last said, as the threads that talk to modules see it."""

import math
import time
from collections.abc import Mapping

from fumikiri.program.datatypes import Value

_LEAST_STALL_S = 0.5
_STALL_SCANS = 3
_LONGEST_POLL_S = 0.1


class Publication:
    """The scan's outputs and the time of its last sign of life.

    Only the scan's thread changes it, and only by replacing whole attributes, so it needs no lock
    and nothing can make the scan wait.
    """

    def __init__(self, safe: Mapping[str, Value], scan_ms: int) -> None:
        self.poll_s = min(scan_ms / 1000, _LONGEST_POLL_S)
        self._stall_s = max(_LEAST_STALL_S, _STALL_SCANS * scan_ms / 1000)
        self._safe = safe
        self._latest = self._outputs = safe
        self._published_at_s: float | None = None
        self._resumed_at_s = 0.0

    def publish(self, outputs: Mapping[str, Value] | None) -> bool:
        """Note that the scan has run, and say whether its outputs have changed."""
        if outputs is not None and (complete := {**self._safe, **outputs}) != self._latest:
            self._latest = complete
        before = self._outputs
        if self.stalled():
            # This scan may have read its inputs before it was frozen, so wait for the next.
            self._outputs = self._safe
            self._resumed_at_s = time.monotonic()
        else:
            self._outputs = self._latest
        self._published_at_s = time.monotonic()
        return self._outputs is not before

    def withdraw(self) -> None:
        """Go back to the safe values."""
        self._latest = self._outputs = self._safe

    def stalled(self) -> bool:
        """Whether a scan that was running has stopped publishing."""
        published_at_s = self._published_at_s
        return published_at_s is not None and time.monotonic() - published_at_s > self._stall_s

    def stalled_since(self, moment_s: float) -> bool:
        """Whether the scan is stalled, or was at any time after `moment_s`."""
        return self.stalled() or moment_s < self._resumed_at_s

    def outputs(self) -> Mapping[str, Value]:
        """What may be written now, as the same object for as long as it does not change."""
        return self._safe if self.stalled() else self._outputs

    def next_poll_at_s(self) -> float:
        """Midway between two scans: late enough to be fresh, early enough to be answered."""
        first_s = (self._published_at_s or 0.0) + self.poll_s / 2
        polls_past = math.floor((time.monotonic() - first_s) / self.poll_s)
        return first_s + (polls_past + 1) * self.poll_s
