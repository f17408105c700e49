"""Everything that an online change replaces: the program and the settings that name its parts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from fumikiri.controller.alarms import Alarm
from fumikiri.controller.archive import archive_logic, version_for
from fumikiri.engine.compiler import CompiledProgram
from fumikiri.engine.machine import Machine
from fumikiri.engine.slots import Slot
from fumikiri.program.datatypes import Value, zero_of
from fumikiri.program.model import Section


@dataclass(frozen=True, eq=False)
class Logic:
    """A compiled program, set up for one controller.

    `guard` names the outputs that an online change may not release early. `safe_outputs` holds the
    safe value of each output that the I/O map wires.
    """

    compiled: CompiledProgram
    params: Mapping[str, Value] = field(default_factory=dict)
    alarms: tuple[Alarm, ...] = ()
    guard: tuple[str, ...] = ()
    safe_outputs: Mapping[str, Value] = field(default_factory=dict)

    def new_machine(self) -> Machine:
        """A machine in its initial state, with the parameters set."""
        machine = Machine(self.compiled)
        for name, value in self.params.items():
            machine.write(name, value)
        return machine

    def safe_value(self, output: Slot) -> Value:
        """What an output is given when the controller stops."""
        if output.name in self.safe_outputs:
            return self.safe_outputs[output.name]
        least, greatest = output.bounds or (0, 0)
        return max(least, min(0, greatest)) if output.bounds else zero_of(output.type)

    def all_safe(self) -> dict[Slot, Value]:
        """Every output, with its safe value."""
        outputs = (slot for slot in self.compiled.layout.slots if slot.section is Section.OUTPUT)
        return {slot: self.safe_value(slot) for slot in outputs if not slot.hidden}

    @cached_property
    def archive(self) -> bytes:
        """What a recording keeps of this logic."""
        return archive_logic(self.compiled, self.params)

    @cached_property
    def archive_version(self) -> int:
        """The oldest version of the recording's format that can hold `archive`."""
        return version_for(self.compiled.layout.slots)
