"""What proofs say of a mutant that broke no rule in any case. Needs z3."""

from collections.abc import Callable

from fumikiri.campaign.mutation.equivalence import NOT_COMPARED, Comparison, compare
from fumikiri.campaign.mutation.fates import Fate, Finding
from fumikiri.campaign.mutation.mutants import Mutant, units_of
from fumikiri.campaign.mutation.reach import has_loops, is_called_freely
from fumikiri.campaign.mutation.refutation import refuted_in
from fumikiri.campaign.mutation.schemata import with_mutant
from fumikiri.engine.layout import lay_out
from fumikiri.program.model import Unit
from fumikiri.prove.claims import ANY_START
from fumikiri.prove.limits import UnmodelledError
from fumikiri.prove.loops import circuit_of
from fumikiri.prove.searches import Deadline

Clock = Callable[[], float]


class Examiner:
    """Puts questions about these programs' mutants to z3, and allows each `limit_s` on `clock`."""

    def __init__(self, programs: list[Unit], limit_s: float, clock: Clock) -> None:
        self._programs = programs
        self._limit_s = limit_s
        self._clock = clock
        self._false_already: dict[str, set[str]] = {}

    def examine(self, mutant: Mutant, so_far: Finding) -> Finding:
        """The cases' finding, or a stronger one. Only a survivor gets the costly questions."""
        block, *around = self._holding(mutant)
        if so_far.fate is not Fate.SURVIVED:
            is_small = len(units_of(block)) == 1
            return (is_small and self._refutation(block, mutant)) or so_far
        alone = self._comparison(block, mutant)
        if alone.is_equivalent:
            return Finding(Fate.EQUIVALENT, f"proved for {block.name}, whatever its inputs")
        for unit in (block, *around):
            if finding := self._refutation(unit, mutant):
                return finding
        users = [unit for unit in around if _has_instance(unit, block)]
        if users and block not in self._programs and self._hide(users, mutant):
            names = " and ".join(unit.name for unit in users)
            return Finding(Fate.EQUIVALENT, f"proved for {block.name} as it is used in {names}")
        return Finding(Fate.SURVIVED, f"{so_far.why}; {_in_words(alone, block)}")

    def _holding(self, mutant: Mutant) -> list[Unit]:
        """The mutant's block, and then each unit that it is inside, the smallest first."""
        units = {unit.name: unit for program in self._programs for unit in units_of(program)}
        inside = {name: [each.name for each in units_of(unit)] for name, unit in units.items()}
        names = (name for name in units if mutant.unit in inside[name])
        return [units[name] for name in sorted(names, key=lambda name: len(inside[name]))]

    def _refutation(self, unit: Unit, mutant: Mutant) -> Finding | None:
        for name in refuted_in(with_mutant(unit, mutant), self._deadline()):
            if unit.name not in self._false_already:
                self._false_already[unit.name] = set(refuted_in(unit, self._deadline()))
            if name not in self._false_already[unit.name]:
                return Finding(Fate.PROPERTY, f"the prover refutes {unit.name}'s '{name}'")
        return None

    def _hide(self, users: list[Unit], mutant: Mutant) -> bool:
        return all(self._comparison(unit, mutant, deep=False).is_equivalent for unit in users)

    def _comparison(self, unit: Unit, mutant: Mutant, *, deep: bool = True) -> Comparison:
        is_free, mutated = is_called_freely(unit, self._programs), with_mutant(unit, mutant)
        is_deep = (
            deep and len(units_of(unit)) == 1 and not (is_free or self._is_retained_whole(unit))
        )
        found = compare(unit, mutated, self._deadline(), is_deep=is_deep, shows_locals=is_free)
        if found.is_equivalent and has_loops(unit) and (doubt := self._why_may_stop(mutant)):
            return Comparison(is_equivalent=False, doubt=f"{NOT_COMPARED}: {doubt}")
        return found

    def _why_may_stop(self, mutant: Mutant) -> str:
        """A mutant that changes only the count of loop passes could still stop the logic."""
        try:
            for program in self._programs:
                for each in (program, with_mutant(program, mutant)):
                    circuit_of(lay_out(each), ANY_START, self._deadline())
        except UnmodelledError as error:
            return str(error)
        return ""

    def _is_retained_whole(self, block: Unit) -> bool:
        """A retained instance restarts in states that no run of the block alone starts in."""
        return any(
            inside.name == block.name
            for program in self._programs
            for unit in units_of(program)
            for each in unit.variables
            if each.retain and isinstance(each.type, Unit)
            for inside in units_of(each.type)
        )

    def _deadline(self) -> Deadline:
        return Deadline(self._clock, self._clock() + self._limit_s)


def _has_instance(unit: Unit, block: Unit) -> bool:
    return any(
        isinstance(each.type, Unit) and each.type.name == block.name for each in unit.variables
    )


def _in_words(comparison: Comparison, block: Unit) -> str:
    names = ", ".join(f"`{name}`" for name in comparison.differing[:3])
    if comparison.doubt:
        return comparison.doubt
    if comparison.scans:
        return f"some runs of {block.name} change {names} by scan {comparison.scans}"
    if names:
        return f"from some state of {block.name}, which no run may reach, it changes {names}"
    return "the prover could not tell whether it changes anything"
