"""Checks that what a proof takes as given can be true. Anything follows from a contradiction.

The evidence is a run of the engine. Its values are put in place of a formula's unknowns, and the
formula must come out true. That needs no search, so it cannot run out of time. It also catches
premises that some values meet, but that rule out this real run.
"""

from collections.abc import Iterable

import z3

from fumikiri.engine.findings import Invariant
from fumikiri.engine.slots import Slot
from fumikiri.program.datatypes import Elementary, Value, storage_of
from fumikiri.prove.sample_run import SampledScan
from fumikiri.prove.theory import Formula, Theory

FAULT_IN_THE_PROVER = "no proof counts, because of a fault in the prover"


class PremiseError(Exception):
    """The model disagrees with the engine, so what follows from it means nothing."""

    def __init__(self, disagreement: str) -> None:
        super().__init__(f"{FAULT_IN_THE_PROVER}: {disagreement}")


class EngineValues:
    """What the engine held, in place of the unknowns of one theory's formulas."""

    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._model = z3.Model()

    def put(self, unknown: Formula, value: Value, scalar: Elementary) -> None:
        """Give one unknown its value."""
        self._model.update_value(unknown, self._theory.constant(value, scalar).formula)

    def read(self, unknowns: Iterable[tuple[Slot, Formula]], image: bytes) -> None:
        """Give each slot's unknown the value that a state image has."""
        for slot, unknown in unknowns:
            self.put(unknown, slot.read(image), storage_of(slot.type))

    def require(self, premise: Formula, called: str) -> None:
        """Raise `PremiseError` unless these values alone make the premise true."""
        if not z3.is_true(self._model.eval(premise)):
            raise PremiseError(f"a run of the engine does not meet the model's {called}")


def require_unbroken(invariants: Iterable[Invariant], scan: SampledScan) -> None:
    """Raise `PremiseError` if the engine broke what is about to be called proved."""
    for invariant in invariants:
        if invariant in scan.broken:
            raise PremiseError(f"a run of the engine breaks '{invariant.name}'")
