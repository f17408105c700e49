"""The signals that stop trains of one direction."""

import math
from bisect import bisect_left, insort
from collections.abc import Callable

from fumikiri.sim.world.motion import NEGLIGIBLE_M

_AT_SIGNAL_M = 0.5


class Signals:
    """The places at which a signal shows stop."""

    def __init__(self, on_change: Callable[[float], None]) -> None:
        self._at_stop_m: list[float] = []
        self._on_change = on_change

    def hold(self, along_m: float) -> None:
        """Put the signal at a place to stop."""
        insort(self._at_stop_m, along_m)
        self._on_change(along_m)

    def let_go(self, along_m: float) -> None:
        """Undo one `hold`."""
        del self._at_stop_m[bisect_left(self._at_stop_m, along_m)]
        self._on_change(along_m)

    def next_stop_m(self, head_m: float) -> float:
        """The first signal at stop that a head has not passed, or infinity."""
        index = bisect_left(self._at_stop_m, head_m - NEGLIGIBLE_M)
        return self._at_stop_m[index] if index < len(self._at_stop_m) else math.inf


class Signal:
    """One signal, which shows stop while any of the crossings that work it holds it there."""

    def __init__(self, signals: Signals, along_m: float) -> None:
        self.on_change: list[Callable[[], None]] = []
        self._signals = signals
        self._along_m = along_m
        self._held_by: set[str] = set()

    @property
    def at_stop(self) -> bool:
        """What it shows."""
        return bool(self._held_by)

    def holds(self, crossing: str, head_m: float) -> bool:
        """Whether a crossing keeps it at stop, right in front of a train's head."""
        return crossing in self._held_by and abs(self._along_m - head_m) <= _AT_SIGNAL_M

    def set(self, crossing: str, *, stop: bool) -> None:
        """Take one crossing's wish."""
        was_at_stop = self.at_stop
        (self._held_by.add if stop else self._held_by.discard)(crossing)
        if self.at_stop != was_at_stop:
            (self._signals.hold if stop else self._signals.let_go)(self._along_m)
            for notify in self.on_change:
                notify()
