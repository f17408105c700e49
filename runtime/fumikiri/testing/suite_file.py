"""The test file, as users write it."""

from typing import Annotated

from pydantic import AfterValidator, Field

from fumikiri.files.models import FileModel
from fumikiri.files.units import Milliseconds

MAX_WAIT_MS = 86_400_000


def _at_most_a_day(duration_ms: int) -> int:
    if not 0 < duration_ms <= MAX_WAIT_MS:
        raise ValueError("this time is out of range; it must be from 1 ms to 24 h")
    return duration_ms


Span = Annotated[Milliseconds, AfterValidator(_at_most_a_day)]


class StepEntry(FileModel):
    """One step. If it has several keys, it sets, then waits, then expects."""

    set: dict[str, str] = Field({}, description="Inputs to change. One scan then runs.")
    wait: Span | None = Field(None, description="Time to let pass.")
    expect: dict[str, str] = Field({}, description="The values that variables must have.")
    within: Span | None = Field(None, description="How long they may take to get them.")
    for_: Span | None = Field(None, alias="for", description="How long they must then keep them.")


class CaseEntry(FileModel):
    """One test. It starts from power-up."""

    name: str = Field(min_length=1, description="The behaviour that it checks, as a sentence.")
    params: dict[str, str] = Field({}, description="Parameters and retained values for it alone.")
    steps: list[StepEntry] = Field(min_length=1, description="What is done and expected, in order.")


class SuiteFile(FileModel):
    """Tests of one program or block."""

    test: str = Field(description="The program or block, relative to this file.")
    scan: Span = Field(
        10, description="The scan period; if left out, the task's INTERVAL or 10 ms."
    )
    params: dict[str, str] = Field({}, description="Parameters and retained values for each case.")
    setup: list[StepEntry] = Field([], description="Steps that come before each case's own.")
    cases: list[CaseEntry] = Field(min_length=1, description="The tests.")
