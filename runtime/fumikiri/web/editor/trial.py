"""An offline trial: a draft and the running logic, scanned side by side on the same inputs."""

import base64
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress

from fumikiri.controller.refusal import RefusedError
from fumikiri.controller.values import find_slot, parse_value, show_value
from fumikiri.engine.backend import Backend
from fumikiri.engine.compiler import compile_program
from fumikiri.engine.machine import Machine
from fumikiri.engine.slots import Slot
from fumikiri.engine.trace import changes_between_scans
from fumikiri.files.diagnostics import Diagnostic
from fumikiri.program.datatypes import BOOL, TIME, Value
from fumikiri.program.model import Section, Unit
from fumikiri.web.editor.listing import Answer

MAX_SIGNALS = 2000
MAX_STEP_S = 0.5


class Trial:
    """Starts cold, as after a power cut, but with the parameters and inputs that it is given."""

    def __init__(
        self, running: Unit, draft: Unit, scan_ms: int, start: Mapping[str, Value]
    ) -> None:
        self._running = _machine(running, watch_flow=False)
        self._draft = _machine(draft, watch_flow=True)
        self._scan_ms = scan_ms
        self._now_ms = 0
        self._differed_at_ms: dict[str, int] = {}
        self._broken: dict[str, None] = {}
        self._pair_outputs()
        # Only what the controller file sets, so that a parameter's new default takes effect.
        self._start = {name: v for name, v in start.items() if v != self._running.read(name)}
        for name, value in self._start.items():
            self._write(self._running, name, value)
            self._write(self._draft, name, value)
        self._scan()

    def change_to(self, draft: Unit) -> None:
        """Go on with a newer draft, which takes over the state as in an online change."""
        successor = _machine(draft, watch_flow=True)
        for name, value in self._start.items():
            self._write(successor, name, value)
        successor.inherit(self._draft)
        self._draft = successor
        self._pair_outputs()
        self.step({}, self._scan_ms)

    def step(self, writes: Mapping[str, str], duration_ms: int) -> None:
        """Set inputs, then scan on for so long, or for as much of it as `MAX_STEP_S` allows."""
        for name, text in writes.items():
            self._set(name, text)
        deadline_s = time.monotonic() + MAX_STEP_S
        for _ in range(max(duration_ms // self._scan_ms, 1 if writes else 0)):
            self._now_ms += self._scan_ms
            self._scan()
            if time.monotonic() > deadline_s:
                break

    def signals(self) -> Answer:
        """What can be set, and the outputs. The parts of structures and arrays come last."""
        visible = (slot for slot in self._draft.layout.slots if not slot.hidden)
        slots = sorted(visible, key=lambda slot: not slot.name.isidentifier())
        settable = [slot for slot in slots if changes_between_scans(slot)]
        outputs = [slot for slot in slots if slot.section is Section.OUTPUT]
        return {
            "scanMs": self._scan_ms,
            "inputs": [_signal(slot) for slot in settable[:MAX_SIGNALS]],
            "outputs": [_signal(slot) for slot in outputs[:MAX_SIGNALS]],
        }

    def state(self, names: Iterable[str]) -> Answer:
        """The draft's values and power flow, and each output that has ever been different."""
        draft, running = self._draft, self._running
        slots = (slot for name in names if (slot := draft.layout.find(name)) and not slot.hidden)
        differences = [
            {
                "name": new.name,
                "sinceMs": self._differed_at_ms[new.name],
                "running": show_value(old, running.read(old)),
                "draft": show_value(new, draft.read(new)),
            }
            for old, new in self._outputs
            if new.name in self._differed_at_ms
        ]
        return {
            "nowMs": self._now_ms,
            "flow": base64.b64encode(draft.flow()).decode(),
            "values": {slot.name: _for_page(slot, draft.read(slot)) for slot in slots},
            "differences": differences[:MAX_SIGNALS],
            "broken": list(self._broken),
            "faults": [_described(each) for each in (draft.stopped(), *draft.faults()) if each],
        }

    def _pair_outputs(self) -> None:
        self._outputs = [
            (old, new)
            for new in self._draft.layout.slots
            if new.section is Section.OUTPUT and (old := self._running.layout.find(new.name))
        ]

    def _scan(self) -> None:
        draft, running = self._draft, self._running
        before = running.outputs(), draft.outputs()
        running.scan(self._now_ms)
        draft.scan(self._now_ms)
        self._broken |= dict.fromkeys(entry.name for entry in draft.broken_properties())
        if not self._now_ms or before != (running.outputs(), draft.outputs()):
            for old, new in self._outputs:
                if running.read(old) != draft.read(new):
                    self._differed_at_ms.setdefault(new.name, self._now_ms)

    def _set(self, name: str, text: str) -> None:
        try:
            slot = find_slot(self._draft.layout, name)
            if not changes_between_scans(slot):
                raise ValueError("only the logic writes it")
            value = parse_value(slot, text)
            self._draft.write(slot, value)
        except ValueError as error:
            raise RefusedError(f"{name}: {error}") from error
        self._write(self._running, name, value)

    @staticmethod
    def _write(machine: Machine, name: str, value: Value) -> None:
        """One of the two programs may lack the variable, or give it another type."""
        with suppress(KeyError, ValueError):
            machine.write(name, value)


def starting_slots(running: Iterable[Slot]) -> list[Slot]:
    """What a trial takes over from the controller."""
    return [
        slot
        for slot in running
        if not slot.command and not slot.hidden
        if slot.section in (Section.PARAM, Section.INPUT) or slot.writable
    ][:MAX_SIGNALS]


def _machine(unit: Unit, *, watch_flow: bool) -> Machine:
    return Machine(compile_program(unit, Backend.PYTHON, watch_flow=watch_flow))


def _described(fault: Diagnostic) -> str:
    return f"{fault.position.path.name}:{fault.position.line}: {fault.message}"


def _for_page(slot: Slot, value: Value) -> Value | str:
    """Text for all but BOOL and TIME, since a page's numbers cannot hold every integer."""
    return value if slot.type in (BOOL, TIME) else show_value(slot, value)


def _signal(slot: Slot) -> Answer:
    about = {"doc": slot.doc, "unit": slot.unit, "command": slot.command}
    return {"name": slot.name, "type": slot.type.name, **about}
