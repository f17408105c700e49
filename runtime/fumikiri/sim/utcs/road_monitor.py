"""The independent monitor's rule for a road that the centre controls."""

from collections.abc import Callable, Sequence

from fumikiri.railway.line import Crossing, Line
from fumikiri.railway.special_signals import special_signal_m
from fumikiri.sim.results import Rule, Unavoidable, Violation
from fumikiri.sim.scenario import Train
from fumikiri.sim.utcs.monitor import Sighting, braking_distance_m
from fumikiri.sim.world.road import GateState, RoadView

REACTION_S = 6.0
"""How long an obstacle may take to be told from a train, and for the brakes to go on."""


class RoadMonitor:
    """No train may reach an open road, nor an obstacle that it could have stopped short of."""

    def __init__(
        self,
        line: Line,
        crossing: Crossing,
        sightings: Callable[[], Sequence[Sighting]],
        on_finding: Callable[[Violation | Unavoidable], None],
    ) -> None:
        self._line, self._crossing = line, crossing
        self._sightings = sightings
        self._on_finding = on_finding
        self._view = RoadView(lit=False, gates=GateState.UP)
        self._obstacles = 0
        self._visible_s = 0.0
        self._too_near: set[Train] = set()

    def obstacle(self, time_s: float, obstacles: int) -> None:
        """An obstacle has come (1) or gone (-1)."""
        self._obstacles += obstacles
        if self._obstacles == obstacles == 1:
            self._too_near.clear()
            self._find_too_near(time_s, self._sightings())

    def sees_trains(self, time_s: float, sightings: Sequence[Sighting]) -> None:
        """A train on the road hides an obstacle. One that has stopped has no excuse left."""
        if not self._obstacles:
            return
        if any(self._hides_road(each) for each in sightings):
            self._find_too_near(time_s, sightings)
        elif time_s > self._visible_s + REACTION_S:
            self._too_near -= {each.train for each in sightings if each.speed_mps == 0}

    def sees(self, time_s: float, view: RoadView) -> None:
        """The lamps or the gates have changed."""
        self._view = view

    def train_arrives(self, time_s: float, train: Train, approached_s: float) -> None:
        """Judge what the train met."""
        name = self._crossing.name
        if self._view.gates is not GateState.DOWN:
            self._violated(time_s, train, f"the gates were {self._view.gates}")
        elif self._obstacles:
            speed_mps = next(each.speed_mps for each in self._sightings() if each.train == train)
            if train in self._too_near:
                self._on_finding(Unavoidable(time_s, name, train.id, speed_mps))
            else:
                detail = f"it met an obstacle at {speed_mps * 3.6:.0f} km/h, and could have stopped"
                self._violated(time_s, train, detail)

    def train_clears(self, time_s: float, train: Train) -> None:
        """A train's going breaks no rule."""

    def _to_road_m(self, sighting: Sighting) -> float:
        return self._line.along_m(sighting.train.direction, self._crossing.at_m) - sighting.head_m

    def _hides_road(self, sighting: Sighting) -> bool:
        beyond_m = sighting.train.length_m + self._crossing.end_m[sighting.train.direction]
        return -beyond_m < self._to_road_m(sighting) < 0

    def _find_too_near(self, time_s: float, sightings: Sequence[Sighting]) -> None:
        self._visible_s = time_s
        for each in sightings:
            train = each.train
            speed_mps = min(train.speed_mps, each.speed_mps + train.accelerate_mps2 * REACTION_S)
            needed_m = speed_mps * REACTION_S + braking_distance_m(self._line, train, speed_mps)
            if special_signal_m(self._line, self._crossing, train.direction) - each.head_m < needed_m:
                self._too_near.add(train)

    def _violated(self, time_s: float, train: Train, detail: str) -> None:
        rule = Rule.ENTERED_UNPROTECTED_CROSSING
        self._on_finding(Violation(time_s, rule, self._crossing.name, train.id, detail))
