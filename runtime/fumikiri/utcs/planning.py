"""Planning a line for central control: its graph, its circuits and each terminal's controller."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from fumikiri.files.digest_text import Verbatim, labelled, short_digest
from fumikiri.railway.line import Crossing, Direction, Fallback, Line, Tracks
from fumikiri.railway.planning.departures import plan_departure
from fumikiri.railway.planning.layout import Approach
from fumikiri.railway.planning.names import controller_names
from fumikiri.railway.planning.parameters import parameters
from fumikiri.railway.planning.planner import plan_line
from fumikiri.railway.planning.plans import CrossingPlan, DirectionPlan, LinePlan
from fumikiri.railway.planning.wiring import crossing_wires
from fumikiri.railway.planning.witnesses import Side
from fumikiri.utcs.circuits import CircuitLayout
from fumikiri.utcs.ports import CENTRE
from fumikiri.utcs.track import TrackGraph

CROSSING_PROGRAM = "builtin:logic/utcs/crossing.yaml"
POINTS_PROGRAM = "builtin:logic/utcs/points.yaml"
ORDER = "Centre"
"""The input structure in which a terminal's program reads the centre's telegram."""
POINTS_INPUTS = ("NormalDetected", "ReverseDetected", "TrackClear")
POINTS_OUTPUTS = ("DriveNormal", "DriveReverse")

_DIRECTIONS_IN_LAYOUT = {
    Direction.OUTBOUND: Verbatim("<Direction.OUTBOUND: 'outbound'>"),
    Direction.INBOUND: Verbatim("<Direction.INBOUND: 'inbound'>"),
}


@dataclass(frozen=True)
class CentralPlan:
    """`crossings` has them all; an autonomous one is planned as under local control.

    `controllers` gives the controller's name for each crossing and set of points. `terminals` is
    the same for those that talk to the centre.
    """

    crossings: LinePlan
    graph: TrackGraph
    circuits: CircuitLayout
    controllers: Mapping[str, str]
    terminals: Mapping[str, str]

    @property
    def line(self) -> Line:
        """The line."""
        return self.crossings.line

    @property
    def layout(self) -> str:
        """Names this very plan in every telegram."""
        return self.crossings.layout


def plan_central(
    line: Line, *, fallback: Fallback = Fallback.TIMED, constant_warning: bool = True
) -> CentralPlan:
    """Plan a line. The options concern its autonomous crossings. It reads and writes no file."""
    autonomous = replace(line, crossings=tuple(each for each in line.crossings if each.autonomous))
    local = plan_line(autonomous, fallback=fallback, constant_warning=constant_warning)
    planned = {each.name: each for each in local.crossings}
    crossings = tuple(planned.get(each.name) or _controlled(line, each) for each in line.crossings)
    graph = TrackGraph(line)
    places = [*(each.name for each in line.crossings), *(each.name for each in graph.points)]
    # The first name is spelt as no crossing's can be, and keeps the centre's own for it.
    _, *names = controller_names([f"{CENTRE} ", *places]).values()
    controllers = dict(zip(places, names, strict=True))
    return CentralPlan(
        LinePlan(line, _layout(line, local.layout), crossings),
        graph,
        CircuitLayout(graph),
        controllers,
        {place: name for place, name in controllers.items() if place not in planned},
    )


def _controlled(line: Line, crossing: Crossing) -> CrossingPlan:
    is_single = line.tracks is Tracks.SINGLE

    def on_its_own(here: Approach) -> DirectionPlan:
        departure = plan_departure(here) if is_single else None
        return DirectionPlan(here, Fallback.NONE, Side(()), Side(()), (), None, departure)

    directions = {each: on_its_own(Approach(line, crossing, each)) for each in Direction}
    params = parameters(directions) | {"SingleTrack": is_single}
    # The centre settles what a departure leaves in doubt, so there is nothing in one to review.
    directions = {way: replace(plan, departure=None) for way, plan in directions.items()}
    wires = tuple(crossing_wires(line, crossing))
    return CrossingPlan(
        crossing, CROSSING_PROGRAM, params, (), wires, directions, obeys_centre=True
    )


def _layout(line: Line, local_layout: str) -> str:
    def each_way(distances_m: Mapping[Direction, float]) -> dict[Verbatim, float]:
        return {_DIRECTIONS_IN_LAYOUT[way]: metres for way, metres in distances_m.items()}

    crossings = [
        (each.name, each.at_m, each_way(each.start_m), each_way(each.end_m), each.autonomous)
        for each in line.crossings
    ]
    circuits = tuple(
        labelled("CircuitSection", from_m=each.from_m, to_m=each.to_m, length_m=each.length_m)
        for each in line.track_circuits
    )
    spans = (labelled("Span", from_m=each.from_m, to_m=each.to_m) for each in line.radio or ())
    radio = None if line.radio is None else tuple(spans)
    gradients = tuple(
        labelled("Gradient", from_m=each.from_m, to_m=each.to_m, rise=each.rise)
        for each in line.gradients
    )
    return short_digest((local_layout, crossings, circuits, radio, gradients))
