"""The body of a Structured Text unit, checked and typed.

Each statement is an `Element`, numbered in reading order. EN and ENO are spelled out here as an
`If` and assignments, which all have the number of the statement that they came from.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple, TypeAlias

from fumikiri.program.datatypes import Bounds
from fumikiri.program.model import (
    Argument,
    Assignment,
    Element,
    Expression,
    FunctionCall,
    InstanceReference,
    Reference,
    Result,
)


class Mention(NamedTuple):
    """The characters `start` to `end` of a unit's file name a variable, or a part of one."""

    start: int
    end: int
    reference: Reference | InstanceReference
    is_written: bool


@dataclass(frozen=True, eq=False)
class Invocation(Element):
    """Runs a block instance. With `interval_ms`, it runs only once in each such interval."""

    instance: InstanceReference
    arguments: tuple[Argument, ...] = ()
    results: tuple[Result, ...] = ()
    interval_ms: int | None = None


@dataclass(frozen=True, eq=False)
class Evaluation(Element):
    """Calls a function, and drops its value."""

    call: FunctionCall


@dataclass(frozen=True, eq=False)
class Branch(Element):
    """An IF or an ELSIF, with its statements."""

    condition: Expression
    text: str
    body: Body


@dataclass(frozen=True, eq=False)
class If(Element):
    """Runs the first branch whose condition holds. It has its first branch's number."""

    branches: tuple[Branch, ...]
    otherwise: Body


@dataclass(frozen=True)
class Arm:
    """The statements for some values of a CASE. No two arms share a value."""

    labels: tuple[Bounds, ...]
    text: str
    body: Body


@dataclass(frozen=True, eq=False)
class Case(Element):
    """Runs the arm for the value of `selector`, which is a whole number or an enum."""

    selector: Expression
    text: str
    arms: tuple[Arm, ...]
    otherwise: Body


@dataclass(frozen=True, eq=False)
class For(Element):
    """`first` and `last` have the counter's type, and `step` is a LINT. Each is worked out once."""

    counter: Reference
    first: Expression
    last: Expression
    step: Expression
    body: Body


@dataclass(frozen=True, eq=False)
class While(Element):
    """Tests `condition` before each pass."""

    condition: Expression
    text: str
    body: Body


@dataclass(frozen=True, eq=False)
class Repeat(Element):
    """Tests `until`, a branch with no statements, after each pass."""

    body: Body
    until: Branch


class Way(Enum):
    """Where a jump goes."""

    EXIT = "EXIT"
    CONTINUE = "CONTINUE"
    RETURN = "RETURN"


@dataclass(frozen=True, eq=False)
class Jump(Element):
    """EXIT, CONTINUE or RETURN."""

    way: Way


Loop: TypeAlias = For | While | Repeat
Statement: TypeAlias = Assignment | Invocation | Evaluation | If | Case | Loop | Jump
Body: TypeAlias = tuple[Statement, ...]


def bodies_of(statement: Statement) -> tuple[Body, ...]:
    """The lists of statements directly inside a statement."""
    match statement:
        case If():
            return (*(branch.body for branch in statement.branches), statement.otherwise)
        case Case():
            return (*(arm.body for arm in statement.arms), statement.otherwise)
        case For() | While() | Repeat():
            return (statement.body,)
    return ()


def statements_in(body: Body) -> Iterator[Statement]:
    """Every statement, each followed by those inside it."""
    pending = list(reversed(body))
    while pending:
        statement = pending.pop()
        yield statement
        for inner in reversed(bodies_of(statement)):
            pending += reversed(inner)


def elements_in(body: Body) -> list[Element]:
    """One element for each number: the statements, and each ELSIF and UNTIL."""
    found: dict[int, Element] = {}
    for statement in statements_in(body):
        found.setdefault(statement.number, statement)
        if isinstance(statement, If):
            found |= {branch.number: branch for branch in statement.branches[1:]}
        elif isinstance(statement, Repeat):
            found[statement.until.number] = statement.until
    return [found[number] for number in sorted(found)]
