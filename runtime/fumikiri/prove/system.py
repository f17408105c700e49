"""The part of a circuit that one property depends on, as a transition system for z3."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

import z3

from fumikiri.engine.findings import Invariant
from fumikiri.engine.machine import NEVER
from fumikiri.engine.slots import Slot
from fumikiri.engine.trace import Stimulus
from fumikiri.program.datatypes import BOOL, TIME, Bounds, Family, Value, storage_of
from fumikiri.program.model import Operator
from fumikiri.prove.bits import Bits
from fumikiri.prove.cells import LENGTH, TextCell, as_writes, is_timer_start
from fumikiri.prove.circuit import Circuit
from fumikiri.prove.claims import Assumptions
from fumikiri.prove.encoder import Encoder, LoneScan
from fumikiri.prove.guesses import Guess
from fumikiri.prove.integers import Integers, NotLinearError
from fumikiri.prove.premises import EngineValues, require_unbroken
from fumikiri.prove.sample_run import SampledScan, SampleRun
from fumikiri.prove.theory import Formula, Theory


@dataclass(frozen=True)
class Frame:
    """One scan in z3: its unknowns, what is always so, and whether it breaks the property."""

    state: list[Formula]
    inputs: list[Formula]
    next_state: list[Formula]
    given: Formula
    broken: Formula


class System:
    """`scan` is one scan from any state; `initial` says which states a run can start in.

    The first state variable is the time of the scan before, and the first input is this scan's.
    """

    def __init__(self, encoder: Encoder, invariant: Invariant, sample: SampleRun) -> None:
        self.invariant = invariant
        self._sample = sample
        self._alike_at_first: Mapping[Slot, Slot] = {}
        self._encoder = encoder
        circuit, theory = encoder.circuit, encoder.theory
        self._cone = {encoder.clock: None} | dict.fromkeys(encoder.cone(circuit.broken[invariant]))
        self.input_slots = [slot for slot in self._cone if encoder.is_input(slot)]
        self.state_slots = [slot for slot in self._cone if not encoder.is_input(slot)]
        self.guesses = [slot for slot in self.input_slots if isinstance(slot, Guess)]
        self.has_reals = any(storage_of(s.type).family is Family.REAL for s in self._cone)
        self._lemmas: set[Invariant] = set()
        now, last_scan = encoder.at_start(encoder.clock), theory.variable("last", TIME, 0, NEVER)
        starts = [encoder.at_start(slot) for slot in self.state_slots if is_timer_start(slot)]
        ordered = [(theory.constant(0, TIME), last_scan), (last_scan, now)]
        ordered += [(start, last_scan) for start in starts]
        given = [theory.compare(Operator.LESS_OR_EQUAL, a, b, TIME) for a, b in ordered]
        given += [bound for slot in self._cone for bound in encoder.bounds(slot)]
        nexts = (circuit.next.get(slot, circuit.start[slot]) for slot in self.state_slots)
        self.scan = Frame(
            state=[last_scan.formula, *(encoder.at_start(s).formula for s in self.state_slots)],
            inputs=[encoder.at_start(slot).formula for slot in self.input_slots],
            next_state=[now.formula, *(encoder.encode(term).formula for term in nexts)],
            given=z3.And(given),
            broken=encoder.encode(circuit.broken[invariant]).formula,
        )

    def initial(self, state: list[Formula]) -> Formula:
        """That a run starts in `state`."""
        theory, first_value = self._encoder.theory, self._encoder.assumptions.first_value
        known = [state[0] == theory.constant(0, TIME).formula]
        variables = dict(zip(self.state_slots, state[1:], strict=True))
        for slot, variable in variables.items():
            if (value := first_value(slot)) is not None:
                known.append(variable == theory.constant(value, storage_of(slot.type)).formula)
            elif slot.accepted:
                known.append(self._encoder.is_between(variable, slot, slot.accepted))
            if (twin := self._alike_at_first.get(slot)) in variables:
                known.append(variable == variables[twin])
        return z3.And(known)

    def start_alike(self, twins: Mapping[Slot, Slot]) -> None:
        """Take as given that each slot starts with its twin's value, whatever that is."""
        self._alike_at_first = twins

    def check_premises(self, frames: Sequence[Frame]) -> None:
        """Raise `PremiseError` unless the engine's run meets all that a proof takes as given.

        `frames` are the proof's own. The run goes through them, as often as it is long enough to.
        """
        assert len(frames) <= len(self._sample.scans)
        for number, (frame, scan) in enumerate(zip(cycle(frames), self._sample.scans)):
            values = self._values_in(frame, scan)
            if number == 0:
                values.require(self.initial(frame.state), "starting state")
            values.require(frame.given, "bounds, lemmas and next values")
            require_unbroken([self.invariant], scan)
            values.require(z3.Not(frame.broken), "form of the property")

    def _values_in(self, frame: Frame, scan: SampledScan) -> EngineValues:
        values = EngineValues(self._encoder.theory)
        values.put(frame.state[0], scan.last_ms, TIME)
        values.put(frame.next_state[0], self._encoder.clock.read(scan.before), TIME)
        values.read(zip(self.input_slots, frame.inputs, strict=True), scan.before)
        values.read(zip(self.state_slots, frame.state[1:], strict=True), scan.before)
        values.read(zip(self.state_slots, frame.next_state[1:], strict=True), scan.after)
        return values

    def assume(self, proved: Iterable[System]) -> bool:
        """Take as given those proved properties that speak of this system. True if any is new."""
        lemmas = [
            other
            for other in proved
            if other.invariant not in self._lemmas
            and other._encoder is self._encoder
            and other._cone.keys() <= self._cone.keys()
        ]
        self._lemmas.update(lemma.invariant for lemma in lemmas)
        scan = self.scan
        given = z3.And(scan.given, *(z3.Not(lemma.scan.broken) for lemma in lemmas))
        self.scan = Frame(scan.state, scan.inputs, scan.next_state, given, scan.broken)
        return bool(lemmas)

    def frames(self) -> Iterator[Frame]:
        """Scan after scan without end, each with its own unknowns, and tied to the one before."""
        scan = self.scan
        state = [z3.FreshConst(variable.sort()) for variable in scan.state]
        ends = [z3.FreshConst(variable.sort()) for variable in scan.state]
        steps_on = z3.And(scan.given, *map(_same, ends, scan.next_state))
        while True:
            inputs = [z3.FreshConst(variable.sort()) for variable in scan.inputs]
            after = [z3.FreshConst(variable.sort()) for variable in scan.state]
            renaming = list(
                zip(scan.state + scan.inputs + ends, state + inputs + after, strict=True)
            )
            given, broken = (z3.substitute(part, renaming) for part in (steps_on, scan.broken))
            yield Frame(state, inputs, after, given, broken)
            state = after

    def stimuli(self, model: Formula, frames: list[Frame]) -> list[Stimulus]:
        """The scans that a solver's model describes."""

        def values(slots: list[Slot], variables: list[Formula]) -> list[tuple[Slot, Value]]:
            solved = (model.eval(variable, model_completion=True) for variable in variables)
            return [(s, self.decode(v, s)) for s, v in zip(slots, solved, strict=True)]

        stimuli = []
        for frame in frames:
            (_, now_ms), *writes = values(self.input_slots, frame.inputs)
            given = (write for write in writes if not isinstance(write[0], Guess))
            stimuli.append(Stimulus(int(now_ms), list(as_writes(given))))
        first_value = self._encoder.assumptions.first_value
        chosen = values(self.state_slots, frames[0].state[1:])
        stimuli[0].writes.extend(as_writes(each for each in chosen if first_value(each[0]) is None))
        return stimuli

    def spelled_in(self, frames: list[Frame], codes: Bounds) -> list[Formula]:
        """That the strings which these scans are given have only those characters."""
        chosen = [pair for e in frames for pair in zip(self.input_slots, e.inputs, strict=True)]
        first_value = self._encoder.assumptions.first_value
        starts = zip(self.state_slots, frames[0].state[1:], strict=True)
        chosen += [(slot, variable) for slot, variable in starts if first_value(slot) is None]
        return [
            self._encoder.is_between(variable, slot, codes)
            for slot, variable in chosen
            if isinstance(slot, TextCell) and slot.index != LENGTH
        ]

    def decode(self, solved: Formula, slot: Slot) -> Value:
        """The value that z3 gave a slot."""
        if slot.type is BOOL:
            return bool(z3.is_true(solved))
        return self._encoder.theory.decode(solved, storage_of(slot.type))


class Systems:
    """Makes each property's system, in integers where it can and in bits where it must.

    Proofs are checked against `sample`, which by default is a run that the assumptions allow.
    """

    def __init__(
        self, circuit: Circuit, assumptions: Assumptions, sample: SampleRun | None = None
    ) -> None:
        self._sample = sample or SampleRun(circuit.layout.instances[0].unit, assumptions)
        self._integers = Encoder(circuit, assumptions, Integers())
        self._bits = Encoder(circuit, assumptions, Bits())

    def of(self, invariant: Invariant) -> System:
        """The system in which to prove one property."""
        try:
            return System(self._integers, invariant, self._sample)
        except NotLinearError:
            return System(self._bits, invariant, self._sample)

    def broken_in_one_scan(self, invariant: Invariant) -> LoneScan:
        """That some scan breaks a property. Far less work than its system, which has every scan."""
        try:
            return self._integers.lone_scan([invariant], self._sample)
        except NotLinearError:
            return self._bits.lone_scan([invariant], self._sample)

    def broken_whatever(self, given: Sequence[Slot], invariants: Sequence[Invariant]) -> LoneScan:
        """That some scan breaks one of them, if those slots can be given anything.

        With a block's inputs, this leaves out all the logic that leads up to the block.
        """
        circuit, assumptions = self._integers.circuit, self._integers.assumptions

        def within(theory: Theory) -> LoneScan:
            encoder = Encoder(circuit, assumptions, theory)
            encoder.cut_at(slot for slot in given if slot in circuit.next)
            return encoder.lone_scan(invariants, self._sample)

        try:
            return within(Integers())
        except NotLinearError:
            return within(Bits())


def _same(a: Formula, b: Formula) -> Formula:
    return a == b
