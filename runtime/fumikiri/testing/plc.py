"""A program that its caller steps through virtual time, by the names and units that people use."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Self

from fumikiri.controller.values import find_slot, fit_value, parse_value
from fumikiri.engine.compiler import CompiledProgram, compile_program
from fumikiri.engine.layout import Layout
from fumikiri.engine.machine import NEVER, Machine
from fumikiri.engine.slots import Slot
from fumikiri.engine.trace import changes_between_scans, is_settable
from fumikiri.engine.values import format_value
from fumikiri.files.paths import resolve
from fumikiri.files.quantities import format_duration, parse_duration_ms
from fumikiri.ladder.loader import bundle_of, load_bundle, load_program
from fumikiri.program.datatypes import LREAL, REAL, EnumType, Family, ScalarType, Value
from fumikiri.program.model import Unit

Reading = bool | int | float | str
"""A variable's value. A TIME is whole milliseconds, and an enum is its member's name.

A date or a time of day is text, such as `2027-01-31-14:30:00`.
"""
Duration = str | int
"""Text such as `"5 s"`, or whole milliseconds."""

DEFAULT_SCAN_MS = 10
_RELATIVE_TOLERANCES: dict[ScalarType, float] = {REAL: 1e-6, LREAL: 1e-12}


class LogicError(AssertionError):
    """A scan broke an `always`, faulted as by dividing by zero, or met an endless loop."""


class Plc:
    """One running program. `plc["Start"] = True` sets an input, and `plc["Motor"]` reads anything.

    Nothing happens but in `scan`, `wait` and `wait_until`, each of which may raise `LogicError`.
    An unknown name, or a value that does not fit, raises `ValueError`.
    """

    def __init__(
        self,
        compiled: CompiledProgram,
        scan_ms: int,
        on_scan: Callable[[Machine], None] = lambda _: None,
    ) -> None:
        if scan_ms <= 0:
            raise ValueError("the scan period must be at least 1 ms")
        self._machine = Machine(compiled)
        self._scan_ms, self._on_scan = scan_ms, on_scan
        self._now_ms = -scan_ms
        self._next_change_ms = 0
        self._has_news = True

    @classmethod
    def load(
        cls,
        program: str | os.PathLike[str],
        *,
        params: Mapping[str, Reading] | None = None,
        scan: Duration | None = None,
    ) -> Self:
        """Load a program or a block, with parameters by name. A bad file raises `InputError`.

        The scan period is by default the task's INTERVAL, or else 10 ms.
        """
        sources = bundle_of(load_program(resolve(os.fspath(program))))
        compiled = _compiled(tuple(sources.items()))
        usual_ms = compiled.program.interval_ms or DEFAULT_SCAN_MS
        plc = cls(compiled, usual_ms if scan is None else _milliseconds(scan))
        for name, value in (params or {}).items():
            plc[name] = value
        return plc

    @property
    def now_ms(self) -> int:
        """The time of the last scan. The first is at 0."""
        return max(0, self._now_ms)

    def __getitem__(self, name: str) -> Reading:
        slot = find_slot(self._machine.layout, name)
        value = self._machine.read(slot)
        is_named = isinstance(slot.type, EnumType) or slot.type.family is Family.DATE
        return format_value(value, slot.type) if is_named else value

    def __contains__(self, name: str) -> bool:
        slot = self._machine.layout.find(name)
        return slot is not None and not slot.hidden

    def __iter__(self) -> Iterator[str]:
        return (slot.name for slot in self._machine.layout.slots if not slot.hidden)

    def __setitem__(self, name: str, value: Reading) -> None:
        slot = settable_slot(self._machine.layout, name, before_first_scan=self._now_ms < 0)
        self._machine.write(slot, value_for(slot, value))
        self._has_news = True

    def equals(self, name: str, value: Reading) -> bool:
        """Whether a variable has a value, which may be text such as `"5 s"` or `"Fallback"`.

        A real may be off by what its arithmetic rounds away.
        """
        slot = find_slot(self._machine.layout, name)
        actual, wanted = self._machine.read(slot), value_for(slot, value)
        if tolerance := _RELATIVE_TOLERANCES.get(slot.type):
            return math.isclose(float(actual), float(wanted), rel_tol=tolerance)
        return actual == wanted

    def scan(self, count: int = 1) -> None:
        """Run some scans, one period apart."""
        for _ in range(count):
            self._scan_at(self._now_ms + self._scan_ms)

    def wait(self, duration: Duration) -> None:
        """Let time pass, counted from the first scan that sees what was last set."""
        for _ in self.scans(duration):
            pass

    def wait_until(self, name: str, value: Reading = True, *, within: Duration) -> int:
        """Run until a variable has a value, and give the milliseconds that it took."""
        for waited_ms in self.scans(within, every=follows_the_clock(self._machine.layout, name)):
            if self.equals(name, value):
                return waited_ms
        limit = format_duration(_milliseconds(within))
        raise AssertionError(f"{name} is {self[name]!r}, and not {value!r}, after {limit}")

    def scans(self, duration: Duration, *, every: bool = False) -> Iterator[int]:
        """As `wait`, giving the time waited at the start and after each scan.

        Unless `every` is set, it leaves out scans that could change nothing but a timer's ET.
        """
        periods = -(-_milliseconds(duration) // self._scan_ms)
        if self._has_news:
            self.scan()
        start_ms = self._now_ms
        end_ms = start_ms + periods * self._scan_ms
        if end_ms >= NEVER:
            raise ValueError(f"{duration!r} is longer than the clock can count")
        yield 0
        while self._now_ms < end_ms:
            idle_ms = 0 if every or self._has_news else self._next_change_ms - self._now_ms
            skipped_ms = max(1, -(-idle_ms // self._scan_ms)) * self._scan_ms
            self._scan_at(min(end_ms, self._now_ms + skipped_ms))
            yield self._now_ms - start_ms

    def _scan_at(self, now_ms: int) -> None:
        machine = self._machine
        self._now_ms, self._has_news = now_ms, False
        self._next_change_ms = machine.scan_until_idle(now_ms)
        self._on_scan(machine)
        overrun = machine.stopped()
        for broken in () if overrun else machine.broken_properties():
            raise LogicError(f"'{broken.name}' does not hold at {format_duration(now_ms)}")
        for fault in [overrun] if overrun else machine.faults():
            where = f"{fault.position.path.name}:{fault.position.line}"
            raise LogicError(f"{where} {fault.message}, at {format_duration(now_ms)}")


def compile_for_tests(program: Unit) -> CompiledProgram:
    """With what `Plc` needs to skip idle scans, and coverage to see the power flow."""
    return compile_program(program, watch_flow=True, track_idle=True)


def settable_slot(layout: Layout, name: str, *, before_first_scan: bool) -> Slot:
    """A variable that something outside the logic could set now. Raises `ValueError`."""
    slot = find_slot(layout, name)
    if not is_settable(slot):
        raise ValueError(f"'{slot.name}' is the logic's to write; set its inputs instead")
    if not (before_first_scan or changes_between_scans(slot)):
        raise ValueError(f"'{slot.name}' can be set only before the first scan; use `params`")
    return slot


def value_for(slot: Slot, given: Reading) -> Value:
    """Exactly what the variable would hold. Raises `ValueError`."""
    return fit_value(slot, parse_value(slot, given) if isinstance(given, str) else given)


def follows_the_clock(layout: Layout, name: str) -> bool:
    """Whether a variable, such as a timer's ET, changes even in scans that may be left out."""
    return find_slot(layout, name).offset >= layout.clock_offset


@lru_cache(maxsize=16)
def _compiled(sources: tuple[tuple[str, str], ...]) -> CompiledProgram:
    return compile_for_tests(load_bundle(dict(sources)))


def _milliseconds(duration: Duration) -> int:
    duration_ms = parse_duration_ms(duration) if isinstance(duration, str) else duration
    if not isinstance(duration_ms, int) or duration_ms < 0:
        raise ValueError(f"{duration!r} is no duration; give text like '5 s', or milliseconds")
    return duration_ms
