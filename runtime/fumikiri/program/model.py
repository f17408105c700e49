"""A checked, typed program: what the engines, the drawing and the prover all read.

It is a package apart from the two languages' readers, so that nothing after it depends on how the
source was written. Every name is resolved and every conversion is explicit, so nothing that reads
this checks again.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from fumikiri.files.diagnostics import Position
from fumikiri.program.datatypes import (
    Bounds,
    DataType,
    Elementary,
    EnumType,
    Initial,
    ScalarType,
    StructType,
    Value,
)
from fumikiri.program.names import fold

if TYPE_CHECKING:
    from fumikiri.program.statements import Body, Mention


HIDDEN_GLOBAL = "_Global."
"""Starts the name of a global, if the program has a variable of its own that hides it."""


class Section(Enum):
    """Where a variable is declared."""

    PARAM = "params"
    INPUT = "inputs"
    OUTPUT = "outputs"
    LOCAL = "locals"
    SYSTEM = "system"
    IN_OUT = "in_outs"
    CONSTANT = "constants"


@dataclass(frozen=True, eq=False)
class Variable:
    """A declared name. One whose type is a `Unit` is an instance of that block.

    With `dimensions` it is an array of instances. An instance's `initial` follows its block's
    variables. A constant and a `VAR_IN_OUT` have no storage, and a global has its own in the
    program that runs, whichever unit names it. A temporary starts afresh at each call. A named
    program is the one instance of a program that others call by its name.
    """

    name: str
    type: DataType | Unit
    section: Section
    initial: Initial = None
    doc: str = ""
    retain: bool = False
    writable: bool = False
    command: bool = False
    position: Position | None = None
    bounds: Bounds | None = None
    dimensions: tuple[range, ...] = ()
    address: str = ""
    unit: str = ""
    is_global: bool = False
    temporary: bool = False
    is_named_program: bool = False

    @property
    def has_whole_address(self) -> bool:
        """Whether it is at an address such as %IX0.0, which %I* is not."""
        return self.address[-1:].isdigit()

    @property
    def is_shared(self) -> bool:
        """Whether other units can reach it, by its name or by its address."""
        return self.is_global or self.has_whole_address

    @property
    def global_key(self) -> str:
        """What all declarations of one global share: a whole address, or else the name."""
        return (
            self.address if self.has_whole_address else fold(self.name.removeprefix(HIDDEN_GLOBAL))
        )

    def has_type_of(self, other: Variable) -> bool:
        """Whether the two could be one variable. A program is one with its use as a block."""
        if isinstance(self.type, Unit) and isinstance(other.type, Unit):
            are_one = self.type is other.type or self.is_named_program or other.is_named_program
            return are_one and self.dimensions == other.dimensions
        return self.type == other.type and self.bounds == other.bounds


@dataclass(frozen=True)
class Literal:
    """A constant, already in range and rounded for its type."""

    value: Value
    type: ScalarType


@dataclass(frozen=True)
class Bit:
    """One bit of a whole number, counted from the least significant."""

    number: int
    of: Elementary


@dataclass(frozen=True)
class Reference:
    """A variable or a part of one.

    Each step is a member's or a pin's name in its declared spelling, or an array index of any
    integer type. `_System.Now` is `Reference(SYSTEM, ("Now",), TIME)`. With `bit`, the steps lead
    to a whole number and the type is BOOL. `bounds` are those of a subrange.
    """

    variable: Variable
    steps: tuple[str | Expression, ...]
    type: DataType
    bit: Bit | None = None
    bounds: Bounds | None = None


@dataclass(frozen=True)
class InstanceReference:
    """A block instance, with `steps` as in a `Reference`. It can be called, or lent to a call."""

    variable: Variable
    steps: tuple[str | Expression, ...]
    block: Unit


class Operator(Enum):
    """An operator or a function, by its spelling."""

    NOT = "NOT"
    NEGATE = "NEG"
    MULTIPLY = "*"
    DIVIDE = "/"
    MOD = "MOD"
    ADD = "+"
    SUBTRACT = "-"
    LESS = "<"
    LESS_OR_EQUAL = "<="
    GREATER = ">"
    GREATER_OR_EQUAL = ">="
    EQUAL = "="
    NOT_EQUAL = "<>"
    AND = "AND"
    XOR = "XOR"
    OR = "OR"
    MIN = "MIN"
    MAX = "MAX"
    LIMIT = "LIMIT"
    SEL = "SEL"
    ABS = "ABS"
    SHL = "SHL"
    SHR = "SHR"
    ROL = "ROL"
    ROR = "ROR"
    MUX = "MUX"
    WITHIN = "WITHIN"
    POWER = "**"
    SQRT = "SQRT"
    LN = "LN"
    LOG = "LOG"
    EXP = "EXP"
    SIN = "SIN"
    COS = "COS"
    TAN = "TAN"
    ASIN = "ASIN"
    ACOS = "ACOS"
    ATAN = "ATAN"
    ATAN2 = "ATAN2"
    TRUNC = "TRUNC"
    LEN = "LEN"
    LEFT = "LEFT"
    RIGHT = "RIGHT"
    MID = "MID"
    CONCAT = "CONCAT"
    INSERT = "INSERT"
    DELETE = "DELETE"
    REPLACE = "REPLACE"
    FIND = "FIND"


@dataclass(frozen=True)
class Operation:
    """An operator or function applied to scalars.

    The operands all have one type (so an integer that scales a TIME is converted to TIME), except
    SEL's BOOL selector and a shift's count, which may be any integer. MIN, MAX, AND, OR and XOR
    take two operands or more. A shift fills with zeros, and gives 0 for a count that is negative
    or the width or more.

    MUX's selector and a rotation's count may be any integer too. WITHIN is LIMIT that also faults;
    it guards each write to a subrange. TRUNC gives a real. A sum or a difference with a date keeps
    its operands' own types. A string function's strings keep their own lengths, and its positions
    and counts are LINT.
    """

    operator: Operator
    operands: tuple[Expression, ...]
    type: ScalarType


@dataclass(frozen=True)
class Conversion:
    """A change of type, written as `x_TO_y` or implied by widening.

    Integers wrap. A real rounds to the nearest integer, ties to even, and stops at the ends of the
    range; NaN gives 0. Anything but zero is TRUE. TIME converts as milliseconds, and an enum
    converts to its number. A number that is no member of an enum faults, and gives the first.
    TOD converts as milliseconds, and DATE and DT as seconds. A string is cut to its new length.
    """

    operand: Expression
    type: ScalarType


@dataclass(frozen=True)
class Argument:
    """What a call gives to an input, or lends to a `VAR_IN_OUT`."""

    variable: Variable
    value: Expression | InstanceReference


@dataclass(frozen=True)
class Result:
    """`Output => target`. `value` is over the callee's own variable, with any conversion."""

    target: Reference
    value: Expression


@dataclass(frozen=True)
class FunctionCall:
    """The value of a function. Its arguments are worked out in order, before any is given."""

    function: Unit
    arguments: tuple[Argument, ...]
    results: tuple[Result, ...]
    type: DataType


Expression: TypeAlias = Literal | Reference | Operation | Conversion | FunctionCall


class Sense(Enum):
    """What makes a contact pass power."""

    OPEN = "open"
    CLOSED = "closed"
    RISE = "rise"
    FALL = "fall"


@dataclass(frozen=True, eq=False)
class Element:
    """Anything drawn on a rung. `number` counts through its unit from 0, in reading order."""

    number: int
    position: Position


@dataclass(frozen=True, eq=False)
class Contact(Element):
    """Tests a BOOL. For `not X` and `rise X`, `condition` and `text` are those of X alone."""

    sense: Sense
    condition: Expression
    text: str


@dataclass(frozen=True, eq=False)
class Parallel(Element):
    """`any:` branches."""

    branches: tuple[Series, ...]


@dataclass(frozen=True)
class Pin:
    """A value given to a block's input, parameter or `VAR_IN_OUT`. `text` is as it was written."""

    variable: Variable
    value: Expression | Series
    text: str = ""


@dataclass(frozen=True, eq=False)
class Call(Element):
    """Runs a block instance. All its pins are worked out before any of them is written.

    `power_in` is the input that the rung's power feeds: None if the call sets that pin itself, or
    the block has no BOOL input. The call passes on `power_out`; with no BOOL output, it passes on
    the power that reached it. `indexes` pick one of an array of instances.
    """

    instance: Variable
    block: Unit
    pins: tuple[Pin, ...]
    power_in: Variable | None
    power_out: Variable | None
    indexes: tuple[Expression, ...] = ()
    text: str = ""


Condition: TypeAlias = Contact | Parallel | Call
Series: TypeAlias = tuple[Condition, ...]


class Drive(Enum):
    """What a coil does with the rung's power."""

    PLAIN = "plain"
    INVERTED = "not"
    SET = "set"
    RESET = "reset"


@dataclass(frozen=True, eq=False)
class Coil(Element):
    """Writes a BOOL. `text` is the target as it was written."""

    drive: Drive
    target: Reference
    text: str


@dataclass(frozen=True, eq=False)
class Assignment(Element):
    """`target := value`, of one type. It stands in a rung, or as a statement."""

    target: Reference
    value: Expression
    target_text: str
    value_text: str


Action: TypeAlias = Coil | Assignment


@dataclass(frozen=True, eq=False)
class Rung:
    """One line of the ladder."""

    name: str
    when: Series
    then: tuple[Action, ...]
    position: Position
    doc: str = ""


@dataclass(frozen=True, eq=False)
class Property:
    """An `always` entry: true at the end of every scan."""

    name: str
    holds: Expression
    text: str
    position: Position


STANDARD_FILE = Path("<standard functions>")
"""Stands for the file of standard functions, which is part of no program's `sources`."""


class UnitKind(Enum):
    """What a unit is."""

    PROGRAM = "program"
    BLOCK = "block"
    STANDARD = "standard"
    FUNCTION = "function"


@dataclass(frozen=True, eq=False)
class Unit:
    """A program, a block or a function. A standard block has only pins, and a known name.

    `enums` and `structs` are those that this file declares. `sources` is the text of this file and
    of every file that it uses, directly or not. `functions`, `globals` and `shared_constants`
    are those that its own code names. Only the unit that was loaded to run has globals among its
    `variables`.

    Structured Text has `statements` where ladder has `rungs`. It fills the characters `span` of its
    file, and `mentions` says where it names variables. A function returns its `result`. `chosen` is
    the name after the # in `main.st#Name`, and `interval_ms` is that of the fastest task.
    """

    name: str
    kind: UnitKind
    variables: tuple[Variable, ...]
    rungs: tuple[Rung, ...] = ()
    always: tuple[Property, ...] = ()
    enums: tuple[EnumType, ...] = ()
    structs: tuple[StructType, ...] = ()
    doc: str = ""
    path: Path | None = None
    sources: Mapping[Path, str] = field(default_factory=dict, repr=False)
    constants: tuple[Variable, ...] = ()
    shared_constants: tuple[Variable, ...] = ()
    functions: tuple[Unit, ...] = field(default=(), repr=False)
    globals: tuple[Variable, ...] = ()
    statements: Body = ()
    span: range | None = None
    mentions: tuple[Mention, ...] = field(default=(), repr=False)
    result: Variable | None = None
    chosen: str = ""
    interval_ms: int | None = None

    @property
    def is_text(self) -> bool:
        """Whether it is written in Structured Text."""
        return self.span is not None

    @property
    def is_standard(self) -> bool:
        """Whether it is part of the language."""
        return self.kind is UnitKind.STANDARD or self.path == STANDARD_FILE

    @property
    def behaviour(self) -> str:
        """Which standard block it acts as, such as CTU for CTU_DINT. For any other unit, ""."""
        if self.kind is not UnitKind.STANDARD:
            return ""
        return self.name.partition("_")[0] if self.name.startswith("CT") else self.name

    def section(self, section: Section) -> tuple[Variable, ...]:
        """The variables of one section, in declared order."""
        return tuple(variable for variable in self.variables if variable.section is section)


def conditions_in(series: Series) -> Iterator[Condition]:
    """Every element of a series, each followed by those inside it."""
    for element in series:
        yield element
        if isinstance(element, Parallel):
            for branch in element.branches:
                yield from conditions_in(branch)
        elif isinstance(element, Call):
            for pin in element.pins:
                if isinstance(pin.value, tuple):
                    yield from conditions_in(pin.value)


def elements_of(rung: Rung) -> Iterator[Condition | Action]:
    """Every element of a rung, in reading order."""
    yield from conditions_in(rung.when)
    yield from rung.then
