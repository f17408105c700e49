"""The controller as a pure step: no socket, clock or file. `Controller.step` lists the phases.

The live scan, the simulator, the replayer and the campaign all drive this one class, so what is
tested in virtual time is what runs on site. That is why time is an argument, and why telegrams and
events come back as data for the caller to send. Each result also says when the next step could
change anything, which lets a simulator leave out idle scans.
"""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from fumikiri.controller.alarms import AlarmWatch
from fumikiri.controller.change import Change, check_same_peers
from fumikiri.controller.events import Event, EventKind, EventLog
from fumikiri.controller.exchange import Exchange, LinkSetup
from fumikiri.controller.forces import Force, Forces, check_force
from fumikiri.controller.guard import Guard
from fumikiri.controller.logic import Logic
from fumikiri.controller.process_image import IO_HEALTHY, ProcessImage
from fumikiri.controller.refusal import RefusedError, refusing
from fumikiri.controller.retain import encode_retained, restore_retained
from fumikiri.controller.stop import Stop
from fumikiri.controller.values import find_slot, fit_value, show_value
from fumikiri.engine.machine import NEVER
from fumikiri.engine.slots import Slot
from fumikiri.files.diagnostics import Diagnostic
from fumikiri.link.channel import LinkStatus
from fumikiri.program.datatypes import Value

MAX_WAITING_COMMANDS = 64

_NO_LINK = LinkSetup("", "", ())


class StepResult(NamedTuple):
    """What one step asks of its caller.

    If nothing is set, written or received, no step is needed before `next_scan_ms` on the logic's
    clock or `next_link_ms` on the link's.
    """

    outputs_changed: bool
    telegrams: tuple[tuple[str, bytes], ...]
    events: tuple[Event, ...]
    next_scan_ms: int
    next_link_ms: int


@dataclass(frozen=True)
class Status:
    """How a controller is doing.

    `broken` names each `always` that the last scan broke. `alarms` holds each active one's message.
    `stopped` is the loop that has stopped the logic, and `guard_stopped` that of the guard's logic.
    """

    scans: int
    logic_hash: str
    program_fault: bool
    broken: tuple[str, ...]
    forces: tuple[Force, ...]
    links: tuple[LinkStatus, ...]
    alarms: Mapping[str, str]
    guarding: bool
    stopped: Diagnostic | None = None
    guard_stopped: Diagnostic | None = None


class Observer(Protocol):
    """Watches each scan from the logic's side, as the recorder does. It must change nothing."""

    def before_scan(self, now_ms: int, puts: dict[Slot, Value]) -> None:
        """The image now holds everything that the logic will read."""

    def scanned(self) -> None:
        """The image now holds the logic's own outputs."""

    def after_step(self, overrides: dict[Slot, Value], events: tuple[Event, ...]) -> None:
        """The image now holds what the pins get: the logic's outputs, under `overrides`."""


class Controller:
    """One running controller. `boot_id` must differ at each start if it has a link.

    `alarms_left_active` has the messages, by name, of a scan that died. The first step ends those
    that are over.
    """

    def __init__(
        self,
        logic: Logic,
        *,
        link: LinkSetup | None = None,
        boot_id: int = 0,
        retained: bytes | None = None,
        alarms_left_active: Mapping[str, str] | None = None,
    ) -> None:
        self.logic = logic
        self.link = link
        self.machine = logic.new_machine()
        self.scans = 0
        self.lost_inputs: frozenset[str] = frozenset()
        self.observer: Observer | None = None
        self.stopped: Stop | None = None
        self._has_missed_scans = False
        self._log = EventLog()
        self._image = ProcessImage(self.machine)
        self._forces = Forces(self._image, self._log)
        self._exchange = Exchange(link or _NO_LINK, self.machine.layout, boot_id, self._log)
        self._alarms = AlarmWatch(logic.alarms, self._log, alarms_left_active or {})
        self._guard: Guard | None = None
        self._waiting_commands: deque[str] = deque()
        self._outputs: bytes | None = None
        self._broken: tuple[str, ...] = ()
        self._faults: set[object] = set()
        self._now_ms = self._link_now_ms = 0
        if retained:
            for name in restore_retained(retained, self.machine.layout, self.machine.image):
                self._log.add(EventKind.RETAINED_DROPPED, name, "the program has no place for it")

    def set_input(self, slot: Slot | str, value: Value) -> None:
        """Say what an input reads, from now until it is set again."""
        self._forces.set_input(self.machine.layout[slot] if isinstance(slot, str) else slot, value)

    def set_io_healthy(self, healthy: bool) -> None:
        """Say whether every I/O module answers."""
        self.set_input(IO_HEALTHY, healthy)

    def bad_inputs(self) -> set[Slot]:
        """The `lost_inputs`, which the caller names, less those that a force stands in for."""
        return {self.machine.layout[name] for name in self.lost_inputs} - self._forces.held.keys()

    def receive(self, peer: str, telegram: bytes) -> None:
        """Hand over bytes that claim to come from a peer. The next step judges them."""
        self._exchange.receive(peer, telegram)

    def write(self, name: str, value: Value, user: str) -> None:
        """Carry out an operator's write or command. Raises `RefusedError`."""
        with refusing():
            slot = find_slot(self.machine.layout, name)
            if not (slot.writable or slot.command):
                raise RefusedError(f"'{slot.name}' is not marked 'writable' or 'command'")
            value = fit_value(slot, value)
        detail = show_value(slot, value)
        if not slot.command:
            detail += f" (was {show_value(slot, self.read(slot))})"
            self._image.put(slot, value)
        elif self.stopped:
            raise RefusedError("an endless loop has stopped the logic, so it takes no command")
        elif len(self._waiting_commands) >= MAX_WAITING_COMMANDS:
            raise RefusedError(f"{MAX_WAITING_COMMANDS} commands are already waiting for a scan")
        elif value:
            self._waiting_commands.append(slot.name)
        self._log.add(EventKind.WRITTEN, slot.name, detail, user)

    def force(self, name: str, value: Value, user: str, duration_ms: int) -> None:
        """Hold an input or an output at a value for a time. Raises `RefusedError`."""
        slot, value = check_force(self.machine.layout, name, value, duration_ms)
        self._forces.set(slot, value, user, duration_ms)

    def release(self, name: str | None, user: str) -> None:
        """End one force, or all of them. Raises `RefusedError`."""
        self._forces.release(name, user)

    def step(self, now_ms: int, link_now_ms: int | None = None) -> StepResult:
        """Run one scan.

        A simulator may give the link a clock of its own, and stop it on all controllers together
        while nothing is wrong, to leave out the heartbeats. Neither clock may run backwards.
        """
        self._now_ms = now_ms
        self._link_now_ms = link_now_ms = now_ms if link_now_ms is None else link_now_ms
        link_is_due = link_now_ms >= self._exchange.due_ms

        # 1. Everything that the logic will read: forces, telegrams and commands.
        self._image.uncover()
        forces_due_ms = self._forces.expire(now_ms) if self._forces.held else NEVER
        if link_is_due:
            self._exchange.take_in(link_now_ms, self._forces.set_input)
        if self._waiting_commands:
            self._give_commands()
        restores_health = self._has_missed_scans and self._report_missed_scans()

        # 2. The rungs, and the `always` properties.
        due_ms = min(self._scan(now_ms), forces_due_ms)

        # 3. What the pins get: the logic's outputs, under the guard, the forces and a stop.
        overrides = self._guard_holds(self._guard, now_ms) if self._guard else {}
        self._image.puts.clear()
        if restores_health:
            self.set_io_healthy(True)
            due_ms = now_ms + 1
        if self._forces.held:
            overrides |= self._forces.on_outputs()
        if self.stopped:
            self._waiting_commands.clear()
            self.stopped.clear_commands(self._image)
            overrides |= self.stopped.safe_outputs
        self._image.override(overrides)
        outputs = self.machine.outputs()
        changed, self._outputs = outputs != self._outputs, outputs

        # 4. What others are told: telegrams, alarms and events.
        image = self.machine.image
        telegrams = self._exchange.give_out(image, link_now_ms) if changed or link_is_due else ()
        if self.stopped:
            telegrams = ()  # Peers must come to treat this controller as dead.
        if self._alarms.alarms:
            due_ms = min(due_ms, self._alarms.update(image, now_ms))
        events = self._log.drain(now_ms)
        if self.observer:
            self.observer.after_step(overrides, events)
        if self._guard or self._waiting_commands:
            due_ms = now_ms + 1
        return StepResult(changed, telegrams, events, due_ms, self._exchange.due_ms)

    def apply(self, change: Change, user: str, *, anyway: bool = False) -> None:
        """Swap the logic between two steps, or raise `RefusedError` and change nothing.

        `anyway` accepts lost state and outputs that move. It does not lift the guard.
        """
        if change.old is not self.logic:
            raise RefusedError("the logic has changed since this change was prepared")
        check_same_peers(self.link, change.link)
        state = self._image.uncovered()
        image = ProcessImage(change.successor_of(state))
        forces = self._forces.moved_to(image)
        change.check_scan_ends(state)
        if not anyway:
            # The only other way out of a stop is a restart, so this asks no more than that would.
            change.check_keeps_state(state, only_retained=self.stopped is not None)
            if not self.stopped:
                change.check_keeps_outputs_safe(state, self._now_ms)
        self._hand_over(image, change.new)
        self._has_missed_scans |= self.stopped is not None
        self.stopped = None
        self.logic, self.link = change.new, change.link
        self.machine, self._image, self._forces = image.machine, image, forces
        self._exchange.rewire(change.wiring)
        self._alarms.replace(change.new.alarms)
        self._outputs = None
        hashes = f"{change.old.compiled.logic_hash} -> {change.new.compiled.logic_hash}"
        self._log.add(EventKind.LOGIC_CHANGED, change.new.compiled.program.name, hashes, user)

    def read(self, slot: Slot | str) -> Value:
        """A variable's value. For an output, that is what its pin gets."""
        return self.machine.read(slot)

    def state(self) -> bytes:
        """The image as the logic knows it, beneath any force or guard on an output."""
        return bytes(self._image.uncovered())

    def retained(self) -> bytes:
        """The retained values, to be given to the controller that starts next."""
        return encode_retained(self.machine.layout, self.state())

    def status(self) -> Status:
        """How things stood after the last step."""
        return Status(
            scans=self.scans,
            logic_hash=self.logic.compiled.logic_hash,
            program_fault=bool(self.read("_System.Fault")),
            broken=self._broken,
            forces=self._forces.listed(self._now_ms),
            links=self._exchange.status(self._link_now_ms),
            alarms=self._alarms.messages(),
            guarding=self._guard is not None,
            stopped=self.stopped.cause if self.stopped else None,
            guard_stopped=self._guard.stopped() if self._guard else None,
        )

    def _give_commands(self) -> None:
        """A command that was written twice is given to two scans."""
        for name in dict.fromkeys(self._waiting_commands):
            self._waiting_commands.remove(name)
            slot = self.machine.layout.find(name)
            if slot and slot.command:
                self._image.put(slot, True)

    def _report_missed_scans(self) -> bool:
        """Logic that has been stopped has missed inputs. It is told so as it is after a stall."""
        was_healthy, self._has_missed_scans = bool(self.read(IO_HEALTHY)), False
        self.set_io_healthy(False)
        return was_healthy

    def _scan(self, now_ms: int) -> int:
        machine = self.machine
        if self.observer:
            self.observer.before_scan(now_ms, self._image.puts)
        if machine.compiled.track_idle:
            due_ms = machine.scan_until_idle(now_ms)
        else:
            machine.scan(now_ms)
            due_ms = now_ms + 1
        self.scans += 1
        if self.observer:
            self.observer.scanned()
        if not self.stopped and (overrun := machine.stopped()):
            self.stopped = Stop(overrun, self.logic)
            self._log.add(EventKind.LOGIC_STOPPED, str(overrun.position), overrun.message)
        broken = machine.broken_properties()
        if broken or self._broken:
            for invariant in broken:
                if invariant.name not in self._broken:
                    where = str(invariant.position)
                    self._log.add(EventKind.PROPERTY_BROKEN, invariant.name, where)
            self._broken = tuple(invariant.name for invariant in broken)
        for fault in machine.faults():
            if fault not in self._faults:
                self._faults.add(fault)
                self._log.add(EventKind.PROGRAM_FAULT, str(fault.position), fault.message)
        return due_ms

    def _guard_holds(self, guard: Guard, now_ms: int) -> dict[Slot, Value]:
        if not guard.stopped():
            guard.scan(now_ms, self._image.puts)
            if overrun := guard.stopped():
                detail = f"in the logic before the last change, {overrun.message}"
                self._log.add(EventKind.LOGIC_STOPPED, str(overrun.position), detail)
        holds = guard.holds(self.machine.layout)
        if not holds:
            self._guard = None
            self._log.add(EventKind.GUARD_ENDED, "", "the new logic alone drives the outputs")
        return holds

    def _hand_over(self, image: ProcessImage, new: Logic) -> None:
        """Leave the outgoing machine on guard if it must, and keep the pins as they are."""
        layout = image.machine.layout
        for slot in self._image.puts:
            if successor := layout.find(slot.name):
                image.puts[successor] = image.machine.read(successor)
        self._image.uncover()
        # Logic that has stopped would never release an output, so it is no guard after a change.
        if self._guard and self._guard.stopped():
            self._guard = None
            self._log.add(EventKind.GUARD_ENDED, "", "its logic had stopped")
        # A guard that is already standing is kept: its logic is the one that began the warning.
        guard = self._guard or Guard(self.logic, self.machine)
        holds = {} if guard.stopped() else guard.holds(layout)
        if holds and not self._guard:
            self._guard = guard
            names = ", ".join(slot.name for slot in holds)
            self._log.add(EventKind.GUARD_STARTED, names, "held until the old logic releases them")
        forced = {layout[slot.name]: value for slot, value in self._forces.on_outputs().items()}
        image.override(new.all_safe() if self.stopped else holds | forced)
