"""The syntax tree of a file. A part that could not be parsed is None, and has been reported."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TypeAlias

from fumikiri.program.syntax.nodes import Call, Node, Span
from fumikiri.st.syntax.tokens import Token


@dataclass(frozen=True, slots=True)
class Formula(Span):
    """An expression. The spans inside `node` count from `start`."""

    text: str
    node: Node | None


@dataclass(frozen=True, slots=True)
class Assign(Span):
    """`target := value;`"""

    target: Formula
    value: Formula


@dataclass(frozen=True, slots=True)
class CallStatement(Span):
    """`Timers[i](IN := x);`. `call` has the arguments, with spans that count from `start`."""

    callee: Formula
    call: Call


@dataclass(frozen=True, slots=True)
class Guarded(Span):
    """An IF, an ELSIF or a WHILE, with its statements."""

    condition: Formula
    body: Statements


@dataclass(frozen=True, slots=True)
class If(Span):
    """`IF ... END_IF`."""

    branches: list[Guarded]
    otherwise: Statements


@dataclass(frozen=True, slots=True)
class Arm(Span):
    """`1, 3..5:` and its statements. A label is one formula, or two for a range."""

    labels: list[tuple[Formula, ...]]
    body: Statements


@dataclass(frozen=True, slots=True)
class Case(Span):
    """`CASE ... END_CASE`."""

    selector: Formula
    arms: list[Arm]
    otherwise: Statements


@dataclass(frozen=True, slots=True)
class For(Span):
    """`FOR ... END_FOR`. `limits` has the counter, the first value, the last, and any step."""

    limits: list[Formula]
    body: Statements


@dataclass(frozen=True, slots=True)
class Repeat(Span):
    """`REPEAT ... END_REPEAT`."""

    body: Statements
    until: Formula


Statement: TypeAlias = Assign | CallStatement | If | Case | For | Guarded | Repeat | Token
"""A `Guarded` by itself is a WHILE, and a token is EXIT, CONTINUE or RETURN."""
Statements: TypeAlias = list[Statement]


@dataclass(frozen=True, slots=True)
class NamedType(Span):
    """`INT`, `STRING[20]` (with a `length`) or `INT(0..9)` (with `bounds`)."""

    name: Token
    length: Formula | None = None
    bounds: tuple[Formula, Formula] | None = None


@dataclass(frozen=True, slots=True)
class ArrayOf(Span):
    """`ARRAY[1..2, 1..3] OF INT`."""

    ranges: list[tuple[Formula, Formula]]
    item: TypeSyntax


@dataclass(frozen=True, slots=True)
class Members(Span):
    """`(Idle, Running := 10)`, with any type that is to hold its numbers."""

    members: list[tuple[Token, Formula | None]]
    base: Token | None


@dataclass(frozen=True, slots=True)
class Struct(Span):
    """`STRUCT ... END_STRUCT`."""

    fields: list[Declaration]


TypeSyntax: TypeAlias = NamedType | ArrayOf | Members | Struct


@dataclass(frozen=True, slots=True)
class Items(Span):
    """`[1, 7(100), 2(), 3(0, 1)]`: each entry's count, if it has one, and its values."""

    entries: list[tuple[Formula | None, list[InitialSyntax]]]


@dataclass(frozen=True, slots=True)
class Fields(Span):
    """`(Low := 1, High := 9)`."""

    entries: list[tuple[Token, InitialSyntax]]


InitialSyntax: TypeAlias = Formula | Items | Fields


@dataclass(eq=False)
class Declaration:
    """One name and what it is. `words` are the section's keyword and its qualifiers.

    `tokens` are the numbers of its tokens.
    """

    name: Token
    words: tuple[str, ...]
    type: TypeSyntax | None = None
    initial: InitialSyntax | None = None
    address: Token | None = None
    pragmas: list[Token] = field(default_factory=list)
    doc: str = ""
    tokens: range = range(0)


@dataclass(eq=False)
class Pou:
    """A program, a block or a function. `result` declares a function's value."""

    keyword: Token
    name: Token
    doc: str
    result: Declaration | None = None
    declarations: list[Declaration] = field(default_factory=list)
    body: Statements = field(default_factory=list)
    tokens: range = range(0)
    is_sound: bool = True


@dataclass(frozen=True)
class Task:
    """`TASK Fast(INTERVAL := T#10ms, PRIORITY := 1);`"""

    name: Token
    settings: list[tuple[Token, Formula]]


@dataclass(frozen=True)
class Run:
    """`PROGRAM First WITH Fast : Main;`"""

    name: Token
    task: Task | None
    program: Token
    is_retained: bool


@dataclass(eq=False)
class Configuration:
    """Which programs run. Its globals are listed with the file's."""

    name: Token
    runs: list[Run] = field(default_factory=list)
    tokens: range = range(0)


@dataclass
class FileSyntax:
    """All that a file declares, each kind in written order."""

    types: list[Declaration] = field(default_factory=list)
    globals: list[Declaration] = field(default_factory=list)
    pous: list[Pou] = field(default_factory=list)
    configuration: Configuration | None = None
