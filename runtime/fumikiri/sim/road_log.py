"""Keeps what one road saw from time 0 on, and what the closures cost it."""

from dataclasses import replace

from fumikiri.sim.results import CrossingResult, Interval
from fumikiri.sim.scenario import Train
from fumikiri.sim.world.road import GateState, RoadView


class _Spells:
    """The spells for which something held."""

    def __init__(self, keep_history: bool) -> None:
        self.ended: list[Interval] = []
        self.total_s = self.longest_s = 0.0
        self._keep_history = keep_history
        self._since_s: float | None = None

    def note(self, time_s: float, holds: bool) -> None:
        if holds and self._since_s is None:
            self._since_s = max(0.0, time_s)
        elif not holds and self._since_s is not None:
            running = self.running(time_s)
            self.total_s += _length_s(running)
            self.longest_s = max(self.longest_s, _length_s(running))
            self.ended += running if self._keep_history else []
            self._since_s = None

    def running(self, now_s: float) -> list[Interval]:
        return (
            [(self._since_s, now_s)] if self._since_s is not None and now_s > self._since_s else []
        )


class RoadLog:
    """Without history it keeps only the totals, so that its size is constant."""

    def __init__(self, keep_history: bool) -> None:
        self._keep_history = keep_history
        self._warning, self._gates_down = _Spells(keep_history), _Spells(keep_history)
        self._so_far = CrossingResult()

    def sees(self, time_s: float, view: RoadView) -> None:
        """Note a change of the lamps or the gates."""
        self._warning.note(time_s, view.lit)
        self._gates_down.note(time_s, view.gates is GateState.DOWN)

    def train_arrives(self, time_s: float, train: Train) -> None:
        """Count a train, and the warning that it had."""
        so_far, warned_s = self._so_far, _length_s(self._warning.running(time_s))
        so_far.trains += 1
        if so_far.least_warned_s is None or warned_s < so_far.least_warned_s:
            so_far.least_warned_s = warned_s

    def train_clears(self, time_s: float, train: Train) -> None:
        """A train's going changes no total."""

    def note_mode(self, time_s: float, mode: str) -> None:
        """Note the controller's mode. Of those before time 0, only the last counts."""
        if mode == self._so_far.last_mode:
            return
        self._so_far.last_mode = mode
        if self._keep_history and time_s < 0:
            self._so_far.modes = [(0.0, mode)]
        elif self._keep_history:
            self._so_far.modes.append((time_s, mode))

    def result(self, now_s: float) -> CrossingResult:
        """All up to now. A warning that is still running is cut off here."""
        warning, gates = self._warning, self._gates_down
        running = warning.running(now_s)
        return replace(
            self._so_far,
            warning=warning.ended + running if self._keep_history else [],
            gates_down=gates.ended + gates.running(now_s) if self._keep_history else [],
            modes=list(self._so_far.modes),
            warning_min_per_hour=60 * (warning.total_s + _length_s(running)) / now_s
            if now_s
            else 0,
            longest_warning_s=max(warning.longest_s, _length_s(running)),
        )


def _length_s(intervals: list[Interval]) -> float:
    return sum(end_s - start_s for start_s, end_s in intervals)
