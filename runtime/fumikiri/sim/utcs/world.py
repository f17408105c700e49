"""The physical railway under central control, for virtual time or real time alike.

Its driver does all that a `World` needs, treats each of `points` as a site, and each cycle:

1. carries `reports()` to the centre, on every network that is up;
2. gives the centre's telegrams to `deliver`;
3. calls `finish_cycle`.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

from fumikiri.sim.results import Violation
from fumikiri.sim.scenario import CENTRAL_FAULTS, Fault, FaultKind, Train
from fumikiri.sim.utcs.monitor import CentralMonitor, Sighting
from fumikiri.sim.utcs.point_machine import PointMachine
from fumikiri.sim.utcs.road_monitor import RoadMonitor
from fumikiri.sim.utcs.runner import Runner
from fumikiri.sim.utcs.traffic import CentralTraffic
from fumikiri.sim.world.agenda import Agenda
from fumikiri.sim.world.world import World
from fumikiri.utcs.circuits import Circuit
from fumikiri.utcs.messages import PathEnd
from fumikiri.utcs.planning import CentralPlan
from fumikiri.utcs.ports import NETWORKS, Identity, train_peer
from fumikiri.utcs.rails import CircuitTerminal
from fumikiri.utcs.schedule import Schedule
from fumikiri.utcs.track import Junction

_ON_IT_M = 1e-6
_EMERGENCIES = (PathEnd.POINTS, PathEnd.CROSSING, PathEnd.OBSTACLE)
_AFTERMATH_S = 10.0


class CentralWorld(World):
    """Adds on-board units, point machines, track circuits, radio and their monitor."""

    traffic: CentralTraffic

    def __init__(
        self,
        plan: CentralPlan,
        identity: Identity,
        on_violation: Callable[[Violation], None],
        start_s: float = 0.0,
    ) -> None:
        traffic = CentralTraffic(plan, Agenda(start_s), identity)
        super().__init__(plan.crossings, start_s, traffic)
        self.plan = plan
        self.faults: list[Fault] = []
        self._mended_s = -math.inf
        self.networks: tuple[str, ...] = NETWORKS
        """Those that are up."""
        self.monitor = CentralMonitor(plan.line, on_violation)
        self.points = {
            each.name: PointMachine(self.agenda, partial(self._moved_under, each.name))
            for each in plan.graph.points
        }
        self.circuit_terminals = {
            name: CircuitTerminal(name, circuits, identity)
            for name, circuits in plan.circuits.terminals.items()
        }
        for each in plan.line.crossings:
            if not each.autonomous:
                self.sites[each.name].watchers.append(RoadMonitor(each.name, on_violation))
        for direction, way in plan.graph.ways.items():
            for place in way.lockable:
                if isinstance(place, Junction):
                    on_head, on_tail = partial(self._meet, place), partial(self._leave, place)
                    traffic.mark(direction, place.at_m, on_head, on_tail)
        traffic.on_exit = self.monitor.left

    @property
    def schedules(self) -> list[Schedule]:
        """The trains that the centre should know of now. Times are on `traffic.clock_ms`."""
        return [runner.schedule for runner in self.traffic.runners.values()]

    def reports(self, link_now_ms: int | None = None) -> Iterator[tuple[str, bytes]]:
        """The telegrams of the trains that have radio now, and of the track-circuit terminals."""
        now_ms = self.traffic.clock_ms()
        for peer, runner in self.traffic.runners.items():
            if self._has_radio(runner) and (data := runner.unit.report(*runner.state, now_ms)):
                yield peer, data
        occupied = set(self._occupied()) if self.circuit_terminals else ()
        for peer, terminal in self.circuit_terminals.items():
            if data := terminal.report(occupied, now_ms if link_now_ms is None else link_now_ms):
                yield peer, data

    def deliver(self, peer: str, network: str, data: bytes, link_now_ms: int | None = None) -> None:
        """Hand a telegram to a train, if radio reaches it, or to a track-circuit terminal."""
        now_ms = self.traffic.clock_ms()
        if terminal := self.circuit_terminals.get(peer):
            terminal.receive(network, data, now_ms if link_now_ms is None else link_now_ms)
        elif (runner := self.traffic.runners.get(peer)) and self._has_radio(runner):
            self._heard(runner, is_new=runner.unit.hear_radio(network, data, now_ms))

    def finish_cycle(self, link_now_ms: int | None = None) -> None:
        """Let the trains read the rails and look ahead, and let the monitor judge."""
        now_s, now_ms = self.agenda.now_s, self.traffic.clock_ms()
        for runner in self.traffic.runners.values() if self.circuit_terminals else ():
            for frame in self._frames_under(runner, now_ms if link_now_ms is None else link_now_ms):
                self._heard(runner, is_new=runner.unit.hear_rails(frame, now_ms))
        self.traffic.look()
        self.monitor.sees(now_s, self._sightings())
        self.monitor.sees_waiting(now_s, self.traffic.unfinished, behind_fault=self._is_barred())

    def inject(self, fault: Fault) -> None:
        """Start a fault now. One of the centre is only noted: its driver must stop the centre."""
        self.faults.append(fault)
        self._change(fault, 1, super().inject)

    def clear(self, fault: Fault) -> None:
        """End a fault that was injected."""
        self.faults.remove(fault)
        self._mended_s = self.agenda.now_s
        self._change(fault, -1, super().clear)

    def _change(self, fault: Fault, count: int, at_a_crossing: Callable[[Fault], None]) -> None:
        lost = {each.subject for each in self.faults if each.kind is FaultKind.NETWORK_LOST}
        self.networks = tuple(name for name in NETWORKS if name not in lost)
        if fault.kind is FaultKind.POINTS_FAILED:
            for points in self.plan.graph.points:
                if points.station == fault.subject:
                    self.points[points.name].fail(count)
        elif fault.kind not in CENTRAL_FAULTS:
            at_a_crossing(fault)

    @property
    def _has_had_fault(self) -> bool:
        return bool(self.faults) or self.agenda.now_s < self._mended_s + _AFTERMATH_S

    def _is_barred(self) -> bool:
        """Whether some fault may rightly keep the trains waiting."""
        if not self.faults:
            return False
        harmless = (FaultKind.RADIO_LOST, FaultKind.GNSS_LOST, FaultKind.NETWORK_LOST)
        return (
            not self.networks
            or any(self._radio_has_failed(each.train) for each in self.traffic.runners.values())
            or any(fault.kind not in harmless and not fault.detector for fault in self.faults)
        )

    def _radio_has_failed(self, train: Train) -> bool:
        """A fault on `701M` is on each of its repeats, such as `701M-2`."""
        names = train.id.casefold(), train.id.casefold().rpartition("-")[0]
        return any(
            fault.kind is FaultKind.RADIO_LOST and fault.subject.casefold() in names
            for fault in self.faults
        )

    def _has_radio(self, runner: Runner) -> bool:
        if not runner.train.equipment.has_radio:
            return False
        if runner.way.dark and runner.way.dark_around(runner.state[0]):
            return False
        return not (self.faults and self._radio_has_failed(runner.train))

    def _frames_under(self, runner: Runner, link_now_ms: int) -> list[bytes]:
        circuits, direction = self.plan.circuits, runner.train.direction
        block = circuits.blocks[direction][circuits.index_at(direction, runner.state[0] - _ON_IT_M)]
        reads = runner.train.equipment.reads_rails and block.terminal
        return self.circuit_terminals[block.terminal].frames(link_now_ms) if reads else []

    def _heard(self, runner: Runner, *, is_new: bool) -> None:
        self.monitor.reached(self.agenda.now_s, runner.train)
        if is_new:
            command = runner.unit.command
            emergency = command.end in _EMERGENCIES or self._has_had_fault
            self.monitor.commanded(
                runner.train, *runner.state, command.limit_m, emergency=emergency
            )
            runner.review()

    def _occupied(self) -> Iterator[Circuit]:
        circuits = self.plan.circuits
        for runner in self.traffic.runners.values():
            direction, head_m = runner.train.direction, runner.state[0]
            if runner.has_entered:
                first = circuits.index_at(direction, head_m - runner.train.length_m)
                last = circuits.index_at(direction, head_m - _ON_IT_M)
                for block in circuits.blocks[direction][first : last + 1]:
                    yield block.number, runner.track_at((block.start_m + block.end_m) / 2).name

    def _sightings(self) -> list[Sighting]:
        sightings = []
        for runner in self.traffic.runners.values():
            if runner.has_entered:
                head_m, speed_mps = runner.state
                tail_m = head_m - runner.train.length_m
                spans = [
                    (track, max(tail_m, stretch.start_m), min(head_m, stretch.end_m))
                    for track, stretch in zip(runner.tracks, runner.way.stretches, strict=False)
                    if tail_m < stretch.end_m
                ]
                sightings.append(
                    Sighting(runner.train, head_m, speed_mps, spans, runner.is_dwelling)
                )
        return sightings

    def _meet(self, place: Junction, runner: Runner) -> None:
        """The blades, and no plan, decide where a train goes."""
        machine, stretch = self.points[place.name], runner.way.stretches[len(runner.tracks)]
        came_from_loop = runner.tracks[-1] is runner.way.stretches[place.loop].side
        if machine.reverse is None or (not stretch.side and machine.reverse != came_from_loop):
            detail = f"{place.name} were not home for it"
            self.monitor.points_unsafe(self.agenda.now_s, runner.train, detail)
        runner.tracks.append(stretch.side if stretch.side and machine.reverse else stretch.main)
        machine.cover(runner.train.id, covered=True)

    def _leave(self, place: Junction, runner: Runner) -> None:
        self.points[place.name].cover(runner.train.id, covered=False)

    def _moved_under(self, points: str, train: str) -> None:
        runner = self.traffic.runners[train_peer(train)]
        self.monitor.points_unsafe(self.agenda.now_s, runner.train, f"{points} moved under it")
