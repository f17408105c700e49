"""Track circuits: where they lie, and which terminal works each."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from fumikiri.railway.line import Direction
from fumikiri.utcs.track import TrackGraph

BLOCKS_A_TERMINAL = 6
"""Few enough for one telegram to hold a command for a train on each of their tracks."""


class Block(NamedTuple):
    """A length of line with one circuit on each of its tracks, or with none if `terminal` is ""."""

    start_m: float
    end_m: float
    number: int
    terminal: str


Circuit = tuple[int, str]
"""A block's number and a track's name."""


class CircuitLayout:
    """Cuts a line into blocks. A line without any circuit has none.

    Joints stand at points, roads and the crossings' detectors, so that the centre knows as much as
    it needs to there.
    """

    def __init__(self, graph: TrackGraph) -> None:
        self._graph = graph
        outbound = tuple(self._blocks()) if graph.line.track_circuits else ()
        length_m = graph.line.length_m
        inbound = tuple(
            each._replace(start_m=length_m - each.end_m, end_m=length_m - each.start_m)
            for each in reversed(outbound)
        )
        self.blocks = {Direction.OUTBOUND: outbound, Direction.INBOUND: inbound}
        self.terminals: dict[str, list[Circuit]] = {}
        for block in outbound:
            if block.terminal:
                self.terminals.setdefault(block.terminal, []).extend(self._circuits(block))

    def index_at(self, direction: Direction, along_m: float) -> int:
        """Which of that direction's blocks a place is in, or is nearest to."""
        blocks = self.blocks[direction]
        return max(0, bisect_right(blocks, along_m, key=attrgetter("start_m")) - 1)

    def _circuits(self, block: Block) -> list[Circuit]:
        outbound = self._graph.ways[Direction.OUTBOUND]
        number = outbound.stretch_at((block.start_m + block.end_m) / 2)
        tracks = [mains[number] for mains in self._graph.mains.values()]
        tracks += filter(None, [outbound.stretches[number].side])
        return [(block.number, name) for name in dict.fromkeys(track.name for track in tracks)]

    def _blocks(self) -> Iterator[Block]:
        number = fitted = 0
        sections = list(self._sections())
        for start_m, end_m in pairwise(self._joints_m(sections)):
            middle_m = (start_m + end_m) / 2
            lengths_m = [
                length_m for low_m, high_m, length_m in sections if low_m < middle_m < high_m
            ]
            count = math.ceil((end_m - start_m) / min(lengths_m) - 1e-9) if lengths_m else 1
            cuts_m = [start_m + (end_m - start_m) * each / count for each in range(count)]
            for ends_m in pairwise((*cuts_m, end_m)):
                terminal = f"circuits:{fitted // BLOCKS_A_TERMINAL + 1}" if lengths_m else ""
                yield Block(*ends_m, number, terminal)
                number, fitted = number + 1, fitted + bool(terminal)

    def _sections(self) -> Iterator[tuple[float, float, float]]:
        """A section that reaches an end of the line goes on to the detectors beyond it."""
        way, line = self._graph.ways[Direction.OUTBOUND], self._graph.line
        for section in line.track_circuits:
            low_m, high_m = way.span_m(section.from_m, section.to_m)
            if high_m <= 0 or low_m >= line.length_m:
                continue
            low_m = way.entry_m if low_m <= 0 else low_m
            yield low_m, way.exit_m if high_m >= line.length_m else high_m, section.length_m

    def _joints_m(self, sections: list[tuple[float, float, float]]) -> list[float]:
        outbound = self._graph.ways[Direction.OUTBOUND]
        joints_m = {outbound.entry_m, outbound.exit_m, *outbound.lockable_at_m}
        joints_m.update(end_m for section in sections for end_m in section[:2])
        for way in self._graph.ways.values():
            places_m = (each for road in way.roads for each in (road.start_m, road.clear_m))
            joints_m.update(outbound.along_m(way.at_m(along_m)) for along_m in places_m)
        return sorted({round(joint_m, 6) for joint_m in joints_m})
