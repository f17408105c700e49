"""The syntax tree of an expression. Each node knows the characters that it was read from."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from fumikiri.program.codes import Code


class TextError(Exception):
    """A problem between two offsets of an element's text."""

    def __init__(self, code: Code, message: str, start: int, end: int, hint: str) -> None:
        super().__init__(message)
        self.code = code
        self.message = message
        self.start = start
        self.end = end
        self.hint = hint


@dataclass(frozen=True, slots=True)
class Span:
    """The characters `text[start:end]`."""

    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Name(Span):
    """`Motor`."""

    text: str


@dataclass(frozen=True, slots=True)
class Member(Span):
    """`Cooling.ET` or `Phase.Idle`."""

    base: Node
    name: Name


@dataclass(frozen=True, slots=True)
class BitOf(Span):
    """`Status.3`."""

    base: Node
    number: int


@dataclass(frozen=True, slots=True)
class Index(Span):
    """`Seen[Next]`."""

    base: Node
    index: Node


@dataclass(frozen=True, slots=True)
class Literal(Span):
    """`5`, `1.5`, `TRUE`, `INT#5` or `T#5s`. A plain number has no `type_name`."""

    value: int | float
    type_name: str | None
    is_based: bool = False


@dataclass(frozen=True, slots=True)
class Text(Span):
    """`'Up line'`, with its escapes undone."""

    value: str


@dataclass(frozen=True, slots=True)
class Unary(Span):
    """`NOT x` or `-x`."""

    operator: str
    operand: Node


@dataclass(frozen=True, slots=True)
class Binary(Span):
    """`a + b`. An operator that is a word is in capitals."""

    operator: str
    left: Node
    right: Node


@dataclass(frozen=True, slots=True)
class Formal(Span):
    """The `PT :=`, `Q =>` or `NOT Q =>` before an argument."""

    name: Name
    is_output: bool
    is_negated: bool = False


@dataclass(frozen=True, slots=True)
class Call(Span):
    """`MIN(a, b)`. `formals` has an entry for each argument: None if it has no name."""

    function: Name
    arguments: tuple[Node, ...]
    formals: tuple[Formal | None, ...] = ()


Node = Name | Member | BitOf | Index | Literal | Text | Unary | Binary | Call


def children(node: Node) -> tuple[Node, ...]:
    """The expressions directly inside a node. The name of a member or a function is not one."""
    match node:
        case Name() | Literal() | Text():
            return ()
        case Member() | BitOf():
            return (node.base,)
        case Index():
            return (node.base, node.index)
        case Unary():
            return (node.operand,)
        case Binary():
            return (node.left, node.right)
        case Call():
            return node.arguments


def levels(root: Node) -> Iterator[list[Node]]:
    """The nodes of a tree, level by level from the root, without recursion."""
    level = [root]
    while level:
        yield level
        level = [child for node in level for child in children(node)]
