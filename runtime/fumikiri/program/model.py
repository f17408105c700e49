"""A checked, typed program: what the engines, the drawing and the prover all read.

It is a package apart from the ladder's reader, so that nothing after it depends on how the source
was written. Every name is resolved and every conversion is explicit, so nothing that reads this
checks again.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path
from typing import TypeAlias

from fumikiri.files.diagnostics import Position
from fumikiri.program.datatypes import (
    BOOL,
    INT,
    TIME,
    DataType,
    EnumType,
    Field,
    Initial,
    ScalarType,
    StructType,
    Value,
)


class Section(Enum):
    """Where a variable is declared."""

    PARAM = "params"
    INPUT = "inputs"
    OUTPUT = "outputs"
    LOCAL = "locals"
    SYSTEM = "system"


@dataclass(frozen=True, eq=False)
class Variable:
    """A declared name. One whose type is a `Unit` is an instance of that block."""

    name: str
    type: DataType | Unit
    section: Section
    initial: Initial = None
    doc: str = ""
    retain: bool = False
    writable: bool = False
    command: bool = False
    position: Position | None = None


@dataclass(frozen=True)
class Literal:
    """A constant, already in range and rounded for its type."""

    value: Value
    type: ScalarType


@dataclass(frozen=True)
class Reference:
    """A variable or a part of one.

    Each step is a member's or a pin's name in its declared spelling, or an array index of any
    integer type. `_System.Now` is `Reference(SYSTEM, ("Now",), TIME)`.
    """

    variable: Variable
    steps: tuple[str | Expression, ...]
    type: DataType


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


@dataclass(frozen=True)
class Operation:
    """An operator or function applied to scalars.

    The operands all have one type (so an integer that scales a TIME is converted to TIME), except
    SEL's BOOL selector and a shift's count, which may be any integer. MIN, MAX, AND, OR and XOR
    take two operands or more. A shift fills with zeros, and gives 0 for a count that is negative
    or the width or more.
    """

    operator: Operator
    operands: tuple[Expression, ...]
    type: ScalarType


@dataclass(frozen=True)
class Conversion:
    """A change of type, written as `x_TO_y` or implied by widening.

    Integers wrap. A real rounds to the nearest integer, ties to even, and stops at the ends of the
    range; NaN gives 0. Anything but zero is TRUE. TIME converts as milliseconds, and an enum
    converts to its number. Nothing converts to an enum.
    """

    operand: Expression
    type: ScalarType


Expression: TypeAlias = Literal | Reference | Operation | Conversion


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
    """A value given to a block's input or parameter. `text` is an expression as it was written."""

    variable: Variable
    value: Expression | Series
    text: str = ""


@dataclass(frozen=True, eq=False)
class Call(Element):
    """Runs a block instance. All its pins are worked out before any of them is written.

    `power_in` is the input that the rung's power feeds: None if the call sets that pin itself, or
    the block has no BOOL input. The call passes on `power_out`; with no BOOL output, it passes on
    the power that reached it.
    """

    instance: Variable
    block: Unit
    pins: tuple[Pin, ...]
    power_in: Variable | None
    power_out: Variable | None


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
    """`target := value`, of one type. A whole structure or array comes from a `Reference`."""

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


class UnitKind(Enum):
    """What a unit is."""

    PROGRAM = "program"
    BLOCK = "block"
    STANDARD = "standard"


@dataclass(frozen=True, eq=False)
class Unit:
    """A program or a block. A standard block has only pins; the engine knows it by its name.

    `enums` and `structs` are those that this file declares. `sources` is the text of this file and
    of every file that it uses, directly or not.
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


def _standard(name: str, inputs: str, outputs: str) -> Unit:
    types = {"PT": TIME, "ET": TIME, "PV": INT, "CV": INT}
    pins = [(pin, Section.INPUT) for pin in inputs.split()]
    pins += [(pin, Section.OUTPUT) for pin in outputs.split()]
    variables = tuple(Variable(pin, types.get(pin, BOOL), section) for pin, section in pins)
    return Unit(name, UnitKind.STANDARD, variables)


STANDARD_BLOCKS = {
    block.name: block
    for block in (
        _standard("TON", "IN PT", "Q ET"),
        _standard("TOF", "IN PT", "Q ET"),
        _standard("TP", "IN PT", "Q ET"),
        _standard("CTU", "CU R PV", "Q CV"),
        _standard("CTD", "CD LD PV", "Q CV"),
        _standard("CTUD", "CU CD R LD PV", "QU QD CV"),
        _standard("R_TRIG", "CLK", "Q"),
        _standard("F_TRIG", "CLK", "Q"),
        _standard("SR", "S1 R", "Q1"),
        _standard("RS", "S R1", "Q1"),
    )
}

SYSTEM = Variable(
    "_System",
    StructType(
        "_System",
        (
            Field("Now", TIME, doc="The clock, read once at the start of the scan"),
            Field("FirstScan", BOOL, True, "TRUE during the first scan after a start"),
            Field("IoHealthy", BOOL, True, "Every I/O module answers"),
            Field("Fault", BOOL, doc="The logic divided by zero or indexed past an array's end"),
        ),
    ),
    Section.SYSTEM,
)
"""What the firmware tells every program and block."""
