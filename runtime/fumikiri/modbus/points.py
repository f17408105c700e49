"""A checked I/O map: its modules, and the point on a module that each variable is wired to."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path

from fumikiri.files.diagnostics import Position
from fumikiri.modbus.tables import Format, Table, WordOrder, Words
from fumikiri.modbus.watchdog import Watchdog
from fumikiri.program.datatypes import Value


class Framing(StrEnum):
    """How requests are wrapped on the TCP connection."""

    TCP = "tcp"
    RTU = "rtu"


class Writes(StrEnum):
    """Which functions write to a module: 5 and 6, or 15 and 16."""

    SINGLE = "single"
    MULTIPLE = "multiple"

    @property
    def other(self) -> "Writes":
        """The way to try when a module lacks this one."""
        return Writes.MULTIPLE if self is Writes.SINGLE else Writes.SINGLE


class TransactionIds(StrEnum):
    """Whether a reply must carry the id of its request."""

    CHECK = "check"
    IGNORE = "ignore"


@dataclass(frozen=True)
class Channel:
    """A terminal that a profile names."""

    name: str
    table: Table
    address: int


@dataclass(frozen=True)
class Module:
    """One Modbus device, with what its profile and the map say about it."""

    name: str
    host: str
    port: int
    unit: int
    framing: Framing
    timeout_ms: int
    poll_ms: int | None
    """None keeps polling in step with the scan."""
    watchdog: Watchdog
    model: str | None
    channels: tuple[Channel, ...]
    unconfirmed: tuple[str, ...]
    position: Position
    retries: int | None = None
    """None asks again for as long as its inputs are young enough."""
    writes: Writes | None = None
    """None finds out."""
    most_registers: int | None = None
    pause_ms: int = 0
    transaction_ids: TransactionIds = TransactionIds.CHECK

    @property
    def pairs_replies(self) -> bool:
        """Whether a reply shows which request it answers."""
        return self.framing is Framing.TCP and self.transaction_ids is TransactionIds.CHECK

    @property
    def endpoint(self) -> tuple[str, int]:
        """Modules with the same endpoint share one connection."""
        return self.host.casefold(), self.port

    @property
    def location(self) -> str:
        """Where it is, for messages."""
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{host}:{self.port} unit {self.unit}"


@dataclass(frozen=True)
class Point:
    """A variable wired to a bit or to registers."""

    name: str
    module: str
    table: Table
    address: int
    format: Format
    format_stated: bool
    """If not, the variable's type settles whether a register is signed."""
    word_order: WordOrder
    bit: int | None
    invert: bool
    safe: Value
    channel: str | None
    doc: str
    position: Position
    invalid: frozenset[Words] = frozenset()
    """What an input's registers hold when the device has no measurement."""

    @property
    def addresses(self) -> range:
        """Every address that the value takes."""
        return range(self.address, self.address + self.format.width)

    @property
    def place(self) -> str:
        """Where it is on its module, for messages."""
        span = self.table.span(self.address, self.format.width)
        return span if self.bit is None else f"{span} bit {self.bit}"

    @property
    def terminal(self) -> str:
        """Its channel if the map names one, or else its place."""
        return self.channel or self.place


@dataclass(frozen=True)
class StatusInput:
    """A BOOL input that is TRUE while a module answers."""

    name: str
    module: str
    invert: bool
    position: Position


@dataclass(frozen=True)
class IoMap:
    """Everything that an I/O map file says."""

    path: Path
    modules: Mapping[str, Module]
    inputs: tuple[Point, ...]
    outputs: tuple[Point, ...]
    statuses: tuple[StatusInput, ...]
    unwired: Mapping[str, Position]
    drop_within_ms: int | None

    def inputs_on(self, module: str) -> tuple[Point, ...]:
        """The inputs wired to one module."""
        return tuple(point for point in self.inputs if point.module == module)

    def outputs_on(self, module: str) -> tuple[Point, ...]:
        """The outputs wired to one module."""
        return tuple(point for point in self.outputs if point.module == module)

    def wired_modules(self) -> set[str]:
        """The names of the modules that any variable is wired to."""
        points = self.inputs + self.outputs
        return {point.module for point in points} | {status.module for status in self.statuses}

    def by_endpoint(self) -> list[list[Module]]:
        """The modules, grouped by the host and port that they share."""
        groups: dict[tuple[str, int], list[Module]] = {}
        for module in self.modules.values():
            groups.setdefault(module.endpoint, []).append(module)
        return list(groups.values())

    def reading_outputs_back(self) -> "IoMap":
        """The same wiring for an onlooker, who reads the outputs as more inputs."""
        return replace(self, inputs=self.inputs + self.outputs, outputs=())
