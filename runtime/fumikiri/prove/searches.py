"""Three ways to ask z3 about a system: induction, a bounded search, and Spacer.

Each function that can report a proof checks its premises first, and raises `PremiseError` if a run
of the engine does not meet them.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

import z3

from fumikiri.engine.trace import Stimulus
from fumikiri.prove.encoder import LoneScan
from fumikiri.prove.system import System
from fumikiri.prove.theory import Formula

_READABLE_ENDS_MS = (1000, 100_000, 10_000_000)
_READABLE_CODES = ((ord("a"), ord("z")), (ord(" "), ord("~")))
_TIDYING_MS = 1000


@dataclass(frozen=True)
class Deadline:
    """A moment on the caller's clock, which counts seconds."""

    clock: Callable[[], float]
    at_s: float

    @property
    def left_ms(self) -> int:
        """How long there is; 0 once it has passed."""
        return max(0, int((self.at_s - self.clock()) * 1000))

    def share(self, fraction: float) -> Deadline:
        """An earlier deadline, after that part of the time that is left."""
        return Deadline(self.clock, self.clock() + self.left_ms / 1000 * fraction)


def _check(solver: Formula, limit_ms: int, *assumed: Formula) -> Formula:
    if not limit_ms:
        return z3.unknown
    solver.set(timeout=limit_ms)
    return solver.check(*assumed)


class BoundedSearch:
    """Looks for the shortest run that breaks a property. Any time may pass between two scans, so
    a long timer costs one scan."""

    def __init__(self, system: System) -> None:
        self.safe_scans = 0
        self._system = system
        self._coming = system.frames()
        self._frames = [next(self._coming)]
        self._model: Formula = None
        self._solver = z3.Solver()
        self._solver.add(system.initial(self._frames[0].state), self._frames[0].given)

    def run(self, max_scans: int, deadline: Deadline) -> list[Stimulus]:
        """Go on from where the search stopped. Returns the scans, or none if it found no run."""
        if self.breaks_within(max_scans, deadline):
            return self._system.stimuli(self._readable_model(), self._frames)
        return []

    def breaks_within(self, max_scans: int, deadline: Deadline) -> bool:
        """Go on from where the search stopped, and say whether it finds a run."""
        while self.safe_scans < max_scans:
            broken = self._frames[-1].broken
            answer = self._ask(deadline.left_ms, broken)
            if answer == z3.sat:
                return True
            if answer != z3.unsat:
                break
            self.safe_scans += 1
            self._frames.append(next(self._coming))
            self._solver.add(z3.Not(broken), self._frames[-1].given)
        return False

    def _ask(self, limit_ms: int, *assumed: Formula) -> Formula:
        solver = self._solver
        if self._system.has_reals:
            # z3 is far quicker with reals when it has the whole question at once.
            solver = z3.Solver()
            solver.add(*self._solver.assertions(), *assumed)
            assumed = ()
        answer = _check(solver, limit_ms, *assumed)
        if answer == z3.sat:
            self._model = solver.model()
        return answer

    def _readable_model(self) -> Formula:
        """Prefer a run that starts at 0 and ends soon, and strings of plain letters."""
        first, last = self._frames[0], self._frames[-1]
        times = ([first.inputs[0] == 0, last.inputs[0] <= end_ms] for end_ms in _READABLE_ENDS_MS)
        letters = (self._system.spelled_in(self._frames, codes) for codes in _READABLE_CODES)
        granted = [last.broken]
        for choices in (times, letters):
            for wishes in filter(None, choices):
                if self._ask(_TIDYING_MS, *granted, *wishes) == z3.sat:
                    granted += wishes
                    break
        return self._model


def is_impossible(scan: LoneScan, deadline: Deadline) -> bool:
    """Whether z3 shows in time that no state and inputs let the scan break its properties."""
    solver = z3.Solver()
    solver.add(scan.given, scan.broken)
    if _check(solver, deadline.left_ms) != z3.unsat:
        return False
    scan.check_premises()
    return True


def is_inductive(system: System, scans: int, deadline: Deadline) -> bool:
    """Whether the property, having held for `scans` scans from any state, holds for the next."""
    *earlier, last = islice(system.frames(), scans + 1)
    solver = z3.Solver()
    solver.add([z3.And(frame.given, z3.Not(frame.broken)) for frame in earlier])
    solver.add(last.given, last.broken)
    if _check(solver, deadline.left_ms) != z3.unsat:
        return False
    system.check_premises([*earlier, last])
    return True


def has_invariant(system: System, deadline: Deadline) -> bool:
    """Whether Spacer finds an invariant that implies the property, and a second check agrees."""
    scan = next(system.frames())
    reachable = z3.Function("reachable", *(v.sort() for v in scan.state), z3.BoolSort())
    spacer = z3.Fixedpoint()
    spacer.set(engine="spacer", timeout=max(1, deadline.left_ms))
    # These rewrite the relation, and its invariant could then not be read back.
    spacer.set("xform.slice", False, "xform.inline_linear", False, "xform.inline_eager", False)
    spacer.register_relation(reachable)
    spacer.declare_var(*scan.state, *scan.inputs, *scan.next_state)
    spacer.rule(reachable(*scan.state), system.initial(scan.state))
    spacer.rule(reachable(*scan.next_state), [reachable(*scan.state), scan.given])
    try:
        if spacer.query(z3.And(reachable(*scan.state), scan.given, scan.broken)) != z3.unsat:
            return False
    except z3.Z3Exception:  # out of time, or a theory that Spacer does not take
        return False
    return _is_proof(spacer.get_cover_delta(-1, reachable), system, deadline)


def _is_proof(invariant: Formula, system: System, deadline: Deadline) -> bool:
    # New unknowns, so that the invariant cannot speak of this scan's inputs.
    scan = next(system.frames())
    before, after = (z3.substitute_vars(invariant, *s) for s in (scan.state, scan.next_state))
    fails_at_first = z3.And(system.initial(scan.state), z3.Not(before))
    fails_later = z3.And(before, z3.Or(scan.broken, z3.Not(after)))
    solver = z3.Solver()
    solver.add(scan.given, z3.Or(fails_at_first, fails_later))
    if _check(solver, deadline.left_ms + _TIDYING_MS) != z3.unsat:
        return False
    system.check_premises([scan])
    return True
