"""The independent monitor's rule for obstacles, under local and central control alike.

An obstacle is *seen* once it has been in plain view for `REACTION_S`. A train that could stop at
the special signal at that moment, from its true place and speed, must never reach the obstacle.
"""

import math
from collections.abc import Callable

from fumikiri.railway.line import Crossing, Detector, Direction, Line, Tracks
from fumikiri.railway.special_signals import special_signal_m
from fumikiri.sim.results import Rule, Unavoidable, Violation
from fumikiri.sim.scenario import Train
from fumikiri.sim.world.agenda import Appointment
from fumikiri.sim.world.traffic import Traffic

REACTION_S = 6.0
"""How long an obstacle may take to be told from a train, and for the brakes to go on."""

_TOLERANCE_M = 1e-3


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
        self._trains_in_the_way = 0
        self._in_view_s = -math.inf
        self._seeing = Appointment()
        self._too_near: set[Train] | None = None  # None until the obstacle is seen
        for direction in Direction:
            # On single track a train meets the other direction's end point before the road.
            first_m = line.detector_at_m(crossing, Detector.end(direction.opposite))
            first_m = first_m if line.tracks is Tracks.SINGLE else crossing.at_m
            end_m = line.detector_at_m(crossing, Detector.end(direction))
            traffic.watch(direction, crossing.at_m, self._train_arrives, None)
            traffic.watch(direction, first_m, self._train_hides_road, None)
            traffic.watch(direction, end_m, lambda _: None, self._train_uncovers_road)

    def obstructed(self, is_obstructed: bool) -> None:
        """Take note of whether anything but a train is on the road."""
        if is_obstructed != (self._since_s is not None):
            self._since_s = self._agenda.now_s if is_obstructed else None
            self._too_near = None
            self._await_sight()

    def _train_hides_road(self, _: Train) -> None:
        self._trains_in_the_way += 1
        self._await_sight()

    def _train_uncovers_road(self, _: Train) -> None:
        self._trains_in_the_way -= 1
        self._in_view_s = self._agenda.now_s + self._crossing.release_ms / 1000
        self._await_sight()

    def _await_sight(self) -> None:
        self._seeing.cancel()
        if self._since_s is not None and self._too_near is None and not self._trains_in_the_way:
            seen_s = max(self._since_s, self._in_view_s) + REACTION_S
            self._seeing = self._agenda.at(seen_s, self._see)

    def _see(self) -> None:
        self._too_near = {
            each.train
            for each in self._traffic.on_line
            if each.stopping_m > self._signal_m(each.train) + _TOLERANCE_M
        }

    def _signal_m(self, train: Train) -> float:
        return special_signal_m(self._line, self._crossing, train.direction)

    def _train_arrives(self, train: Train) -> None:
        if self._since_s is None:
            return
        now_s, name = self._agenda.now_s, self._crossing.name
        mover = next(each for each in self._traffic.on_line if each.train is train)
        speed_mps = mover.state[1]
        entered_too_near = mover.entry_m > self._signal_m(train)
        if self._too_near is None or train in self._too_near or entered_too_near:
            self._on_finding(Unavoidable(now_s, name, train.id, speed_mps))
        else:
            detail = (
                f"at {speed_mps * 3.6:.0f} km/h it met an obstacle that had been there "
                f"for {now_s - self._since_s:.0f} s, and it could have been stopped"
            )
            self._on_finding(Violation(now_s, Rule.OBSTACLE_STRUCK, name, train.id, detail))
