"""Everything that an online change replaces: the program and the settings that name its parts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from fumikiri.controller.alarms import Alarm
from fumikiri.controller.archive import archive_logic
from fumikiri.engine.compiler import CompiledProgram
from fumikiri.engine.machine import Machine
from fumikiri.engine.slots import Slot
from fumikiri.program.datatypes import Value


@dataclass(frozen=True, eq=False)
class Logic:
    """A compiled program, set up for one controller.

    `guard` names the outputs that an online change may not release early. `safe_outputs` holds the
    safe value of any output for which that is not FALSE or 0.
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
        return self.safe_outputs.get(output.name, False)

    @cached_property
    def archive(self) -> bytes:
        """What a recording keeps of this logic."""
        return archive_logic(self.compiled, self.params)
