"""Proves that a mutant behaves as its original does, for all inputs and scan timings. Needs z3.

The two run side by side on the same inputs. Every pair of like variables starts equal. Pairs that
one scan can set apart are given up until the rest keep each other equal, which is then a proof by
induction. The mutant is equivalent if all that the outside sees is among them: its outputs, its
retained and writable variables, and `_System.Fault`. Structured Text sees its locals too.
"""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import z3

from fumikiri.campaign.mutation.reach import why_incomparable
from fumikiri.campaign.mutation.refutation import MOST_SCANS
from fumikiri.engine import steps
from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.findings import Invariant
from fumikiri.engine.layout import lay_out
from fumikiri.engine.machine import Machine
from fumikiri.engine.slots import Slot, slots_of
from fumikiri.files.diagnostics import Position
from fumikiri.program.built_in import SYSTEM
from fumikiri.program.datatypes import BOOL, DATE, DT
from fumikiri.program.model import (
    Assignment,
    Call,
    Expression,
    Operation,
    Operator,
    Pin,
    Reference,
    Rung,
    Section,
    Unit,
    UnitKind,
    Variable,
)
from fumikiri.prove.bits import Bits
from fumikiri.prove.cells import whole_of
from fumikiri.prove.circuit import Circuit
from fumikiri.prove.claims import Assumptions
from fumikiri.prove.encoder import Encoder
from fumikiri.prove.integers import Integers, NotLinearError
from fumikiri.prove.limits import UnmodelledError
from fumikiri.prove.loops import circuit_of
from fumikiri.prove.premises import EngineValues, PremiseError
from fumikiri.prove.sample_run import SampleRun
from fumikiri.prove.searches import BoundedSearch, Deadline, has_invariant
from fumikiri.prove.system import Systems
from fumikiri.prove.theory import Formula

NOT_COMPARED = "no proof of equivalence was tried"

# No rung can spell these names. With a `#` they would be hidden, and no operator's write modelled.
_OURS, _THEIRS = _SIDES = ("@Original", "@Mutated")
_OWN_FAULT = Variable("@Fault", BOOL, Section.OUTPUT)
_FAULT_ELSEWHERE = Variable("@FaultElsewhere", BOOL, Section.INPUT)
_AFTER_ANY_RESTART = Assumptions(any_retained=True)
_NOWHERE = Position(Path())

_Twins = dict[Slot, Slot]


class Comparison(NamedTuple):
    """`differing` can be set apart: by a run of `scans` scans, or else from some state.

    `doubt` says why a proof was set aside.
    """

    is_equivalent: bool
    differing: tuple[str, ...] = ()
    scans: int = 0
    doubt: str = ""


def compare(
    original: Unit, mutated: Unit, deadline: Deadline, *, is_deep: bool, shows_locals: bool = False
) -> Comparison:
    """Whether anything outside can tell two units apart. `is_deep` follows runs from the start."""
    try:
        if reason := why_incomparable(original):
            raise UnmodelledError(reason)
        sides = _with_own_fault(original), _with_own_fault(mutated)
        return _compare(*sides, deadline, is_deep, shows_locals)
    except UnmodelledError as error:
        return Comparison(is_equivalent=False, doubt=f"{NOT_COMPARED}: {error}")
    except PremiseError as error:
        return Comparison(is_equivalent=False, doubt=str(error))


def _compare(
    original: Unit, mutated: Unit, deadline: Deadline, is_deep: bool, shows_locals: bool
) -> Comparison:
    both = _side_by_side(original, mutated)
    circuit = circuit_of(lay_out(both), None, deadline)
    shared = [slot for slot in circuit.layout.slots if slot.section is Section.INPUT]
    # The model keeps a date that is an input to the calendar, and a block's caller need not.
    if original.kind is UnitKind.BLOCK and any(slot.type in (DATE, DT) for slot in shared):
        raise UnmodelledError(f"{original.name} takes a date")
    sample = SampleRun(both, Assumptions(), shared)
    twins = _twins_in(circuit)
    outputs = {f"{_OURS}.{each.name}" for each in original.variables if _is_shown(each)}
    seen = {
        slot: twin
        for slot, twin in twins.items()
        if slot.retain
        or slot.writable
        or (shows_locals and not slot.hidden)
        or ".".join(slot.name.replace("[", ".").split(".")[:2]) in outputs
    }
    try:
        encoder = Encoder(circuit, _AFTER_ANY_RESTART, Integers())
        found = _in_one_scan(encoder, twins, seen, sample, deadline)
    except NotLinearError:
        encoder = Encoder(circuit, _AFTER_ANY_RESTART, Bits())
        found = _in_one_scan(encoder, twins, seen, sample, deadline)
    if found.is_equivalent or not is_deep:
        return found
    return _from_the_start(both, circuit, seen, sample, deadline) or found


def _twins_in(circuit: Circuit) -> _Twins:
    cells = {cell.name: cell for cell in circuit.start}
    return {
        cell: twin
        for name, cell in cells.items()
        if name.startswith(f"{_OURS}.") and (twin := cells.get(_THEIRS + name.removeprefix(_OURS)))
    }


def _in_one_scan(
    encoder: Encoder, twins: _Twins, seen: _Twins, sample: SampleRun, deadline: Deadline
) -> Comparison:
    circuit = encoder.circuit
    equal_before = {
        slot: encoder.at_start(slot).formula == encoder.at_start(twin).formula
        for slot, twin in twins.items()
    }
    equal_after: dict[Slot, Formula] = {
        slot: encoder.encode(_after(circuit, slot)).formula
        == encoder.encode(_after(circuit, twin)).formula
        for slot, twin in twins.items()
    }
    bounds = z3.And([bound for slot in circuit.start for bound in encoder.bounds(slot)])
    while seen.keys() <= equal_after.keys() and deadline.left_ms:
        solver = z3.Then("simplify", "solve-eqs", "smt").solver()
        solver.set(timeout=max(1, deadline.left_ms))
        given = z3.And(bounds, *(equal_before[slot] for slot in equal_after))
        solver.add(given, z3.Not(z3.And(*equal_after.values())))
        if (answer := solver.check()) == z3.unsat:
            _check_premises(encoder, given, sample)
        if answer != z3.sat:
            return Comparison(is_equivalent=bool(answer == z3.unsat))
        model = solver.model()
        equal_after = {
            slot: holds
            for slot, holds in equal_after.items()
            if z3.is_true(model.eval(holds, model_completion=True))
        }
    return Comparison(False, _names(slot for slot in seen if slot not in equal_after))


def _check_premises(encoder: Encoder, given: Formula, sample: SampleRun) -> None:
    """The engine must start with the kept pairs equal, within every bound, and keep them so."""
    unknowns = encoder.unknowns(encoder.circuit.start).items()
    for scan in sample.scans:
        values = EngineValues(encoder.theory)
        values.read(unknowns, scan.before)
        values.require(given, "bounds and equal pairs")


def _from_the_start(
    both: Unit, circuit: Circuit, seen: _Twins, sample: SampleRun, deadline: Deadline
) -> Comparison | None:
    """A short run that tells the two apart, or an invariant by which none does."""
    differ = (
        steps.apply(Operator.NOT_EQUAL, _after(circuit, slot), _after(circuit, twin))
        for slot, twin in seen.items()
    )
    alike = Invariant("", _NOWHERE)
    asked = replace(circuit, broken={alike: steps.any_of(*differ)})
    system = Systems(asked, _AFTER_ANY_RESTART, sample).of(alike)
    system.start_alike({slot: twin for slot, twin in seen.items() if slot.retain})
    run = BoundedSearch(system).run(MOST_SCANS, deadline.share(0.5))
    if not run:
        return Comparison(is_equivalent=True) if has_invariant(system, deadline) else None
    machine = Machine(compile_program(both, Backend.PYTHON))
    for scan in run:
        for slot, value in scan.writes:
            machine.write(slot.name, value)
        machine.scan(scan.now_ms)
    apart = _names(s for s, twin in seen.items() if machine.read(s) != machine.read(twin))
    return Comparison(False, apart, len(run)) if apart else None


def _after(circuit: Circuit, slot: Slot) -> steps.Term:
    return circuit.next.get(slot, circuit.start[slot])


def _names(cells: Iterable[Slot]) -> tuple[str, ...]:
    names = dict.fromkeys(whole_of(cell).name.removeprefix(f"{_OURS}.") for cell in cells)
    return tuple("_System.Fault" if name == _OWN_FAULT.name else name for name in names)


def _with_own_fault(unit: Unit) -> Unit:
    """The unit with its own copy of `_System.Fault`, which the two sides would otherwise share.

    The logic around a block can raise the fault as well, and so can a program's input that is
    outside its subrange. The unit then gets an input for that.
    """
    fault = Reference(SYSTEM, ("Fault",), BOOL)
    own, elsewhere = (Reference(each, (), BOOL) for each in (_OWN_FAULT, _FAULT_ELSEWHERE))
    inputs = (slot for each in unit.section(Section.INPUT) for slot in slots_of(each, 0))
    is_exposed = unit.kind is UnitKind.BLOCK or any(slot.bounds for slot in inputs)
    restored = Operation(Operator.OR, (own, elsewhere), BOOL) if is_exposed else own
    return replace(
        unit,
        variables=(*unit.variables, _OWN_FAULT, _FAULT_ELSEWHERE),
        rungs=(_assigning(fault, restored), *unit.rungs, _assigning(own, fault)),
    )


def _assigning(target: Reference, value: Expression) -> Rung:
    return Rung("", (), (Assignment(0, _NOWHERE, target, value, "", ""),), _NOWHERE)


def _side_by_side(original: Unit, mutated: Unit) -> Unit:
    """A program that gives an instance of each all that the outside can give."""
    given = [_as_input(each) for each in original.variables if _is_given(each)]
    pins = tuple(
        Pin(each, Reference(each, (), each.type))
        for each in given
        if not isinstance(each.type, Unit)
    )
    instances, rungs = [], []
    for number, (name, unit) in enumerate(zip(_SIDES, (original, mutated), strict=True)):
        variables = tuple(_as_input(each) if _is_given(each) else each for each in unit.variables)
        block = replace(unit, kind=UnitKind.BLOCK, variables=variables)
        instances.append(Variable(name, block, Section.LOCAL))
        call = Call(number, _NOWHERE, instances[-1], block, pins, None, None)
        rungs.append(Rung(name, (call,), (), _NOWHERE))
    return Unit("", UnitKind.PROGRAM, (*given, *instances), tuple(rungs))


def _is_given(variable: Variable) -> bool:
    is_written = variable.command or variable.writable
    return is_written or variable.section in (Section.INPUT, Section.PARAM)


def _is_shown(variable: Variable) -> bool:
    return variable.writable or variable.section is Section.OUTPUT


def _as_input(variable: Variable) -> Variable:
    return replace(variable, section=Section.INPUT, command=False, writable=False)
