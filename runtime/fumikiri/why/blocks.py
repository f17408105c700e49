"""The standard blocks in a traced scan. The engine gives their values, and this file the causes."""

from collections.abc import Callable, Container
from functools import cache

from fumikiri.engine import python_code, steps
from fumikiri.engine.layout import lay_out
from fumikiri.engine.lowering.scan import Scan
from fumikiri.engine.lowering.standard_blocks import BEHAVIOURS, BlockCall
from fumikiri.engine.notes import Notes
from fumikiri.engine.slots import Slot
from fumikiri.program.datatypes import Value, storage_of
from fumikiri.program.model import Section, Unit
from fumikiri.why.facts import Fact, Kind, Signal, Site, in_parallel, in_series, together
from fumikiri.why.run import Run

_FIGURES = ("ET", "PT", "CV", "PV")
_PRESETS = ("PT", "PV")


class _Behaviour:
    """One kind of standard block, compiled on its own."""

    def __init__(self, block: Unit) -> None:
        layout, out = lay_out(block), steps.StepWriter()

        def load(pin: str) -> steps.Load:
            return steps.Load(steps.Place(layout[pin].offset), storage_of(layout[pin].type))

        now = load("_System.Now")
        BEHAVIOURS[block.behaviour](BlockCall(out, load, now, wake_in=lambda _delay: None))
        code = python_code.generate(
            Scan(out.steps, [], Notes((), 0, (), (), 0), []), now.place.offset
        )
        self.slots = [slot for slot in layout.slots if slot.section is not Section.SYSTEM]
        self._size, self._bind = layout.size, python_code.link(code)

    def run(self, before: dict[str, Value], now_ms: int) -> dict[str, Value]:
        image = bytearray(self._size)
        for slot in self.slots:
            slot.write(image, before[slot.name])
        self._bind(image, bytearray()).scan(now_ms)
        return {slot.name: slot.read(image) for slot in self.slots}


_behaviour_of = cache(_Behaviour)


class _Call:
    """One call: the values of its pins and memories, before and after."""

    def __init__(self, run: Run, site: Site, wired: Container[str] | None) -> None:
        block, prefix, memory = run.scope.instance.unit, run.scope.instance.prefix, run.memory
        behaviour = _behaviour_of(block)
        self._memory, self._site, self._wired = memory, site, wired
        self._slots = {own.name: memory.layout[prefix + own.name] for own in behaviour.slots}
        self.before = {name: slot.read(memory.image) for name, slot in self._slots.items()}
        self.after = behaviour.run(self.before, run.now_ms)
        self._outputs = [output.name for output in block.section(Section.OUTPUT)]
        # An earlier call in this scan has left its mark on the memories, which have no facts.
        earlier = memory.read(self._slots[self._outputs[0]])
        is_repeated = earlier.kind is not Kind.CARRIED or bool(earlier.causes)
        self._needs = [run.guard_signal(), *([Signal.of(earlier)] if is_repeated else [])]
        for name, slot in self._slots.items():
            if slot.hidden:
                slot.write(memory.image, self.after[name])

    def pin(self, name: str) -> Signal:
        """An input, or an output as it stands. A preset that is a constant needs no reason."""
        if (slot := self._slots.get(name)) is None:
            return Signal(False)
        is_wired = self._wired is None or name in self._wired or self._memory.has_writer(slot)
        if not (is_wired or name in self._outputs):
            return Signal(self.before[name])
        fact = self._memory.read(slot)
        is_constant = name in _PRESETS and fact.is_fixed and not fact.causes
        return Signal(fact.value) if is_constant else Signal.of(fact)

    def give(self, kind: Kind, outputs: str, *causes: str | Signal) -> None:
        """Write some outputs, each with the same causes."""
        signals = [self.pin(cause) if isinstance(cause, str) else cause for cause in causes]
        _, needed, spares = together(True, signals + self._needs)
        for name in outputs.split():
            slot = self._slots[name]
            fact = Fact(kind, self.after[name], slot, self._site, needed, spares, self._figures())
            self._memory.write(slot, fact)

    def _figures(self) -> tuple[tuple[Slot, Value], ...]:
        return tuple((self._slots[n], self.after[n]) for n in _FIGURES if n in self._slots)


def run_standard_block(run: Run, site: Site, wired: Container[str] | None) -> None:
    """Run the instance in scope. `wired` are the only inputs that a call can set, if known."""
    _CAUSES[run.scope.instance.unit.behaviour](_Call(run, site, wired))


def _on_delay(call: _Call) -> None:
    call.give(Kind.TIMER, "Q ET", *(("IN", "PT") if call.before["IN"] else ("IN",)))


def _off_delay(call: _Call) -> None:
    is_timing = call.before["Q"] and not call.before["IN"]
    call.give(Kind.TIMER, "Q ET", *(("Q", "IN", "PT") if is_timing else ("IN",)))


def _pulse(call: _Call) -> None:
    if call.before["Q"]:
        call.give(Kind.TIMER, "Q", "Q", "PT", *(() if call.after["Q"] else ("IN",)))
    else:
        call.give(Kind.TIMER, "Q", "IN", *(("PT",) if call.before["IN"] else ()))
    call.give(Kind.TIMER, "ET", "Q")


def _counter(*outputs: tuple[str, ...]) -> Callable[[_Call], None]:
    """Each of `outputs` is a BOOL output, and then the pins that it compares."""

    def count(call: _Call) -> None:
        if call.before.get("R"):
            call.give(Kind.COUNTER, "CV", "R")
        elif call.before.get("LD"):
            call.give(Kind.COUNTER, "CV", "LD", "PV", "R")
        else:
            call.give(Kind.COUNTER, "CV", "CU", "CD", "CV", "R", "LD")
        for output, *compared in outputs:
            call.give(Kind.COUNTER, output, *compared)

    return count


def _trigger(call: _Call) -> None:
    call.give(Kind.TRIGGER, "Q", "CLK")


def _set_wins(call: _Call) -> None:
    held = in_series((call.pin("Q1"), call.pin("R").negated()))
    call.give(Kind.LATCH, "Q1", in_parallel((call.pin("S1"), held)))


def _reset_wins(call: _Call) -> None:
    picked = in_parallel((call.pin("S"), call.pin("Q1")))
    call.give(Kind.LATCH, "Q1", in_series((call.pin("R1").negated(), picked)))


_CAUSES: dict[str, Callable[[_Call], None]] = {
    "TON": _on_delay,
    "TOF": _off_delay,
    "TP": _pulse,
    "CTU": _counter(("Q", "CV", "PV")),
    "CTD": _counter(("Q", "CV")),
    "CTUD": _counter(("QU", "CV", "PV"), ("QD", "CV")),
    "R_TRIG": _trigger,
    "F_TRIG": _trigger,
    "SR": _set_wins,
    "RS": _reset_wins,
}
