"""What a scan can report beside its state: a broken `always`, or a fault in the logic."""

from dataclasses import dataclass
from enum import StrEnum

from fumikiri.files.diagnostics import Diagnostic, Position, Severity
from fumikiri.program.limits import MAX_LOOP_PASSES


class ScanCode(StrEnum):
    """The code of a problem that shows only when a program runs.

    See docs/reference/problems/engine.md.
    """

    DIVIDED_BY_ZERO = "E001"
    READ_OUT_OF_RANGE = "E002"
    WRITE_OUT_OF_RANGE = "E003"
    BROKEN_PROPERTY = "E004"
    UNKNOWN_COLUMN = "E005"
    BAD_CELL = "E006"
    TIME_RUNS_BACKWARDS = "E007"
    OUTSIDE_SUBRANGE = "E008"
    NO_SUCH_MEMBER = "E009"
    NO_SUCH_CHOICE = "E010"
    TOO_MANY_PASSES = "E011"


_FAULT_MESSAGES = {
    ScanCode.DIVIDED_BY_ZERO: "divided by zero, which gave 0",
    ScanCode.READ_OUT_OF_RANGE: "read past the end of an array, which gave 0",
    ScanCode.WRITE_OUT_OF_RANGE: "wrote past the end of an array, which did nothing",
    ScanCode.OUTSIDE_SUBRANGE: "a value lay outside its subrange",
    ScanCode.NO_SUCH_MEMBER: "a number is no member of its enum, which gave the first member",
    ScanCode.NO_SUCH_CHOICE: "MUX has no such input, which gave 0",
}


@dataclass(frozen=True)
class Invariant:
    """An `always` of the program, or of one instance: then `name` starts with that instance."""

    name: str
    position: Position


def overrun_diagnostic(position: Position, instance: str) -> Diagnostic:
    """What is reported when the loop at `position` stops the logic."""
    where = f" (in {instance})" if instance else ""
    message = (
        f"this loop{where} took the scan past {MAX_LOOP_PASSES:,} passes, so the logic stopped"
    )
    hint = "make sure that the loop ends, or spread its work over several scans"
    return Diagnostic(ScanCode.TOO_MANY_PASSES, message, position, hint)


def fault_diagnostic(code: ScanCode, position: Position, instance: str) -> Diagnostic:
    """What is reported when the element at `position` faults."""
    message = _FAULT_MESSAGES[code] + (f" (in {instance})" if instance else "")
    return Diagnostic(code, message, position, severity=Severity.WARNING)
