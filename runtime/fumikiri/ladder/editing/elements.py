"""Elements as an editor sends and receives them, and their form in YAML."""

from __future__ import annotations

from typing import Annotated, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from fumikiri.ladder.editing.yaml_text.tree import Kind, Node
from fumikiri.ladder.editing.yaml_text.values import Value, inline, value_of
from fumikiri.program.limits import MAX_EXPRESSION_LENGTH

ANY = "any"

Text: TypeAlias = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=MAX_EXPRESSION_LENGTH)
]


class Message(BaseModel):
    """Data that crosses as JSON. An unknown key is refused."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class Branches(Message):
    """`any:`, with each branch as a series."""

    any: list[list[Element]] = Field(min_length=1)


class BlockCall(Message):
    """A call of the instance `call`. Each pin gets an expression or a series."""

    call: Text
    pins: dict[Text, Text | list[Element]] = {}


Element: TypeAlias = Text | Branches | BlockCall
"""Text is a contact, a coil or an assignment, as the language writes it: `not Stop`, `set Lamp`."""


def to_yaml(element: Element | list[Element]) -> Value:
    """An element or a series, as it is written."""
    if isinstance(element, list):
        return [to_yaml(each) for each in element]
    if isinstance(element, Branches):
        return {ANY: [branch_to_yaml(branch) for branch in element.any]}
    if isinstance(element, BlockCall):
        return {element.call: {pin: to_yaml(value) for pin, value in element.pins.items()}}
    return element


def branch_to_yaml(branch: list[Element]) -> Value:
    """A branch of one element needs no brackets."""
    return to_yaml(branch[0] if len(branch) == 1 else branch)


def from_yaml(node: Node) -> Element:
    """The element that a node holds. One of no known shape is given as its text."""
    if branches := branches_of(node):
        series = [[from_yaml(item) for item in branch.items] for branch in branches.items]
        return Branches.model_construct(any=series)
    if pins := pins_of(node):
        values = {
            pin.name: pin.text if pin.kind is Kind.SCALAR else [from_yaml(i) for i in pin.items]
            for pin in pins.members
        }
        return BlockCall.model_construct(call=pins.name, pins=values)
    return text_of(node)


def text_of(node: Node) -> str:
    """A scalar's text, or any other node on one line."""
    return node.text if node.kind is Kind.SCALAR else inline(value_of(node), in_flow=False)


def branches_of(element: Node) -> Node | None:
    """The list of branches, if the element is an `any`."""
    inner = element.get(ANY) if len(element.members) == 1 else None
    return inner if inner and (inner.kind is Kind.LIST or inner.is_blank) else None


def pins_of(element: Node) -> Node | None:
    """The mapping of pins, if the element is a call. Its key names the instance."""
    if len(element.members) != 1 or element.get(ANY):
        return None
    inner = element.members[0]
    return inner if inner.kind is Kind.MAPPING or inner.is_blank else None
