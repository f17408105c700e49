"""The centre in virtual time, with the networks that join it to the world."""

import math
from collections.abc import Callable
from functools import partial

from fumikiri.controller.refusal import RefusedError
from fumikiri.sim.link_clock import LinkClock
from fumikiri.sim.network import Letter
from fumikiri.sim.results import Alarm, CentralResult, Refusal, Rule, Violation
from fumikiri.sim.scan_loop import ScanLoop
from fumikiri.sim.scenario import DEVICE_FAULTS, FaultKind, Reroute, Scenario, TimedRestriction
from fumikiri.sim.utcs.terminals import PointsCabinet, simulated_identity
from fumikiri.sim.utcs.world import CentralWorld
from fumikiri.sim.world.agenda import Appointment
from fumikiri.utcs.alarms import keyed_alarms
from fumikiri.utcs.centre import CYCLE_MS, Centre, Phase
from fumikiri.utcs.memory import Memory, decode_memory
from fumikiri.utcs.planning import CentralPlan
from fumikiri.utcs.ports import CENTRE
from fumikiri.utcs.schedule import Restriction

_CENTRE_DOWN = (FaultKind.CENTRE_LOST, FaultKind.MEMORY_LOST)
_SILENCE_NO_LINK = (*DEVICE_FAULTS, FaultKind.OBSTACLE, FaultKind.POINTS_FAILED)
_GRID_MS = 3000  # whole cycles, and whole heartbeats of every link
_SETTLE_MS = 4 * _GRID_MS


def central_link_clock(scenario: Scenario, power_up_ms: int) -> LinkClock:
    """The terminals' links age only at power-up, and around the faults that may silence one."""
    moments_ms = [power_up_ms]
    for fault in scenario.faults:
        if fault.kind not in _SILENCE_NO_LINK and not fault.detector:
            moments_ms += [fault.at_ms, fault.at_ms + (fault.for_ms or 0)]
    starts_ms = ((moment_ms - power_up_ms) // _GRID_MS * _GRID_MS for moment_ms in moments_ms)
    return LinkClock((max(0, ms - _GRID_MS), ms + _SETTLE_MS) for ms in starts_ms)


class CentralControl:
    """Runs the centre, and acts as traffic control. `centre` is None while it is lost."""

    def __init__(
        self, scenario: Scenario, plan: CentralPlan, start_s: float, violations: list[Violation]
    ) -> None:
        self.result = CentralResult()
        self.refusals: list[Refusal] = []
        self.world = CentralWorld(plan, simulated_identity(plan), violations.append, start_s)
        self.centre: Centre | None = Centre(plan, simulated_identity(plan), Memory())
        self._scenario, self._plan, self._violations = scenario, plan, violations
        self._agenda, self._clock_ms = self.world.agenda, self.world.traffic.clock_ms
        self._places = {peer: place for place, peer in plan.terminals.items()}
        self._boots = 1
        self._saved: bytes | None = None
        self._restrictions: dict[str, Restriction] = {}
        self._reroutes: list[Reroute] = []
        self._raised: dict[str, int] = {}
        self._was_busy = True
        self._next_cycle = Appointment()

    def start(self, loop: ScanLoop, link_clock: LinkClock) -> None:
        """Join the crossings' controllers, and begin."""
        self._loop, self._link_clock = loop, link_clock
        loop.elsewhere = lambda letter: self._from_terminal(letter.sender, letter.data)
        self.points = {
            name: PointsCabinet(name, self.world, link_clock, self._from_terminal, self._broken)
            for name in self.world.points
        }
        for number, each in enumerate(self._scenario.restrictions, 1):
            self._arrange(str(number), each)
        for reroute in self._scenario.reroutes:
            self._at(reroute.at_ms, partial(self._reroutes.append, reroute))
        for fault in self._scenario.faults:
            self._at(fault.at_ms, self._wake)
            self._at(fault.until_ms, self._wake)
        self.world.traffic.on_announce = self._wake
        self._wake()

    def _at(self, moment_ms: float, action: Callable[[], object]) -> None:
        self._agenda.at(moment_ms / 1000, action)

    def _arrange(self, name: str, timed: TimedRestriction) -> None:
        self._at(timed.at_ms, lambda: self._restrictions.update({name: timed.restriction}))
        if timed.for_ms:
            self._at(timed.at_ms + timed.for_ms, partial(self._lift, name))

    def _lift(self, name: str) -> None:
        del self._restrictions[name]
        self.world.monitor.lifted(name)

    def _wake(self) -> None:
        if self._next_cycle.action is None:
            self._book(self._agenda.now_s)

    def _book(self, moment_s: float) -> None:
        cycles = math.floor(moment_s * 1000 / CYCLE_MS + 1e-9) + 1
        self._next_cycle = self._agenda.at(cycles * CYCLE_MS / 1000, self._cycle)

    def _cycle(self) -> None:
        world, now_ms = self.world, self._clock_ms()
        link_ms = self._link_clock.link_ms(now_ms)
        self._lose_or_restart(now_ms)
        reports = list(world.reports(link_ms))
        if centre := self.centre:
            self._direct_traffic(centre)
            for peer, data in reports:
                for network in world.networks:
                    centre.receive(peer, network, data, now_ms, link_ms)
            for peer, data in centre.step(now_ms, link_ms).telegrams:
                self._to_peer(peer, data, link_ms)
        world.finish_cycle(link_ms)
        if world.faults or self._raised or self._boots > 1:
            self._note_alarms(self._alarms())
        self._plan_next_cycle(link_ms)

    def _plan_next_cycle(self, link_ms: int) -> None:
        """With the line empty and the links' clock stopped, a cycle could change nothing."""
        is_busy = bool(self.world.traffic.runners)
        resumes_ms = self._link_clock.moment_ms(link_ms + 1) - self._clock_ms()
        self._next_cycle = Appointment()
        if is_busy or self._was_busy or resumes_ms <= CYCLE_MS:
            self._book(self._agenda.now_s)
        else:
            self._agenda.at(self._agenda.now_s + (resumes_ms - 1) / 1000, self._wake)
        self._was_busy = is_busy

    def _lose_or_restart(self, now_ms: int) -> None:
        kinds = [fault.kind for fault in self.world.faults if fault.kind in _CENTRE_DOWN]
        if kinds and self.centre:
            self._saved, self.centre = self.centre.memory() or self._saved, None
        if FaultKind.MEMORY_LOST in kinds:
            self._saved = None
        if not kinds and not self.centre:
            self._boots += 1
            memory = decode_memory(self._saved, self._plan.layout, now_ms) if self._saved else None
            identity = simulated_identity(self._plan, self._boots)
            self.centre = Centre(self._plan, identity, memory, epoch=self._boots)

    def _direct_traffic(self, centre: Centre) -> None:
        centre.expect(self.world.schedules)
        if centre.restrictions != self._restrictions:
            for name in centre.restrictions.keys() - self._restrictions.keys():
                centre.lift(name)
            for name, restriction in self._restrictions.items():
                centre.restrict(name, restriction)
        if centre.phase is not Phase.RUNNING:
            return
        now_s = self._agenda.now_s
        for name, restriction in self._restrictions.items():
            self.world.monitor.restricted(now_s, name, restriction[:2], restriction.speed_mps)
        for reroute in [each for each in self._reroutes if self._is_due(each, centre)]:
            self._reroutes.remove(reroute)
            try:
                centre.reroute(reroute.train, reroute.station, loop=reroute.on_loop)
            except RefusedError as error:
                self.refusals.append(Refusal(now_s, CENTRE, "reroute", f"{reroute.train}: {error}"))

    def _is_due(self, reroute: Reroute, centre: Centre) -> bool:
        """A change for a train that is yet to be announced waits for it."""
        return reroute.train in centre.trains or reroute.enter_ms < self._agenda.now_s * 1000

    def _to_peer(self, peer: str, data: bytes, link_ms: int) -> None:
        place = self._places.get(peer)
        for network in self.world.networks:
            if place is None:
                self.world.deliver(peer, network, data, link_ms)
            elif place in self.points:
                self.points[place].receive(data)
            else:
                self._loop.post(Letter(CENTRE, place, data), link_ms)

    def _from_terminal(self, place: str, data: bytes) -> None:
        now_ms = self._clock_ms()
        link_ms = self._link_clock.link_ms(now_ms)
        if self.centre:
            for network in self.world.networks:
                self.centre.receive(self._plan.terminals[place], network, data, now_ms, link_ms)

    def _alarms(self) -> list[str]:
        if not self.centre:
            return ["The centre is lost"]
        is_reached = bool(self.world.networks)
        return list(keyed_alarms(self.centre, hears_traffic_control=is_reached).values())

    def _note_alarms(self, texts: list[str]) -> None:
        now_s, found = self._agenda.now_s, self.result.alarms
        for text in [text for text in self._raised if text not in texts]:
            index = self._raised.pop(text)
            found[index] = found[index]._replace(cleared_s=now_s)
        for text in texts:
            if text not in self._raised:
                self._raised[text] = len(found)
                found.append(Alarm(now_s, text))

    def _broken(self, detail: str) -> None:
        now_s = max(0.0, self._agenda.now_s)
        self._violations.append(Violation(now_s, Rule.ALWAYS, "", None, detail))
