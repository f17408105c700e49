"""One run of a search, drawn from the search's seed and the run's number alone."""

import math
from dataclasses import dataclass, replace
from random import Random

from fumikiri.campaign.search.faults import FaultDraw
from fumikiri.campaign.search.lines import draw_line
from fumikiri.campaign.search.rehearsal import longest_running_s, rehearse
from fumikiri.campaign.search.sketch import LineSketch
from fumikiri.campaign.search.traffic import TrafficDraw
from fumikiri.campaign.spots import spots_of
from fumikiri.railway.line import Crossing, Fallback, Line, Tracks
from fumikiri.railway.planning.witnesses import NEIGHBOURS_EACH_SIDE
from fumikiri.sim.scenario import Scenario

_FALLBACKS = (Fallback.TIMED,) * 4 + (Fallback.PAPER, Fallback.NONE)
# Time for signals to delay the trains, and then for every road to reopen.
_AFTERMATH_S = 420


@dataclass(frozen=True)
class Run:
    """A scenario, and the sketch of its line unless that is the user's."""

    scenario: Scenario
    sketch: LineSketch | None = None


@dataclass(frozen=True)
class Search:
    """What is drawn. With no `line`, each run draws its own, on one of `tracks`.

    `crossings` names those of the line that are under test; with none named, all are. With no
    number of `faults`, half the runs have none and half have one.
    """

    seed: int = 0
    faults: int | None = None
    is_central: bool = False
    line: Line | None = None
    crossings: tuple[str, ...] = ()
    tracks: tuple[Tracks, ...] = tuple(Tracks)

    def draw(self, number: int) -> Run:
        """The run with that number. Its line and trains do not depend on the number of faults."""
        chance = Random(f"{self.seed} {number}")
        sketch = None
        if self.line:
            tested = [c for c in self.line.crossings if c.name in self.crossings]
            road = chance.choice(tested or self.line.crossings)
            line = next(spots_of(self.line, [road], is_central=self.is_central)).line
        else:
            sketch = draw_line(chance, self.tracks)
            line = sketch.line
            road = chance.choice(line.crossings)
        roads = _with_neighbours(line, road)
        trains = TrafficDraw(chance, line, roads, self.is_central).trains()
        scenario = Scenario(
            name=f"Seed {self.seed}, run {number}",
            line=line,
            duration_ms=0,
            trains=trains,
            fallback=chance.choice(_FALLBACKS),
            constant_warning=chance.random() < 0.75,
            is_central=self.is_central,
        )
        mixed = chance.randint(0, 1)
        count = mixed if self.faults is None else self.faults
        if not count and not self.is_central:
            # Idle time costs nothing here, so a generous guess is cheaper than a rehearsal.
            return Run(_lasting(scenario, longest_running_s(line, trains)), sketch)
        rehearsal = rehearse(line, trains, roads)
        faults = FaultDraw(chance, line, roads, trains, rehearsal, self.is_central).faults(count)
        delay_s = sum(each.for_ms or 0 for each in faults) / 1000
        scenario = replace(scenario, faults=faults)
        return Run(_lasting(scenario, rehearsal.last_exit_s + delay_s), sketch)


def _lasting(scenario: Scenario, busy_s: float) -> Scenario:
    return replace(scenario, duration_ms=60_000 * math.ceil((busy_s + _AFTERMATH_S) / 60))


def _with_neighbours(line: Line, road: Crossing) -> tuple[Crossing, ...]:
    """The road comes twice, so that it is chosen more often than any neighbour."""
    index = line.crossings.index(road)
    first = max(0, index - NEIGHBOURS_EACH_SIDE)
    return (road, *line.crossings[first : index + NEIGHBOURS_EACH_SIDE + 1])
