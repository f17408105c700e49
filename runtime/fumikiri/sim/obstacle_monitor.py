"""The independent monitor's rule for obstacles, under local and central control alike.

An obstacle is *seen* once it has been there for `REACTION_S`. A train that could stop at the
special signal at that moment, from its true place and speed, must never reach the obstacle.
"""

from collections.abc import Callable

from fumikiri.railway.line import Crossing, Direction, Line
from fumikiri.railway.special_signals import special_signal_m
from fumikiri.sim.results import Rule, Unavoidable, Violation
from fumikiri.sim.scenario import Train
from fumikiri.sim.world.agenda import Appointment
from fumikiri.sim.world.traffic import Traffic

REACTION_S = 6.0
"""How long an obstacle may take to be told from a train, and for the brakes to go on."""

_TOLERANCE_M = 1e-3


def trains_too_near(line: Line, crossing: Crossing, traffic: Traffic) -> set[Train]:
    """Those that can no longer stop at the crossing's special signal."""
    signals_m = {way: special_signal_m(line, crossing, way) for way in Direction}
    return {
        each.train
        for each in traffic.on_line
        if each.stopping_m > signals_m[each.train.direction] + _TOLERANCE_M
    }


class ObstacleMonitor:
    """Watches one road. Make it before any train enters the line."""

    def __init__(
        self,
        line: Line,
        crossing: Crossing,
        traffic: Traffic,
        on_finding: Callable[[Violation | Unavoidable], None],
    ) -> None:
        self._line, self._crossing, self._traffic = line, crossing, traffic
        self._agenda = traffic.agenda
        self._on_finding = on_finding
        self._since_s: float | None = None
        self._seeing = Appointment()
        self._too_near: set[Train] | None = None  # None until the obstacle is seen
        for direction in Direction:
            traffic.watch(direction, crossing.at_m, self._train_arrives, None)

    def obstructed(self, is_obstructed: bool) -> None:
        """Take note of whether anything but a train is on the road."""
        if is_obstructed != (self._since_s is not None):
            self._since_s = self._agenda.now_s if is_obstructed else None
            self._too_near = None
            self._seeing.cancel()
            if is_obstructed:
                self._seeing = self._agenda.at(self._agenda.now_s + REACTION_S, self._see)

    def _see(self) -> None:
        self._too_near = trains_too_near(self._line, self._crossing, self._traffic)

    def _train_arrives(self, train: Train) -> None:
        if self._since_s is None:
            return
        now_s, name = self._agenda.now_s, self._crossing.name
        mover = next(each for each in self._traffic.on_line if each.train is train)
        speed_mps = mover.state[1]
        signal_m = special_signal_m(self._line, self._crossing, train.direction)
        entered_too_near = mover.entry_m > signal_m
        if self._too_near is None or train in self._too_near or entered_too_near:
            self._on_finding(Unavoidable(now_s, name, train.id, speed_mps))
        else:
            detail = (
                f"at {speed_mps * 3.6:.0f} km/h it met an obstacle that had been there "
                f"for {now_s - self._since_s:.0f} s, and it could have been stopped"
            )
            self._on_finding(Violation(now_s, Rule.OBSTACLE_STRUCK, name, train.id, detail))
