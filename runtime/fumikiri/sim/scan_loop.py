"""Runs the controllers against the world, leaving out the scans that could change nothing.

A day has 8,640,000 scans for each controller, and nearly all repeat the one before. So a controller
is scanned only when an input changes, a telegram arrives, or the time comes that its last step
asked for. `every_scan` turns that off, so that tests can show that both ways give the same result.
"""

import heapq
import math
from collections.abc import Callable, Mapping
from functools import partial

from fumikiri.controller.events import Event
from fumikiri.controller.step import StepResult
from fumikiri.engine.machine import NEVER
from fumikiri.sim.cabinet import Cabinet
from fumikiri.sim.link_clock import LinkClock
from fumikiri.sim.network import Letter, Network
from fumikiri.sim.setups import SCAN_MS, Setup
from fumikiri.sim.world.world import World

_SAME_INSTANT_S = 1e-7


class ScanLoop:
    """The controllers' clocks read 0 when the world starts, and all scan at the same instants.

    A scan sees all that has happened up to its instant. Its outputs act at once, and its telegrams
    are there for the next scan. `on_scanned` is called for each cabinet that was due.
    """

    def __init__(
        self,
        world: World,
        setups: Mapping[str, Setup],
        link_clock: LinkClock,
        on_scanned: Callable[[Cabinet, tuple[Event, ...]], None],
        *,
        every_scan: bool,
    ) -> None:
        self._agenda = world.agenda
        self._start_ms = round(world.agenda.now_s * 1000)
        self._link_clock = link_clock
        self._on_scanned = on_scanned
        self._every_scan = every_scan
        self._network = Network(world.sites)
        self.elsewhere: Callable[[Letter], None] = lambda letter: None
        """Takes the telegrams that are for no crossing."""
        self._next_free_ms = 0
        self._due_ms = dict.fromkeys(setups, NEVER)
        self._queue: list[tuple[int, str]] = []
        self.cabinets = {
            name: Cabinet(world.sites[name], setup, world.agenda, partial(self._wake, name))
            for name, setup in setups.items()
        }

    def run_until(self, time_ms: int) -> None:
        """Run the world and the controllers up to a moment of the world's time."""
        agenda, queue = self._agenda, self._queue
        end_ms = time_ms - self._start_ms
        while True:
            while queue and self._due_ms[queue[0][1]] != queue[0][0]:
                heapq.heappop(queue)
            scan_ms = queue[0][0] if queue else NEVER
            if (arrival_ms := self._network.next_arrival_ms) is not None:
                scan_ms = min(scan_ms, self._scan_at(self._link_clock.moment_ms(arrival_ms)))
            stop_s = (min(scan_ms, end_ms) + self._start_ms) / 1000
            if (next_s := agenda.next_s) <= stop_s + _SAME_INSTANT_S:
                agenda.advance(next_s)
                continue
            agenda.advance(stop_s)
            if scan_ms > end_ms:
                return
            self._scan(scan_ms)

    def post(self, letter: Letter, link_ms: int) -> None:
        """Put a telegram on the network."""
        if arrived := self._network.carry(letter, link_ms):
            self._deliver(arrived)

    def _scan(self, now_ms: int) -> None:
        link_ms = self._link_clock.link_ms(now_ms)
        for letter in self._network.arrivals(link_ms):
            self._deliver(letter)
        self._next_free_ms = now_ms + SCAN_MS
        # All scan before any acts, so that no result depends on their order.
        steps = [
            (cabinet, cabinet.controller.step(now_ms, link_ms) if cabinet.is_running else None)
            for cabinet in self._take_due(now_ms)
        ]
        for cabinet, step in steps:
            if step:
                self._act_on(cabinet, step, link_ms)
            self._on_scanned(cabinet, step.events if step else ())

    def _take_due(self, now_ms: int) -> list[Cabinet]:
        due = []
        while self._queue and self._queue[0][0] <= now_ms:
            due_ms, name = heapq.heappop(self._queue)
            if self._due_ms[name] == due_ms:
                self._due_ms[name] = NEVER
                due.append(self.cabinets[name])
        return due

    def _act_on(self, cabinet: Cabinet, step: StepResult, link_ms: int) -> None:
        cabinet.write_outputs(step)
        for receiver, data in step.telegrams:
            self.post(Letter(cabinet.name, receiver, data), link_ms)
        due_ms = min(step.next_scan_ms, self._link_clock.moment_ms(step.next_link_ms))
        if self._every_scan or due_ms < NEVER:
            self._book(cabinet.name, self._scan_at(0 if self._every_scan else due_ms))

    def _deliver(self, letter: Letter) -> None:
        if cabinet := self.cabinets.get(letter.receiver):
            cabinet.receive(letter.sender, letter.data)
        else:
            self.elsewhere(letter)

    def _wake(self, name: str) -> None:
        if self._due_ms[name] > self._next_free_ms:
            now_ms = (self._agenda.now_s - 2 * _SAME_INSTANT_S) * 1000 - self._start_ms
            self._book(name, self._scan_at(now_ms))

    def _scan_at(self, moment_ms: float) -> int:
        """The first scan from a moment on that has not been run."""
        if moment_ms <= self._next_free_ms:
            return self._next_free_ms
        return NEVER if moment_ms >= NEVER else math.ceil(moment_ms / SCAN_MS) * SCAN_MS

    def _book(self, name: str, scan_ms: int) -> None:
        if scan_ms < self._due_ms[name]:
            self._due_ms[name] = scan_ms
            heapq.heappush(self._queue, (scan_ms, name))
