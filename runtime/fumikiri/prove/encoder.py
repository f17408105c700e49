"""A circuit's terms as z3 formulas, over an unknown for each slot that is not a constant."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import z3

from fumikiri.engine import steps
from fumikiri.engine.findings import Invariant
from fumikiri.engine.slots import Slot
from fumikiri.engine.trace import changes_between_scans
from fumikiri.program.calendar import DAY_MS
from fumikiri.program.datatypes import DATE, LINT, Bounds, Value, storage_of
from fumikiri.program.model import Operator
from fumikiri.prove.circuit import Circuit
from fumikiri.prove.claims import Assumptions
from fumikiri.prove.intervals import is_whole
from fumikiri.prove.premises import EngineValues, require_unbroken
from fumikiri.prove.sample_run import SampleRun
from fumikiri.prove.terms import in_order
from fumikiri.prove.theory import Encoded, Formula, Theory


@dataclass(frozen=True)
class LoneScan:
    """One scan from any state. `given` is all that is known of it: each unknown's range.

    The unknowns stand for slots as the scan finds them, or for the cut ones as it leaves them.
    """

    theory: Theory
    before: dict[Slot, Formula]
    after: dict[Slot, Formula]
    given: Formula
    broken: Formula
    invariants: Sequence[Invariant]
    sample: SampleRun

    def check_premises(self) -> None:
        """Raise `PremiseError` unless the engine's scans meet `given` and break nothing."""
        for scan in self.sample.scans:
            values = EngineValues(self.theory)
            values.read(self.before.items(), scan.before)
            values.read(self.after.items(), scan.after)
            values.require(self.given, "bounds")
            require_unbroken(self.invariants, scan)


class Encoder:
    """Encodes a circuit's terms in one theory, each once, however many properties need it."""

    def __init__(self, circuit: Circuit, assumptions: Assumptions, theory: Theory) -> None:
        self.circuit = circuit
        self.assumptions = assumptions
        self.theory = theory
        self.clock = circuit.layout["_System.Now"]
        self._slots: dict[steps.Term, Slot] = {leaf: slot for slot, leaf in circuit.start.items()}
        self._encoded: dict[steps.Term, Encoded] = {}
        self._cut: dict[steps.Term, Slot] = {}

    def is_input(self, slot: Slot) -> bool:
        """Whether the world outside chooses this slot anew for each scan."""
        return slot is self.clock or changes_between_scans(slot)

    def cone(self, term: steps.Term) -> list[Slot]:
        """The slots that can change a term, in this scan or through earlier ones."""
        slots: list[Slot] = []
        seen: set[steps.Term] = set()
        roots = [term]
        while roots:
            found = list(in_order(roots, seen))
            seen.update(found)
            leaves = [self._slots[term] for term in found if term in self._slots]
            slots += [slot for slot in leaves if self._constant_of(slot) is None]
            changing = (slot for slot in leaves if not self.is_input(slot))
            roots = [self.circuit.next[slot] for slot in changing if slot in self.circuit.next]
        return slots

    def lone_scan(self, invariants: Sequence[Invariant], sample: SampleRun) -> LoneScan:
        """A scan that breaks one of them from any state, knowing only each slot's type."""
        term = steps.any_of(*(self.circuit.broken[each] for each in invariants))
        broken = self.encode(term).formula
        read = [self._slots[each] for each in in_order([term], self._cut) if each in self._slots]
        bounds = [bound for slot in read for bound in self.bounds(slot)]
        after = {}
        for cut, slot in self._cut.items():
            bounds += self._within_range(self._encoded[cut], slot)
            after[slot] = self._encoded[cut].formula
        before = self.unknowns(read)
        return LoneScan(self.theory, before, after, z3.And(bounds), broken, invariants, sample)

    def unknowns(self, slots: Iterable[Slot]) -> dict[Slot, Formula]:
        """The unknown for each of these slots that is not a constant."""
        return {s: self.at_start(s).formula for s in slots if self._constant_of(s) is None}

    def cut_at(self, slots: Iterable[Slot]) -> None:
        """Forget how the scan works out these slots. What is impossible then was so before."""
        for slot in slots:
            term, scalar = self.circuit.next[slot], storage_of(slot.type)
            if isinstance(term, steps.Apply | steps.Convert) and term not in self._cut:
                free = self.theory.variable(f"cut{slot.offset}", scalar, *self._range_of(slot))
                self._cut[term] = slot
                self._encoded[term] = free

    def encode(self, root: steps.Term) -> Encoded:
        """A term as a formula over the slots at the start of a scan."""
        for term in in_order([root], self._encoded):
            if isinstance(term, steps.Constant):
                encoded = self.theory.constant(term.value, term.type)
            elif isinstance(term, steps.Apply):
                encoded = self.theory.encode(term, [self._encoded[o] for o in term.operands])
            elif isinstance(term, steps.Convert):
                encoded = self.theory.encode(term, [self._encoded[term.operand]])
            else:
                encoded = self._leaf(self._slots[term])
            self._encoded[term] = encoded
        return self._encoded[root]

    def at_start(self, slot: Slot) -> Encoded:
        """A slot at the start of a scan."""
        return self.encode(self.circuit.start[slot])

    def bounds(self, slot: Slot) -> Iterator[Formula]:
        """What is known of a slot at the start of any scan."""
        yield from self._within_range(self.at_start(slot), slot)
        if slot.type is DATE and slot in self.circuit.ranges and slot not in self.circuit.next:
            total_ms = steps.Convert(self.circuit.start[slot], LINT)
            clock_ms = steps.apply(Operator.MOD, total_ms, steps.Constant(DAY_MS, LINT))
            yield self.encode(
                steps.apply(Operator.EQUAL, clock_ms, steps.Constant(0, LINT))
            ).formula

    def is_between(self, value: Formula, slot: Slot, bounds: Bounds) -> Formula:
        """That a value of a slot is in a range."""
        theory, scalar, number = self.theory, storage_of(slot.type), Encoded(value)
        least, most = (theory.constant(end, scalar) for end in bounds)
        ordered = ((least, number), (number, most))
        return z3.And([theory.compare(Operator.LESS_OR_EQUAL, *e, scalar) for e in ordered])

    def _within_range(self, value: Encoded, slot: Slot) -> Iterator[Formula]:
        scalar = storage_of(slot.type)
        if is_whole(scalar):
            least, most = (self.theory.constant(end, scalar) for end in (value.least, value.most))
            yield self.theory.compare(Operator.LESS_OR_EQUAL, least, value, scalar)
            yield self.theory.compare(Operator.LESS_OR_EQUAL, value, most, scalar)
            for (_, last), (first, _) in pairwise(self.circuit.values_of(slot)):
                yield z3.Not(self.is_between(value.formula, slot, (last + 1, first - 1)))

    def _constant_of(self, slot: Slot) -> Value | None:
        changes = self.is_input(slot) or slot in self.circuit.next
        return None if changes else self.assumptions.first_value(slot)

    def _leaf(self, slot: Slot) -> Encoded:
        scalar = storage_of(slot.type)
        if (value := self._constant_of(slot)) is not None:
            return self.theory.constant(value, scalar)
        return self.theory.variable(f"at{slot.offset}", scalar, *self._range_of(slot))

    def _range_of(self, slot: Slot) -> Bounds:
        runs = self.circuit.values_of(slot)
        return runs[0][0], runs[-1][1]
