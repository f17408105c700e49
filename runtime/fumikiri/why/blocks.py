"""The standard blocks in a traced scan. The engine gives their values, and this file the causes."""

from collections.abc import Callable
from functools import cache

from fumikiri.engine import python_code, steps
from fumikiri.engine.layout import lay_out
from fumikiri.engine.lowering.scan import Scan
from fumikiri.engine.lowering.standard_blocks import BEHAVIOURS, BlockCall
from fumikiri.engine.notes import Notes
from fumikiri.engine.slots import Slot
from fumikiri.program.datatypes import Value, storage_of
from fumikiri.program.model import STANDARD_BLOCKS, Call, Section
from fumikiri.why.facts import Fact, Kind, Signal, Site, in_parallel, in_series, together
from fumikiri.why.memory import Memory

_FIGURES = ("ET", "PT", "CV", "PV")
_PRESETS = ("PT", "PV")


class _Behaviour:
    """One kind of standard block, compiled on its own."""

    def __init__(self, name: str) -> None:
        layout, out = lay_out(STANDARD_BLOCKS[name]), steps.StepWriter()

        def load(pin: str) -> steps.Load:
            return steps.Load(steps.Place(layout[pin].offset), storage_of(layout[pin].type))

        now = load("_System.Now")
        BEHAVIOURS[name](BlockCall(out, load, now, wake_in=lambda _delay: None))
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


class _Run:
    """One call: the values of its pins and memories, before and after."""

    def __init__(self, memory: Memory, call: Call, site: Site, now_ms: int) -> None:
        behaviour = _behaviour_of(call.block.name)
        prefix = f"{site.instance.prefix}{call.instance.name}."
        self._memory, self._site = memory, site
        self._slots = {own.name: memory.layout[prefix + own.name] for own in behaviour.slots}
        self.before = {name: slot.read(memory.image) for name, slot in self._slots.items()}
        self.after = behaviour.run(self.before, now_ms)
        self._wired = {pin.variable.name for pin in call.pins}
        self._wired |= {call.power_in.name} if call.power_in else set()
        self._outputs = {output.name for output in call.block.section(Section.OUTPUT)}
        for name, slot in self._slots.items():
            if slot.hidden:
                slot.write(memory.image, self.after[name])

    def pin(self, name: str) -> Signal:
        """An input, or an output as it stands. A preset that is a constant needs no reason."""
        if name not in self._wired | self._outputs:
            return Signal(self.before.get(name, False))
        fact = self._memory.read(self._slots[name])
        return Signal(fact.value) if name in _PRESETS and not fact.causes else Signal.of(fact)

    def give(self, kind: Kind, outputs: str, *causes: str | Signal) -> None:
        """Write some outputs, each with the same causes."""
        signals = [self.pin(cause) if isinstance(cause, str) else cause for cause in causes]
        _, needed, spares = together(True, signals)
        for name in outputs.split():
            slot = self._slots[name]
            fact = Fact(kind, self.after[name], slot, self._site, needed, spares, self._figures())
            self._memory.write(slot, fact)

    def _figures(self) -> tuple[tuple[Slot, Value], ...]:
        return tuple((self._slots[n], self.after[n]) for n in _FIGURES if n in self._slots)


def run_standard_block(memory: Memory, call: Call, site: Site, now_ms: int) -> None:
    """Run a call whose pins have been written."""
    _CAUSES[call.block.name](_Run(memory, call, site, now_ms))


def _on_delay(run: _Run) -> None:
    run.give(Kind.TIMER, "Q ET", *(("IN", "PT") if run.before["IN"] else ("IN",)))


def _off_delay(run: _Run) -> None:
    is_timing = run.before["Q"] and not run.before["IN"]
    run.give(Kind.TIMER, "Q ET", *(("Q", "IN", "PT") if is_timing else ("IN",)))


def _pulse(run: _Run) -> None:
    if run.before["Q"]:
        run.give(Kind.TIMER, "Q", "Q", "PT", *(() if run.after["Q"] else ("IN",)))
    else:
        run.give(Kind.TIMER, "Q", "IN", *(("PT",) if run.before["IN"] else ()))
    run.give(Kind.TIMER, "ET", "Q")


def _counter(*outputs: tuple[str, ...]) -> Callable[[_Run], None]:
    """Each of `outputs` is a BOOL output, and then the pins that it compares."""

    def count(run: _Run) -> None:
        if run.before.get("R"):
            run.give(Kind.COUNTER, "CV", "R")
        elif run.before.get("LD"):
            run.give(Kind.COUNTER, "CV", "LD", "PV", "R")
        else:
            run.give(Kind.COUNTER, "CV", "CU", "CD", "CV", "R", "LD")
        for output, *compared in outputs:
            run.give(Kind.COUNTER, output, *compared)

    return count


def _trigger(run: _Run) -> None:
    run.give(Kind.TRIGGER, "Q", "CLK")


def _set_wins(run: _Run) -> None:
    held = in_series((run.pin("Q1"), run.pin("R").negated()))
    run.give(Kind.LATCH, "Q1", in_parallel((run.pin("S1"), held)))


def _reset_wins(run: _Run) -> None:
    picked = in_parallel((run.pin("S"), run.pin("Q1")))
    run.give(Kind.LATCH, "Q1", in_series((run.pin("R1").negated(), picked)))


_CAUSES: dict[str, Callable[[_Run], None]] = {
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
