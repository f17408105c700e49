"""What an operator can tell a running controller to do: one class for each action.

The console, OPC UA and the HMI must offer the same actions, with the same arguments and roles. If
each spelled them out, one would sooner or later miss a check. So a class here is the only
definition: the console's JSON and the OPC UA method are derived from it, and the object that a
front end builds is the one that the scan carries out. A front end parses names and values before
it sends a command, because suggesting a spelling among thousands of names would delay a scan.
These are plain dataclasses, so that the scan process can unpickle them without loading pydantic.

Other releases and users' clients rely on each class's name, `verb`, `method`, and fields in order.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar, Literal, Self

from fumikiri.controller.refusal import RefusedError, refusing
from fumikiri.controller.step import Controller
from fumikiri.controller.values import parse_value
from fumikiri.engine.slots import Slot
from fumikiri.program.datatypes import Value

_Expected = Annotated[str | None, "An ApplicationHash, or the LogicHash that was shown"]
_Anyway = Annotated[bool, "Accept a change that would move an output or drop live state"]


class BadValueError(RefusedError):
    """The variable exists, but the value is not one of its type."""


@dataclass(frozen=True)
class Outcome:
    """What a command did, or would do. Only a change of logic gives the hashes."""

    report: str = ""
    logic_hash: str = ""
    application_hash: str = ""


@dataclass(frozen=True)
class Command:
    """An action. Each field is an argument, annotated with what OPC UA clients read about it."""

    verb: ClassVar[str]
    """Its name in the console's messages, and the end of its route in the HMI."""
    method: ClassVar[str]
    """Its name in OPC UA, where `purpose` describes it."""
    purpose: ClassVar[str]
    role: ClassVar[Literal["operator", "engineer"]]
    changes_logic: ClassVar[bool] = False


class ScanCommand(Command, ABC):
    """One that the scan carries out by itself, between two steps."""

    @abstractmethod
    def carry_out(self, controller: Controller, user: str) -> None:
        """Raises `RefusedError`, and then nothing has changed."""

    def confirmation(self) -> str:
        """What its OPC UA method says once it has been carried out."""
        return ""


@dataclass(frozen=True)
class Assignment(ScanCommand):
    """One that gives a variable a value. Until it is `parsed`, both are as a person gave them."""

    name: Annotated[str, "The variable"]
    value: Annotated[Value, "A value of its type, or text such as TRUE or T#5s"]

    def parsed(self, find: Callable[[str], Slot]) -> Self:
        """With the name as declared, and a value of its type. Raises `RefusedError`."""
        with refusing():
            slot = find(self.name)
        try:
            return replace(self, name=slot.name, value=parse_value(slot, self.value))
        except ValueError as error:
            raise BadValueError(str(error)) from None


@dataclass(frozen=True)
class Write(Assignment):
    """Set a `writable` variable, or pulse a `command` one. In OPC UA it is a write to the tag."""

    verb, role = "write", "operator"

    def carry_out(self, controller: Controller, user: str) -> None:
        """The next scan sees the value."""
        controller.write(self.name, self.value, user)


@dataclass(frozen=True)
class SetForce(Assignment):
    """Hold an input or an output at a value, until the time runs out."""

    verb, method, purpose, role = "force", "Force", "Hold a variable", "engineer"

    duration_ms: Annotated[int, "How long the force lasts"]

    def carry_out(self, controller: Controller, user: str) -> None:
        """The time runs from the next scan."""
        controller.force(self.name, self.value, user, self.duration_ms)

    def confirmation(self) -> str:
        """Names the variable."""
        return f"{self.name} is forced"


@dataclass(frozen=True)
class Release(ScanCommand):
    """End one force, or all of them."""

    verb, method, purpose, role = "release", "Release", "End a force", "engineer"

    name: Annotated[str | None, "The variable, or nothing for all of them"]

    def carry_out(self, controller: Controller, user: str) -> None:
        """It is refused for a variable that is not forced."""
        controller.release(self.name, user)

    def confirmation(self) -> str:
        """Names the variable."""
        return f"{self.name or 'every force'} is released"


@dataclass(frozen=True)
class Recover(Command):
    """Request recovery, or confirm it. The logic decides."""

    verb, method, purpose, role = "recover", "Recover", "Clear a fault", "operator"

    confirm: Annotated[bool, "FALSE for the first step, TRUE for the second"]


@dataclass(frozen=True)
class Reload(Command):
    """Show how the files on disk differ; or run them, unless their hash is not as expected."""

    verb, method, purpose, role = "reload", "Reload", "Change to the logic on disk", "engineer"
    changes_logic = True

    apply: Annotated[bool, "FALSE only shows the difference"]
    expected_hash: _Expected = None
    anyway: _Anyway = False


@dataclass(frozen=True)
class RollBack(Command):
    """Return to the logic that ran before the last online change."""

    verb, method, purpose, role = "roll_back", "Rollback", "Undo the last online change", "engineer"
    changes_logic = True

    anyway: _Anyway = False


COMMANDS: tuple[type[Command], ...] = (SetForce, Release, Recover, Reload, RollBack)
"""Those that the console takes, and that OPC UA offers as methods."""
