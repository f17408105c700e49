"""What a scan writes beside its state."""

from dataclasses import dataclass
from enum import IntFlag

from fumikiri.engine.findings import Invariant
from fumikiri.files.diagnostics import Diagnostic

NEVER = 2**62
"""Later than any scan."""


class Flow(IntFlag):
    """One element's byte of power flow.

    A statement has POWER_IN if it was reached, and all three unless it is a test that never held.
    """

    POWER_IN = 1
    POWER_OUT = 2
    CLOSED = 4


@dataclass(frozen=True)
class Notes:
    """A byte for each invariant, element and fault, and then working memory, up to `size`.

    `overruns` has the error for each loop, should it stop the logic.
    """

    invariants: tuple[Invariant, ...]
    flow_size: int
    faults: tuple[Diagnostic, ...]
    overruns: tuple[Diagnostic, ...]
    size: int

    @property
    def flow_offset(self) -> int:
        """Where power flow starts. The invariants come before it."""
        return len(self.invariants)

    @property
    def faults_offset(self) -> int:
        """Where the faults start."""
        return self.flow_offset + self.flow_size
