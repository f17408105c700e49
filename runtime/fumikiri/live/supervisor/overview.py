"""How a controller is doing, as one record behind `status`, `_System` and the metrics."""

from datetime import datetime

from pydantic import BaseModel

from fumikiri.files.formats import DataFormat
from fumikiri.live.scan.pacing import Timing

JSON_FORMAT = DataFormat("status", 1)


class ActiveAlarm(BaseModel):
    """Something that is wrong now. `severity` runs from 1 to 1,000."""

    key: str
    message: str
    severity: int


class ActiveForce(BaseModel):
    """A force that is set. `value` is as people write it."""

    name: str
    value: str
    user: str
    remaining_ms: int


class ModuleState(BaseModel):
    """An I/O module. `fault` names the likely cause if it is not healthy."""

    name: str
    location: str
    healthy: bool
    fault: str


class LinkState(BaseModel):
    """The link with one peer. `age_ms` is that of its last good telegram."""

    peer: str
    usable: bool
    age_ms: int | None
    accepted: int
    dropped: int


class OnDisk(BaseModel):
    """What a restart would run. If the files cannot be loaded, `problem` says why."""

    differs: bool
    application_hash: str | None = None
    problem: str | None = None
    other_settings: list[str] = []
    """The keys that differ and that the application hash leaves out."""


class Overview(BaseModel):
    """One controller. While its scan is down, `down` says why, and `values` is empty."""

    version: int = JSON_FORMAT.version
    controller: str
    file: str
    opcua: str
    started_at: datetime
    supervisor_pid: int
    shadow: bool
    program: str
    logic_hash: str
    application_hash: str = ""
    other_settings: dict[str, str] = {}
    engine: str
    scan_ms: int
    restarts: int
    down: str | None
    scan_pid: int | None = None
    realtime: bool = False
    power_flow: bool = False
    guarding: bool = False
    logic_stopped: str | None = None
    """The place of the endless loop that has stopped the logic."""
    timing: Timing = Timing()
    modules: list[ModuleState]
    links: list[LinkState]
    forces: list[ActiveForce] = []
    alarms: list[ActiveAlarm]
    values: dict[str, str] = {}
    on_disk: OnDisk | None = None
    """Filled in by `status` alone."""
