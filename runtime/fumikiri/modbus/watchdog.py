"""How a module drops its outputs by itself when its controller falls silent."""

from dataclasses import dataclass
from enum import StrEnum

from fumikiri.modbus.tables import Table


class Kind(StrEnum):
    """Who sets the time, and how."""

    UNKNOWN = "unknown"
    NONE = "none"
    PRESET = "preset"
    """A person sets it in the vendor's tool, and the map only reports it."""
    REGISTER = "register"
    TIMED_COILS = "timed_coils"
    """There is no watchdog, but a relay can be closed for a given time, again and again."""


class Feed(StrEnum):
    """Which requests restart the time."""

    ANY_REQUEST = "any_request"
    WRITES = "writes"


class AfterExpiry(StrEnum):
    """What the module does between running out and being reset."""

    CARRIES_ON = "carries_on"
    REFUSES_WRITES = "refuses_writes"
    REFUSES_ALL = "refuses_all"


@dataclass(frozen=True)
class Step:
    """A value to write to one of a watchdog's addresses, or to find there."""

    table: Table
    address: int
    value: int
    optional: bool = False
    factory: int = 0
    """What a simulated module holds there at first."""


@dataclass(frozen=True)
class Watchdog:
    """One module's watchdog."""

    kind: Kind
    time_ms: int | None = None
    """How long after the last request the outputs drop; None if they are not known to."""
    address: int = 0
    """The register that holds the time, or the timed twin of coil 0."""
    step_ms: int = 1
    shortest_ms: int = 0
    power_up_ms: int = 0
    reset: tuple[Step, ...] = ()
    start: tuple[Step, ...] = ()
    fed_by: Feed = Feed.ANY_REQUEST
    after_expiry: AfterExpiry = AfterExpiry.CARRIES_ON
    settings: tuple[Step, ...] = ()
    trigger: int | None = None
    """The register that starts it by changing to a value other than 0."""
    running: Step | None = None
    stored: bool = False
    read_back: bool = True

    @property
    def steps(self) -> int:
        """The time in the module's own units."""
        return (self.time_ms or 0) // self.step_ms

    @property
    def time_setting(self) -> Step | None:
        """The write that sets its time, if the controller sets it."""
        if self.kind is not Kind.REGISTER:
            return None
        factory = self.power_up_ms // self.step_ms
        return Step(Table.HOLDING_REGISTER, self.address, self.steps, factory=factory)

    @property
    def all_settings(self) -> tuple[Step, ...]:
        """What the module must hold before the watchdog starts."""
        return (self.time_setting, *self.settings) if self.time_setting else self.settings

    @property
    def needs_starting(self) -> bool:
        """Whether it stays off until it is told to start."""
        return bool(self.start) or self.trigger is not None

    @property
    def stops_on_reset(self) -> bool:
        """Whether a reset may leave it off until some later write."""
        time_may_start_it = self.kind is Kind.REGISTER and not self.stored
        return bool(self.reset) and (self.needs_starting or time_may_start_it)

    @property
    def can_be_checked(self) -> bool:
        """Whether there is a register to read that tells of it."""
        return self.running is not None or (self.kind is Kind.REGISTER and self.read_back)

    @property
    def own_addresses(self) -> frozenset[tuple[Table, int]]:
        """The addresses that control it, or tell of it."""
        steps = (*self.reset, *self.all_settings, *self.start, self.running)
        trigger = () if self.trigger is None else ((Table.HOLDING_REGISTER, self.trigger),)
        return frozenset((step.table, step.address) for step in steps if step).union(trigger)

    def accepts(self, setting: Step, held: int) -> bool:
        """Whether `held` shows that a setting is in force. A time not stored may count down."""
        if setting == self.time_setting and not self.stored:
            return 0 < held <= setting.value and held * self.step_ms >= self.shortest_ms
        return held == setting.value

    def describe(self) -> str:
        """Say in a few words what happens to the outputs."""
        if self.time_ms is None:
            return "none" if self.kind is Kind.NONE else "not known"
        return f"{show_time(self.time_ms)}, {_SET_BY[self.kind]}"


_SET_BY = {
    Kind.PRESET: "set in the module's own tool",
    Kind.REGISTER: "set by the controller",
    Kind.TIMED_COILS: "by timed relays",
}


def show_time(time_ms: int) -> str:
    """Spell a time as a file would."""
    return f"{time_ms} ms" if time_ms % 1000 else f"{time_ms // 1000} s"
