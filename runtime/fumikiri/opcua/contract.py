"""What the server needs from the process that it shows, and the records that pass between them.

Nothing here imports asyncua, so any process may use it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum
from typing import NamedTuple, Protocol

from fumikiri.controller.commands import Command, Outcome
from fumikiri.engine.slots import Slot
from fumikiri.program.datatypes import Value


class Severity(IntEnum):
    """How urgent an alarm is, on OPC UA's scale of 1 to 1,000."""

    LOW = 200
    MEDIUM = 500
    HIGH = 800


@dataclass(frozen=True)
class Alarm:
    """Something that is wrong now. `key` names it for life, such as `Module.rack`."""

    key: str
    message: str
    severity: int = Severity.MEDIUM
    is_from_scan: bool = False
    """If so, the scan records its raising and clearing, and the server only shows them."""


@dataclass(frozen=True)
class AlarmState:
    """An alarm that is active, or has cleared and still waits to be acknowledged."""

    key: str
    message: str
    severity: int
    active: bool
    acknowledged_by: str | None
    comment: str
    raised_at: datetime
    changed_at: datetime
    event_id: str


@dataclass(frozen=True)
class Status:
    """One runtime figure, shown as `_System.<name>`. Dots in the name make folders."""

    name: str
    value: Value | str
    doc: str


@dataclass(frozen=True)
class Force:
    """A force that is set."""

    name: str
    value: Value
    user: str
    expires_at: datetime


@dataclass(frozen=True)
class Logic:
    """The running program: its main file, and the text of each of its files by path."""

    path: str
    logic_hash: str
    sources: dict[str, str]


@dataclass(frozen=True)
class WayBack:
    """The logic that a rollback would run, and how it and its settings differ from what runs."""

    report: str
    logic: Logic


@dataclass(frozen=True)
class Event:
    """One line of the controller's log of events."""

    at: datetime
    kind: str
    text: str
    user: str = ""


@dataclass(frozen=True)
class Sample:
    """The value that a variable took at one moment.

    It is not `good` if its module was lost. Where a gap in the recording begins, it is also None.
    """

    at: datetime
    value: Value | None
    good: bool = True


@dataclass(frozen=True)
class Span:
    """At most `limit` records from `start` to `end`, both included; None leaves that side open."""

    start: datetime | None
    end: datetime | None
    limit: int
    newest_first: bool = False


class EventStore(Protocol):
    """Where a server's events are kept. It is all that a server needs from its process."""

    async def events(self, span: Span) -> Sequence[Event]:
        """Return recorded events. Raises `RefusedError`."""

    def record(self, event: Event) -> None:
        """Keep an alarm, an acknowledgement, a login or a refusal. It must not block."""


class RunningController(Protocol):
    """What is behind a program's tags and methods.

    The server has checked the caller's role, the name and the value before it calls. Names have
    their declared spelling and times are UTC. Any method may raise RefusedError; none may block.
    """

    async def carry_out(self, command: Command, user: str) -> Outcome:
        """Do what a user commands, and say what came of it."""

    async def way_back(self) -> WayBack:
        """Say what a rollback would do, and change nothing."""

    async def history(self, name: str, span: Span) -> Sequence[Sample]:
        """Return the recorded changes of one variable.

        The value that it already had at the span's start counts as a change at that time.
        """

    def watch_flow(self, watched: bool) -> None:
        """Start or stop working out power flow."""


class Variable(NamedTuple):
    """A tag that stands for a program's variable. No other can be written, or has a history."""

    slot: Slot
    controller: RunningController
