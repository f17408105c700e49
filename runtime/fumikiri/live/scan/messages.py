"""Everything that passes between the supervisor and the scan process."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from fumikiri.controller.commands import ScanCommand
from fumikiri.controller.events import Event
from fumikiri.controller.exchange import LinkSetup
from fumikiri.controller.step import Status
from fumikiri.files.diagnostics import Diagnostic
from fumikiri.live.scan.pacing import Timing
from fumikiri.modbus.driver import Inputs
from fumikiri.modbus.points import IoMap
from fumikiri.record.batch import Batch


@dataclass(frozen=True)
class Boot:
    """The first message to a scan process. `build` is what `make_build` made."""

    name: str
    scan_ms: int
    io_map: IoMap
    link: LinkSetup | None
    shadow: bool
    record: bool
    version: int
    build: bytes
    retained: bytes | None
    alarms_left_active: Mapping[str, str]


@dataclass(frozen=True)
class Telegram:
    """Bytes from a peer, or for one."""

    peer: str
    data: bytes


@dataclass(frozen=True)
class ChangeLogic:
    """An online change."""

    version: int
    build: bytes
    link: LinkSetup | None
    anyway: bool


@dataclass(frozen=True)
class SwitchBuild:
    """Go on with the same logic, built with power flow or without."""

    build: bytes


Action: TypeAlias = ScanCommand | ChangeLogic | SwitchBuild


@dataclass(frozen=True)
class Request:
    """An action that gets a `Reply` with the same number."""

    number: int
    action: Action
    user: str


@dataclass(frozen=True)
class Reply:
    """Follows a snapshot that shows what the action did. `refusal` says why it was not done."""

    number: int
    refusal: str | None


@dataclass(frozen=True)
class Snapshot:
    """How things stood after one scan. `now_ms` is the controller's clock at `wall_s`.

    `image` shows what the pins get, and `state` the logic's own outputs.
    """

    version: int
    now_ms: int
    wall_s: float
    image: bytes
    flow: bytes | None
    state: bytes
    inputs: Inputs
    status: Status
    timing: Timing
    realtime: bool


@dataclass(frozen=True)
class Events:
    """What happened in one scan. `wall_ms` is its time of day, as the recording has it."""

    events: tuple[Event, ...]
    wall_ms: int


@dataclass(frozen=True)
class CannotStart:
    """The scan drove nothing, as when another process owns a module."""

    diagnostics: tuple[Diagnostic, ...]


@dataclass(frozen=True)
class Stopped:
    """The scan has written safe outputs. `unconfirmed` says which modules did not take them."""

    unconfirmed: Mapping[str, str]
    crash: str | None


ToScan: TypeAlias = Boot | Telegram | Request
FromScan: TypeAlias = Snapshot | Events | Telegram | Reply | Batch | CannotStart | Stopped
