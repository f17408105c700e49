"""What a proof takes as given, and what it concludes. Nothing here needs z3."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from fumikiri.engine.findings import Invariant
from fumikiri.engine.slots import Slot
from fumikiri.engine.trace import Stimulus
from fumikiri.program.datatypes import Value, storage_of, zero_of
from fumikiri.program.model import Section
from fumikiri.prove.cells import TextCell


@dataclass(frozen=True)
class Assumptions:
    """How a run may start. By default: parameters as declared, and nothing retained."""

    params: Mapping[str, Value] = field(default_factory=dict)
    any_params: bool = False
    any_retained: bool = False

    def first_value(self, slot: Slot) -> Value | None:
        """What a slot holds before the first scan; None if it may hold anything."""
        if isinstance(slot, TextCell):
            text = self.first_value(slot.whole)
            return None if text is None else slot.of(str(text))
        is_parameter = slot.section is Section.PARAM
        if (is_parameter and self.any_params) or (slot.retain and self.any_retained):
            return None
        # The engine starts a real that is declared as -0.0 at 0.0.
        return self.params.get(slot.name, slot.initial or zero_of(storage_of(slot.type)))


ANY_START = Assumptions(any_params=True, any_retained=True)


class Result(StrEnum):
    """What became of a property."""

    PROVED = "proved"
    REFUTED = "refuted"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Verdict:
    """`how` names the method, or the reason for `unknown`. A refutation has its scans."""

    invariant: Invariant
    result: Result
    how: str
    counterexample: tuple[Stimulus, ...] = ()
