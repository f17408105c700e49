"""A few scans of the engine itself, which show that a proof's premises can be met."""

import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.findings import Invariant
from fumikiri.engine.machine import Machine
from fumikiri.engine.slots import Slot
from fumikiri.engine.trace import changes_between_scans
from fumikiri.program.calendar import DAY_MS
from fumikiri.program.datatypes import BOOL, DATE, EnumType, Family, StringType, Value
from fumikiri.program.model import Unit
from fumikiri.prove.claims import Assumptions

# As many scans as the deepest induction has, at times that let some timers end and not others.
_SCAN_TIMES_MS = (5, 15, 1015, 600_000)
_ALPHABETS = ("0123456789", "abAB 1.,-")


@dataclass(frozen=True, eq=False)
class SampledScan:
    """The state image as the rungs found it and as they left it, and the scan before's time."""

    last_ms: int
    before: bytes
    after: bytes
    broken: list[Invariant]


class SampleRun:
    """One run that the assumptions allow, the same each time. It varies `inputs`, or else all."""

    def __init__(
        self, program: Unit, assumptions: Assumptions, inputs: Iterable[Slot] | None = None
    ) -> None:
        self._program = program
        self._assumptions = assumptions
        self._inputs = None if inputs is None else list(inputs)

    @cached_property
    def scans(self) -> tuple[SampledScan, ...]:
        """The scans, from the first. The engine runs only once a proof needs them."""
        return tuple(self._run(Machine(compile_program(self._program, Backend.PYTHON))))

    def _run(self, machine: Machine) -> Iterator[SampledScan]:
        chance, slots, inputs = random.Random(0), machine.layout.slots, self._inputs
        if inputs is None:
            inputs = [slot for slot in slots if changes_between_scans(slot)]
        for name, value in self._assumptions.params.items():
            machine.write(name, value)
        for slot in slots:
            if self._assumptions.first_value(slot) is None:
                machine.write(slot, any_value(slot, chance))
        last_ms = 0
        for now_ms in _SCAN_TIMES_MS:
            for slot in inputs:
                machine.write(slot, any_value(slot, chance))
            machine.write("_System.Now", now_ms)
            before = bytes(machine.image)
            machine.scan(now_ms)
            yield SampledScan(last_ms, before, bytes(machine.image), machine.broken_properties())
            last_ms = now_ms


def any_value(slot: Slot, chance: random.Random) -> Value:
    """A value that the slot can hold, often at an end of its range."""
    scalar = slot.type
    if isinstance(scalar, EnumType):
        return chance.choice(scalar.numbers)
    if isinstance(scalar, StringType):
        length = chance.choice((0, 1, 3, chance.randint(0, scalar.length), scalar.length))
        return "".join(chance.choices(chance.choice(_ALPHABETS), k=length))[: scalar.length]
    if scalar is BOOL:
        return chance.random() < 0.5
    if scalar.family is Family.REAL:
        return chance.randint(-4000, 4000) / 4
    least, most = slot.accepted or (scalar.minimum, scalar.maximum)
    small = min(max(least, chance.randint(0, 20)), most)
    number = chance.choice((int(slot.initial), small, least, most))
    return number - number % DAY_MS if scalar is DATE else number
