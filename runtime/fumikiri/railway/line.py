"""A checked railway line.

Places come in two measures. `at_m`, `from_m` and `to_m` are kilometrage as the line file gives it:
it need not start at 0, and may fall from `from` to `to`. *Along* is the distance from where one
direction's trains enter, so it always grows as they run. `Line.along_m` and `Line.at_m` convert
between the two.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from fumikiri.files.diagnostics import Position
from fumikiri.railway.rules import Rules
from fumikiri.railway.speeds import SpeedProfile, SpeedSection


class Direction(StrEnum):
    """Outbound trains run from the line's `from` to its `to`."""

    OUTBOUND = "outbound"
    INBOUND = "inbound"

    @property
    def opposite(self) -> "Direction":
        """The other direction."""
        return Direction.INBOUND if self is Direction.OUTBOUND else Direction.OUTBOUND


class Tracks(StrEnum):
    """Whether each direction has a track of its own."""

    DOUBLE = "double"
    SINGLE = "single"


class Equipment(StrEnum):
    """How a train under central control is tracked and commanded."""

    RADIO = "radio"
    TRACK_CIRCUITS = "track_circuits"
    BOTH = "both"

    @property
    def has_radio(self) -> bool:
        """Whether it reports its own position."""
        return self is not Equipment.TRACK_CIRCUITS

    @property
    def reads_rails(self) -> bool:
        """Whether it takes commands from track circuits."""
        return self is not Equipment.RADIO


class Detector(StrEnum):
    """One of a crossing's four train detectors."""

    OUTBOUND_START = "outbound.start"
    OUTBOUND_END = "outbound.end"
    INBOUND_START = "inbound.start"
    INBOUND_END = "inbound.end"

    @classmethod
    def start(cls, direction: Direction) -> "Detector":
        """The start point of a direction."""
        return cls(f"{direction}.start")

    @classmethod
    def end(cls, direction: Direction) -> "Detector":
        """The end point of a direction."""
        return cls(f"{direction}.end")

    @property
    def direction(self) -> Direction:
        """The direction whose trains this detector is there to count."""
        return Direction(self.partition(".")[0])

    @property
    def is_start(self) -> bool:
        """A start point is energised while clear; an end point is energised by a train."""
        return self.endswith("start")


class Fallback(StrEnum):
    """What a crossing does with its neighbours' counts when one of its own detectors fails."""

    TIMED = "timed"
    PAPER = "paper"
    NONE = "none"


@dataclass(frozen=True)
class Crossing:
    """A level crossing. `start_m` and `end_m` are its detectors' distances from the road."""

    name: str
    at_m: float
    start_m: Mapping[Direction, float]
    end_m: Mapping[Direction, float]
    release_ms: int
    guard: bool | None  # None leaves the choice to planning
    position: Position = field(compare=False, repr=False)
    autonomous: bool = False  # under central control, it still works from its own detectors
    special_signal_m: Mapping[Direction, float] = field(default_factory=dict)  # those given

    @property
    def parting_s(self) -> float:
        """A gap between two trains at a detector that is sure not to be bridged as flicker."""
        return max(self.release_ms / 1000, 1) + 1


@dataclass(frozen=True)
class Station:
    """Trains stop with their head at `at_m`. A loop is a passing track centred there."""

    name: str
    at_m: float
    dwell_ms: int
    loop_m: float | None
    position: Position = field(compare=False, repr=False)


@dataclass(frozen=True)
class Stretch:
    """A tunnel, a yard or a place to park `trains`. `from_m` is less than `to_m`."""

    name: str
    from_m: float
    to_m: float
    trains: tuple[str, ...] = ()


@dataclass(frozen=True)
class Span:
    """A length of the line. `from_m` is less than `to_m`."""

    from_m: float
    to_m: float


@dataclass(frozen=True)
class CircuitSection(Span):
    """A length with track circuits, none longer than `length_m`."""

    length_m: float


@dataclass(frozen=True)
class Gradient(Span):
    """A length that gains `rise` metres of height for each metre that an outbound train runs."""

    rise: float


@dataclass(frozen=True)
class Line:
    """A line. Its lists are in the order that an outbound train meets them."""

    name: str
    from_m: float
    to_m: float
    tracks: Tracks
    speed_mps: float  # wherever no speed section says otherwise
    rules: Rules
    speed_sections: tuple[SpeedSection, ...] = ()
    crossings: tuple[Crossing, ...] = ()
    stations: tuple[Station, ...] = ()
    tunnels: tuple[Stretch, ...] = ()
    yards: tuple[Stretch, ...] = ()
    parking: tuple[Stretch, ...] = ()
    track_circuits: tuple[CircuitSection, ...] = ()
    radio: tuple[Span, ...] | None = None  # None is everywhere
    gradients: tuple[Gradient, ...] = ()

    @property
    def length_m(self) -> float:
        """The distance from one end to the other."""
        return abs(self.to_m - self.from_m)

    def along_m(self, direction: Direction, at_m: float) -> float:
        """The distance from that direction's entry to a kilometrage."""
        entry_m, sign = self._axes[direction]
        return (at_m - entry_m) * sign

    def at_m(self, direction: Direction, along_m: float) -> float:
        """The kilometrage at a distance from that direction's entry."""
        entry_m, sign = self._axes[direction]
        return entry_m + along_m * sign

    def detector_at_m(self, crossing: Crossing, detector: Detector) -> float:
        """The kilometrage of a detector. It may lie a little beyond the line's end."""
        direction = detector.direction
        offset_m = -crossing.start_m[direction] if detector.is_start else crossing.end_m[direction]
        return self.at_m(direction, self.along_m(direction, crossing.at_m) + offset_m)

    def crossings_met(self, direction: Direction) -> tuple[Crossing, ...]:
        """The crossings in the order that a train of that direction meets them."""
        return self.crossings if direction is Direction.OUTBOUND else self.crossings[::-1]

    def speeds(self, direction: Direction) -> SpeedProfile:
        """The line speeds, by distance along that direction."""
        return self._speed_profiles[direction]

    def least_running_ms(self, one_at_m: float, other_at_m: float) -> int:
        """The least time between two kilometrages at line speed, either way, rounded down."""
        span_m = sorted(self.along_m(Direction.OUTBOUND, at_m) for at_m in (one_at_m, other_at_m))
        return math.floor(round(self.speeds(Direction.OUTBOUND).running_s(*span_m) * 1000, 3))

    @cached_property
    def _axes(self) -> dict[Direction, tuple[float, float]]:
        sign = math.copysign(1, self.to_m - self.from_m)
        return {Direction.OUTBOUND: (self.from_m, sign), Direction.INBOUND: (self.to_m, -sign)}

    @cached_property
    def _speed_profiles(self) -> dict[Direction, SpeedProfile]:
        def turned(section: SpeedSection, direction: Direction) -> SpeedSection:
            ends_m = self.along_m(direction, section.from_m), self.along_m(direction, section.to_m)
            return SpeedSection(min(ends_m), max(ends_m), section.speed_mps)

        return {
            direction: SpeedProfile(
                self.speed_mps, [turned(section, direction) for section in self.speed_sections]
            )
            for direction in Direction
        }
