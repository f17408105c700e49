"""A drawn line as its file gives it. The line loader makes the `Line`, as it does for a user's."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from fumikiri.files.quantities import format_duration
from fumikiri.files.writing import dump_yaml
from fumikiri.railway.line import Line, Tracks
from fumikiri.railway.line_loader import parse_line
from fumikiri.sim.scenario_writer import without_blanks

USUAL_RULES = "japan"


@dataclass(frozen=True)
class RoadSketch:
    """A crossing. Pairs are outbound and inbound, and None leaves a setting to its default."""

    name: str
    at_m: int
    start_m: tuple[int, int] | None = None
    end_m: tuple[int, int] | None = None
    release_ms: int | None = None
    guard: bool | None = None


@dataclass(frozen=True)
class StationSketch:
    """A station."""

    name: str
    at_m: int
    dwell_ms: int | None = None
    loop_m: int | None = None


@dataclass(frozen=True)
class SpeedSketch:
    """A section with a line speed of its own."""

    from_m: int
    to_m: int
    speed_kmh: int


@dataclass(frozen=True)
class LineSketch:
    """A line that runs from 0 m."""

    length_m: int
    tracks: Tracks
    speed_kmh: int
    rules: str
    roads: tuple[RoadSketch, ...]
    stations: tuple[StationSketch, ...] = ()
    speeds: tuple[SpeedSketch, ...] = ()

    @property
    def text(self) -> str:
        """The line file."""
        document = {
            "line": "Drawn line",
            "from": "0 m",
            "to": f"{self.length_m} m",
            "tracks": self.tracks.value,
            "speed": f"{self.speed_kmh} km/h",
            "rules": self.rules,
            "speeds": [_speed(each) for each in self.speeds],
            "crossings": [_road(each) for each in self.roads],
            "stations": [_station(each) for each in self.stations],
        }
        return dump_yaml(without_blanks(document))

    @cached_property
    def line(self) -> Line:
        """The checked line. Raises `InputError`."""
        # Read as if shipped, so that no `rules` folder where the command runs can change it.
        return parse_line(self.text, Path(__file__).with_name("line.yaml"))


def _speed(section: SpeedSketch) -> dict[str, object]:
    return {
        "from": f"{section.from_m} m",
        "to": f"{section.to_m} m",
        "speed": f"{section.speed_kmh} km/h",
    }


def _road(road: RoadSketch) -> dict[str, object]:
    entry = {
        "name": road.name,
        "at": f"{road.at_m} m",
        "start": road.start_m and _by_direction(*road.start_m),
        "end": road.end_m and _by_direction(*road.end_m),
        "release": road.release_ms and format_duration(road.release_ms),
        "guard": road.guard,
    }
    return without_blanks(entry)


def _station(station: StationSketch) -> dict[str, object]:
    entry = {
        "name": station.name,
        "at": f"{station.at_m} m",
        "dwell": station.dwell_ms and format_duration(station.dwell_ms),
        "loop": station.loop_m and f"{station.loop_m} m",
    }
    return without_blanks(entry)


def _by_direction(outbound_m: int, inbound_m: int) -> object:
    if outbound_m == inbound_m:
        return f"{outbound_m} m"
    return {"outbound": f"{outbound_m} m", "inbound": f"{inbound_m} m"}
