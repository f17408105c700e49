"""What planning decides, for a line, a crossing and one direction of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from fumikiri.files import paths
from fumikiri.files.diagnostics import Diagnostic, Severity
from fumikiri.railway.line import Crossing, Direction, Fallback, Line
from fumikiri.railway.planning.departures import Departure
from fumikiri.railway.planning.layout import Approach
from fumikiri.railway.planning.stations import StationStart
from fumikiri.railway.planning.wiring import Wire
from fumikiri.railway.planning.witnesses import Side, Witness


@dataclass(frozen=True)
class DirectionPlan:
    """How one direction is protected. `guards` are the witnesses that may start a warning."""

    approach: Approach
    fallback: Fallback
    upstream: Side
    downstream: Side
    guards: tuple[Witness, ...]
    station_start: StationStart | None
    departure: Departure | None

    @property
    def witnesses_past_far_start(self) -> tuple[Witness, ...]:
        """Those that prove a departing train to have passed the other direction's start point."""
        far_start_m = self.approach.far_start_m
        return tuple(each for each in self.downstream.witnesses if each.along_m >= far_start_m)


@dataclass(frozen=True)
class Peer:
    """Another crossing's name, and the input structure that receives its telegram."""

    name: str
    into: str


@dataclass(frozen=True)
class CrossingPlan:
    """One controller. `params` are by slot name: BOOL as bool, TIME as whole milliseconds."""

    crossing: Crossing
    program: str
    params: Mapping[str, bool | int]
    peers: tuple[Peer, ...]
    wires: tuple[Wire, ...]
    directions: Mapping[Direction, DirectionPlan]
    obeys_centre: bool = False

    @property
    def name(self) -> str:
        """The crossing's name on the line."""
        return self.crossing.name

    @property
    def program_path(self) -> Path:
        """The shipped file that `program` names."""
        return paths.resolve(self.program)

    def warning(self, code: str, message: str, hint: str) -> Diagnostic:
        """A warning that points to this crossing in the line file."""
        return Diagnostic(code, message, self.crossing.position, hint, Severity.WARNING)

    def refusal(self, code: str, message: str, hint: str) -> Diagnostic:
        """An error that points there."""
        return Diagnostic(code, message, self.crossing.position, hint, Severity.ERROR)


@dataclass(frozen=True)
class LinePlan:
    """Every crossing, in outbound order. Telegrams carry `layout`, which names this very plan."""

    line: Line
    layout: str
    crossings: tuple[CrossingPlan, ...]
