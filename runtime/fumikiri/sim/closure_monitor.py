"""The independent monitor's rule that no road stays closed on an empty line."""

from collections.abc import Callable

from fumikiri.sim.results import Rule, Violation
from fumikiri.sim.scenario import Train
from fumikiri.sim.world.agenda import Appointment
from fumikiri.sim.world.road import GateState, RoadView
from fumikiri.sim.world.traffic import Traffic

GRACE_S = 60.0
"""How long a road may be closed with no train on the line."""


class ClosureMonitor:
    """Watches one road until `sound_until_s`, when the first fault is injected."""

    def __init__(
        self,
        crossing: str,
        traffic: Traffic,
        sound_until_s: float,
        on_violation: Callable[[Violation], None],
    ) -> None:
        self._crossing, self._traffic, self._agenda = crossing, traffic, traffic.agenda
        self._sound_until_s = sound_until_s
        self._on_violation = on_violation
        self._is_closed = self._is_reported = False
        self._judgement = Appointment()
        traffic.on_empty.append(self._start_grace)

    @property
    def is_in_grace(self) -> bool:
        """Whether the road is closed on an empty line, and it is too soon to judge."""
        return self._is_needless and not self._is_reported

    def sees(self, time_s: float, view: RoadView) -> None:
        """Note a change of the lamps or the gates."""
        is_closed = view.lit or view.gates is not GateState.UP
        if is_closed != self._is_closed:
            self._is_closed, self._is_reported = is_closed, False
            self._start_grace()

    def train_arrives(self, time_s: float, train: Train) -> None:
        """One road's trains do not tell whether the line is empty."""

    def train_clears(self, time_s: float, train: Train) -> None:
        """Nor does their going."""

    @property
    def _is_needless(self) -> bool:
        is_sound = self._agenda.now_s < self._sound_until_s
        return self._is_closed and is_sound and self._traffic.is_empty

    def _start_grace(self) -> None:
        self._judgement.cancel()
        if self.is_in_grace:
            self._judgement = self._agenda.at(max(0.0, self._agenda.now_s) + GRACE_S, self._judge)

    def _judge(self) -> None:
        if self._is_needless:
            self._is_reported = True
            detail = f"the road stayed closed for {GRACE_S:g} s on an empty line, with no fault"
            now_s = self._agenda.now_s
            self._on_violation(
                Violation(now_s, Rule.CLOSED_NEEDLESSLY, self._crossing, None, detail)
            )
