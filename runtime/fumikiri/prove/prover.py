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

from fumikiri.engine.compiler import CompiledProgram, compile_program
from fumikiri.engine.findings import Invariant
from fumikiri.engine.layout import Instance, lay_out
from fumikiri.engine.lowering.scan import lower
from fumikiri.engine.slots import Slot
from fumikiri.engine.trace import Stimulus
from fumikiri.program.model import Section, Unit
from fumikiri.prove.circuit import Circuit, UnmodelledError
from fumikiri.prove.claims import Assumptions, Result, Verdict
from fumikiri.prove.encoder import LoneScan
from fumikiri.prove.long_runs import MAX_SCANS, seeded_runs, until_broken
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
        return lower(self._layout).notes.invariants

    def verdicts(self) -> Iterator[Verdict]:
        """A verdict for each property, as soon as it is settled. Each proof helps the next."""
        try:
            systems = Systems(Circuit.of(self._layout), self._assumptions)
        except UnmodelledError as error:
            yield from (Verdict(entry, Result.UNKNOWN, str(error)) for entry in self.invariants)
            return
        remaining = []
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
            holds = is_impossible(scan, Deadline(self._clock, self._clock() + self._limit_s / 10))
        except PremiseError as error:
            return Result.UNKNOWN, str(error)
        return (Result.PROVED, "within any one scan") if holds else None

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
        return verdict or Verdict(attempt.system.invariant, Result.UNKNOWN, reason)

    def _try(
        self,
        method: Callable[[_Attempt, Deadline], Verdict | None],
        attempt: _Attempt,
        share: float,
    ) -> Verdict | None:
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
        for run in seeded_runs(attempt.system.input_slots[1:], deadline):
            if (verdict := self._refuted(attempt, run)).result is Result.REFUTED:
                return verdict
        return None

    def _refuted(self, attempt: _Attempt, run: Iterable[Stimulus]) -> Verdict:
        """Only what the engine itself reproduces is called a counterexample."""
        invariant, scans = attempt.system.invariant, iter(run)
        first = next(scans)
        params = [
            (self._layout[name], value)
            for name, value in self._assumptions.params.items()
            if not self._assumptions.any_params and value != self._layout[name].initial
        ]
        first = Stimulus(first.now_ms, params + first.writes)
        if confirmed := until_broken(self._compiled, invariant, chain([first], scans)):
            return Verdict(invariant, Result.REFUTED, f"at scan {len(confirmed)}", tuple(confirmed))
        return Verdict(invariant, Result.UNKNOWN, NOT_REPRODUCED)

    @cached_property
    def _compiled(self) -> CompiledProgram:
        return compile_program(self._program)
