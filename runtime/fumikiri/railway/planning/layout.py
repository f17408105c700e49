"""One crossing as the trains of one direction meet it."""

from dataclasses import dataclass

from fumikiri.railway.line import Crossing, Direction, Line, Station
from fumikiri.railway.special_signals import special_signal_m

# A worn detector may lose a light train for half a second at a time, which the hold must bridge.
LEAST_RELEASE_MS = 1000
USUAL_BRAKE_MPS2 = 0.8


@dataclass(frozen=True)
class Approach:
    """Places are metres along the direction, so they grow as its trains run."""

    line: Line
    crossing: Crossing
    direction: Direction

    @property
    def road_m(self) -> float:
        """The road."""
        return self.along_m(self.crossing.at_m)

    @property
    def start_m(self) -> float:
        """The start point."""
        return self.road_m - self.crossing.start_m[self.direction]

    @property
    def end_m(self) -> float:
        """The end point."""
        return self.road_m + self.crossing.end_m[self.direction]

    @property
    def near_end_m(self) -> float:
        """The other direction's end point, which a train meets before the road on single track."""
        return self.road_m - self.crossing.end_m[self.direction.opposite]

    @property
    def special_signal_m(self) -> float:
        """The signal that stops trains short of the road."""
        return special_signal_m(self.line, self.crossing, self.direction)

    @property
    def far_start_m(self) -> float:
        """The other direction's start point, which a departing train passes on single track."""
        return self.road_m + self.crossing.start_m[self.direction.opposite]

    @property
    def release_ms(self) -> int:
        """How long a detector stays clear before its train has left it."""
        return max(self.crossing.release_ms, LEAST_RELEASE_MS)

    def along_m(self, at_m: float) -> float:
        """The place of a kilometrage."""
        return self.line.along_m(self.direction, at_m)

    def at_m(self, along_m: float) -> float:
        """The kilometrage of a place."""
        return self.line.at_m(self.direction, along_m)

    def running_ms(self, from_m: float, to_m: float) -> int:
        """The least time between two places; negative if `to_m` comes first."""
        running_ms = self.line.least_running_ms(self.at_m(from_m), self.at_m(to_m))
        return running_ms if to_m >= from_m else -running_ms

    def stations(self, from_m: float, to_m: float) -> list[Station]:
        """The stations at which trains stop between two places, in running order."""
        found = [each for each in self.line.stations if from_m < self.along_m(each.at_m) < to_m]
        return sorted(found, key=lambda station: self.along_m(station.at_m))

    def loop(self, from_m: float, to_m: float) -> Station | None:
        """A station whose loop reaches between two places, if there is one."""
        for station in self.line.stations:
            centre_m, reach_m = self.along_m(station.at_m), (station.loop_m or 0) / 2
            if reach_m and centre_m - reach_m <= to_m and from_m <= centre_m + reach_m:
                return station
        return None
