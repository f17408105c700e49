"""What an explanation needs to know of the scans that have run. A recording supplies it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, Protocol

from fumikiri.engine.layout import Layout
from fumikiri.engine.slots import Slot
from fumikiri.files.diagnostics import Position
from fumikiri.program.datatypes import Value


class Moment(NamedTuple):
    """One scan. A later one compares as greater, whatever the time of day has done."""

    segment: int
    scan: int


@dataclass(frozen=True, eq=False)
class PastScan:
    """One scan as it ran. `before` and `after` are the logic's state, beneath any force."""

    wall_ms: int
    now_ms: int
    logic_hash: str
    layout: Layout
    before: bytes
    after: bytes
    configured: Collection[str]
    """The parameters that the controller file set."""
    bad_inputs: Collection[str]
    overrides: Mapping[str, Value]
    """What a force, the guard or a stop gave a pin in place of the logic's own output."""
    stopped_at: Position | None
    """The endless loop that has stopped the logic, in this scan or an earlier one."""


class Source(StrEnum):
    """What gave a variable the value that it has kept since."""

    RUNG = "rung"
    OUTSIDE = "outside"
    """The field, or an operator."""
    START = "start"
    ONLINE_CHANGE = "online_change"
    UNKNOWN = "unknown"
    """The recording begins there, or has a gap."""
    UNSEARCHED = "unsearched"
    """It is older than the search went."""


class Origin(NamedTuple):
    """Where a value began, or the earliest scan that is known to have had it."""

    source: Source
    moment: Moment
    wall_ms: int


class Deed(NamedTuple):
    """Something that a user did."""

    user: str
    wall_ms: int


class Past(Protocol):
    """A controller's scans."""

    def scan(self, moment: Moment) -> PastScan:
        """One of them."""

    def before(self, moment: Moment) -> Moment | None:
        """The scan just before, unless a restart, a gap or an online change lies between."""

    def origin(self, slot: Slot, moment: Moment, *, after_scan: bool, far: bool) -> Origin:
        """Where the value that a scan found, or left, began. `far` allows a longer search."""

    def changed_in(self, name: str, moment: Moment) -> bool:
        """Whether a scan changed a variable, or was given another value for it."""

    def last_held(self, slot: Slot, start: Moment) -> Moment | None:
        """The last scan before a restart, if it left the value with which that began."""

    def force_on(self, name: str, moment: Moment) -> Deed | None:
        """Who set the force that held a variable in a scan, if one did."""

    def writer_of(self, name: str, moment: Moment) -> Deed | None:
        """Who made the write or the command that a scan was given."""

    def may_go_on(self) -> bool:
        """Whether there is time left for looking back."""
