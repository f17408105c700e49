"""A rung with all its wording settled, ready to be laid out. An import removes what `is_added`."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TypeAlias


@dataclass(frozen=True)
class Label:
    """An expression as it is exported, and as it was written."""

    text: str
    was: str = ""


@dataclass(frozen=True)
class Title:
    """A box's `typeName` and `instanceName`, and those of them that were otherwise."""

    written: dict[str, str]
    was: dict[str, str]


@dataclass(frozen=True)
class Symbol:
    """A `contact` or a `coil`. `kind` has its attributes, such as `negated`."""

    tag: str
    label: Label
    kind: dict[str, str] = field(default_factory=dict)
    is_added: bool = False


@dataclass(frozen=True)
class Branches:
    """Series in parallel."""

    branches: list[Series]


@dataclass(frozen=True)
class Block:
    """A call. Power enters by `power_in`, if it has one, and leaves by its first output."""

    title: Title
    power_in: str | None
    pins: dict[str, Label | Series]
    outputs: list[str]


@dataclass(frozen=True)
class Move:
    """An assignment, as a box with EN."""

    title: Title
    value: Label
    target: Label
    is_added: bool = False


@dataclass(frozen=True)
class Copy:
    """An assignment that needs no power: one variable box wired to another."""

    value: Label
    target: Label


Series: TypeAlias = list[Symbol | Branches | Block | Move | Copy]


@dataclass(frozen=True)
class Rung:
    """`words` are its comment. Each series of `then` ends in a coil or a move."""

    words: str
    when: Series
    then: list[Series]
    is_added: bool = False
