"""What pages send."""

from typing import Annotated

from pydantic import BaseModel, Field

from fumikiri.program.limits import MAX_FILES, MAX_STRING_LENGTH
from fumikiri.web.editor.saving import Replacement

MAX_EDITS = 100
MAX_DRAWINGS = 100
MAX_LINES = 600
MAX_STEP_MS = 60_000

Name = Annotated[str, Field(max_length=1000)]
Columns = Annotated[int, Field(ge=40, le=400)]


class Subject(BaseModel):
    """A file of the running logic; or with `drafts`, even none, of the logic being edited.

    With `quick`, a large draft need not be checked first.
    """

    file: Name = ""
    quick: bool = False
    drafts: dict[Name, Replacement] | None = Field(None, max_length=MAX_FILES)

    @property
    def texts(self) -> dict[str, str]:
        """The text of each draft."""
        return {name: draft.text for name, draft in (self.drafts or {}).items()}


class Listing(Subject):
    """With `instance`, the file is that instance's block."""

    instance: Name = ""


class Drawings(Subject):
    """Rungs and `always` entries, by their addresses."""

    addresses: list[Name] = Field(max_length=MAX_DRAWINGS)
    columns: Columns


class Lines(Listing):
    """Some lines of Structured Text, from `first` on, as they are for `instance`."""

    first: int = Field(ge=1)
    count: int = Field(ge=1, le=MAX_LINES)


class Query(Subject):
    """Words to search for, or a variable's name as the code of `instance` has it."""

    query: Name
    instance: Name | None = None


class Edits(Subject):
    """Edits that are made together or not at all."""

    edits: list[object] = Field(max_length=MAX_EDITS)


class Bases(BaseModel):
    """The digest of each file as the page last saw it on disk."""

    bases: dict[Name, Name] = Field(max_length=MAX_FILES)


class Review(Subject):
    """`columns` is the width to draw changed rungs at."""

    columns: Columns


class Apply(Subject):
    """`hash` and `seen` are of the draft and the difference that the user reviewed."""

    hash: Name
    seen: list[str]
    anyway: bool = False


class WayBack(BaseModel):
    """With `columns`, the rungs that a rollback would change are drawn at that width."""

    columns: Columns | None = None


class Rollback(BaseModel):
    """`anyway` accepts moving an output or dropping live state. `seen` is from `way_back`."""

    seen: Name = ""
    anyway: bool = False


class TrialStart(Subject):
    """With `trial`, that one goes on with the new draft."""

    trial: Name = ""


class TrialStep(BaseModel):
    """Inputs to set, as text; how long to scan on; and the variables to report."""

    trial: Name
    writes: dict[Name, Annotated[str, Field(max_length=MAX_STRING_LENGTH)]] = Field(
        {}, max_length=100
    )
    duration_ms: int = Field(ge=0, le=MAX_STEP_MS)
    names: list[Name] = Field(max_length=10_000)


class ScenarioRun(Subject):
    """One of the names that `scenarios` gave."""

    scenario: Name
