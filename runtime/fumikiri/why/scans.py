"""The scans that one explanation has traced, each checked against the engine's own result."""

from typing import NamedTuple

from fumikiri.why.facts import Fact
from fumikiri.why.memory import Memory, TooLargeError
from fumikiri.why.past import Moment, Past, PastScan
from fumikiri.why.steps import NotKnownError, Unknown
from fumikiri.why.tracing import trace_scan

MAX_FACTS_KEPT = 200_000
"""Once the traced scans hold this many, no further one is traced."""


class Traced(NamedTuple):
    """A scan, and the facts that it left."""

    moment: Moment
    scan: PastScan
    memory: Memory

    def final(self, name: str) -> Fact:
        """What a variable was at the end of the scan."""
        return self.memory.read(self.scan.layout[name])


class TracedScans:
    """Traces each scan once."""

    def __init__(self, past: Past) -> None:
        self._past = past
        self._traced: dict[Moment, Traced] = {}

    def get(self, moment: Moment) -> Traced:
        """Raises `NotKnownError`."""
        if moment not in self._traced:
            scan = self._past.scan(moment)
            try:
                memory = trace_scan(scan.layout, scan.before, scan.now_ms)
            except TooLargeError:
                raise NotKnownError(Unknown.TOO_LARGE) from None
            _check_against_engine(scan, memory)
            self._traced[moment] = Traced(moment, scan, memory)
        return self._traced[moment]

    def within_limits(self, moment: Moment) -> Traced | None:
        """A further scan, if there is room and time for it."""
        has_room = sum(each.memory.size for each in self._traced.values()) < MAX_FACTS_KEPT
        is_allowed = moment in self._traced or (has_room and self._past.may_go_on())
        return self.get(moment) if is_allowed else None


def _check_against_engine(scan: PastScan, memory: Memory) -> None:
    """The engine ends a scan by clearing commands and keeping its books; the rest must agree."""
    for slot in scan.layout.changed(scan.after, memory.image):
        is_cleared = slot.command or slot.name in ("_System.FirstScan", "_System.#Wake")
        # NaNs differ in their bytes.
        if not is_cleared and repr(slot.read(scan.after)) != repr(slot.read(memory.image)):
            raise NotKnownError(Unknown.REPLAY_DIFFERS)
