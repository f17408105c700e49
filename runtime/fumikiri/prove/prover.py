"""Settles each `always` of a program, with the cheap methods first.

No one method settles every property, and a solver's time cannot be foreseen. So each method gets a
share of a property's time, and easy properties go first, to serve as lemmas for the hard ones. The
model could differ from the engine, so a counterexample is reported only after the real engine has
reproduced it. Whatever is left is unknown, never passed.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain, islice

from fumikiri.engine import steps
from fumikiri.engine.compiler import CompiledProgram, compile_program
from fumikiri.engine.findings import Invariant
from fumikiri.engine.layout import Instance, lay_out
from fumikiri.engine.lowering.scan import lower
from fumikiri.engine.slots import Slot
from fumikiri.engine.trace import Stimulus, changes_between_scans
from fumikiri.program.model import Section, Unit
from fumikiri.prove.cells import whole_of
from fumikiri.prove.circuit import Circuit
from fumikiri.prove.claims import Assumptions, Result, Verdict
from fumikiri.prove.encoder import LoneScan
from fumikiri.prove.limits import UnmodelledError
from fumikiri.prove.long_runs import MAX_SCANS, seeded_runs, until_broken
from fumikiri.prove.loops import UnboundedError, circuit_of
from fumikiri.prove.premises import PremiseError
from fumikiri.prove.searches import (
    BoundedSearch,
    Deadline,
    has_invariant,
    is_impossible,
    is_inductive,
)
from fumikiri.prove.system import System, Systems

NOT_REPRODUCED = "the engine did not reproduce the solver's run"

_INDUCTION_DEPTH = 3
_SHORT_RUN = 24


@dataclass
class _Attempt:
    """The work on one property so far."""

    system: System
    search: BoundedSearch
    left_s: float
    has_guessed: bool = False
    """The shortest run that breaks it rests on a wrong guess, so no solver can settle it."""


class Prover:
    """`limit_s` is the time allowed for each property, on `clock`, which counts seconds."""

    def __init__(
        self, program: Unit, assumptions: Assumptions, limit_s: float, clock: Callable[[], float]
    ) -> None:
        self._program = program
        self._layout = lay_out(program)
        as_declared = {self._layout[name].name: value for name, value in assumptions.params.items()}
        self._assumptions = replace(assumptions, params=as_declared)
        self._limit_s = limit_s
        self._clock = clock
        self._proved: list[System] = []

    @cached_property
    def invariants(self) -> tuple[Invariant, ...]:
        """The properties of the program and of each instance in it, in declared order."""
        return lower(self._layout, count_passes=False).notes.invariants

    def verdicts(self) -> Iterator[Verdict]:
        """A verdict for each property, as soon as it is settled. Each proof helps the next."""
        if not self.invariants:
            return
        try:
            circuit = circuit_of(self._layout, self._assumptions, self._within(self._limit_s))
        except UnboundedError as error:
            yield from self._refutations(error.shallow, str(error))
        except UnmodelledError as error:
            yield from (Verdict(entry, Result.UNKNOWN, str(error)) for entry in self.invariants)
        else:
            yield from self._verdicts_on(circuit)

    def _refutations(self, shallow: Circuit, reason: str) -> Iterator[Verdict]:
        """Nothing can be proved, but a few scans in which the loops end early may break one."""
        ends = [steps.negated(goes_on) for goes_on in shallow.unfinished.values()]
        broken = {entry: steps.all_of(term, *ends) for entry, term in shallow.broken.items()}
        systems = Systems(replace(shallow, broken=broken), self._assumptions)
        for invariant in self.invariants:
            search = BoundedSearch(systems.of(invariant))
            run = search.run(_INDUCTION_DEPTH + 1, self._within(self._limit_s / 10))
            found = self._confirmed(invariant, run) if run else None
            yield found or Verdict(invariant, Result.UNKNOWN, reason)

    def _verdicts_on(self, circuit: Circuit) -> Iterator[Verdict]:
        systems, remaining = Systems(circuit, self._assumptions), []
        for instance, invariants in self._by_instance():
            together = systems.broken_whatever(self._inputs_of(instance), invariants)
            for_all = self._within_one_scan(together)
            for invariant in invariants:
                # What holds from any state says nothing of states, so it is not kept as a lemma.
                if found := for_all or self._within_one_scan(systems.broken_in_one_scan(invariant)):
                    yield Verdict(invariant, *found)
                else:
                    remaining.append(invariant)
        hard = []
        for invariant in remaining:
            system = systems.of(invariant)
            attempt = _Attempt(system, BoundedSearch(system), self._limit_s)
            if verdict := self._try(self._by_induction, attempt, share=0.25):
                yield verdict
            else:
                hard.append(attempt)
        for attempt in hard:
            yield self._settle(attempt)

    def _by_instance(self) -> list[tuple[Instance, list[Invariant]]]:
        """A block's properties tend to be the lemmas that the program's need, so they go first."""
        coming = iter(self.invariants)
        program, *blocks = (
            (each, list(islice(coming, len(each.unit.always)))) for each in self._layout.instances
        )
        return [(instance, found) for instance, found in (*blocks, program) if found]

    def _inputs_of(self, instance: Instance) -> list[Slot]:
        names = [f"{instance.path}.{each.name}" for each in instance.unit.section(Section.INPUT)]
        parts = tuple(name + mark for name in names for mark in ".[")
        return [s for s in self._layout.slots if s.name in names or s.name.startswith(parts)]

    def _within_one_scan(self, scan: LoneScan) -> tuple[Result, str] | None:
        try:
            holds = is_impossible(scan, self._within(self._limit_s / 10))
        except PremiseError as error:
            return Result.UNKNOWN, str(error)
        return (Result.PROVED, "within any one scan") if holds else None

    def _within(self, limit_s: float) -> Deadline:
        return Deadline(self._clock, self._clock() + limit_s)

    def _settle(self, attempt: _Attempt) -> Verdict:
        has_new_lemmas = attempt.system.assume(self._proved)
        verdict = (
            (has_new_lemmas and self._try(self._by_induction, attempt, share=0.1))
            or self._try(partial(self._by_bounded_search, _SHORT_RUN), attempt, share=0.1)
            or self._try(self._by_invariant, attempt, share=0.1)
            or self._try(self._by_long_runs, attempt, share=0.3)
            or self._try(self._by_invariant, attempt, share=0.6)
            or self._try(partial(self._by_bounded_search, MAX_SCANS), attempt, share=1)
        )
        reason = (
            f"not settled in {self._limit_s:g} s; "
            f"no run of up to {attempt.search.safe_scans} scans breaks it"
        )
        if attempt.has_guessed:
            guessed = attempt.system.guesses[0].doc
            reason = f"it depends on {guessed}, which the prover cannot work out exactly"
        return verdict or Verdict(attempt.system.invariant, Result.UNKNOWN, reason)

    def _try(
        self,
        method: Callable[[_Attempt, Deadline], Verdict | None],
        attempt: _Attempt,
        share: float,
    ) -> Verdict | None:
        if attempt.has_guessed and method != self._by_long_runs:
            return None
        attempt.system.assume(self._proved)
        started_s = self._clock()
        try:
            verdict = method(attempt, Deadline(self._clock, started_s + attempt.left_s * share))
        except PremiseError as error:
            return Verdict(attempt.system.invariant, Result.UNKNOWN, str(error))
        attempt.left_s -= self._clock() - started_s
        if verdict and verdict.result is Result.PROVED:
            self._proved.append(attempt.system)
        return verdict

    def _by_induction(self, attempt: _Attempt, deadline: Deadline) -> Verdict | None:
        for scans in range(_INDUCTION_DEPTH + 1):
            if found := attempt.search.run(scans, deadline):
                return self._refuted(attempt, found)
            if attempt.search.safe_scans >= scans and is_inductive(attempt.system, scans, deadline):
                how = f"by induction over {scans + 1} scans" if scans else "within any one scan"
                return Verdict(attempt.system.invariant, Result.PROVED, how)
        return None

    def _by_invariant(self, attempt: _Attempt, deadline: Deadline) -> Verdict | None:
        if has_invariant(attempt.system, deadline):
            return Verdict(attempt.system.invariant, Result.PROVED, "by a checked invariant")
        return None

    def _by_bounded_search(
        self, scans: int, attempt: _Attempt, deadline: Deadline
    ) -> Verdict | None:
        found = attempt.search.run(scans, deadline)
        return self._refuted(attempt, found) if found else None

    def _by_long_runs(self, attempt: _Attempt, deadline: Deadline) -> Verdict | None:
        system = attempt.system
        inputs = list(dict.fromkeys(map(whole_of, system.input_slots[1:])))
        if system.guesses:  # The system leaves out what they are worked out from.
            inputs = [slot for slot in self._layout.slots if changes_between_scans(slot)]
        for run in seeded_runs(inputs, deadline):
            if verdict := self._confirmed(system.invariant, run):
                return verdict
        return None

    def _refuted(self, attempt: _Attempt, run: list[Stimulus]) -> Verdict | None:
        invariant = attempt.system.invariant
        if verdict := self._confirmed(invariant, run):
            return verdict
        attempt.has_guessed = bool(attempt.system.guesses)
        return None if attempt.has_guessed else Verdict(invariant, Result.UNKNOWN, NOT_REPRODUCED)

    def _confirmed(self, invariant: Invariant, run: Iterable[Stimulus]) -> Verdict | None:
        """Only what the engine itself reproduces is called a counterexample."""
        scans = iter(run)
        first = next(scans)
        params = [
            (self._layout[name], value)
            for name, value in self._assumptions.params.items()
            if not self._assumptions.any_params and value != self._layout[name].initial
        ]
        first = Stimulus(first.now_ms, params + first.writes)
        if confirmed := until_broken(self._compiled, invariant, chain([first], scans)):
            return Verdict(invariant, Result.REFUTED, f"at scan {len(confirmed)}", tuple(confirmed))
        return None

    @cached_property
    def _compiled(self) -> CompiledProgram:
        return compile_program(self._program)
