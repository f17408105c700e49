"""Runs one program on the interpreter, both engines and the prover's circuit, scan by scan."""

from collections import Counter

from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.machine import Machine
from fumikiri.prove.circuit import Circuit
from fumikiri.prove.limits import UnmodelledError
from fumikiri.prove.terms import evaluate
from tests.support.generated import random_stimuli
from tests.support.interpreter import Interpreter

_FAULT = "_System.Fault"


class DisagreementError(AssertionError):
    """Says who differs from the Python engine, and in what."""


def compare_all(program, seed, scans=12):
    """Raises `DisagreementError`. Returns how many scans were run, modelled and left out as idle.

    The seed chooses the native engine's options.
    """
    reference = Machine(compile_program(program, Backend.PYTHON))
    options = {"watch_flow": seed % 3 == 1, "track_idle": seed % 2 == 0}
    native = Machine(compile_program(program, Backend.NATIVE, **options))
    layout, done = reference.layout, Counter()
    interpreter, circuit = Interpreter(layout), _circuit_of(layout)
    shown = [slot for slot in layout.slots if not slot.hidden]
    for stimulus in random_stimuli(layout, seed, scans):
        # The fault is cleared, so that it says something of each scan.
        for slot, value in [*stimulus.writes, (layout[_FAULT], False)]:
            reference.write(slot, value)
            native.write(slot.name, value)
            interpreter.values[slot.name] = value
        reference.write("_System.Now", stimulus.now_ms)
        modelled = _next_values(circuit, bytes(reference.image)) if circuit else {}
        for each in (reference, native, interpreter):
            each.scan(stimulus.now_ms)
        assert not reference.stopped()
        _require("the interpreter", {s: interpreter.values[s.name] for s in shown}, reference)
        kept = (slot for slot in layout.slots if "#Wake" not in slot.name)
        _require("native code", {slot: native.read(slot.name) for slot in kept}, reference)
        _require("the circuit", modelled, reference)
        if native.faults() != reference.faults():
            raise DisagreementError("native code reports other faults")
        done.update(scans=1, modelled=bool(modelled))
    if options["track_idle"]:
        done["idle"] = _scans_left_out(native.compiled, seed)
    return done


def _circuit_of(layout):
    try:
        return Circuit.unrolled(layout, {})
    except UnmodelledError:
        return None


def _next_values(circuit, image):
    """Nothing, if a loop goes further than it was unrolled."""
    values = {leaf: cell.read(image) for cell, leaf in circuit.start.items()}
    evaluate([*circuit.next.values(), *circuit.unfinished.values()], values)
    if any(values[goes_on] for goes_on in circuit.unfinished.values()):
        return {}
    after = {cell: values[circuit.next.get(cell, leaf)] for cell, leaf in circuit.start.items()}
    for cell, term in circuit.next.items():
        is_whole = not isinstance(after[cell], float) and term.type.bits > 1
        if is_whole and not any(a <= after[cell] <= b for a, b in circuit.values_of(cell)):
            raise DisagreementError(f"{cell.name} leaves the values that the prover gives it")
    return {cell: value for cell, value in after.items() if cell.offset < circuit.layout.size}


def _require(who, values, reference):
    for slot, value in values.items():
        right = slot.read(reference.image)
        # As text, because NaN equals nothing, and 0.0 equals -0.0.
        if repr(value) != repr(right) if isinstance(right, float) else value != right:
            raise DisagreementError(f"{who} has {slot.name} = {value!r}, not {right!r}")


def _scans_left_out(compiled, seed):
    every, some, skipped = Machine(compiled), Machine(compiled), 0
    for number, stimulus in enumerate(random_stimuli(compiled.layout, seed, scans=20)):
        for slot, value in stimulus.writes:
            every.write(slot, value)
            some.write(slot, value)
        due_ms = 0
        for now_ms in range(number * 200, number * 200 + 200, 10):
            every.scan(now_ms)
            skipped += now_ms < due_ms
            due_ms = due_ms if now_ms < due_ms else some.scan_until_idle(now_ms)
            if some.outputs() != every.outputs():
                raise DisagreementError(f"leaving out idle scans changes an output at {now_ms} ms")
    return skipped
