"""The independent monitor's rule for a road that the centre controls."""

from collections.abc import Callable

from fumikiri.sim.results import Rule, Violation
from fumikiri.sim.scenario import Train
from fumikiri.sim.world.road import GateState, RoadView


class RoadMonitor:
    """No train may reach a road whose gates are not down."""

    def __init__(self, crossing: str, on_violation: Callable[[Violation], None]) -> None:
        self._crossing = crossing
        self._on_violation = on_violation
        self._gates = GateState.UP

    def sees(self, time_s: float, view: RoadView) -> None:
        """The lamps or the gates have changed."""
        self._gates = view.gates

    def train_arrives(self, time_s: float, train: Train) -> None:
        """Judge what the train met."""
        if self._gates is not GateState.DOWN:
            rule, detail = Rule.ENTERED_UNPROTECTED_CROSSING, f"the gates were {self._gates}"
            self._on_violation(Violation(time_s, rule, self._crossing, train.id, detail))

    def train_clears(self, time_s: float, train: Train) -> None:
        """A train's going breaks no rule."""
