"""The edits that can be asked for, as data. `op` tells them apart in JSON.

An address that something is put `at` or moved `to` is counted before the edit: the new thing goes
in front of what is there now, or at the end if the last number is one past it.
"""

from __future__ import annotations

from functools import cache
from typing import Annotated, Literal, TypeAlias

from pydantic import Field, NonNegativeInt, StringConstraints, TypeAdapter, ValidationError
from typing_extensions import TypeAliasType

from fumikiri.files.model_hints import explain_bad_message
from fumikiri.ladder.editing.elements import Element, Message, Text
from fumikiri.ladder.editing.errors import EditError
from fumikiri.program.limits import MAX_EXPRESSION_LENGTH

SectionName: TypeAlias = Literal["constants", "params", "inputs", "outputs", "locals"]
Prose: TypeAlias = Annotated[str, StringConstraints(max_length=MAX_EXPRESSION_LENGTH)]
InitialText = TypeAliasType("InitialText", "Prose | list[InitialText] | dict[Text, InitialText]")


class Insert(Message):
    """Add a contact, branches or a call to a series, or a coil or an assignment to `then`."""

    op: Literal["insert"] = "insert"
    at: Text
    element: Element


class Replace(Message):
    """Write another element in the place of one."""

    op: Literal["replace"] = "replace"
    at: Text
    element: Element


class Delete(Message):
    """Remove an element, a branch, a pin, a rung or an `always` entry."""

    op: Literal["delete"] = "delete"
    at: Text


class Move(Message):
    """Move an element, a branch, a rung or an `always` entry to a place for its kind."""

    op: Literal["move"] = "move"
    at: Text
    to: Text


class Paste(Message):
    """Add `count` neighbours as they are written in `text`, a whole file, from `origin` on."""

    op: Literal["paste"] = "paste"
    at: Text
    text: str
    origin: Text
    count: int = Field(default=1, ge=1)


class AddBranch(Message):
    """Add a branch to an `any`."""

    op: Literal["add_branch"] = "add_branch"
    at: Text
    elements: list[Element] = Field(min_length=1)


class BranchAround(Message):
    """Put a new branch in parallel with `count` elements in series, the first of them `at`."""

    op: Literal["branch_around"] = "branch_around"
    at: Text
    count: int = Field(default=1, ge=1)
    elements: list[Element] = Field(min_length=1)


class SetPin(Message):
    """Give the pin `at` an expression or a series."""

    op: Literal["set_pin"] = "set_pin"
    at: Text
    value: Text | list[Element]


class SetInstance(Message):
    """Make a call run another instance, with the same pins."""

    op: Literal["set_instance"] = "set_instance"
    at: Text
    instance: Text


class AddRung(Message):
    """Add a rung."""

    op: Literal["add_rung"] = "add_rung"
    at: Text
    name: Text
    doc: Prose = ""
    when: list[Element] = Field(default=[])
    then: list[Text] = Field(default=[])


class ChangeRung(Message):
    """Change a rung's name or description. An empty `doc` removes it."""

    op: Literal["change_rung"] = "change_rung"
    at: Text
    name: Text | None = None
    doc: Prose | None = None


class AddProperty(Message):
    """Add an `always` entry."""

    op: Literal["add_property"] = "add_property"
    at: Text
    name: Text
    holds: Text


class ChangeProperty(Message):
    """Change an `always` entry."""

    op: Literal["change_property"] = "change_property"
    at: Text
    name: Text | None = None
    holds: Text | None = None


class Attributes(Message):
    """A declaration's options. None leaves one as it is; "" or false removes it."""

    initial: InitialText | None = None
    doc: Prose | None = None
    at: Prose | None = None
    unit: Prose | None = None
    retain: bool | None = None
    writable: bool | None = None
    command: bool | None = None


class AddVariable(Attributes):
    """Declare a variable or an instance, at the end of its section unless `index` is given."""

    op: Literal["add_variable"] = "add_variable"
    section: SectionName
    name: Text
    type: Text
    index: NonNegativeInt | None = None


class ChangeVariable(Attributes):
    """Change a declaration."""

    op: Literal["change_variable"] = "change_variable"
    name: Text
    type: Text | None = None


class RenameVariable(Message):
    """Rename a variable in its declaration and wherever this file uses it."""

    op: Literal["rename_variable"] = "rename_variable"
    name: Text
    to: Text


class MoveVariable(Message):
    """Move a declaration, to the end of `section` unless `index` is given."""

    op: Literal["move_variable"] = "move_variable"
    name: Text
    section: SectionName
    index: NonNegativeInt | None = None


class DeleteVariable(Message):
    """Remove a declaration. Rungs that use the name stay, and `check` points at them."""

    op: Literal["delete_variable"] = "delete_variable"
    name: Text


ElementEdit: TypeAlias = (
    Insert | Replace | Delete | Move | Paste | AddBranch | BranchAround | SetPin | SetInstance
)
RungEdit: TypeAlias = AddRung | ChangeRung | AddProperty | ChangeProperty
VariableEdit: TypeAlias = (
    AddVariable | ChangeVariable | RenameVariable | MoveVariable | DeleteVariable
)
Edit: TypeAlias = ElementEdit | RungEdit | VariableEdit


def parse_edit(data: object) -> Edit:
    """The edit that decoded JSON describes. Raises `EditError`."""
    try:
        return _adapter().validate_python(data)
    except ValidationError as error:
        # Of an element's possible shapes, the one that went furthest says the most.
        problem = max(error.errors(), key=lambda each: len(each["loc"]))
        steps = [str(step) for step in problem["loc"] if str(step).replace("_", "").isalnum()]
        where = ".".join(step for step in steps if step not in ("Branches", "BlockCall"))
        raise EditError(f"{where or 'not an edit'}: {explain_bad_message(problem)}") from error


@cache
def _adapter() -> TypeAdapter[Edit]:
    return TypeAdapter(Annotated[Edit, Field(discriminator="op")])
