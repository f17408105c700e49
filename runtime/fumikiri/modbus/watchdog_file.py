"""A watchdog as a profile or a map describes it."""

from dataclasses import replace
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from fumikiri.files.models import FileModel
from fumikiri.files.units import Milliseconds
from fumikiri.modbus.fields import Address, Addressed, Word, at_most
from fumikiri.modbus.watchdog import AfterExpiry, Feed, Kind, Step, Watchdog, show_time

USUAL_TIME_MS = 1000
# The driver feeds a watchdog four times in each period, and needs room to be late.
LEAST_TIME_MS = 100
_MOST_STEPS = 0x7FFF
_MOST_WRITES = 64


class StepEntry(Addressed):
    """One write in a sequence that resets or starts a watchdog."""

    value: Word = Field(description="What to write; 0 or 1 for a coil.")
    optional: bool = Field(False, description="Go on if the module refuses this write.")

    @model_validator(mode="after")
    def _is_writable(self) -> Self:
        table, _ = self.only_place()
        if not table.writable or (table.holds_bits and self.value > 1):
            raise ValueError("a step writes 0 or 1 to a coil, or a number to a holding_register")
        return self

    def as_step(self) -> Step:
        """The write that it describes."""
        return Step(*self.only_place(), self.value, self.optional)


class SettingEntry(StepEntry):
    """A value that the module keeps, which is written only if it differs."""

    factory: Word = Field(0, description="What a simulated module holds there at first.")

    def as_step(self) -> Step:
        """The write that it describes."""
        return replace(super().as_step(), factory=self.factory)


class RunningEntry(Addressed):
    """Where a module shows that its watchdog runs."""

    value: Word = Field(description="What it reads while the watchdog runs.")

    @model_validator(mode="after")
    def _has_one_address(self) -> Self:
        self.only_place()
        return self


_Steps = Annotated[tuple[StepEntry, ...], at_most(_MOST_WRITES, "writes")]


class WatchdogEntry(FileModel):
    """How a module drops its outputs when its controller falls silent."""

    kind: Kind | None = Field(None, description="Left out, it follows from the other keys.")
    time: Milliseconds | None = Field(None, description="The silence after which outputs drop.")
    time_register: Address | None = Field(
        None, alias="register", description="The holding register that takes the time."
    )
    timed_coils: Address | None = Field(
        None, description="The coil that closes relay 0 for a time, on a module with no watchdog."
    )
    step: Milliseconds | None = Field(None, gt=0, description="The unit of the written time.")
    shortest: Milliseconds = Field(0, ge=0, description="A shorter time turns the watchdog off.")
    power_up: Milliseconds = Field(0, ge=0, description="The time that the module starts with.")
    reset: _Steps = Field((), description="Writes that clear it once run out.")
    start: _Steps = Field((), description="Writes that start it, after the time.")
    settings: Annotated[tuple[SettingEntry, ...], at_most(_MOST_WRITES, "settings")] = Field(
        (), description="Other values that it must hold, each written only if it differs."
    )
    trigger: Address | None = Field(
        None, description="The holding register that starts it by changing to a value other than 0."
    )
    running: RunningEntry | None = Field(None, description="Where it shows that it runs.")
    stored: bool = Field(False, description="It keeps its time, so write that only if it differs.")
    read_back: bool = Field(True, description="False if its settings cannot be read.")
    fed_by: Feed = Field(Feed.ANY_REQUEST, description="Which requests restart the time.")
    after_expiry: AfterExpiry = Field(
        AfterExpiry.CARRIES_ON, description="What the module does until it is reset."
    )


def _spelt_out(given: object) -> object:
    if not isinstance(given, str):
        return given
    return {"kind": Kind.NONE} if given.strip().casefold() == Kind.NONE else {"time": given}


WatchdogSetting = Annotated[
    WatchdogEntry, BeforeValidator(_spelt_out, json_schema_input_type=WatchdogEntry | str)
]
"""A whole description, or just a time, or `none`."""


def settle_watchdog(profile: WatchdogEntry | None, given: WatchdogEntry | None) -> Watchdog:
    """Lay what a map says over what its profile says, or raise ValueError."""
    entry = profile or WatchdogEntry.model_validate({})
    kind = _stated_kind(entry)
    if given is not None:
        entry = entry.model_copy(update={k: getattr(given, k) for k in given.model_fields_set})
        kind = _stated_kind(given) or kind
    kind = kind or (Kind.PRESET if entry.model_fields_set else Kind.UNKNOWN)
    if kind in (Kind.NONE, Kind.UNKNOWN):
        if given is not None and given.time is not None:
            raise ValueError("this module has no watchdog to set; write `watchdog: none`")
        return Watchdog(kind)
    address = entry.time_register if kind is Kind.REGISTER else entry.timed_coils
    time_ms = entry.time
    if kind is not Kind.PRESET:
        if address is None or entry.step is None:
            key = "register" if kind is Kind.REGISTER else "timed_coils"
            raise ValueError(f"this watchdog needs `{key}` and `step`; `step` is its unit of time")
        time_ms = max(USUAL_TIME_MS, entry.shortest, entry.step) if time_ms is None else time_ms
    if time_ms is not None:
        _check_time(time_ms, entry)
    if not entry.read_back and (entry.stored or entry.settings or entry.running or entry.trigger):
        raise ValueError(
            "`stored`, `settings`, `trigger` and `running` need reading; remove `read_back: false`"
        )
    return Watchdog(
        kind=kind,
        time_ms=time_ms,
        address=address or 0,
        step_ms=entry.step or 1,
        shortest_ms=entry.shortest,
        power_up_ms=entry.power_up,
        reset=tuple(step.as_step() for step in entry.reset),
        start=tuple(step.as_step() for step in entry.start),
        fed_by=entry.fed_by,
        after_expiry=entry.after_expiry,
        settings=tuple(setting.as_step() for setting in entry.settings),
        trigger=entry.trigger,
        running=Step(*entry.running.only_place(), entry.running.value) if entry.running else None,
        stored=entry.stored,
        read_back=entry.read_back,
    )


def _stated_kind(entry: WatchdogEntry) -> Kind | None:
    if entry.kind is not None:
        return entry.kind
    if entry.time_register is not None:
        return Kind.REGISTER
    return None if entry.timed_coils is None else Kind.TIMED_COILS


def _check_time(time_ms: int, entry: WatchdogEntry) -> None:
    time = show_time(time_ms)
    if time_ms < entry.shortest:
        raise ValueError(
            f"a time of {time} would turn this module's watchdog off; "
            f"its shortest is {show_time(entry.shortest)}"
        )
    if time_ms < LEAST_TIME_MS:
        raise ValueError(f"{time} is too short to keep fed; use {LEAST_TIME_MS} ms or more")
    if entry.step is not None and (time_ms % entry.step or time_ms // entry.step > _MOST_STEPS):
        raise ValueError(
            f"this watchdog cannot be set to {time}; "
            f"it counts up to {_MOST_STEPS} whole steps of {show_time(entry.step)}"
        )
