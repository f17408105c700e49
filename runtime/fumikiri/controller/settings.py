"""The controller file, as it is written. `config` checks it against the program that it names."""

import re
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, JsonValue, WithJsonSchema

from fumikiri.controller.alarms import Severity
from fumikiri.controller.opcua_settings import OpcUaSettings
from fumikiri.engine.backend import Backend
from fumikiri.files.address import LOOPBACK, Address, HostAndPort
from fumikiri.files.models import FileModel
from fumikiri.files.quantities import format_duration, parse_number, tidy
from fumikiri.files.units import Milliseconds
from fumikiri.link.channel import DEFAULT_HEARTBEAT_MS, DEFAULT_MAX_AGE_MS

MAX_SCAN_MS = 10_000
MAX_PEERS = 32
MAX_ALARMS = 256
MAX_COMPARED = 32

_DAY_MS = 86_400_000
_SIZE_UNITS = {"kb": 10**3, "mb": 10**6, "gb": 10**9, "kib": 2**10, "mib": 2**20, "gib": 2**30}
_LEAST_RECORDING_BYTES = 10**6


def _check_name(name: str) -> str:
    # A name becomes a folder, and a part of a node id in which dots separate the levels.
    if not re.fullmatch(r"\w[\w-]{0,63}", name):
        raise ValueError(f"'{name}' cannot be a name; use up to 64 letters, digits, '_' and '-'")
    return name


def _check_signal(name: str) -> str:
    if name.casefold() in ("warning", "fault"):
        raise ValueError(f"'{name}' is compared under its own key; choose another name")
    return name


def _parse_size_bytes(written: object) -> object:
    if not isinstance(written, str):
        return written
    size = re.fullmatch(r"(.+?) ?([kmg]i?b)", tidy(written[:64]))
    if not size:
        raise ValueError(f"'{written}' is not a size; write one like '500 MB' or '2 GB'")
    size_bytes = int(parse_number(size[1]) * _SIZE_UNITS[size[2]])
    if size_bytes < _LEAST_RECORDING_BYTES:
        raise ValueError(f"'{written}' is too small for a recording; use 1 MB or more")
    return size_bytes


def _between(least_ms: int, most_ms: int) -> AfterValidator:
    def check(duration_ms: int) -> int:
        if not least_ms <= duration_ms <= most_ms:
            allowed = f"{format_duration(least_ms)} to {format_duration(most_ms)}"
            raise ValueError(f"{format_duration(duration_ms)} is out of range; use {allowed}")
        return duration_ms

    return AfterValidator(check)


Name = Annotated[str, AfterValidator(_check_name)]
Bytes = Annotated[
    int,
    BeforeValidator(_parse_size_bytes),
    WithJsonSchema({"type": "string", "examples": ["500 MB", "2 GB"]}),
]


class PeerSettings(FileModel):
    """One controller at the other end of the link."""

    endpoint: HostAndPort = Field(description="The peer's OPC UA server")
    second_endpoint: HostAndPort | None = Field(
        default=None, description="The same server over a second, independent network"
    )
    key: str = Field(description="A file with the key that this pair shares")
    into: str = Field(description="The input structure that receives the peer's telegram")
    send: str | None = Field(default=None, description="An output structure for this peer alone")


class LinkSettings(FileModel):
    """Safe telegrams to and from other controllers."""

    layout: str = Field(min_length=1, description="Names the plan; both ends must agree on it")
    send: str = Field(description="The output structure that is sent to each peer")
    peers: dict[Name, PeerSettings] = Field(
        max_length=MAX_PEERS, description="The other controllers, by name"
    )
    heartbeat: Annotated[Milliseconds, _between(10, 60_000)] = Field(
        default=DEFAULT_HEARTBEAT_MS, description="How often an unchanged telegram is sent"
    )
    max_age: Annotated[Milliseconds, _between(30, 600_000)] = Field(
        default=DEFAULT_MAX_AGE_MS, description="A telegram older than this is not usable"
    )


class AlarmSettings(FileModel):
    """An alarm on one variable of the logic."""

    name: str = Field(min_length=1, max_length=100, description="Names the alarm for life")
    when: str = Field(description="`X`, `not X`, or a comparison such as `Mode = Failure`")
    delay: Milliseconds = Field(default=0, alias="for", description="How long it must hold first")
    text: str = Field(default="", max_length=500, description="What the operator reads")
    show: str | None = Field(default=None, description="A variable whose value follows the text")
    severity: Severity = Field(default=Severity.MEDIUM, description="How urgent it is")


class ReloadSettings(FileModel):
    """What an online change must never do."""

    guard: tuple[str, ...] = Field(
        default=(),
        description="Outputs that stay at their safe value until the old logic would leave it",
    )


class RecorderSettings(FileModel):
    """The bounds of the recording. The oldest minutes go first."""

    enabled: bool = Field(default=True, description="Whether anything is recorded")
    max_age: Annotated[Milliseconds, _between(600_000, 3660 * _DAY_MS)] = Field(
        default=30 * _DAY_MS, description="How far back the recording goes"
    )
    max_size: Bytes = Field(default=500 * 10**6, description="How large its file may grow")


class MetricsSettings(FileModel):
    """A Prometheus endpoint."""

    listen: HostAndPort = Field(
        default=Address(LOOPBACK, 9464), description="The host and port to bind"
    )


class SignalPair(FileModel):
    """One signal as our logic gives it, and as the existing installation does."""

    ours: str = Field(description="A condition on the logic, such as `not Clear`")
    theirs: str = Field(description="The same condition on a relay's contact")


class ShadowSettings(FileModel):
    """Shadow running: read the inputs and the existing relays, and drive nothing."""

    relays: tuple[str, ...] = Field(
        default=(),
        description="BOOL inputs to add to the program, for the existing relays' contacts",
    )
    warning: SignalPair = Field(description="True while the road is warned")
    arrivals: dict[str, str] = Field(
        min_length=1,
        max_length=MAX_COMPARED,
        description="For each track, what becomes true when a train reaches the road",
    )
    outputs: dict[Annotated[str, AfterValidator(_check_signal)], SignalPair] = Field(
        default={}, max_length=MAX_COMPARED, description="Other signals to time, by name"
    )
    fault: SignalPair | None = Field(default=None, description="True while a fault is shown")
    tolerance: Annotated[Milliseconds, _between(1, 600_000)] = Field(
        default=1000, description="A difference up to this is agreement"
    )

    def conditions(self) -> dict[tuple[str, ...], str]:
        """Every condition in this section, by the keys that lead to it."""
        pairs: dict[tuple[str, ...], SignalPair | None] = {
            ("warning",): self.warning,
            ("fault",): self.fault,
            **{("outputs", name): pair for name, pair in self.outputs.items()},
        }
        found: dict[tuple[str, ...], str] = {("arrivals", k): v for k, v in self.arrivals.items()}
        for keys, pair in pairs.items():
            if pair:
                found |= {(*keys, "ours"): pair.ours, (*keys, "theirs"): pair.theirs}
        return found


class ControllerFile(FileModel):
    """One controller: its logic, its I/O, and what it offers to others."""

    controller: Name = Field(description="Its name in OPC UA, on the link and in logs")
    logic: str = Field(description="The program: a ladder file, main.st or main.st#Name")
    params: dict[str, JsonValue] = Field(
        default={}, description="Values for the program's parameters"
    )
    scan: Annotated[Milliseconds, _between(1, MAX_SCAN_MS)] = Field(
        default=10, description="The scan period; if left out, the task's INTERVAL or 10 ms"
    )
    engine: Backend | None = Field(
        default=None, description="What runs the logic; native where possible"
    )
    io: str | None = Field(default=None, description="The I/O map")
    state: str | None = Field(
        default=None, description="The folder for retained values, the recording and certificates"
    )
    opcua: OpcUaSettings = Field(default_factory=OpcUaSettings, description="The OPC UA server")
    link: LinkSettings | None = Field(
        default=None, description="Telegrams to and from other controllers"
    )
    alarms: tuple[AlarmSettings, ...] = Field(
        default=(), max_length=MAX_ALARMS, description="Alarms on the logic's variables"
    )
    reload: ReloadSettings = Field(default_factory=ReloadSettings, description="Online change")
    recorder: RecorderSettings = Field(default_factory=RecorderSettings, description="The recorder")
    metrics: MetricsSettings | None = Field(
        default=None, description="Prometheus metrics; off if absent"
    )
    shadow: ShadowSettings | None = Field(
        default=None, description="Shadow running; drives nothing"
    )
