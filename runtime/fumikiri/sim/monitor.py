"""The independent monitor, which judges from true train positions and what the road saw.

A judge that shared code with the logic would share its mistakes. So this one imports nothing of the
logic, the plan or the controller, and it is never told of a fault.
"""

from collections.abc import Callable

from fumikiri.railway.rules import Rules
from fumikiri.sim.results import Passage, Rule, Violation
from fumikiri.sim.scenario import Train
from fumikiri.sim.world.road import GateState, RoadView

_ROUNDING_S = 1e-6


class Monitor:
    """Watches one road, and reports each passage and each broken rule as it happens."""

    def __init__(
        self,
        crossing: str,
        rules: Rules,
        on_passage: Callable[[Passage], None],
        on_violation: Callable[[Violation], None],
    ) -> None:
        self._crossing = crossing
        self._rules = rules
        self._on_passage = on_passage
        self._on_violation = on_violation
        self._view = RoadView(lit=False, gates=GateState.UP)
        self._lit_since_s = self._down_since_s = 0.0
        self._on_road: dict[Train, Passage] = {}
        self._opened_under: set[Train] = set()

    def sees(self, time_s: float, view: RoadView) -> None:
        """Judge a change of the lamps or the gates."""
        before, self._view = self._view, view
        if view.lit and not before.lit:
            self._lit_since_s = time_s
        if view.gates is GateState.DOWN and before.gates is not GateState.DOWN:
            self._down_since_s = time_s
        started_down = view.gates is GateState.FALLING and before.gates is not GateState.FALLING
        if started_down or (view.gates is GateState.FALLING and before.lit and not view.lit):
            self._check_lights_lead(time_s)
        if view.gates is GateState.RISING:
            self._check_nothing_on_road(time_s, "the gates rose")
        elif self._is_open:
            self._check_nothing_on_road(time_s, "the lights went out")

    def train_arrives(self, time_s: float, train: Train) -> None:
        """Judge the warning that a train has had."""
        rules = self._rules
        warned_s = self._lit_for_s(time_s)
        passage = Passage(train.id, self._crossing, time_s, warned_s, has_stops=bool(train.stops))
        self._on_road[train] = passage
        self._on_passage(passage)
        if _short(warned_s, rules.least_warning_ms):
            detail = f"{_seconds(warned_s)} of warning; {_needed(rules.least_warning_ms)}"
            self._report(time_s, Rule.SHORT_WARNING, train, detail)
        down_s = time_s - self._down_since_s
        if self._view.gates is not GateState.DOWN:
            detail = f"the gates were {self._view.gates} when the train arrived"
            self._report(time_s, Rule.LATE_GATES, train, detail)
        elif _short(down_s, rules.gates_down_before_ms):
            detail = f"the gates were down {_seconds(down_s)} before the train; "
            self._report(
                time_s, Rule.LATE_GATES, train, detail + _needed(rules.gates_down_before_ms)
            )
        if self._is_open:
            self._check_nothing_on_road(time_s, "the road was open")

    def train_clears(self, time_s: float, train: Train) -> None:
        """Complete a train's passage."""
        self._on_road.pop(train).clear_s = time_s
        self._opened_under.discard(train)

    @property
    def _is_open(self) -> bool:
        return not self._view.lit and self._view.gates is not GateState.DOWN

    def _lit_for_s(self, time_s: float) -> float:
        return time_s - self._lit_since_s if self._view.lit else 0.0

    def _check_lights_lead(self, time_s: float) -> None:
        lit_s, delay_ms = self._lit_for_s(time_s), self._rules.gate_delay_ms
        if not self._view.lit:
            self._report(time_s, Rule.GATES_BEFORE_LIGHTS, None, "the gates fell with no lights")
        elif _short(lit_s, delay_ms):
            detail = (
                f"the gates started down after {_seconds(lit_s)} of lights; {_needed(delay_ms)}"
            )
            self._report(time_s, Rule.GATES_BEFORE_LIGHTS, None, detail)

    def _check_nothing_on_road(self, time_s: float, what: str) -> None:
        for train in self._on_road:
            if train not in self._opened_under:
                self._opened_under.add(train)
                detail = f"{what} with the train on the crossing"
                self._report(time_s, Rule.OPEN_UNDER_TRAIN, train, detail)

    def _report(self, time_s: float, rule: Rule, train: Train | None, detail: str) -> None:
        name = train.id if train else None
        self._on_violation(Violation(time_s, rule, self._crossing, name, detail))


def _short(actual_s: float, needed_ms: int) -> bool:
    return actual_s < needed_ms / 1000 - _ROUNDING_S


def _seconds(time_s: float) -> str:
    return f"{round(time_s, 3):g} s"


def _needed(time_ms: int) -> str:
    return f"the rules need {_seconds(time_ms / 1000)}"
