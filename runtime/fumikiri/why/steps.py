"""An explanation as plain data, for the page and the command line to put into words."""

from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any

from fumikiri.files.formats import DataFormat
from fumikiri.why.facts import Kind
from fumikiri.why.past import Source
from fumikiri.why.wiring import Telegram, Terminal

JSON_FORMAT = DataFormat("why", 1)


class Ground(StrEnum):
    """Why a variable had its value when no rung of the scan gave it. See also `Kind`."""

    INPUT = "input"
    FORCED = "forced"
    GUARDED = "guarded"
    SAFE = "safe"
    """An output that is held safe, because an endless loop has stopped the logic."""
    BAD_INPUT = "bad_input"
    PARAMETER = "parameter"
    DEFAULT = "default"
    """A parameter or a variable that nothing sets."""
    COMMAND = "command"
    SYSTEM = "system"
    WRITTEN = "written"
    LATCHED = "latched"
    INITIAL = "initial"
    RETAINED = "retained"
    CHANGED_ONLINE = "changed_online"
    EARLIER = "earlier"
    """It was so already, and the explanation goes back no further."""
    NOT_RECORDED = "not_recorded"


class Unknown(StrEnum):
    """Why there is no explanation."""

    RECORDER_OFF = "recorder_off"
    NOT_RECORDED = "not_recorded"
    NOT_RUNNING = "not_running"
    NO_VARIABLE = "no_variable"
    NOT_SINGLE = "not_single"
    TOO_LARGE = "too_large"
    REPLAY_DIFFERS = "replay_differs"


class NotKnownError(Exception):
    """There is no explanation. `choices` are names that could be asked about instead."""

    def __init__(self, why: Unknown, choices: tuple[str, ...] = ()) -> None:
        super().__init__(why.value)
        self.why, self.choices = why, choices


@dataclass(frozen=True)
class Place:
    """An element, by its address in the ladder of one instance. "" is the program itself.

    A statement has the address `lines/12`, and its unit's name for `rung`. Inside a function,
    `instance` is that function's name and `()`.
    """

    instance: str
    rung: str
    address: str
    logic_hash: str
    file: str
    line: int


@dataclass(frozen=True)
class Contact:
    """The contact through which a rung reads a step's variable."""

    text: str
    is_closed: bool


@dataclass(frozen=True)
class Since:
    """When a value began. With `is_exact` off, it is at least that old."""

    wall_ms: int
    source: Source
    is_exact: bool


@dataclass
class Step:
    """One link of the chain: a variable, or with no `name` the piece of code `text`.

    `causes` and `spares` number other steps, and the first cause is the one that tells most. A step
    `is_cut` if it has causes that were not followed. One `is_late` if the rung that reads it stands
    above the rung that writes it, and so sees the scan before.
    """

    how: Kind | Ground
    name: str
    text: str
    value: str
    wall_ms: int
    doc: str = ""
    place: Place | None = None
    contact: Contact | None = None
    since: Since | None = None
    block: str = ""
    figures: dict[str, str] = field(default_factory=dict)
    user: str = ""
    terminal: Terminal | None = None
    telegram: Telegram | None = None
    silent_modules: list[str] = field(default_factory=list)
    """Under `_System.IoHealthy`, the modules of which no input could be read."""
    is_usable: bool = False
    is_timing: bool = False
    is_late: bool = False
    is_cut: bool = False
    is_stored: bool = True
    """If not, it is a constant or a function's variable, and cannot be asked about."""
    more_causes: int = 0
    """How many causes, from the passes of a loop, were left out."""
    then_ms: int | None = None
    """The time of its first cause, if that is the earlier scan which gave it its value."""
    causes: list[int] = field(default_factory=list)
    spares: list[int] = field(default_factory=list)


@dataclass
class Explanation:
    """The first step is the variable that was asked about. With none, `unknown` says why.

    `wired_since_ms` is the last start: the wiring may have been another before it.
    """

    steps: list[Step] = field(default_factory=list)
    unknown: Unknown | None = None
    choices: tuple[str, ...] = ()
    wired_since_ms: int | None = None

    def document(self) -> dict[str, Any]:
        """As JSON holds it."""
        return JSON_FORMAT.stamped({"content": asdict(self)})
