"""The centre's terminals in virtual time: their links, and each point machine's real controller."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from fumikiri.controller.events import EventKind
from fumikiri.controller.exchange import LinkSetup, Peer
from fumikiri.controller.logic import Logic
from fumikiri.controller.step import Controller
from fumikiri.engine.machine import NEVER
from fumikiri.files import paths
from fumikiri.railway.planning import tags
from fumikiri.sim.link_clock import LinkClock
from fumikiri.sim.setups import SCAN_MS, Setup, shipped_program
from fumikiri.sim.utcs.world import CentralWorld
from fumikiri.sim.world.agenda import Appointment
from fumikiri.utcs.planning import ORDER, POINTS_PROGRAM, CentralPlan
from fumikiri.utcs.ports import CENTRE, HEARTBEAT_MS, MAX_AGE_MS, Identity, derived_key


def simulated_identity(plan: CentralPlan, boot_id: int = 1) -> Identity:
    """Its keys never leave the simulation, so they need only be repeatable."""
    return Identity(plan.layout, _key, boot_id)


def linked_to_centre(setups: Mapping[str, Setup], plan: CentralPlan) -> dict[str, Setup]:
    """The crossings' controllers, with a link to the centre for each whose logic can use one."""
    return {
        name: replace(setup, link=_link(plan, name))
        if name in plan.terminals and setup.logic.compiled.layout.find(f"{ORDER}.Usable")
        else setup
        for name, setup in setups.items()
    }


def _key(peer: str) -> bytes:
    return derived_key(b"simulation", peer)


def _link(plan: CentralPlan, place: str) -> LinkSetup:
    name = plan.terminals[place]
    centre = Peer(CENTRE, _key(name), tags.TELEGRAM, ORDER)
    return LinkSetup(name, plan.layout, (centre,), HEARTBEAT_MS, MAX_AGE_MS)


class PointsCabinet:
    """Scans a point machine's controller whenever a scan could change something."""

    def __init__(
        self,
        name: str,
        world: CentralWorld,
        link_clock: LinkClock,
        send: Callable[[str, bytes], None],
        on_broken: Callable[[str], None],
    ) -> None:
        logic = Logic(shipped_program(paths.resolve(POINTS_PROGRAM)), {})
        self.controller = Controller(logic, link=_link(world.plan, name), boot_id=1)
        self._name, self._machine = name, world.points[name]
        self._agenda, self._clock_ms = world.agenda, world.traffic.clock_ms
        self._link_clock, self._send, self._on_broken = link_clock, send, on_broken
        self._start_s = world.agenda.now_s
        self._due_ms, self._next_free_ms = NEVER, 0
        self._next_scan = Appointment()
        self._machine.on_input = self._input_changed
        self.controller.set_io_healthy(True)
        for variable, level in self._machine.inputs.items():
            self._input_changed(variable, level)

    def receive(self, telegram: bytes) -> None:
        """Take a telegram from the centre."""
        self.controller.receive(CENTRE, telegram)
        self._book(self._clock_ms())

    def _input_changed(self, variable: str, level: bool) -> None:
        self.controller.set_input(variable, level)
        self._book(self._clock_ms())

    def _book(self, moment_ms: float) -> None:
        if moment_ms < self._due_ms:
            self._due_ms = math.ceil(max(moment_ms, self._next_free_ms) / SCAN_MS) * SCAN_MS
            self._next_scan.cancel()
            self._next_scan = self._agenda.at(self._start_s + self._due_ms / 1000, self._scan)

    def _scan(self) -> None:
        now_ms, controller = self._due_ms, self.controller
        self._due_ms, self._next_free_ms = NEVER, now_ms + SCAN_MS
        step = controller.step(now_ms, self._link_clock.link_ms(now_ms))
        self._book(min(step.next_scan_ms, self._link_clock.moment_ms(step.next_link_ms)))
        if step.outputs_changed:
            self._machine.drive(
                {name: bool(controller.read(name)) for name in self._machine.outputs}
            )
        for _, telegram in step.telegrams:
            self._send(self._name, telegram)
        for event in step.events:
            if event.kind is EventKind.PROPERTY_BROKEN:
                self._on_broken(f"{self._name}: {event.subject}")
