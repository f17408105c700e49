"""A scan as plain steps on memory: what both back ends translate, and the prover models.

Python, native code and z3 must agree to the last bit. So the language's meaning is written once, in
`lowering`, and these steps are too simple to be translated in two ways.

Working out a term has no effect and cannot fail: dividing by zero gives 0 here, and other steps
raise the fault. A temporary is set in one place, and is read only inside the `If` or `Loop` that
set it. It is never a string.

Strings have five operators: LEN, FIND, the comparisons, CONCAT and MID. Here MID(text, skip, count)
takes two LINTs that are not negative, and gives what the text has of that stretch. CONCAT, and a
conversion from a number, are only ever stored at once, in an `Area` that no operand reads. Real
maths is on LREAL alone. A date converts to a number as its milliseconds.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import Enum
from typing import TypeAlias

from fumikiri.files.diagnostics import Position
from fumikiri.program.datatypes import BOOL, DataType, Elementary, Value
from fumikiri.program.model import Operator

NOTES_REGION = -1
COMPARISONS = frozenset(
    (
        *(Operator.LESS, Operator.LESS_OR_EQUAL, Operator.EQUAL),
        *(Operator.GREATER, Operator.GREATER_OR_EQUAL, Operator.NOT_EQUAL),
    )
)


@dataclass(slots=True, eq=False)
class Constant:
    """A fixed value."""

    value: Value
    type: Elementary


@dataclass(slots=True, eq=False)
class Temporary:
    """A value that a `Let` worked out earlier."""

    number: int
    type: Elementary


@dataclass(slots=True, eq=False)
class Index:
    """Moves a place on by `position * stride` bytes. The position is a LINT.

    It is in `range(length)` whenever the place is read or written.
    """

    position: Temporary
    stride: int
    length: int


@dataclass(slots=True, eq=False)
class Area:
    """Working memory beside the state, which no scan reads before it has written there.

    `offset` is its place in the notes. Unless it `is_fixed`, a back end may keep it elsewhere.
    """

    offset: int
    size: int
    is_fixed: bool = False
    holds: DataType | None = None


@dataclass(frozen=True, slots=True)
class Table:
    """Bytes that never change."""

    content: bytes


@dataclass(slots=True, eq=False)
class Parameter:
    """A place that a routine is given. If it `is_exclusive`, no other place reaches its bytes."""

    number: int
    is_exclusive: bool = False


@dataclass(slots=True, eq=False)
class Place:
    """An address in the state image, or counted from `base`.

    Places of different regions never overlap, except that region 0 may be any that is above 0.
    """

    offset: int
    indexes: tuple[Index, ...] = ()
    base: Area | Table | Parameter | None = None
    region: int = 0

    def moved(self, offset: int = 0, *indexes: Index) -> Place:
        """A place further on."""
        return Place(self.offset + offset, (*self.indexes, *indexes), self.base, self.region)


@dataclass(slots=True, eq=False)
class Load:
    """What a place holds at the moment when the term is used."""

    place: Place
    type: Elementary


@dataclass(slots=True, eq=False)
class Apply:
    """An operator, with the meaning that `model.Operation` gives it. Some are lowered away.

    Real maths has a `position`, so that the prover can say what it could not follow.
    """

    operator: Operator
    operands: tuple[Term, ...]
    type: Elementary
    position: Position | None = None


@dataclass(slots=True, eq=False)
class Convert:
    """A change of type, with the meaning that `model.Conversion` gives it.

    One between a string and another type has a `position`, as real maths has.
    """

    operand: Term
    type: Elementary
    position: Position | None = None


Term: TypeAlias = Constant | Temporary | Load | Apply | Convert


@dataclass(slots=True, eq=False)
class Let:
    """Works out a term now, and keeps it."""

    temporary: Temporary
    value: Term


@dataclass(slots=True, eq=False)
class Store:
    """Writes a scalar."""

    place: Place
    value: Term


@dataclass(slots=True, eq=False)
class Copy:
    """Writes a structure or an array: from `source`, or as zeros if there is none."""

    target: Place
    source: Place | None
    size: int


@dataclass(slots=True, eq=False)
class Note:
    """Writes a BOOL or a BYTE outside the state: a broken property, a fault, or power flow."""

    offset: int
    value: Term


@dataclass(slots=True, eq=False)
class If:
    """Runs one list of steps or the other."""

    condition: Term
    then: list[Step]
    otherwise: list[Step]


@dataclass(slots=True, eq=False)
class Loop:
    """Runs `body` and then `onward`, again and again, until a jump leaves."""

    body: list[Step]
    onward: list[Step]
    position: Position


class Jump(Enum):
    """Leaves the innermost loop, goes to its `onward`, leaves the routine, or ends the scan."""

    EXIT = "exit"
    CONTINUE = "continue"
    RETURN = "return"
    HALT = "halt"


@dataclass(slots=True, eq=False)
class Routine:
    """Steps that are compiled once, however often they run. None ever reaches itself."""

    parameters: list[Parameter] = field(default_factory=list)
    body: list[Step] = field(default_factory=list)


@dataclass(slots=True, eq=False)
class Invoke:
    """Runs a routine, with a place for each of its parameters."""

    routine: Routine
    arguments: Sequence[Place]


@dataclass(slots=True, eq=False)
class Part:
    """Just its steps. No temporary is live at its ends, so it can be compiled by itself."""

    body: list[Step]


Step: TypeAlias = Let | Store | Copy | Note | If | Loop | Jump | Invoke | Part

TRUE = Constant(True, BOOL)
FALSE = Constant(False, BOOL)


def apply(operator: Operator, *operands: Term) -> Apply:
    """An operation, with the type that follows from its operands."""
    typed_by = operands[1] if operator is Operator.SEL else operands[0]
    return Apply(operator, operands, BOOL if operator in COMPARISONS else typed_by.type)


def converted(term: Term, target: Elementary) -> Term:
    """A term as another type."""
    return term if term.type is target else Convert(term, target)


def negated(term: Term) -> Term:
    """NOT."""
    return apply(Operator.NOT, term)


def all_of(*terms: Term) -> Term:
    """AND, without the terms that are always TRUE."""
    return _joined(Operator.AND, terms, TRUE)


def any_of(*terms: Term) -> Term:
    """OR, without the terms that are always FALSE."""
    return _joined(Operator.OR, terms, FALSE)


def _joined(operator: Operator, terms: Sequence[Term], neutral: Constant) -> Term:
    flat: list[Term] = []
    for term in terms:
        if isinstance(term, Apply) and term.operator is operator:
            flat += term.operands
        elif term is not neutral:
            flat.append(term)
    return Apply(operator, tuple(flat), BOOL) if len(flat) > 1 else flat[0] if flat else neutral


class StepWriter:
    """Collects steps in the order in which they run."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.count = 0
        self._temporaries = 0

    def add(self, step: Step) -> None:
        """Append a step."""
        self.steps.append(step)
        self.count += 1

    def extend(self, steps: Sequence[Step]) -> None:
        """Append several."""
        self.steps += steps
        self.count += len(steps)

    def let(self, term: Term) -> Temporary:
        """Work out a term here, so that later writes cannot change it."""
        self._temporaries += 1
        temporary = Temporary(self._temporaries, term.type)
        self.add(Let(temporary, term))
        return temporary

    def hold(self, term: Term) -> Term:
        """As `let`, but a term that cannot change is left as it is."""
        return term if isinstance(term, Constant | Temporary) else self.let(term)

    def store(self, target: Load, value: Term) -> None:
        """Write to the place that `target` reads."""
        self.add(Store(target.place, value))

    @contextmanager
    def when(self, condition: Term) -> Iterator[None]:
        """The steps added inside run only if `condition` holds."""
        if condition is TRUE:
            yield
            return
        choice = If(condition, [], [])
        self.add(choice)
        with self.into(choice.then):
            yield

    @contextmanager
    def otherwise(self) -> Iterator[None]:
        """The steps added inside run only if those of the `when` just before did not."""
        choice = self.steps[-1]
        assert isinstance(choice, If)
        with self.into(choice.otherwise):
            yield

    @contextmanager
    def into(self, steps: list[Step]) -> Iterator[None]:
        """The steps added inside go to another list."""
        outer, self.steps = self.steps, steps
        yield
        self.steps = outer
