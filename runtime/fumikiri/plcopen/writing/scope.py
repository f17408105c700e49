"""What is gathered while one POU is written: the variables that it gains, and its warnings."""

from dataclasses import dataclass, field

from fumikiri.files.diagnostics import Position
from fumikiri.plcopen import marks
from fumikiri.plcopen.writing.helpers import PREFIX
from fumikiri.plcopen.writing.project import Project
from fumikiri.program.datatypes import BOOL, Bounds, DataType, Initial
from fumikiri.program.model import Section, Unit, Variable


@dataclass
class Scope:
    """`position` is that of the element being written. An import removes the `added` variables.

    A POU that is not `restorable` was changed in a way that no mark undoes.
    """

    project: Project
    unit: Unit
    position: Position
    added: dict[object, Variable] = field(default_factory=dict)
    relays: list[Variable] = field(default_factory=list)
    counters: dict[Variable, Bounds] = field(default_factory=dict)
    restorable: bool = True
    names_all_globals: bool = False
    _system: Variable | None = None

    def warn(self, words: str, hint: str = "") -> None:
        """Say how the element being written will differ."""
        self.project.warn(f"{self.unit.name}: {words}", self.position, hint)

    def shared(
        self, name: str, kind: DataType | Unit, doc: str, initial: Initial = None
    ) -> Variable:
        """The one added local of this name and type."""
        if (name, kind) not in self.added:
            written = self.project.local_name(name, kind)
            self.added[name, kind] = Variable(written, kind, Section.LOCAL, initial, doc)
        return self.added[name, kind]

    def system(self) -> Variable:
        """The instance that stands for `_System`."""
        block = self.project.helpers.system()
        self._system = self.shared(f"{PREFIX}System", block, "Stands for _System")
        self.project.system_name = self._system.name
        return self._system

    def system_if_read(self) -> Variable | None:
        """That instance, if anything written so far has needed it."""
        return self._system

    def relay(self) -> Variable:
        """A further BOOL that joins two rungs. An import keeps it."""
        name = self.project.local_name(f"Relay{len(self.relays) + 1}")
        self.relays.append(Variable(name, BOOL, Section.LOCAL))
        return self.relays[-1]

    def idle(self) -> Variable:
        """What is written where something must be, such as after a block that ends a rung."""
        name = f"{PREFIX}Idle" if self.unit.is_text else marks.IDLE_COIL
        return self.shared(name, BOOL, "Is written where the logic writes nothing")

    def blank(self, kind: DataType | Unit, initial: Initial = None) -> Variable:
        """An array or a structure that nothing writes."""
        return self.shared(
            f"{PREFIX}{'Zeros' if initial else 'Blank'}", kind, "Is never written", initial
        )

    def started(self) -> Variable:
        """FALSE until the POU has run once."""
        return self.shared(f"{PREFIX}Started", BOOL, "TRUE once this has run")

    def fresh(self, stem: str, kind: DataType | Unit, doc: str) -> Variable:
        """A further added local."""
        return self.shared(f"{stem}{len(self.added) + 1}", kind, doc)
